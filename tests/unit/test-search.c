#include "tally.h"

#include <math.h>

static const char *const adjustable[] = { "pd035qx2", "pd050qx1", "a030dw01" };

START_TEST(finds_the_best_code_in_few_readings)
{
	struct search_tally tally = tally_searches(adjustable[_i], 1000);

	ck_assert_uint_ge(tally.within_one_code, 990);
	ck_assert_uint_le(tally.readings, 10000);
}
END_TEST

/* 3 % at 30 Hz on a mean of 0.4, under a stronger hum, from uneven samples. */
START_TEST(flicker_is_the_amplitude_at_half_the_frame_rate)
{
	struct flicker flicker;
	struct error error;
	uint64_t seed = 1, us = 5000;
	double percent;

	flicker_begin(&flicker, us, 16667);
	while (flicker_add(&flicker, us,
			   0.4 + 0.012 * sin(2 * M_PI * 30 * (double)us / 1e6 + 1) +
				   0.02 * sin(2 * M_PI * 100 * (double)us / 1e6)))
		us += 900 + random_below(&seed, 200);
	ck_assert_int_eq(flicker_percent(&flicker, &percent, &error), 0);
	ck_assert_double_eq_tol(percent, 3, 0.1);
}
END_TEST

/* A clean V, with its bottom anywhere in the range or beyond it, from any start. */
START_TEST(never_leaves_the_range_and_knows_its_edges)
{
	for (int bottom = 70; bottom <= 135; bottom++) {
		for (int start = 60; start <= 127; start += 7) {
			struct valley valley = { 79, 127, start, .stride = 5, .least_rise = 0.5 };
			struct error error;
			int code, r;

			while ((r = valley_next(&valley, &code, &error)) > 0) {
				ck_assert(code >= 79 && code <= 127);
				valley_add(&valley, code, 0.3 + 0.8 * abs(code - bottom));
			}
			if (bottom > 79 && bottom < 127)
				ck_assert_msg(r == 0 && valley.best == bottom, "%d from %d", bottom,
					      start);
			else
				assert_contains(r < 0 ? error.text : "",
						bottom <= 79 ? "lower edge" : "upper edge");
		}
	}
}
END_TEST

static const struct {
	const char *fault, *cause;
} failures[] = {
	{ "sensor_dark", "dark" },	{ "sensor_saturated", "saturated" },
	{ "sensor_misplaced", "flat" }, { "bus_error", "bus failed" },
	{ "video_loss", "went dark" },
};

START_TEST(a_failure_is_named_and_restores_the_old_value)
{
	struct rig *rig = rig_new("pd035qx2", "");
	struct outcome outcome;

	rig_backlight(rig, 40, 0, NULL);
	for (unsigned int module = 1; module <= 50; module++) {
		rig_power(rig, POWER_ON);
		fit_module(rig, module);
		ck_assert_int_eq(search_start(&rig->slot->search, false, outcome_op(&outcome),
					      &outcome.error),
				 0);
		rig_advance(rig, MS(30));
		ck_assert_double_eq(sim_backlight_percent(rig->sim), 100);
		rig_inject(rig, failures[_i].fault, 1);
		ck_assert_int_ne(rig_await(rig, &outcome), 0);
		assert_contains(outcome.error.text, failures[_i].cause);

		rig_inject(rig, "clear", 1);
		rig_advance(rig, SECONDS(90));
		ck_assert_int_eq(sim_register(rig->sim, 0x1e), 0xf7);
		ck_assert_str_eq(calibration_state(&rig->slot->calibration), "none");
		ck_assert_double_eq(sim_backlight_percent(rig->sim), 40);
	}
	rig_free(rig);
}
END_TEST

START_TEST(an_earlier_trial_comes_back_and_others_must_wait)
{
	struct rig *rig = rig_new("pd035qx2", "");
	struct outcome search, write;

	rig_power(rig, POWER_ON);
	rig_set(rig, "{'vcom': 1.454}");
	ck_assert_int_eq(search_start(&rig->slot->search, true, outcome_op(&search), &search.error),
			 0);
	ck_assert_int_eq(rig_await(rig, &search), 0);
	ck_assert_int_eq(search_give_reading(&rig->slot->search, 5, NULL, &search.error), 0);
	rig_advance(rig, 0);
	ck_assert_int_ne(sim_register(rig->sim, 0x1e), 0xf3);
	ck_assert_int_eq(rig_try_set(rig, "{'vcom': 1.6}", false, &write), EBUSY);
	rig_set(rig, "{'contrast': 2}");

	/* The meter's user has gone away. */
	rig_advance(rig, SECONDS(61));
	ck_assert_int_eq(sim_register(rig->sim, 0x1e), 0xf3);
	ck_assert_int_eq(sim_register(rig->sim, 0x0a), 0x4010);
	ck_assert_str_eq(calibration_state(&rig->slot->calibration), "trial");
	rig_free(rig);
}
END_TEST

/* Leaves it waiting for its second reading, which is of another code than the first. */
static void begin_search(struct rig *rig)
{
	struct error error;

	ck_assert_int_eq(search_start(&rig->slot->search, true, NULL, &error), 0);
	rig_advance(rig, MS(500));
	ck_assert_int_eq(search_give_reading(&rig->slot->search, 5, NULL, &error), 0);
	rig_advance(rig, MS(200));
}

START_TEST(a_dark_preset_leaves_no_probe_behind)
{
	struct rig *rig = rig_new(adjustable[_i], "");
	_json_ json_t *preset = quoted_json("{'name': 'night', 'settings': {}, 'backlight': 0}");
	struct error error;
	double volts;

	rig_power(rig, POWER_ON);
	volts = sim_vcom_volts(rig->sim);
	begin_search(rig);
	ck_assert_double_ne(sim_vcom_volts(rig->sim), volts);
	ck_assert_int_eq(slot_apply_preset(rig->slot, preset, FIELDS_SAVED, false, NULL, &error),
			 0);
	rig_advance(rig, SECONDS(1));
	ck_assert_int_eq(rig->slot->search.state, SEARCH_FAILED);
	ck_assert_double_eq(sim_vcom_volts(rig->sim), volts);
	rig_free(rig);
}
END_TEST

START_TEST(no_trial_runs_out_under_a_search)
{
	struct rig *rig = rig_new("pd035qx2", "trial_timeout_s = 10");
	struct error error;

	rig_power(rig, POWER_ON);
	rig_set(rig, "{'vcom': 1.454}");
	ck_assert_int_eq(search_start(&rig->slot->search, true, NULL, &error), 0);
	rig_advance(rig, SECONDS(50));
	ck_assert_int_eq(sim_register(rig->sim, 0x1e), 0xf3);
	search_cancel(&rig->slot->search, "enough");
	rig_advance(rig, 0);
	ck_assert_int_eq(sim_register(rig->sim, 0x1e), 0xf7);
	rig_free(rig);
}
END_TEST

START_TEST(an_earlier_trial_keeps_its_end)
{
	struct rig *rig = rig_new("pd035qx2", "");
	struct error error;

	rig_power(rig, POWER_ON);
	ck_assert_int_eq(slot_step_trial(rig->slot, -4, SECONDS(3), NULL, &error), 0);
	begin_search(rig);
	search_cancel(&rig->slot->search, "enough");
	rig_advance(rig, 0);
	rig_advance(rig, SECONDS(2));
	ck_assert_int_eq(sim_register(rig->sim, 0x1e), 0xf3);
	rig_advance(rig, SECONDS(1));
	ck_assert_int_eq(sim_register(rig->sim, 0x1e), 0xf7);
	rig_free(rig);
}
END_TEST

START_TEST(a_save_that_lands_late_ends_the_search)
{
	struct rig *rig = rig_new("pd035qx2", "serial = A1");
	_json_ json_t *body = quoted_json("{'vcom': 1.454}");
	struct outcome save;

	rig_power(rig, POWER_ON);
	outcome_op(&save);
	ck_assert_int_eq(slot_save_calibration(rig->slot, body, &save.op, &save.error), 0);
	ck_assert_int_eq(search_start(&rig->slot->search, true, NULL, &save.error), 0);
	ck_assert_int_eq(rig_await(rig, &save), 0);
	ck_assert_int_eq(rig->slot->search.state, SEARCH_FAILED);
	ck_assert_int_eq(sim_register(rig->sim, 0x1e), 0xf3);
	rig_free(rig);
}
END_TEST

START_TEST(a_new_level_waits_for_the_end_of_the_search)
{
	struct rig *rig = rig_new("pd035qx2", "");
	double percent = _i ? 100 : 60;

	rig_backlight(rig, 30, 0, NULL);
	rig_power(rig, POWER_ON);
	begin_search(rig);
	rig_backlight(rig, percent, 0, NULL);
	rig_advance(rig, 0);
	ck_assert_double_eq(sim_backlight_percent(rig->sim), 100);
	search_cancel(&rig->slot->search, "enough");
	rig_advance(rig, 0);
	ck_assert_double_eq(sim_backlight_percent(rig->sim), percent);

	begin_search(rig);
	rig_backlight(rig, 0, SECONDS(1), NULL);
	rig_advance(rig, 0);
	ck_assert_int_eq(rig->slot->search.state, SEARCH_FAILED);
	rig_free(rig);
}
END_TEST

START_TEST(says_whether_the_otp_value_is_good_enough)
{
	struct rig *rig = rig_new("pd035qx2", "");
	unsigned int near = 0, far = 0;
	struct outcome outcome;

	rig_power(rig, POWER_ON);
	for (unsigned int module = 1; module <= 60; module++) {
		_json_ json_t *result = NULL;
		const json_t *verdict;
		double codes_off;

		fit_module(rig, module);
		ck_assert_int_eq(run_search(rig, &outcome), 0);
		result = search_to_json(&rig->slot->search);
		verdict = json_object_get(json_object_get(result, "otp"), "good_enough");
		rig_set(rig, "{'vcom_source': 'otp'}");
		codes_off = fabs(sim_vcom_volts(rig->sim) - sim_best_vcom_volts(rig->sim)) /
			    (4.71 * 0.005);
		if (codes_off < 0.6 && ++near)
			ck_assert(json_is_true(verdict));
		if (codes_off > 2 && ++far)
			ck_assert(json_is_false(verdict));
	}
	ck_assert(near > 0 && far > 0);
	rig_free(rig);
}
END_TEST

START_TEST(no_reading_is_taken_of_a_picture_that_is_still_blank)
{
	struct rig *rig = rig_new(adjustable[_i], "readback = no");
	struct outcome outcome;

	rig_power(rig, POWER_ON);
	rig_inject(rig, "esd", 1);
	ck_assert_int_eq(
		search_start(&rig->slot->search, true, outcome_op(&outcome), &outcome.error), 0);
	ck_assert_int_eq(rig_await(rig, &outcome), 0);
	ck_assert(sim_shows_picture(rig->sim));
	rig_free(rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, finds_the_best_code_in_few_readings, 0, ARRAY_SIZE(adjustable));
	tcase_add_test(tests, flicker_is_the_amplitude_at_half_the_frame_rate);
	tcase_add_test(tests, never_leaves_the_range_and_knows_its_edges);
	tcase_add_loop_test(tests, a_failure_is_named_and_restores_the_old_value, 0,
			    ARRAY_SIZE(failures));
	tcase_add_test(tests, an_earlier_trial_comes_back_and_others_must_wait);
	tcase_add_loop_test(tests, a_dark_preset_leaves_no_probe_behind, 0, ARRAY_SIZE(adjustable));
	tcase_add_test(tests, no_trial_runs_out_under_a_search);
	tcase_add_test(tests, an_earlier_trial_keeps_its_end);
	tcase_add_test(tests, a_save_that_lands_late_ends_the_search);
	tcase_add_loop_test(tests, a_new_level_waits_for_the_end_of_the_search, 0, 2);
	tcase_add_test(tests, says_whether_the_otp_value_is_good_enough);
	tcase_add_loop_test(tests, no_reading_is_taken_of_a_picture_that_is_still_blank, 0,
			    ARRAY_SIZE(adjustable));
}
