/* The A030DW01 as the daemon drives it. Expected values are those of sections 6.2 to 6.4. */
#include "rig.h"

START_TEST(resets_then_configures_and_leaves_standby_last)
{
	struct rig *rig = rig_new("a030dw01", "readback = no");

	rig_power(rig, POWER_ON);
	ck_assert_str_eq(
		rig_wire(rig),
		"vdd=1 video=1 051C 055C 0197 0003 040B 0615 0746 0340 0800 0C06 0D40 0E40 0F40 "
		"1040 1140 157F 1604 1711 1822 1922 1A22 055C 055D light=100");
	ck_assert_uint_eq(rig_time_of(rig, "051C") - rig_time_of(rig, "vdd=1"), MS(50) + 1);
	ck_assert_uint_eq(rig_time_of(rig, "light=100") - rig_time_of(rig, "055D"), MS(200) + 1);
	ck_assert_int_eq(rig_set(rig, "{'contrast': 2}"), WRITTEN_SENT);
	rig_free(rig);
}
END_TEST

START_TEST(two_values_for_a_register_get_a_field_each)
{
	struct rig *rig = rig_new("a030dw01", "");
	struct outcome first, second;

	rig_power(rig, POWER_ON);
	rig_wire(rig);
	ck_assert_int_eq(rig_start_write(rig, "R3", 0x50, false, &first), 0);
	ck_assert_int_eq(rig_start_write(rig, "R3", 0x60, false, &second), 0);
	ck_assert_int_eq(rig_await(rig, &second), 0);
	ck_assert_str_eq(rig_wire(rig), "0350 43? 0360 43?");
	ck_assert_uint_ge(rig_time_of(rig, "0360") - rig_time_of(rig, "0350"), 1716 * 262.5 / 27);
	ck_assert_int_eq(first.op.op.written, WRITTEN_VERIFIED);
	rig_free(rig);
}
END_TEST

START_TEST(a_dropped_write_is_retried_and_then_reported)
{
	struct rig *rig = rig_new("a030dw01", "");
	struct outcome outcome;

	rig_power(rig, POWER_ON);
	rig_wire(rig);
	rig_inject(rig, "drop_write", 2);
	ck_assert_int_eq(rig_set(rig, "{'contrast': 2}"), WRITTEN_VERIFIED);
	ck_assert_str_eq(rig_wire(rig), "0D80 4D? 0D80 4D? 0D80 4D?");

	rig_inject(rig, "drop_write", 3);
	ck_assert_int_eq(rig_try_set(rig, "{'contrast': 3}", false, &outcome), EIO);
	assert_contains(outcome.error.text, "R13 reads 0x80 instead of 0xc0 after 3 attempts");
	rig_advance(rig, SECONDS(3));
	ck_assert_int_eq(sim_register(rig->sim, 13), 0xc0);
	rig_free(rig);
}
END_TEST

START_TEST(without_video_a_write_is_pending)
{
	struct rig *rig = rig_new("a030dw01", "");

	rig_power(rig, POWER_STANDBY);
	rig_inject(rig, "video_loss", 1);
	ck_assert_int_eq(rig_set(rig, "{'contrast': 2}"), WRITTEN_PENDING);
	rig_inject(rig, "video_restore", 1);
	rig_advance(rig, MS(100));
	ck_assert_int_eq(sim_register(rig->sim, 13), 0x80);
	rig_free(rig);
}
END_TEST

START_TEST(its_own_driver_makes_the_light)
{
	struct rig *rig = rig_new("a030dw01", "backlight = panel");
	struct outcome outcome;

	rig_backlight(rig, 62.5, 0, NULL);
	rig_power(rig, POWER_ON);
	ck_assert_int_eq(sim_register(rig->sim, 21), 0x79);
	ck_assert_int_eq(sim_register(rig->sim, 5), 0x5f);
	rig_backlight(rig, 1, 0, outcome_op(&outcome));
	ck_assert_int_eq(rig_await(rig, &outcome), 0);
	ck_assert_double_eq(sim_backlight_percent(rig->sim), 6.25);

	ck_assert_int_eq(rig_try_write(rig, "R6", 0x35, true, &outcome), EINVAL);
	assert_contains(outcome.error.text, "25 mA");
	rig_power(rig, POWER_BLANK);
	ck_assert_int_eq(sim_register(rig->sim, 5), 0x5d);
	rig_free(rig);
}
END_TEST

START_TEST(an_input_that_was_set_while_off_times_the_power_up)
{
	struct rig *rig = rig_new("a030dw01", "");

	rig_set(rig, "{'input': 'yuv720-pal'}");
	rig_power(rig, POWER_STANDBY);
	ck_assert_uint_ge(rig_time_of(rig, "0197") - rig_time_of(rig, "051C"), 4 * MS(20));
	rig_free(rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, an_input_that_was_set_while_off_times_the_power_up);
	tcase_add_test(tests, resets_then_configures_and_leaves_standby_last);
	tcase_add_test(tests, two_values_for_a_register_get_a_field_each);
	tcase_add_test(tests, a_dropped_write_is_retried_and_then_reported);
	tcase_add_test(tests, without_video_a_write_is_pending);
	tcase_add_test(tests, its_own_driver_makes_the_light);
}
