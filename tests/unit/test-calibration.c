/* Trials, records and backlight hours, on a PD035QX2: R1Eh is 00F7 by default, and 00F3 for 1.454
 * V. */
#include "rig.h"
#include "store/actions.h"

#include <sqlite3.h>

static struct rig *lit_rig(void)
{
	struct rig *rig = rig_new("pd035qx2", "serial = A1");

	rig_power(rig, POWER_ON);
	return rig;
}

static int save(struct rig *rig, const char *body)
{
	_json_ json_t *json = quoted_json(body);
	struct outcome outcome;
	int r;

	outcome_op(&outcome);
	r = slot_save_calibration(rig->slot, json, &outcome.op, &outcome.error);
	return r < 0 ? -r : rig_await(rig, &outcome);
}

static void fit(struct rig *rig, const char *serial)
{
	struct outcome outcome;

	outcome_op(&outcome);
	ck_assert_int_eq(slot_fit_module(rig->slot, serial, &outcome.op, &outcome.error), 0);
	ck_assert_int_eq(rig_await(rig, &outcome), 0);
}

#define assert_calibration(rig, state, r1e)                                                        \
	do {                                                                                       \
		ck_assert_str_eq(calibration_state(&(rig)->slot->calibration), state);             \
		ck_assert_int_eq(sim_register((rig)->sim, 0x1e), r1e);                             \
	} while (0)

START_TEST(a_trial_reverts_five_minutes_after_its_last_change)
{
	struct rig *rig = lit_rig();

	rig_set(rig, "{'vcom': 1.5}");
	rig_advance(rig, SECONDS(200));
	rig_set(rig, "{'vcom': 1.454}");
	rig_advance(rig, SECONDS(200));
	rig_set(rig, "{'contrast': 2}");
	rig_advance(rig, SECONDS(99));
	assert_calibration(rig, "trial", 0xf3);
	rig_advance(rig, SECONDS(2));
	assert_calibration(rig, "none", 0xf7);
	ck_assert_int_eq(sim_register(rig->sim, 0x0a), 0x4010);
	rig_free(rig);
}
END_TEST

START_TEST(a_trial_survives_standby_but_not_power_off)
{
	struct rig *rig = lit_rig();
	struct outcome outcome;

	ck_assert_int_eq(save(rig, "{'vcom': 1.454}"), 0);
	ck_assert_int_eq(rig_try_write(rig, "R1Eh", 0xf0, false, &outcome), 0);
	rig_power(rig, POWER_STANDBY);
	assert_calibration(rig, "trial", 0xf0);
	rig_power(rig, POWER_OFF);
	rig_power(rig, POWER_ON);
	assert_calibration(rig, "stored", 0xf3);
	rig_free(rig);
}
END_TEST

START_TEST(a_record_keeps_its_drive_and_follows_its_module)
{
	struct rig *rig = lit_rig();

	ck_assert_int_eq(save(rig, "{}"), EBUSY);
	rig_set(rig, "{'VDV': {'code': 72}, 'VCM': {'code': 100}}");
	ck_assert_int_eq(save(rig, "{}"), 0);
	rig_advance(rig, SECONDS(600));
	assert_calibration(rig, "stored", 0xe4);

	fit(rig, "B2");
	assert_calibration(rig, "none", 0xf7);
	ck_assert_int_eq(sim_register(rig->sim, 0x0e), 0x36c0);
	ck_assert_int_eq(save(rig, "{'source': 'otp'}"), 0);
	assert_calibration(rig, "stored", 0x77);

	rig_set(rig, "{'vcom': 1.454}");
	fit(rig, "A1");
	assert_calibration(rig, "stored", 0xe4);
	ck_assert_int_eq(sim_register(rig->sim, 0x0e), 0x3200);
	rig_free(rig);
}
END_TEST

START_TEST(a_save_before_a_swap_stays_with_its_module_and_one_during_it_is_refused)
{
	struct rig *rig = lit_rig();
	_json_ json_t *body = quoted_json("{'vcom': 1.454}");
	struct outcome saving, swap;

	outcome_op(&swap);
	outcome_op(&saving);
	ck_assert_int_eq(slot_save_calibration(rig->slot, body, &saving.op, &saving.error), 0);
	ck_assert_int_eq(slot_fit_module(rig->slot, "B2", &swap.op, &swap.error), 0);
	ck_assert_int_eq(save(rig, "{'vcom': 1.3}"), EBUSY);
	ck_assert_int_eq(rig_await(rig, &saving), 0);
	assert_calibration(rig, "none", 0xf7);
	fit(rig, "A1");
	assert_calibration(rig, "stored", 0xf3);
	rig_free(rig);
}
END_TEST

START_TEST(a_save_that_the_end_of_the_loop_overtakes_succeeds_as_pending)
{
	struct rig *rig = lit_rig();
	_json_ json_t *body = quoted_json("{'vcom': 1.454}");
	struct outcome saving;

	outcome_op(&saving);
	ck_assert_int_eq(slot_save_calibration(rig->slot, body, &saving.op, &saving.error), 0);
	panel_hold(rig->panel);
	manager_end_ops(&rig->manager);
	ck_assert(saving.done);
	ck_assert_int_eq(saving.op.op.written, WRITTEN_PENDING);
	ck_assert_int_eq(rig_await(rig, &saving), 0);
	assert_calibration(rig, "stored", 0xf7);
	rig_free(rig);
}
END_TEST

/* What the store holds, as a restart would find it. */
static void on_loaded(void *data, json_t *result, const struct error *error)
{
	*(double *)data = json_number_value(json_object_get(result, "lit_seconds"));
}

static double stored_seconds(struct rig *rig, const char *serial)
{
	double seconds = -1;

	store_submit(rig->store, store_load_panel,
		     json_pack("{s:s, s:s, s:s}", "panel", "other", "model", "pd035qx2",
			       "configured_serial", serial),
		     on_loaded, &seconds);
	store_drain(rig->store);
	return seconds;
}

START_TEST(backlight_hours_belong_to_the_module_and_are_saved_seldom)
{
	struct rig *rig = lit_rig();

	rig_advance(rig, SECONDS(3599));
	ck_assert_double_eq(stored_seconds(rig, "A1"), 0);
	rig_advance(rig, SECONDS(1801));
	ck_assert_double_eq(stored_seconds(rig, "A1"), 3600);
	rig_power(rig, POWER_BLANK);
	rig_advance(rig, SECONDS(600));
	ck_assert_double_eq_tol(slot_backlight_hours(rig->slot), 1.5, 1e-6);
	rig_power(rig, POWER_OFF);
	ck_assert_double_eq(stored_seconds(rig, "A1"), 5400);

	rig_power(rig, POWER_ON);
	rig_advance(rig, SECONDS(900));
	fit(rig, "B2");
	rig_advance(rig, SECONDS(360));
	ck_assert_double_eq_tol(slot_backlight_hours(rig->slot), 0.1, 1e-3);
	fit(rig, "A1");
	ck_assert_double_eq_tol(slot_backlight_hours(rig->slot), 1.75, 1e-3);
	rig_free(rig);
}
END_TEST

START_TEST(backlight_hours_outlast_a_locked_database)
{
	char directory[] = "/tmp/paneld-XXXXXX";
	_free_ char *path = xasprintf("%s/" STORE_FILE, mkdtemp(directory));
	struct rig *rig = rig_open("pd035qx2", "serial = A1", path);
	sqlite3 *other;

	rig_power(rig, POWER_ON);
	ck_assert_int_eq(sqlite3_open(path, &other), SQLITE_OK);
	ck_assert_int_eq(sqlite3_exec(other, "BEGIN EXCLUSIVE", NULL, NULL, NULL), SQLITE_OK);
	rig_advance(rig, SECONDS(3600));
	rig_advance(rig, SECONDS(3600));
	ck_assert_ptr_nonnull(store_problem(rig->store));
	ck_assert_double_eq_tol(slot_backlight_hours(rig->slot), 2, 1e-6);
	sqlite3_close(other);

	if (_i == 0)
		manager_catch_up(&rig->manager);
	else
		fit(rig, "B2");
	ck_assert_double_eq(stored_seconds(rig, "A1"), 7200);
	ck_assert_double_eq(stored_seconds(rig, "B2"), 0);
	rig_free(rig);
	remove_tree(directory);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, backlight_hours_outlast_a_locked_database, 0, 2);
	tcase_add_test(tests, backlight_hours_belong_to_the_module_and_are_saved_seldom);
	tcase_add_test(tests, a_trial_reverts_five_minutes_after_its_last_change);
	tcase_add_test(tests, a_save_that_the_end_of_the_loop_overtakes_succeeds_as_pending);
	tcase_add_test(tests, a_trial_survives_standby_but_not_power_off);
	tcase_add_test(tests, a_record_keeps_its_drive_and_follows_its_module);
	tcase_add_test(tests,
		       a_save_before_a_swap_stays_with_its_module_and_one_during_it_is_refused);
}
