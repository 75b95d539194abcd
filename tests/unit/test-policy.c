/* Situations in which other kiosks have gone wrong. The numbers are those of docs/policy.md. */
#include "year/scene.h"

#include <math.h>

#define CURVE "'ambient': [[0, 5], [50, 30], [1000, 100]]"
#define SHOP "'hours': 'Mo-Fr 07:00-19:00'"

START_TEST(a_screen_that_is_switched_on_from_afar_idles_again)
{
	start("policy.sleep_after_s = 60");
	pass(SECONDS(60));
	assert_panel("standby", 0, "idle");
	lightings();
	send("PUT " PANEL "/power", "{'state': 'on'}");
	pass(SECONDS(60) - 1);
	assert_panel("on", 100, "request");
	ck_assert_msg(lightings() == 1, "the wake has faded");
	pass(SETTLE_US);
	assert_panel("standby", 0, "idle");
}
END_TEST

START_TEST(swinging_light_and_a_passing_hand_change_nothing)
{
	uint64_t writes;

	start_with_sensor("light", 50);
	set_policy(CURVE);
	writes = writes_at_rest();
	lightings();
	for (int second = 0; second < 600; second++) {
		kiosk_write_sensor(&kiosk, "sensor",
				   second / 2 == 150 ? 0 : 50 + 4 * sin(second / 10.0));
		pass(SECONDS(1));
	}
	assert_panel("on", 30, "ambient");
	ck_assert_int_eq(lightings(), 0);
	ck_assert_uint_eq(writes_at_rest(), writes);
}
END_TEST

START_TEST(a_sensor_that_sees_the_backlight_does_not_run_away)
{
	double settled;

	start_with_sensor("light", 1000);
	set_policy(CURVE ", 'sleep_after_s': 300");
	for (int second = 0; second < 240; second++) {
		if (second == 120)
			lightings();
		kiosk_write_sensor(&kiosk, "sensor", light() / 10);
		pass(SECONDS(1));
	}
	ck_assert_int_eq(lightings(), 0);
	/* The curve meets that stray light at 9.2 %, and the dead band of 2 lx reaches to 14.5. */
	settled = light();
	ck_assert_double_ge(settled, 5);
	ck_assert_double_le(settled, 14.5);

	kiosk_write_sensor(&kiosk, "sensor", 0);
	pass(MINUTES(2));
	assert_panel("standby", 0, "idle");
	touch();
	pass(SETTLE_US);
	ck_assert_double_ge(light(), 5);
	ck_assert_double_le(light(), settled);
}
END_TEST

START_TEST(a_sensor_that_fails_leaves_the_level_that_was_asked_for)
{
	start_with_sensor("light", 50);
	set_level(70);
	set_policy(CURVE);
	kiosk_write_sensor(&kiosk, "sensor", NAN);
	pass(SECONDS(9));
	assert_panel("on", 30, "ambient");
	pass(SECONDS(1));
	assert_panel("on", 70, "request");
	ck_assert(mentions("/v1/health", "degraded"));
	kiosk_write_sensor(&kiosk, "sensor", 0);
	pass(SECONDS(1) + SETTLE_US);
	assert_panel("on", 5, "ambient");
	ck_assert(!mentions("/v1/health", "degraded"));
}
END_TEST

START_TEST(a_power_cut_while_dimmed_leaves_the_users_level)
{
	start("");
	set_level(80);
	set_policy("'dim_after_s': 60, 'dim_percent': 5");
	pass(HOURS(2));
	assert_panel("on", 5, "idle");
	kiosk_cut_power(&kiosk);
	start("");
	assert_panel("on", 80, "request");
}
END_TEST

START_TEST(the_small_hours_belong_to_the_evening_before)
{
	start("");
	set_policy("'hours': 'Mo-Fr 18:00-06:00'");
	ck_assert(mentions(PANEL "/policy", "\"warnings\": []"));
	boot_at("2027-01-09T00:00:00Z"); /* Saturday, 01:00 */
	assert_panel("on", 100, "hours");
	boot_at("2027-01-11T00:00:00Z");
	assert_panel("standby", 0, "hours");
	assert_until("2027-01-11T17:00:00Z");
	ck_assert_int_eq(lightings(), 0);

	set_policy("'hours': 'Fr 22:00-02:00; Sa 10:00-18:00'");
	ck_assert(mentions(PANEL "/policy", "\"warnings\": [\""));
}
END_TEST

START_TEST(a_stale_clock_counts_as_open_and_its_steps_as_no_time)
{
	kiosk_clock(&kiosk)->synchronized = false;
	kiosk_set_clock(&kiosk, "2027-01-04T22:30:00Z");
	start("policy.hours = Mo-Fr 07:00-19:00\npolicy.dim_after_s = 60");
	assert_panel("on", 100, "hours");
	ck_assert(mentions("/v1/health", "synchroni"));

	pass(SECONDS(30) - SETTLE_US);
	kiosk_clock(&kiosk)->synchronized = true;
	kiosk_set_clock(&kiosk, "2027-01-05T09:00:00Z");
	pass(SECONDS(10));
	ck_assert(!mentions("/v1/health", "synchroni"));
	kiosk_set_clock(&kiosk, "2027-01-05T07:00:00Z");
	pass(SECONDS(20) - 1);
	assert_panel("on", 100, "hours");
	pass(SETTLE_US);
	assert_panel("on", 20, "idle");

	kiosk_set_clock(&kiosk, "2027-01-04T22:30:00Z");
	pass(SETTLE_US);
	assert_panel("standby", 0, "hours");
	kiosk_set_clock(&kiosk, "2027-01-05T09:00:00Z");
	pass(SETTLE_US);
	assert_panel("on", 100, "hours");
}
END_TEST

START_TEST(a_clock_that_is_synchronised_without_a_step_is_believed)
{
	kiosk_clock(&kiosk)->synchronized = false;
	kiosk_set_clock(&kiosk, "2027-01-04T22:30:00Z");
	start("policy.hours = Mo-Fr 07:00-19:00");
	pass(HOURS(1));
	assert_panel("on", 100, "hours");
	kiosk_clock(&kiosk)->synchronized = true;
	pass(SECONDS(1) + SETTLE_US);
	assert_panel("standby", 0, "hours");
}
END_TEST

START_TEST(a_hold_out_of_hours_lasts_over_a_restart_until_its_stated_end)
{
	kiosk_set_clock(&kiosk, "2027-01-04T21:00:00Z");
	kiosk_start(&kiosk, MODEL, "");
	set_policy(SHOP);
	kiosk_send(&kiosk, 202, "PUT " PANEL "/power?wait=false",
		   "{'state': 'on', 'hold_s': 1800}");
	pass(MINUTES(10));
	assert_until("2027-01-04T21:30:00Z");
	kiosk_stop(&kiosk);
	start("");
	assert_until("2027-01-04T21:30:00Z");
	pass(MINUTES(20) - SECONDS(2));
	assert_panel("on", 100, "hold");
	pass(SECONDS(2));
	assert_panel("standby", 0, "hours");

	send("PUT " PANEL "/power", "{'state': 'on'}");
	pass(SETTLE_US);
	boot_at("2027-01-05T02:00:00Z");
	assert_panel("on", 100, "hold");
	assert_until("2027-01-05T06:00:00Z");
	boot_at("2027-01-05T21:00:00Z");
	assert_panel("standby", 0, "hours");
	ck_assert_int_eq(lightings(), 0);
}
END_TEST

START_TEST(a_boot_with_a_stale_clock_does_not_prolong_a_timed_hold)
{
	start("");
	send("PUT " PANEL "/power", "{'state': 'standby', 'hold_s': 600}");
	pass(MINUTES(1));
	kiosk_stop(&kiosk);
	kiosk_lose_time(&kiosk, DAYS(14));
	start("");
	assert_panel("standby", 0, "hold");
	pass(MINUTES(10));
	assert_panel("on", 100, "request");
}
END_TEST

START_TEST(a_boot_with_a_stale_clock_ends_a_hold_that_would_keep_it_dark)
{
	_json_ json_t *status = NULL;

	start("");
	set_policy(SHOP);
	boot_at("2027-01-04T11:00:00Z");
	send("PUT " PANEL "/power", "{'state': 'standby'}");
	pass(MINUTES(1));
	kiosk_stop(&kiosk);
	kiosk_lose_time(&kiosk, DAYS(14));
	start("");
	assert_panel("on", 100, "hours");
	status = kiosk_get(&kiosk, PANEL);
	ck_assert_str_eq(json_text(json_object_get(status, "control"), "reason"),
			 "On until the clock is set");
}
END_TEST

START_TEST(deleting_the_hours_relights_a_closed_screen)
{
	start("");
	set_policy(SHOP);
	boot_at("2027-01-04T21:00:00Z");
	assert_panel("standby", 0, "hours");
	set_policy("'hours': null");
	pass(SETTLE_US);
	assert_panel("on", 100, "request");
}
END_TEST

/* For one reading. */
static void feel(double celsius)
{
	kiosk_write_sensor(&kiosk, "sensor", celsius * 1000);
	pass(SECONDS(2));
}

static void feel_steadily(double celsius)
{
	feel(celsius);
	feel(celsius);
}

START_TEST(heat_caps_and_cuts_off_without_chatter_whatever_is_held)
{
	start_with_sensor("temperature", 30000);
	set_policy("'derate_celsius': 50, 'cutoff_celsius': 60");
	send("PUT " PANEL "/power", "{'state': 'on', 'hold_s': 3600}");
	send("PUT " PANEL "/backlight", "{'percent': 100, 'hold_s': 3600}");
	feel_steadily(30);
	lightings();
	feel(85);
	feel_steadily(30);
	ck_assert_int_eq(lightings(), 0);
	assert_panel("on", 100, "hold");

	for (int celsius = 51; celsius < 60; celsius++) {
		feel_steadily(celsius);
		assert_panel("on", 100 - 8 * (celsius - 50), "heat");
	}
	lightings();
	for (int i = 0; i < 10; i++)
		feel_steadily(i % 2 ? 59 : 57.5);
	for (int i = 0; i < 10; i++) {
		feel_steadily(i % 2 ? 55.5 : 60);
		assert_panel("standby", 0, "heat");
	}
	kiosk_send(&kiosk, 409, "PUT " PANEL "/power", "{'state': 'on', 'hold_s': 3600}");
	touch();
	feel_steadily(55.5);
	ck_assert_int_eq(lightings(), 0);

	feel_steadily(55);
	assert_panel("on", 56, "heat");
	feel_steadily(53.5);
	assert_panel("on", 72, "heat");
	kiosk_write_sensor(&kiosk, "sensor", NAN);
	pass(MINUTES(10));
	assert_panel("on", 72, "heat");
	ck_assert(mentions("/v1/health", "degraded"));
	feel_steadily(40);
	assert_panel("on", 100, "hold");
}
END_TEST

START_TEST(heat_does_not_wake_a_sleeping_screen)
{
	start_with_sensor("temperature", 30000);
	set_policy("'sleep_after_s': 60, 'sleep_state': 'off', 'cutoff_celsius': 60");
	pass(MINUTES(2));
	lightings();
	feel_steadily(70);
	assert_panel("off", 0, "heat");
	feel_steadily(30);
	assert_panel("off", 0, "idle");
	ck_assert_int_eq(lightings(), 0);
}
END_TEST

START_TEST(a_level_of_0_from_before_the_hours_ends_with_the_day)
{
	start("");
	set_level(80);
	pass(MINUTES(1));
	set_level(0);
	if (_i)
		send("PUT " PANEL "/backlight", "{'percent': 50, 'hold_s': 60}");
	set_policy(SHOP);
	pass(MINUTES(2));
	assert_panel("on", 0, "hold");
	assert_until("2027-01-04T18:00:00Z");
	pass(DAYS(1));
	assert_panel("on", 80, "hours");
}
END_TEST

START_TEST(the_least_level_that_can_be_written_is_still_light)
{
	start(_i ? "backlight_curve = perceptual" : "backlight_max = 40");
	send("PUT " PANEL "/backlight", "{'percent': 5e-324}");
	ck_assert(mentions(PANEL, "\"lit\": true"));
}
END_TEST

START_TEST(perceptual_levels_are_cie_lightness)
{
	static const double duties[101] = { [1] = 0.11,	  [8] = 0.89,	[10] = 1.13,  [25] = 4.42,
					    [50] = 18.42, [75] = 48.28, [90] = 76.30, [100] = 100 };
	double before = 0;

	start("backlight_curve = perceptual");
	for (int level = 1; level <= 100; level++) {
		set_level(level);
		pass(SETTLE_US);
		ck_assert_double_gt(light(), before);
		before = light();
		if (duties[level] > 0)
			ck_assert_double_eq_tol(light(), duties[level], 0.0051);
	}

	/* The cap is on the duty, which at this level lies below it. */
	set_level(75);
	set_policy("'derate_celsius': 50, 'cutoff_celsius': 60");
	for (int i = 0; i < 3; i++)
		send("PUT " PANEL "/environment", "{'celsius': 55}");
	pass(SETTLE_US);
	assert_panel("on", 48.28, "request");
	set_level(100);
	pass(SETTLE_US);
	assert_panel("on", 60, "heat");
}
END_TEST

START_TEST(a_clients_own_fade_to_darkness_is_not_the_next_boots_level)
{
	static const struct {
		int step_ms, steps, level;
	} fades[] = {
		{ 30, 7, 80 }, { 1100, 7, 80 }, { 30, 3, 80 }, { 30, 2, 60 }, { 1300, 3, 50 }
	};

	start("");
	set_level(80);
	pass(MINUTES(2));
	for (int step = 1; step <= fades[_i].steps; step++) {
		set_level(80 - 10 * step);
		pass(MS(fades[_i].step_ms));
	}
	set_level(0);
	pass(MINUTES(2));
	assert_panel("on", 0, "request");
	kiosk_cut_power(&kiosk);
	start("");
	assert_panel("on", fades[_i].level, "request");
}
END_TEST

START_TEST(a_level_that_keeps_changing_is_stored_once_a_minute_at_most)
{
	uint64_t period_us = _i ? MS(1500) : SECONDS(1), writes;

	start("");
	writes = writes_at_rest();
	for (uint64_t i = 0; i < MINUTES(10) / period_us; i++) {
		set_level(20 + (int)(i % 61));
		pass(period_us);
	}
	ck_assert_uint_le(local_write_count(kiosk.local) - writes, 5 + 10);
	set_level(90);
	writes_at_rest();
	kiosk_cut_power(&kiosk);
	start("");
	assert_panel("on", 90, "request");
}
END_TEST

/* As from a script that sleeps for as long as it holds. */
START_TEST(short_holds_in_a_row_are_stored_once_a_minute_at_most)
{
	uint64_t writes;

	start("");
	writes = writes_at_rest();
	for (int i = 0; i < 120; i++) {
		send("PUT " PANEL "/backlight", "{'percent': 50, 'hold_s': 4.9}");
		pass(SECONDS(5));
	}
	ck_assert_uint_le(local_write_count(kiosk.local) - writes, 5 + 10);
}
END_TEST

/* Within the first hour, before the backlight's hours are saved. */
START_TEST(automatic_levels_and_readings_are_not_stored)
{
	uint64_t writes;

	kiosk_set_clock(&kiosk, "2027-01-04T20:50:00Z");
	start("");
	set_policy(CURVE ", 'night_hours': '22:00-06:00', 'dim_after_s': 30, 'sleep_after_s': 60,"
			 "'derate_celsius': 50");
	writes = writes_at_rest();
	for (int round = 0; round < 20; round++) {
		touch();
		for (int i = 0; i < 3; i++)
			send("PUT " PANEL "/environment", "{'lux': %d, 'celsius': %d}",
			     round % 2 ? 1000 : 0, round % 3 ? 30 : 60);
		pass(SECONDS(20));
		ck_assert_int_gt(lightings(), 0);
		pass(SECONDS(50));
		assert_panel("standby", 0, "idle");
	}
	ck_assert_uint_eq(writes_at_rest(), writes);
}
END_TEST

static uint64_t time_to_next_timer_us(void)
{
	struct virtual_clock *clock = kiosk_clock(&kiosk);

	return clock_next_due_us(&clock->clock) - clock->now_us;
}

START_TEST(no_timer_is_due_before_the_next_change)
{
	int wakes = 0;

	kiosk_set_clock(&kiosk, "2027-01-04T08:00:00Z");
	start("policy.hours = Mo-Fr 07:00-19:00\npolicy.night_hours = 18:00-07:00\n"
	      "policy.dim_after_s = 600\npolicy.sleep_after_s = 1200\npolicy.dim_percent = 10");
	pass(MINUTES(5) - SETTLE_US);
	ck_assert_uint_eq(time_to_next_timer_us(), MINUTES(5));
	pass(MINUTES(10));
	assert_panel("on", 10, "idle");
	ck_assert_uint_eq(time_to_next_timer_us(), MINUTES(5));

	/* From 19:15 until it opens, only what is left of the lit time may be saved. */
	pass(HOURS(10));
	assert_panel("standby", 0, "hours");
	for (uint64_t left_us = HOURS(11) + MINUTES(45); time_to_next_timer_us() < left_us;
	     wakes++) {
		left_us -= time_to_next_timer_us();
		pass(time_to_next_timer_us());
	}
	ck_assert_int_le(wakes, 1);
	pass(time_to_next_timer_us() + SETTLE_US);
	assert_panel("on", 100, "hours");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, scene_set_up, scene_tear_down);
	tcase_add_test(tests, a_screen_that_is_switched_on_from_afar_idles_again);
	tcase_add_test(tests, swinging_light_and_a_passing_hand_change_nothing);
	tcase_add_test(tests, a_sensor_that_sees_the_backlight_does_not_run_away);
	tcase_add_test(tests, a_sensor_that_fails_leaves_the_level_that_was_asked_for);
	tcase_add_test(tests, a_power_cut_while_dimmed_leaves_the_users_level);
	tcase_add_test(tests, the_small_hours_belong_to_the_evening_before);
	tcase_add_test(tests, a_stale_clock_counts_as_open_and_its_steps_as_no_time);
	tcase_add_test(tests, a_clock_that_is_synchronised_without_a_step_is_believed);
	tcase_add_test(tests, a_hold_out_of_hours_lasts_over_a_restart_until_its_stated_end);
	tcase_add_test(tests, a_boot_with_a_stale_clock_does_not_prolong_a_timed_hold);
	tcase_add_test(tests, a_boot_with_a_stale_clock_ends_a_hold_that_would_keep_it_dark);
	tcase_add_test(tests, deleting_the_hours_relights_a_closed_screen);
	tcase_add_test(tests, heat_caps_and_cuts_off_without_chatter_whatever_is_held);
	tcase_add_test(tests, heat_does_not_wake_a_sleeping_screen);
	tcase_add_loop_test(tests, a_level_of_0_from_before_the_hours_ends_with_the_day, 0, 2);
	tcase_add_loop_test(tests, the_least_level_that_can_be_written_is_still_light, 0, 2);
	tcase_add_test(tests, perceptual_levels_are_cie_lightness);
	tcase_add_loop_test(tests, a_clients_own_fade_to_darkness_is_not_the_next_boots_level, 0,
			    5);
	tcase_add_loop_test(tests, a_level_that_keeps_changing_is_stored_once_a_minute_at_most, 0,
			    2);
	tcase_add_test(tests, short_holds_in_a_row_are_stored_once_a_minute_at_most);
	tcase_add_test(tests, automatic_levels_and_readings_are_not_stored);
	tcase_add_test(tests, no_timer_is_due_before_the_next_change);
}
