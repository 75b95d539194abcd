/* libpaneld's calls for the policy, against the real daemon. */
#include "live.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <string.h>

#define PANEL "pd035qx2"

/* Replaces *status, which may be NULL. */
static const struct paneld_status *refresh(struct live *live, struct paneld_status **status)
{
	paneld_release(*status);
	ck_assert_int_eq(paneld_get_status(live->ctx, PANEL, status), 0);
	return *status;
}

static void await_target(struct live *live, enum paneld_power target)
{
	struct paneld_status *status = NULL;

	for (int tries = 0; refresh(live, &status)->target != target; tries++) {
		ck_assert_int_lt(tries, 2000);
		usleep(10000);
	}
	paneld_release(status);
}

START_TEST(every_key_comes_back_in_its_member)
{
	struct live *live = live_new_daemon();
	struct paneld_policy *policy;

	ck_assert_int_eq(
		paneld_set_policy(
			live->ctx, PANEL,
			"{\"hours\": \"Mo-Fr 07:00-19:00\", \"closed_state\": \"off\", \"night_percent\": 11,"
			"\"night_hours\": \"22:00-06:00\", \"dim_after_s\": 600, \"dim_percent\": 12,"
			"\"sleep_after_s\": 900, \"sleep_state\": \"blank\", \"ambient\": [[0, 5], [50, 30]],"
			"\"derate_celsius\": 55, \"cutoff_celsius\": 70, \"trust_clock\": true}",
			NULL),
		0);
	ck_assert_int_eq(paneld_get_policy(live->ctx, PANEL, &policy), 0);
	ck_assert_str_eq(policy->hours, "Mo-Fr 07:00-19:00");
	ck_assert_str_eq(policy->night_hours, "22:00-06:00");
	ck_assert(policy->closed_state == PANELD_POWER_OFF && policy->night_percent == 11);
	ck_assert(policy->dim_after_s == 600 && policy->dim_percent == 12);
	ck_assert(policy->sleep_after_s == 900 && policy->sleep_state == PANELD_POWER_BLANK);
	ck_assert(policy->ambient[0]->lux == 0 && policy->ambient[0]->percent == 5);
	ck_assert(policy->ambient[1]->lux == 50 && policy->ambient[1]->percent == 30);
	ck_assert(!policy->ambient[2] && policy->trust_clock);
	ck_assert(policy->derate_celsius == 55 && policy->cutoff_celsius == 70);
	paneld_release(policy);
	live_free(live);
}
END_TEST

START_TEST(one_key_is_set_refused_and_unset)
{
	struct live *live = live_new_daemon();
	struct paneld_policy *policy;

	ck_assert_int_eq(paneld_set_policy_text(live->ctx, PANEL, "hours", "24/7", NULL), 0);
	ck_assert_int_eq(paneld_set_policy_text(live->ctx, PANEL, "hours", "\xff", NULL), -EINVAL);
	ck_assert_int_eq(paneld_set_policy_text(live->ctx, PANEL, NULL, "x", NULL), -EINVAL);
	ck_assert_int_eq(paneld_set_policy(live->ctx, PANEL, "{", NULL), -EINVAL);
	ck_assert_int_eq(paneld_set_policy_number(live->ctx, PANEL, "dim_after_s", INFINITY, NULL),
			 -EINVAL);
	ck_assert_int_eq(paneld_set_policy_number(live->ctx, PANEL, "dim_percent", 101, NULL),
			 -EINVAL);
	assert_contains(paneld_get_error(live->ctx), "dim_percent");
	ck_assert_int_eq(paneld_set_policy_number(live->ctx, PANEL, "dim_after_s", 600, &policy),
			 0);
	ck_assert(policy->dim_after_s == 600 && strcmp(policy->hours, "24/7") == 0);
	paneld_release(policy);

	ck_assert_int_eq(paneld_set_policy_text(live->ctx, PANEL, "hours", NULL, NULL), 0);
	ck_assert_int_eq(paneld_set_policy_number(live->ctx, PANEL, "dim_after_s", NAN, &policy),
			 0);
	ck_assert(!policy->hours && isnan(policy->dim_after_s));
	ck_assert(!policy->ambient[0] && !policy->warnings[0]);
	paneld_release(policy);
	live_free(live);
}
END_TEST

START_TEST(a_preview_has_changes_and_days)
{
	struct paneld_preview *preview;
	struct live *live;

	setenv("TZ", "CET-1", 1);
	live = live_new_daemon();
	ck_assert_int_eq(
		paneld_set_policy_text(live->ctx, PANEL, "night_hours", "22:00-24:00", NULL), 0);
	/* A Sunday and a Monday. */
	ck_assert_int_eq(paneld_preview_policy(live->ctx, PANEL, "2027-03-21T00:00:00+01:00", 2,
					       "Mo 07:00-12:00,13:00-19:00", &preview),
			 0);
	ck_assert_str_eq(preview->from, "2027-03-20T23:00:00Z");
	ck_assert_str_eq(preview->local_time, "00:00");
	ck_assert_str_eq(preview->changes[0]->at, "2027-03-22T06:00:00Z");
	ck_assert(!preview->open && preview->changes[0]->open && !preview->changes[3]->open);
	ck_assert(!preview->changes[4] && !preview->days[0]->open[0] && !preview->days[2]);
	ck_assert_str_eq(preview->days[1]->date, "2027-03-22");
	ck_assert_str_eq(preview->days[1]->open[1]->start, "13:00");
	ck_assert_str_eq(preview->days[1]->open[1]->end, "19:00");
	ck_assert_str_eq(preview->days[1]->night[0]->end, "24:00");
	paneld_release(preview);

	ck_assert_int_eq(paneld_preview_policy(live->ctx, PANEL, NULL, 1,
					       "Fr 22:00-02:00; Sa 10:00-18:00", &preview),
			 0);
	ck_assert(preview->warnings[0] && !preview->warnings[1]);
	paneld_release(preview);
	ck_assert_int_eq(paneld_preview_policy(live->ctx, PANEL, NULL, 1, "", NULL), 0);
	ck_assert_int_eq(paneld_preview_policy(live->ctx, PANEL, NULL, 367, NULL, NULL), -EINVAL);
	live_free(live);
}
END_TEST

START_TEST(holds_begin_and_end)
{
	struct live *live = live_new_daemon();
	struct paneld_status *status = NULL;

	ck_assert_int_eq(paneld_hold_backlight(live->ctx, PANEL, 10, 0, 3600), 0);
	ck_assert(refresh(live, &status)->held && status->control_until && *status->control_reason);
	ck_assert_str_eq(status->control_by, "hold");
	ck_assert_int_eq(paneld_end_hold(live->ctx, PANEL), 0);
	ck_assert(!refresh(live, &status)->held && !status->control_until);
	ck_assert(status->backlight_percent == 100);

	ck_assert_int_eq(paneld_hold_power(live->ctx, PANEL, PANELD_POWER_BLANK, 1, PANELD_NO_WAIT),
			 0);
	await_target(live, PANELD_POWER_ON);
	ck_assert_int_eq(
		paneld_hold_power(live->ctx, PANEL, PANELD_POWER_BLANK, 0, PANELD_UNTIL_ACTIVITY),
		0);
	ck_assert_int_eq(refresh(live, &status)->state, PANELD_POWER_BLANK);
	ck_assert_int_eq(paneld_report_activity(live->ctx, PANEL), 0);
	await_target(live, PANELD_POWER_ON);
	paneld_release(status);
	live_free(live);
}
END_TEST

START_TEST(the_last_lit_level_is_restored)
{
	struct live *live = live_new_daemon();
	struct paneld_status *status = NULL;

	ck_assert_int_eq(paneld_set_backlight(live->ctx, PANEL, 40, 0), 0);
	ck_assert_int_eq(paneld_set_backlight(live->ctx, PANEL, 0, 0), 0);
	ck_assert(refresh(live, &status)->last_lit_percent == 40 && status->backlight_percent == 0);
	ck_assert_int_eq(paneld_restore_backlight(live->ctx, PANEL, 0), 0);
	ck_assert(refresh(live, &status)->backlight_percent == 40);
	paneld_release(status);
	live_free(live);
}
END_TEST

static struct paneld_event *await_event(struct paneld_watch *watch, const char *type)
{
	for (;;) {
		struct pollfd ready = { paneld_watch_get_fd(watch), POLLIN };
		struct paneld_event *event = NULL;

		ck_assert_int_eq(poll(&ready, 1, 20000), 1);
		ck_assert_int_ge(paneld_watch_next(watch, &event), 0);
		if (event && strcmp(event->type, type) == 0)
			return event;
		paneld_release(event);
	}
}

START_TEST(readings_and_changes_reach_a_watch)
{
	struct live *live = live_new_daemon();
	struct paneld_watch *watch;
	struct paneld_event *event;

	ck_assert_int_eq(paneld_watch_new(live->ctx, &watch), 0);
	paneld_release(await_event(watch, "status"));
	ck_assert_int_eq(paneld_report_environment(live->ctx, PANEL, INFINITY, 20), -EINVAL);
	ck_assert_int_eq(paneld_report_environment(live->ctx, PANEL, NAN, NAN), -EINVAL);
	ck_assert_int_eq(paneld_report_environment(live->ctx, PANEL, NAN, 41), 0);
	event = await_event(watch, "environment");
	ck_assert(event->status->celsius == 41 && isnan(event->status->lux));
	paneld_release(event);

	ck_assert_int_eq(
		paneld_set_policy(live->ctx, PANEL, "{\"ambient\": [[0, 5], [50, 30]]}", NULL), 0);
	event = await_event(watch, "policy");
	assert_contains(event->json, "\"sleep_after_s\"");
	paneld_release(event);
	ck_assert_int_eq(paneld_report_environment(live->ctx, PANEL, 120, NAN), 0);
	event = await_event(watch, "control");
	ck_assert_str_eq(event->status->control_by, "ambient");
	ck_assert(event->status->lux == 120);
	paneld_release(event);
	paneld_watch_free(watch);
	live_free(live);
}
END_TEST

#define FINE "HTTP/1.1 200 X\r\nContent-Length: 15\r\n\r\n{\"warnings\":[]}"

START_TEST(only_what_is_the_same_twice_is_repeated)
{
	static const char *const replies[] = { FINE, "!",  FINE, "!", FINE, "!", FINE,
					       "!",  FINE, "!",	 "!", "!",  FINE };
	struct live *live = live_new();
	int events = live_spawn_fake(live, replies, ARRAY_SIZE(replies));

	ck_assert_int_eq(paneld_get_policy(live->ctx, "a", NULL), 0);
	ck_assert_int_eq(paneld_set_policy(live->ctx, "a", "{}", NULL), 0);
	ck_assert_int_eq(paneld_keep_awake(live->ctx, "a", 5), 0);
	ck_assert_int_eq(paneld_end_hold(live->ctx, "a"), 0);
	ck_assert_int_eq(paneld_report_environment(live->ctx, "a", 5, NAN), 0);
	ck_assert_int_eq(paneld_report_environment(live->ctx, "a", NAN, 5), -ECONNRESET);
	ck_assert_int_eq(paneld_hold_power(live->ctx, "a", PANELD_POWER_ON, 5, 0), -ECONNRESET);
	ck_assert_int_eq(paneld_hold_backlight(live->ctx, "a", 5, 0, 5), -ECONNRESET);
	close(events);
	live_free(live);
}
END_TEST

START_TEST(a_malformed_list_is_not_panelds)
{
	static const char *const replies[] = {
		"HTTP/1.1 200 X\r\n\r\n{\"from\": \"x\", \"days\": [{\"date\": \"y\", \"open\": [[]]}]}!",
		"HTTP/1.1 200 X\r\n\r\n{\"warnings\": [], \"policy\": {\"ambient\": [5]}}!",
	};
	struct live *live = live_new();
	int events = live_spawn_fake(live, replies, ARRAY_SIZE(replies));

	ck_assert_int_eq(paneld_preview_policy(live->ctx, "a", NULL, 1, NULL, NULL), -EPROTO);
	ck_assert_int_eq(paneld_get_policy(live->ctx, "a", NULL), -EPROTO);
	close(events);
	live_free(live);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, every_key_comes_back_in_its_member);
	tcase_add_test(tests, one_key_is_set_refused_and_unset);
	tcase_add_test(tests, a_preview_has_changes_and_days);
	tcase_add_test(tests, holds_begin_and_end);
	tcase_add_test(tests, the_last_lit_level_is_restored);
	tcase_add_test(tests, readings_and_changes_reach_a_watch);
	tcase_add_test(tests, only_what_is_the_same_twice_is_repeated);
	tcase_add_test(tests, a_malformed_list_is_not_panelds);
}
