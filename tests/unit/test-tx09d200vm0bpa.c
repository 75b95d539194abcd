/* The TX09D200VM0BPA as the daemon drives it. Expected values are those of sections 9.2 and 9.5. */
#include "rig.h"

static uint64_t between(struct rig *rig, const char *earlier, const char *later)
{
	return rig_time_of(rig, later) - rig_time_of(rig, earlier);
}

START_TEST(follows_the_recommended_sequences)
{
	struct rig *rig = rig_new("tx09d200vm0bpa", "");

	rig_power(rig, POWER_ON);
	ck_assert_str_eq(rig_wire(rig), "vdd=1 video=1 03A 170 026 100 036 1C0 011 029 light=100");
	ck_assert_uint_eq(between(rig, "vdd=1", "video=1"), MS(2) + 1);
	ck_assert_uint_eq(between(rig, "011", "029"), MS(120) + 1);
	ck_assert_uint_eq(between(rig, "video=1", "light=100"), SECONDS(1) + 1);

	rig_power(rig, POWER_OFF);
	ck_assert_str_eq(rig_wire(rig), "light=0 010 video=0 vdd=0");
	ck_assert_uint_eq(between(rig, "light=0", "video=0"), SECONDS(1) + 1);

	rig_power(rig, POWER_BLANK);
	ck_assert_uint_eq(between(rig, "vdd=0", "vdd=1"), SECONDS(1) + 1);
	rig_power(rig, POWER_OFF);
	ck_assert_uint_eq(between(rig, "010", "video=0"), MS(200) + 1);
	rig_free(rig);
}
END_TEST

START_TEST(refreshes_with_the_current_settings_and_state)
{
	struct rig *rig = rig_new("tx09d200vm0bpa", "");

	rig_power(rig, POWER_BLANK);
	rig_wire(rig);
	rig_advance(rig, SECONDS(5));
	ck_assert_str_eq(rig_wire(rig), "03A 170 026 100 036 1C0 020 029 011");

	/* A write that comes now has to wait out the 10 ms. */
	rig_set(rig, "{'flip_x': true, 'flip_y': true, 'invert': true}");
	ck_assert_str_eq(rig_wire(rig), "036 100 021");
	ck_assert_uint_gt(between(rig, "011", "021"), MS(10));
	rig_advance(rig, SECONDS(5));
	ck_assert_str_eq(rig_wire(rig), "03A 170 026 100 036 100 021 029 011");

	rig_power(rig, POWER_STANDBY);
	rig_wire(rig);
	rig_advance(rig, SECONDS(6));
	ck_assert_str_eq(rig_wire(rig), "03A 170 026 100 036 100 021 010");
	rig_free(rig);
}
END_TEST

START_TEST(commands_and_their_refusals)
{
	static const char *const owned[] = { "SWRESET", "SLPIN", "SLPOUT", "DISOFF", "0x29" };
	struct rig *rig = rig_new("tx09d200vm0bpa", "");
	struct outcome outcome;

	rig_power(rig, POWER_STANDBY);
	rig_wire(rig);
	for (size_t i = 0; i < ARRAY_SIZE(owned); i++) {
		ck_assert_int_eq(rig_try_write(rig, owned[i], 1, true, &outcome), EINVAL);
		assert_contains(outcome.error.text, "power state machine");
	}
	ck_assert_int_eq(rig_try_set(rig, "{'flip_x': true}", false, &outcome), EINVAL);
	ck_assert_int_eq(rig_try_write(rig, "COLMOD", 0x60, false, &outcome), EINVAL);
	ck_assert_int_eq(rig_try_write(rig, "GAMSET", 0x01, false, &outcome), EINVAL);
	ck_assert_str_eq(rig_wire(rig), "");

	ck_assert_int_eq(rig_try_write(rig, "nop", 1, false, &outcome), 0);
	ck_assert_int_eq(rig_try_write(rig, "INVON", 1, false, &outcome), 0);
	ck_assert_int_eq(rig_try_write(rig, "DISINOFF", 1, false, &outcome), 0);
	ck_assert_int_eq(rig_try_write(rig, "MADCTL", 0x40, true, &outcome), 0);
	ck_assert_str_eq(rig_wire(rig), "000 021 020 036 140");
	ck_assert_int_eq(outcome.op.op.written, WRITTEN_SENT);
	rig_free(rig);
}
END_TEST

START_TEST(a_wait_that_guards_a_step_can_be_called_off)
{
	struct rig *rig = rig_new("tx09d200vm0bpa", "");

	panel_set_power(rig->panel, POWER_ON, NULL);
	rig_advance(rig, MS(500));
	ck_assert_int_eq(panel_state(rig->panel), POWER_BLANK);
	rig_wire(rig);
	ck_assert_uint_eq(rig_power(rig, POWER_OFF), MS(200) + 1);
	ck_assert_str_eq(rig_wire(rig), "010 video=0 vdd=0");
	rig_free(rig);
}
END_TEST

START_TEST(a_wait_forced_to_a_reserved_code_is_the_longest)
{
	struct rig *rig = rig_new("tx09d200vm0bpa", "");
	struct outcome outcome;

	ck_assert_int_eq(rig_try_set(rig, "{'off_wait': {'code': 127}}", true, &outcome), 0);
	rig_power(rig, POWER_STANDBY);
	rig_power(rig, POWER_OFF);
	ck_assert_uint_eq(rig_power(rig, POWER_STANDBY) / SECONDS(1), 10);
	rig_free(rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, follows_the_recommended_sequences);
	tcase_add_test(tests, refreshes_with_the_current_settings_and_state);
	tcase_add_test(tests, commands_and_their_refusals);
	tcase_add_test(tests, a_wait_that_guards_a_step_can_be_called_off);
	tcase_add_test(tests, a_wait_forced_to_a_reserved_code_is_the_longest);
}
