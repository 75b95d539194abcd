/* The state machine, mostly on every model. The simulator judges order and timing throughout. */
#include "model/settings.h"
#include "rig.h"

static const char *visible_change(const struct model *model)
{
	return model_field(model, "flip_x") ? "{'flip_x': true, 'flip_y': true}"
					    : "{'invert': true}";
}

START_TEST(walks_between_any_two_states)
{
	struct rig *rig = rig_new(models[_i]->name, "");

	for (int from = POWER_OFF; from <= POWER_ON; from++) {
		for (int to = POWER_OFF; to <= POWER_ON; to++) {
			rig_power(rig, from);
			rig_power(rig, to);
			ck_assert_int_eq(sim_shows_picture(rig->sim), to >= POWER_BLANK);
			ck_assert_double_eq(sim_backlight_percent(rig->sim),
					    to == POWER_ON ? 100 : 0);
		}
	}
	rig_free(rig);
}
END_TEST

START_TEST(the_newest_target_wins)
{
	struct rig *rig = rig_new(models[_i]->name, "");
	struct outcome first, joined, second;

	panel_set_power(rig->panel, POWER_ON, outcome_op(&first));
	panel_set_power(rig->panel, POWER_ON, outcome_op(&joined));
	rig_advance(rig, MS(100));
	panel_set_power(rig->panel, POWER_STANDBY, outcome_op(&second));
	ck_assert(!first.done);
	rig_advance(rig, 0);
	ck_assert_int_eq(first.error.code, EBUSY);
	ck_assert_int_eq(joined.error.code, EBUSY);
	ck_assert_int_eq(rig_await(rig, &second), 0);
	ck_assert_int_eq(panel_state(rig->panel), POWER_STANDBY);
	ck_assert_ptr_null(strstr(rig_wire(rig), "light"));
	rig_free(rig);
}
END_TEST

START_TEST(stops_in_order_at_any_moment)
{
	for (uint64_t at_us = 0; at_us < MS(1300); at_us += at_us < MS(15) ? 700 : MS(23)) {
		struct rig *rig = rig_new(models[_i]->name, "");
		_json_ json_t *view = NULL;
		struct outcome stop;

		panel_set_power(rig->panel, POWER_ON, NULL);
		rig_advance(rig, at_us);
		manager_stop(&rig->manager, false, outcome_op(&stop));
		ck_assert_int_eq(rig_await(rig, &stop), 0);
		view = sim_describe(rig->sim);
		ck_assert(json_is_false(json_object_get(view, "powered")));
		rig_free(rig);
	}
}
END_TEST

START_TEST(comes_back_after_interference)
{
	struct rig *rig = rig_new(models[_i]->name, "");
	_json_ json_t *before = NULL, *hit = NULL, *after = NULL;

	rig_set(rig, visible_change(models[_i]));
	rig_power(rig, POWER_ON);
	before = sim_describe(rig->sim);
	rig_inject(rig, "esd", 1);
	hit = sim_describe(rig->sim);
	ck_assert(!json_equal(before, hit));
	rig_advance(rig, SECONDS(7));
	after = sim_describe(rig->sim);
	ck_assert(json_equal(before, after));
	ck_assert_uint_eq(rig->panel->recoveries, panel_can_verify(rig->panel));
	rig_free(rig);
}
END_TEST

START_TEST(a_bus_error_ends_in_fault_and_is_retried)
{
	struct rig *rig = rig_new(models[_i]->name, "");
	struct outcome outcome;

	rig_power(rig, POWER_ON);
	rig_inject(rig, "bus_error", 1);
	ck_assert_int_eq(rig_try_set(rig, visible_change(models[_i]), false, &outcome), EIO);
	for (int ms = 0; ms < 2000 && panel_state(rig->panel) != POWER_FAULT; ms++)
		rig_advance(rig, MS(1));
	ck_assert_int_eq(panel_state(rig->panel), POWER_FAULT);
	ck_assert_double_eq(sim_backlight_percent(rig->sim), 0);

	rig_advance(rig, SECONDS(4));
	ck_assert_int_eq(panel_state(rig->panel), POWER_ON);
	ck_assert_ptr_null(panel_problem(rig->panel));
	rig_free(rig);
}
END_TEST

START_TEST(retries_back_off_up_to_a_minute)
{
	struct rig *rig = rig_new("pd035qx2", "");
	uint64_t previous_us = rig->clock.now_us;

	rig_inject(rig, "bus_error", 1000);
	panel_set_power(rig->panel, POWER_ON, NULL);
	for (uint64_t seconds = 1; seconds <= 128; seconds *= 2) {
		rig_advance(rig, SECONDS(MIN(seconds, 60)) + MS(1));
		ck_assert_uint_eq((rig_time_of(rig, "vdd=1") - previous_us) / SECONDS(1),
				  MIN(seconds, 60));
		previous_us = rig_time_of(rig, "vdd=1");
	}
	ck_assert_ptr_null(strstr(rig_wire(rig), "shut=0"));

	/* A request does not wait for the next retry. */
	rig_inject(rig, "clear", 1);
	ck_assert_uint_lt(rig_power(rig, POWER_ON), SECONDS(1));
	rig_free(rig);
}
END_TEST

START_TEST(a_write_while_off_is_on_the_chip_before_the_light)
{
	struct rig *rig = rig_new("pd035qx2", "");

	ck_assert_int_eq(rig_set(rig, "{'contrast': 1.25}"), WRITTEN_PENDING);
	ck_assert_str_eq(rig_wire(rig), "");
	rig_power(rig, POWER_ON);
	ck_assert_uint_lt(rig_time_of(rig, "72400A"), rig_time_of(rig, "shut=0"));
	rig_free(rig);
}
END_TEST

START_TEST(a_write_during_the_wake_is_on_the_chip_before_the_light)
{
	struct rig *rig = rig_new("pd035qx2", "");

	panel_set_power(rig->panel, POWER_ON, NULL);
	rig_advance(rig, MS(50));
	rig_wire(rig);
	rig_set(rig, "{'vcom': 1.454}");
	ck_assert_str_eq(rig_wire(rig), "70001E 7200F3 light=100");
	rig_free(rig);
}
END_TEST

START_TEST(rails_get_their_rise_time)
{
	struct rig *rig = rig_new("pd035qx2", "rail_rise_ms = 3");

	rig_power(rig, POWER_STANDBY);
	ck_assert_uint_eq(rig_time_of(rig, "vdda=1") - rig_time_of(rig, "vdd=1"), MS(3));
	ck_assert_uint_gt(rig_time_of(rig, "reset=1") - rig_time_of(rig, "vdda=1"), MS(3) + 10);
	rig_free(rig);
}
END_TEST

START_TEST(a_fade_moves_evenly_and_gives_way_to_power_off)
{
	struct rig *rig = rig_new("pd035qx2", "");

	rig_power(rig, POWER_ON);
	rig_wire(rig);
	rig_backlight(rig, 50, MS(100), NULL);
	rig_advance(rig, SECONDS(1));
	ck_assert_str_eq(rig_wire(rig), "light=90 light=80 light=70 light=60 light=50");

	rig_backlight(rig, 100, MS(100), NULL);
	rig_advance(rig, MS(30));
	rig_power(rig, POWER_BLANK);
	rig_advance(rig, SECONDS(1));
	rig_power(rig, POWER_ON);
	ck_assert_str_eq(rig_wire(rig), "light=60 light=0 light=100");
	rig_free(rig);
}
END_TEST

START_TEST(follows_the_video_signal)
{
	struct rig *rig = rig_new(models[_i]->name, "");
	struct outcome outcome;

	rig_power(rig, POWER_ON);
	rig_inject(rig, "video_loss", 1);
	rig_advance(rig, SECONDS(1));
	ck_assert_int_eq(panel_state(rig->panel), POWER_STANDBY);
	assert_contains(panel_problem(rig->panel), "no video signal");

	panel_set_power(rig->panel, POWER_ON, outcome_op(&outcome));
	rig_advance(rig, SECONDS(4));
	ck_assert(!outcome.done);
	ck_assert_int_eq(rig_await(rig, &outcome), ENOLINK);

	rig_inject(rig, "video_restore", 1);
	rig_advance(rig, SECONDS(2));
	ck_assert_int_eq(panel_state(rig->panel), POWER_ON);
	ck_assert(sim_shows_picture(rig->sim));
	ck_assert_ptr_null(panel_problem(rig->panel));
	rig_free(rig);
}
END_TEST

START_TEST(a_steady_minute_counts_from_an_early_retry)
{
	struct rig *rig = rig_new("a030dw01", "");

	rig_power(rig, POWER_ON);
	for (int second = 0; second < 200 || panel_state(rig->panel) != POWER_FAULT; second++) {
		rig_inject(rig, "esd", 1);
		rig_advance(rig, SECONDS(1));
	}
	rig_power(rig, POWER_ON);
	rig_advance(rig, SECONDS(55));
	ck_assert_ptr_nonnull(panel_problem(rig->panel));
	rig_advance(rig, SECONDS(6));
	ck_assert_ptr_null(panel_problem(rig->panel));
	rig_free(rig);
}
END_TEST

void add_tests(TCase *tests)
{
	int count = (int)model_count();

	tcase_add_loop_test(tests, walks_between_any_two_states, 0, count);
	tcase_add_loop_test(tests, the_newest_target_wins, 0, count);
	tcase_add_loop_test(tests, stops_in_order_at_any_moment, 0, count);
	tcase_add_loop_test(tests, comes_back_after_interference, 0, count);
	tcase_add_loop_test(tests, a_bus_error_ends_in_fault_and_is_retried, 0, count);
	tcase_add_loop_test(tests, follows_the_video_signal, 0, count);
	tcase_add_test(tests, a_fade_moves_evenly_and_gives_way_to_power_off);
	tcase_add_test(tests, retries_back_off_up_to_a_minute);
	tcase_add_test(tests, a_write_while_off_is_on_the_chip_before_the_light);
	tcase_add_test(tests, a_write_during_the_wake_is_on_the_chip_before_the_light);
	tcase_add_test(tests, rails_get_their_rise_time);
	tcase_add_test(tests, a_steady_minute_counts_from_an_early_retry);
}
