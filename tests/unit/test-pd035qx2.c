/* The PD035QX2 as the daemon drives it. Expected values are the datasheet's. */
#include "model/settings.h"
#include "rig.h"

/* Table 10.3: 408 clocks by 262 lines at 6.5 MHz. */
#define FRAME_US (408 * 262 / 6.5)

static double setting(struct rig *rig, const char *name)
{
	return field_value(model_field(rig->slot->model, name), &rig->panel->regs);
}

START_TEST(powers_up_with_the_reference_code_and_down_in_order)
{
	struct rig *rig = rig_new("pd035qx2", "");

	rig_power(rig, POWER_ON);
	ck_assert_str_eq(
		rig_wire(rig),
		"shut=1 vdd=1 vdda=1 reset=1 700001 726300 700002 720200 700003 726064 700004 720447 "
		"700005 72B4C4 70000A 724008 70000B 72D400 70000D 723229 70000E 7236C0 70000F 720000 "
		"700016 729F80 700017 722212 70001E 7200F7 700030 720000 700031 720407 700032 720202 "
		"700033 720000 700034 720505 700035 720003 700036 720707 700037 720000 70003A 720904 "
		"70003B 720904 video=1 shut=0 light=100");
	ck_assert_double_eq_tol(rig_time_of(rig, "light=100") - rig_time_of(rig, "shut=0"),
				11 * FRAME_US + 10, 10);
	ck_assert(sim_shows_picture(rig->sim));

	rig_power(rig, POWER_OFF);
	ck_assert_str_eq(rig_wire(rig), "light=0 shut=1 video=0 reset=0 vdda=0 vdd=0");
	ck_assert_double_eq_tol(rig_time_of(rig, "video=0") - rig_time_of(rig, "shut=1"),
				6 * FRAME_US + 10, 10);
	rig_free(rig);
}
END_TEST

START_TEST(the_wake_follows_blt_and_the_frame_rate)
{
	struct rig *rig = rig_new("pd035qx2", "frame_rate_hz = 50");

	rig_set(rig, "{'BLT': 40}");
	rig_power(rig, POWER_STANDBY);
	ck_assert_double_eq_tol(rig_power(rig, POWER_ON), 41 * 20000 + 5, 5);
	rig_free(rig);
}
END_TEST

/* Section 7-1 prints 6 Vpp and 1.6 V for it; tables 13.11, 13.12 and 13.16 give these. */
START_TEST(the_reference_code_in_volts)
{
	struct rig *rig = rig_new("pd035qx2", "");

	ck_assert_double_eq_tol(setting(rig, "vlcd63"), 1.25 * 3.768, 1e-9);
	ck_assert_double_eq_tol(setting(rig, "vcom_amplitude"), 5.90, 0.005);
	ck_assert_double_eq_tol(setting(rig, "vcom"), 1.548, 0.0005);
	rig_free(rig);
}
END_TEST

static const struct {
	const char *settings, *wire;
} writes[] = {
	{ "{'contrast': 1.25}", "70000A 72400A" },
	{ "{'CON': {'code': 31}, 'brightness': -128}", "70000A 72001F" },
	{ "{'brightness': 126, 'contrast': 1.3}", "70000A 727F0A" },
	{ "{'flip_x': true}", "700001 722300" },
	{ "{'flip_y': true, 'SM': 'upper-lower'}", "700001 726500" },
	{ "{'drive_inversion': 'frame'}", "700002 720000" },
	{ "{'DCT': 0.25, 'DC': 14, 'AP': 'maximum'}", "700003 72C00E" },
	{ "{'BT': {'code': 3}}", "700003 726364" },
	{ "{'dither': false, 'clock_edge': 'falling'}", "700005 72B084" },
	{ "{'NO': 1.5, 'SDT': 7, 'EQ': 0}", "70000B 723000" },
	{ "{'VRC': 5.9, 'VDS': 2.5}", "70000D 724329" },
	{ "{'XLIM': 2}", "700016 720080" },
	{ "{'STH': 3, 'HBP': 127, 'VBP': 2}", "700017 72FF82" },
	{ "{'vcom': 1.454}", "70001E 7200F3" },
	{ "{'vcom_source': 'otp'}", "70001E 720077" },
	{ "{'PRP1': 28, 'VRN0': 30, 'VRN1': 31}", "700033 720700 70003B 721F0F" },
	/* Table 11.3: SEL=101, PAL, PALM=1. An explicit field wins over what follows the input. */
	{ "{'input': 'ccir601-a-720-pal'}", "700004 7204AF 700005 72B6C4 700017 722414" },
	{ "{'VBP': 20, 'input': 'serial-rgb'}", "700004 72044F 700017 722214" },
	{ "{'contrast': 1}", "" },
};

START_TEST(a_setting_lands_in_its_bits)
{
	struct rig *rig = rig_new("pd035qx2", "");

	rig_power(rig, POWER_ON);
	rig_wire(rig);
	ck_assert_int_eq(rig_set(rig, writes[_i].settings), WRITTEN_SENT);
	ck_assert_str_eq(rig_wire(rig), writes[_i].wire);
	rig_free(rig);
}
END_TEST

static const struct {
	const char *name;
	unsigned int value;
	bool forceable;
	const char *cause;
} refusals[] = {
	{ "R04h", 0x04c7, true, "OEA is reserved" },
	{ "R05h", 0xa884, true, NULL },
	{ "0x08", 0x00ce, true, "not in the datasheet" },
	{ "R0Eh", 0x1200, true, "fixed bits 0x2000" },
	{ "R03h", 0xd064, true, "DCT is reserved" },
	{ "R05h", 0x34c4, true, "GHN is reserved" },
	{ "R17h", 0x0412, true, "HBP is reserved" },
	{ "R1Eh", 0x0080 | 78, false, "past the datasheet's limit" },
	{ "R0Eh", 0x2000, false, "past the datasheet's limit" },
	{ "R0Eh", 0x2000 | 60 << 6, false, "VDV is reserved" },
	{ "R0Eh", 0x2000 | 92 << 6, false, "VDV is reserved" },
	{ "0x60", 0x0001, false, "OTP" },
	{ "SR", 0, false, "only be read" },
};

START_TEST(force_lifts_only_some_refusals)
{
	struct rig *rig = rig_new("pd035qx2", "");
	struct outcome outcome;

	rig_power(rig, POWER_ON);
	rig_wire(rig);
	if (refusals[_i].cause) {
		ck_assert_int_eq(
			rig_try_write(rig, refusals[_i].name, refusals[_i].value, false, &outcome),
			EINVAL);
		assert_contains(outcome.error.text, refusals[_i].cause);
		ck_assert_str_eq(rig_wire(rig), "");
	}
	ck_assert_int_eq(rig_try_write(rig, refusals[_i].name, refusals[_i].value, true, &outcome),
			 refusals[_i].forceable ? 0 : EINVAL);
	ck_assert_int_eq(*rig_wire(rig) != '\0', refusals[_i].forceable);

	/* What was forced is not held against the next write to that register. */
	rig_set(rig, "{'BLT': 20, 'AP': 'large', 'VBP': 20}");
	rig_free(rig);
}
END_TEST

START_TEST(a_write_is_judged_by_its_final_state)
{
	struct rig *rig = rig_new("pd035qx2", "");
	struct outcome outcome;

	rig_power(rig, POWER_ON);
	ck_assert_int_eq(rig_try_set(rig, "{'vcom_amplitude': 3}", false, &outcome), EINVAL);
	rig_set(rig, "{'vcom': 1.5, 'vcom_amplitude': 3}");
	ck_assert_double_eq_tol(sim_vcom_volts(rig->sim), 1.5, 0.012);

	/* Table 13.16: VCOMH, which is 0.6 V + 2 V / 2 here, must pass 2 V. */
	ck_assert_int_eq(rig_try_set(rig, "{'vlcd63': 3.07, 'vcom_amplitude': 2, 'vcom': 0.6}",
				     true, &outcome),
			 EINVAL);
	rig_set(rig, "{'vlcd63': 4.71, 'vcom_amplitude': 5.9, 'vcom': 1.5, 'vcom_source': 'otp'}");
	ck_assert_int_eq(rig_try_set(rig, "{'vcom_amplitude': 3}", true, &outcome), EINVAL);
	rig_advance(rig, SECONDS(1));
	rig_free(rig);
}
END_TEST

/* Only B/C is documented in R02h. */
START_TEST(forced_bits_that_were_lost_are_sent_again)
{
	struct rig *rig = rig_new("pd035qx2", "readback = yes");
	struct outcome outcome;

	rig_power(rig, POWER_ON);
	rig_inject(rig, "drop_write", 1);
	ck_assert_int_eq(rig_try_write(rig, "R02h", 0x0201, true, &outcome), 0);
	rig_advance(rig, SECONDS(6));
	ck_assert_int_eq(sim_register(rig->sim, 0x02), 0x0201);
	ck_assert_uint_eq(rig->panel->recoveries, 0);
	rig_free(rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, powers_up_with_the_reference_code_and_down_in_order);
	tcase_add_test(tests, the_wake_follows_blt_and_the_frame_rate);
	tcase_add_test(tests, the_reference_code_in_volts);
	tcase_add_loop_test(tests, a_setting_lands_in_its_bits, 0, ARRAY_SIZE(writes));
	tcase_add_loop_test(tests, force_lifts_only_some_refusals, 0, ARRAY_SIZE(refusals));
	tcase_add_test(tests, a_write_is_judged_by_its_final_state);
	tcase_add_test(tests, forced_bits_that_were_lost_are_sent_again);
}
