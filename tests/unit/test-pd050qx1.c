/* The PD050QX1 as the daemon drives it. Expected values are those of sections 11 and 14. */
#include "rig.h"

START_TEST(takes_the_rails_in_order_and_sets_psc_last)
{
	struct rig *rig = rig_new("pd050qx1", "frame_rate_hz = 50");

	rig_power(rig, POWER_ON);
	ck_assert_str_eq(rig_wire(rig),
			 "vcc1=1 vcc2=1 vdda=1 gamma=1 vee=1 vgg=1 dac=0 video=1 reset=1 "
			 "0101 0200 0300 04B1 0594 0005 dac=3.68 0007 05D4 light=100");
	ck_assert_uint_ge(rig_time_of(rig, "vee=1") - rig_time_of(rig, "vcc2=1"), MS(10));
	ck_assert_uint_ge(rig_time_of(rig, "reset=1") - rig_time_of(rig, "vgg=1"), MS(1));
	ck_assert_uint_eq(rig_time_of(rig, "light=100") - rig_time_of(rig, "0007"),
			  17 * MS(20) + 1);

	rig_power(rig, POWER_OFF);
	ck_assert_str_eq(rig_wire(rig),
			 "light=0 0005 0005 dac=0 0594 dac=0 video=0 reset=0 vgg=0 vee=0 "
			 "gamma=0 vdda=0 vcc2=0 vcc1=0");
	ck_assert_uint_eq(rig_time_of(rig, "video=0") - rig_time_of(rig, "0005"), 6 * MS(20) + 1);
	rig_free(rig);
}
END_TEST

START_TEST(has_three_frame_layouts)
{
	static const struct {
		const char *keys, *wire;
		unsigned int bits;
	} layouts[] = {
		{ "frame = 13", "0220", 13 },
		{ "frame = 16-leading", "0220", 16 },
		{ "frame = 16-gap", "1020", 16 },
	};
	struct rig *rig = rig_new("pd050qx1", layouts[_i].keys);

	rig_power(rig, POWER_ON);
	rig_wire(rig);
	ck_assert_int_eq(rig_set(rig, "{'STHD': -1}"), WRITTEN_SENT);
	ck_assert_str_eq(rig_wire(rig), layouts[_i].wire);
	ck_assert_uint_eq(trace_next(&rig->panel->trace, rig->seen - 1, true)->frame.parts->tx_bits,
			  layouts[_i].bits);
	ck_assert_int_eq(sim_register(rig->sim, 2), 0x20);
	rig_free(rig);
}
END_TEST

START_TEST(manual_blanking_ends_with_disp_on)
{
	struct rig *rig = rig_new("pd050qx1", "");

	rig_set(rig, "{'AUTO_DP': 'manual', 'A_TIME': 8}");
	rig_power(rig, POWER_STANDBY);
	rig_wire(rig);
	rig_power(rig, POWER_ON);
	assert_contains(rig_wire(rig), "0005 dac=3.68 0007 0544 light=100");
	ck_assert(sim_shows_picture(rig->sim));
	rig_free(rig);
}
END_TEST

START_TEST(power_bits_and_the_vcom_window_withstand_force)
{
	struct rig *rig = rig_new("pd050qx1", "");
	struct outcome outcome;

	rig_power(rig, POWER_ON);
	ck_assert_int_eq(rig_try_write(rig, "R0", 0x05, true, &outcome), EINVAL);
	assert_contains(outcome.error.text, "STB belongs to the power state machine");
	ck_assert_int_eq(rig_try_write(rig, "R1", 0x11, false, &outcome), EINVAL);
	ck_assert_int_eq(rig_try_set(rig, "{'vcom': 4.69}", true, &outcome), EINVAL);
	assert_contains(outcome.error.text, "2.68 to 4.68 V");
	rig_set(rig, "{'vcom': 3.712}");
	ck_assert_double_eq_tol(sim_vcom_volts(rig->sim), 3.71, 1e-9);
	rig_free(rig);
}
END_TEST

START_TEST(vcom_is_parked_in_standby)
{
	struct rig *rig = rig_new("pd050qx1", "");

	rig_power(rig, POWER_ON);
	rig_power(rig, POWER_STANDBY);
	ck_assert_int_eq(rig_set(rig, "{'vcom': 3.5}"), WRITTEN_PENDING);
	ck_assert_double_eq(sim_vcom_volts(rig->sim), 0);
	rig_power(rig, POWER_BLANK);
	ck_assert_double_eq_tol(sim_vcom_volts(rig->sim), 3.5, 1e-9);
	rig_free(rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, vcom_is_parked_in_standby);
	tcase_add_test(tests, takes_the_rails_in_order_and_sets_psc_last);
	tcase_add_loop_test(tests, has_three_frame_layouts, 0, 3);
	tcase_add_test(tests, manual_blanking_ends_with_disp_on);
	tcase_add_test(tests, power_bits_and_the_vcom_window_withstand_force);
}
