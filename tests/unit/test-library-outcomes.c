/* What libpaneld tells of a change: stored or on the chip, on trial, done or to be sent again. */
#include "live.h"

#include <errno.h>
#include <math.h>

#define PANEL "pd035qx2"
/* The body ends where the connection does. */
#define REPLY(status, headers, body) "HTTP/1.1 " #status " X\r\n" headers "\r\n" body "!"

START_TEST(a_503_is_repeated_only_with_retry_after)
{
	static const char *const replies[] = {
		REPLY(503, "Retry-After: 1\r\n", "{\"detail\": \"stopping\"}"),
		REPLY(503, "", "{\"detail\": \"bus error\"}"),
		REPLY(200, "", "{\"id\": \"a\"}"),
	};
	struct live *live = live_new();
	int events = live_spawn_fake(live, replies, ARRAY_SIZE(replies));

	ck_assert_int_eq(_i ? paneld_save_vcom(live->ctx, "a", 1.5, NULL, NULL)
			    : paneld_set_number(live->ctx, "a", "contrast", 2),
			 -EIO);
	ck_assert_str_eq(paneld_get_error(live->ctx), "bus error");
	close(events);
	live_free(live);
}
END_TEST

START_TEST(the_status_of_an_older_daemon_has_the_newer_members_absent)
{
	static const char *const replies[] = { REPLY(200, "", "{\"name\": \"a\"}") };
	struct live *live = live_new();
	int events = live_spawn_fake(live, replies, ARRAY_SIZE(replies));
	struct paneld_status *status;

	ck_assert_int_eq(paneld_get_status(live->ctx, "a", &status), 0);
	ck_assert(!status->warnings[0] && !status->suspended && isnan(status->output_percent));
	paneld_release(status);
	close(events);
	live_free(live);
}
END_TEST

START_TEST(each_panel_of_a_list_has_its_own_warnings)
{
	static const char *const replies[] = {
		REPLY(200, "",
		      "{\"panels\": [{\"name\": \"a\", \"health\": {\"warnings\": [\"x\", \"y\"]}},"
		      "{\"name\": \"b\", \"health\": {\"warnings\": [\"z\"]}}]}"),
	};
	struct live *live = live_new();
	int events = live_spawn_fake(live, replies, ARRAY_SIZE(replies));
	struct paneld_status **panels;

	ck_assert_int_eq(paneld_list_panels(live->ctx, &panels), 2);
	ck_assert_str_eq(panels[0]->warnings[0], "x");
	ck_assert_str_eq(panels[0]->warnings[1], "y");
	ck_assert_str_eq(panels[1]->warnings[0], "z");
	ck_assert(!panels[0]->warnings[2] && !panels[1]->warnings[1]);
	paneld_release(panels);
	close(events);
	live_free(live);
}
END_TEST

START_TEST(the_status_shows_a_trial_and_a_suspension)
{
	struct live *live = live_new_daemon();
	struct paneld_status *lit, *suspended;

	ck_assert_int_eq(paneld_set_power(live->ctx, PANEL, PANELD_POWER_ON, 0), 0);
	ck_assert_int_ge(paneld_step_trial(live->ctx, PANEL, 1, 200), 0);
	ck_assert_int_eq(paneld_get_status(live->ctx, PANEL, &lit), 0);
	ck_assert_int_eq(paneld_set_suspended(live->ctx, true), 0);
	ck_assert_int_eq(paneld_get_status(live->ctx, PANEL, &suspended), 0);

	ck_assert(lit->trial_seconds_left > 100 && lit->trial_seconds_left <= 200);
	ck_assert(!lit->suspended && lit->output_percent == 100);
	ck_assert(suspended->suspended && suspended->output_percent == 0);
	ck_assert(suspended->backlight_percent == 100 && suspended->trial_seconds_left == -1);
	paneld_release(lit);
	paneld_release(suspended);
	live_free(live);
}
END_TEST

START_TEST(a_save_that_meets_a_fault_is_stored_with_a_warning)
{
	static const char fault[] = "{\"kind\": \"bus_error\", \"count\": 1000}";
	struct live *live = live_new_daemon();
	struct paneld_record *record;

	ck_assert_int_eq(paneld_set_power(live->ctx, PANEL, PANELD_POWER_ON, 0), 0);
	ck_assert_int_eq(paneld_save_vcom(live->ctx, PANEL, 1.5, NULL, &record), 0);
	ck_assert_ptr_null(record->warning);
	paneld_release(record);

	ck_assert_int_eq(paneld_request(live->ctx, "POST", "/v1/panels/" PANEL "/sim/faults", fault,
					sizeof(fault) - 1, NULL, NULL),
			 200);
	ck_assert_int_eq(paneld_save_vcom(live->ctx, PANEL, 1.454, NULL, &record), 0);
	assert_contains(record->warning, "not on the chip");
	paneld_release(record);
	ck_assert_int_eq(paneld_list_records(live->ctx, PANEL, "SIM-0001", NULL), 2);
	live_free(live);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_503_is_repeated_only_with_retry_after, 0, 2);
	tcase_add_test(tests, the_status_of_an_older_daemon_has_the_newer_members_absent);
	tcase_add_test(tests, each_panel_of_a_list_has_its_own_warnings);
	tcase_add_test(tests, the_status_shows_a_trial_and_a_suspension);
	tcase_add_test(tests, a_save_that_meets_a_fault_is_stored_with_a_warning);
}
