/* The ACX567AKM as the daemon drives it. Expected values are the datasheet's. */
#include "rig.h"

static uint64_t between(struct rig *rig, const char *earlier, const char *later)
{
	return rig_time_of(rig, later) - rig_time_of(rig, earlier);
}

START_TEST(keeps_the_120_ms_rules)
{
	struct rig *rig = rig_new("acx567akm", "");

	rig_power(rig, POWER_ON);
	ck_assert_str_eq(
		rig_wire(rig),
		"vbatt=1 vdd_18=1 reset=1 0DA? 03A 170 036 100 051 100 053 120 055 100 05E 100 "
		"052? 054? 056? 05F? video=1 011 029 light=100");
	ck_assert_uint_eq(between(rig, "reset=1", "0DA?"), MS(5) + 1);
	ck_assert_uint_eq(between(rig, "reset=1", "011"), MS(120) + 1);
	ck_assert_uint_eq(between(rig, "011", "029"), MS(5) + 1);

	rig_power(rig, POWER_STANDBY);
	ck_assert_str_eq(rig_wire(rig), "light=0 028 010");
	ck_assert_uint_eq(between(rig, "011", "010"), MS(120) + 1);
	rig_power(rig, POWER_ON);
	ck_assert_uint_eq(between(rig, "010", "011"), MS(120) + 1);
	rig_free(rig);
}
END_TEST

START_TEST(verifies_only_what_it_can_read)
{
	struct rig *rig = rig_new("acx567akm", "backlight = panel");
	struct outcome outcome;

	rig_backlight(rig, 60, 0, NULL);
	rig_power(rig, POWER_ON);
	ck_assert_int_eq(sim_register(rig->sim, 0x51), 153);
	ck_assert_int_eq(sim_register(rig->sim, 0x53), 0x24);
	rig_wire(rig);

	ck_assert_int_eq(rig_set(rig, "{'cabc': 'moving', 'cabc_minimum': 20}"), WRITTEN_VERIFIED);
	ck_assert_str_eq(rig_wire(rig), "055 103 05E 133 056? 05F?");
	ck_assert_int_eq(rig_set(rig, "{'cabc': 'off', 'flip_x': true}"), WRITTEN_SENT);
	ck_assert_int_eq(rig_try_write(rig, "0xb5", 0, true, &outcome), EINVAL);
	ck_assert_int_eq(rig_try_write(rig, "WRLCDBV", 255, true, &outcome), EINVAL);
	rig_free(rig);
}
END_TEST

START_TEST(without_readback_a_reset_chip_is_woken_again)
{
	struct rig *rig = rig_new("acx567akm", "readback = no");

	rig_power(rig, POWER_ON);
	ck_assert_ptr_null(strchr(rig_wire(rig), '?'));
	rig_inject(rig, "esd", 1);
	rig_advance(rig, SECONDS(6));
	ck_assert(sim_shows_picture(rig->sim));
	ck_assert_uint_eq(rig->panel->recoveries, 0);
	rig_free(rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, keeps_the_120_ms_rules);
	tcase_add_test(tests, verifies_only_what_it_can_read);
	tcase_add_test(tests, without_readback_a_reset_chip_is_woken_again);
}
