/*
 * A seeded year in the life of a kiosk. At every moment the panel must be as an independent arbiter
 * says, and the simulator must see no violation.
 */
#include "year/year.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define API_FRESH_S 300
#define PICK(year, table) ((table)[roll(year, ARRAY_SIZE(table))])

static const struct module modules[] = {
	{ "pd035qx2", 400 },	    { "pd050qx1", 1500, .least_percent = 50 },
	{ "a030dw01", 500 },	    { "acx567akm", 300 },
	{ "tx09d200vm0bpa", 3100 }, { "adafruit-square40", 600 },
};

/* Besides Berlin: New York; Dublin, whose saving is in winter; Lord Howe, which saves 30 minutes.
 */
static const char *const zones[] = { BERLIN, "EST5EDT,M3.2.0,M11.1.0", "IST-1GMT0,M10.5.0,M3.5.0/1",
				     "<+1030>-10:30<+11>-11,M10.1.0,M4.1.0" };

static int roll(struct year *year, uint32_t bound)
{
	return (int)random_below(&year->dice, bound);
}

static bool chance(struct year *year, int percent)
{
	return roll(year, 100) < percent;
}

static uint64_t time_below(struct year *year, uint64_t bound_us)
{
	uint64_t ms = random_below(&year->dice, (uint32_t)(bound_us / 1000));

	return MS(ms) + random_below(&year->dice, 1000);
}

static int some_seconds(struct year *year)
{
	static const uint32_t bounds[] = { 5, 100, 100, 3600, 86400 };

	return 1 + roll(year, PICK(year, bounds));
}

static void touch(struct year *year)
{
	kiosk_send(&year->kiosk, 200, "POST " PANEL "/activity", "{}");
	arbiter_touch(&year->arbiter, -1);
}

static void lease(struct year *year)
{
	int seconds = chance(year, 25) ? 0 : some_seconds(year);

	kiosk_send(&year->kiosk, 200, "POST " PANEL "/activity", "{'keep_awake_s': %d}", seconds);
	arbiter_touch(&year->arbiter, seconds);
}

static int maybe_hold(struct year *year, char text[static 32])
{
	int seconds = chance(year, 40) ? some_seconds(year) : 0;

	text[0] = '\0';
	if (seconds)
		snprintf(text, 32, ", 'hold_s': %d", seconds);
	return seconds;
}

static void ask_power(struct year *year)
{
	enum state state = chance(year, 55) ? ON : (enum state)roll(year, ON);
	bool until_activity = state != ON && chance(year, 40);
	char hold[32];
	int hold_s = maybe_hold(year, hold);
	bool is_overruled = arbiter_ask_power(&year->arbiter, state, hold_s, until_activity);

	kiosk_send(&year->kiosk, is_overruled ? 409 : 202, "PUT " PANEL "/power?wait=false",
		   "{'state': '%s'%s%s}", state_names[state], hold,
		   until_activity ? ", 'until_activity': true" : "");
}

static void ask_level(struct year *year)
{
	int level = chance(year, 12) ? 0 : 1 + roll(year, 100);
	char hold[32];
	int hold_s = maybe_hold(year, hold);

	/* Or it might be a client's own fade, which test-policy.c has. */
	if (year->arbiter.now_us < year->level_asked_us + (int64_t)MS(1300))
		return;
	year->level_asked_us = year->arbiter.now_us;
	kiosk_send(&year->kiosk, 200, "PUT " PANEL "/backlight", "{'percent': %d%s}", level, hold);
	arbiter_ask_level(&year->arbiter, level, hold_s);
}

static void release(struct year *year)
{
	kiosk_send(&year->kiosk, 200, "DELETE " PANEL "/hold", "{}");
	arbiter_release(&year->arbiter);
}

static void give_lux(struct year *year, double lux)
{
	if (year->has_sensors) {
		kiosk_write_sensor(&year->kiosk, "lux", year->lux = lux);
	} else if (!isnan(lux)) {
		kiosk_send(&year->kiosk, 200, "PUT " PANEL "/environment", "{'lux': %.10g}", lux);
		arbiter_read_lux(&year->arbiter, lux, API_FRESH_S);
	}
}

static void give_celsius(struct year *year, double celsius)
{
	if (year->has_sensors) {
		year->celsius = celsius;
		kiosk_write_sensor(&year->kiosk, "millidegrees", celsius * 1000);
	} else if (!isnan(celsius)) {
		kiosk_send(&year->kiosk, 200, "PUT " PANEL "/environment", "{'celsius': %g}",
			   celsius);
		arbiter_read_celsius(&year->arbiter, celsius);
	}
}

/* A few readings: steady, noisy or drifting, with a wild or a failed one now and then. */
static void give_readings(struct year *year, void (*give)(struct year *, double), double value,
			  double noise, double wild)
{
	double drift = noise * (roll(year, 3) - 1) / 4;

	noise *= roll(year, 2);
	for (int count = 1 + roll(year, 6); count--;) {
		double reading = fmax(0, value + noise * (roll(year, 9) - 4) / 4);

		give(year, chance(year, 10) ? wild : chance(year, 5) ? NAN : reading);
		year_follow(year);
		year_pass(year, time_below(year, SECONDS(5)));
		value += drift;
	}
}

/* Halves and quarters survive the way through text, so that both sides have the same number. */
static void vary_light(struct year *year)
{
	double lux = 4 * floor(exp(roll(year, 700) / 100.0) - 1);

	give_readings(year, give_lux, lux, lux / 4 + 2, chance(year, 50) ? 0 : 90000);
}

static void vary_heat(struct year *year)
{
	give_readings(year, give_celsius, chance(year, 50) ? 25 : 45 + roll(year, 30), 3,
		      chance(year, 50) ? -20 : 85);
}

static json_t *number_or_null(int number)
{
	return number ? json_integer(number) : json_null();
}

static json_t *new_hours(struct year *year, struct week *week, int percent)
{
	*week = (struct week){ 0 };
	if (chance(year, percent))
		week_make_up(week, &year->dice,
			     year->arbiter.now_us + year->arbiter.wall_offset_us);
	return week_to_json(week);
}

static json_t *new_curve(struct year *year, struct rules *rules)
{
	json_t *points = json_array();

	rules->ambient_count = chance(year, 50) ? 0 : 2 + (size_t)roll(year, 3);
	for (size_t i = 0; i < rules->ambient_count; i++) {
		rules->ambient[i].lux =
			i ? rules->ambient[i - 1].lux * 4 + 1 + roll(year, 50) : roll(year, 10);
		rules->ambient[i].percent = 1 + roll(year, 100);
		json_array_append_new(points, json_pack("[i, i]", rules->ambient[i].lux,
							rules->ambient[i].percent));
	}
	return points;
}

static json_t *new_rules(struct year *year, struct rules *r, int group)
{
	switch (group) {
	case 0:
		r->closed_state = (enum state)roll(year, ON);
		return json_pack("{s:o, s:s}", "hours", new_hours(year, &r->hours, 75),
				 "closed_state", state_names[r->closed_state]);
	case 1:
		r->night_percent = roll(year, 11) * 10;
		return json_pack("{s:o, s:i}", "night_hours", new_hours(year, &r->night_hours, 60),
				 "night_percent", r->night_percent);
	case 2:
		r->dim_after_s = chance(year, 65) ? some_seconds(year) : 0;
		r->sleep_after_s = chance(year, 65) ? r->dim_after_s + some_seconds(year) : 0;
		r->dim_percent = roll(year, 11) * 5;
		r->sleep_state = (enum state)roll(year, ON);
		return json_pack("{s:i, s:o, s:i, s:s}", "dim_after_s", r->dim_after_s,
				 "sleep_after_s", number_or_null(r->sleep_after_s), "dim_percent",
				 r->dim_percent, "sleep_state", state_names[r->sleep_state]);
	case 3:
		return json_pack("{s:o}", "ambient", new_curve(year, r));
	case 4:
		r->derate_celsius = chance(year, 60) ? 40 + roll(year, 15) : 0;
		r->cutoff_celsius = chance(year, 60) ? 58 + roll(year, 15) : 0;
		return json_pack("{s:o, s:o}", "derate_celsius", number_or_null(r->derate_celsius),
				 "cutoff_celsius", number_or_null(r->cutoff_celsius));
	default:
		r->trust_clock = chance(year, 25);
		return json_pack("{s:b}", "trust_clock", r->trust_clock);
	}
}

static json_t *no_rules(const json_t *reply, struct rules *rules)
{
	json_t *body = json_object(), *value;
	struct arbiter fresh;
	const char *key;

	arbiter_init(&fresh);
	*rules = fresh.rules;
	json_object_foreach(json_object_get(reply, "policy"), key, value)
		json_object_set_new(body, key, json_null());
	return body;
}

static void change_policy(struct year *year)
{
	struct rules rules = year->arbiter.rules;
	_json_ json_t *before = kiosk_get(&year->kiosk, PANEL "/policy"), *after = NULL;
	_json_ json_t *body = chance(year, 8) ? no_rules(before, &rules) : json_object();
	bool is_whole = !json_object_size(body) && chance(year, 30);
	int one = json_object_size(body) ? -1 : roll(year, 6);
	_free_ char *text = NULL;

	for (int group = 0; group < 6; group++)
		if (is_whole || group == one)
			json_object_update_new(body, new_rules(year, &rules, group));
	text = json_to_text(body);
	kiosk_send(&year->kiosk, 200, "PATCH " PANEL "/policy", "%s", text);
	after = kiosk_get(&year->kiosk, PANEL "/policy");
	if (!json_equal(before, after))
		arbiter_set_rules(&year->arbiter, &rules);
}

static void try_vcom(struct year *year)
{
	_json_ json_t *status = kiosk_get(&year->kiosk, PANEL);
	struct arbiter *arbiter = &year->arbiter;
	int seconds = 1 + roll(year, 300);

	/* On its way to off, the panel would revert the trial at a moment that is not known. */
	if (strcmp(member_text(status, "calibration", "state"), "unsupported") == 0 ||
	    (arbiter->now_us < year->settled_us && year->due.state != ON) || arbiter->is_suspended)
		return;
	if (arbiter->now_us < arbiter->trial_end_us && chance(year, 50)) {
		kiosk_send(&year->kiosk, 200, "DELETE " PANEL "/calibration/trial", "{}");
		seconds = 0;
	} else {
		kiosk_send(&year->kiosk, 200, "PUT " PANEL "/calibration/trial",
			   "{'step': 1, 'timeout_s': %d}", seconds);
	}
	arbiter->trial_end_us = arbiter->now_us + (int64_t)SECONDS(seconds);
	arbiter_reconsider(arbiter);
}

static void set_suspended(struct year *year, bool suspended)
{
	kiosk_send(&year->kiosk, 200, "PUT /v1/suspend", "{'suspended': %s}",
		   suspended ? "true" : "false");
	year->arbiter.is_suspended = suspended;
	arbiter_reconsider(&year->arbiter);
	year_follow(year);
}

static void settle(struct year *year)
{
	year_pass(year, (uint64_t)MAX(year->settled_us - year->arbiter.now_us, 0));
}

static void suspend(struct year *year)
{
	set_suspended(year, true);
	settle(year);
}

static void follow_clock(struct year *year)
{
	const struct virtual_clock *clock = kiosk_clock(&year->kiosk);

	arbiter_set_clock(&year->arbiter, clock->wall_offset_us, clock->synchronized);
}

/* The kernel may also stop calling the clock synchronised, which must change nothing. */
static void step_clock(struct year *year)
{
	int64_t delta_us = (int64_t)time_below(year, chance(year, 50) ? MINUTES(30) : DAYS(3));
	const struct rules *rules = &year->arbiter.rules;

	/* The daemon asks only while it has a use for the answer. */
	if (rules->hours.days && !rules->trust_clock && chance(year, 20))
		kiosk_clock(&year->kiosk)->synchronized = false;
	else
		kiosk_clock(&year->kiosk)->synchronized = true;
	kiosk_step_clock(&year->kiosk, chance(year, 50) ? delta_us : -delta_us);
	follow_clock(year);
}

static void change_zone(struct year *year)
{
	kiosk_set_zone(&year->kiosk, PICK(year, zones));
	follow_clock(year);
}

static bool is_timed(const struct wish *hold)
{
	return hold->is_held && hold->is_timed;
}

static void restart(struct year *year)
{
	struct kiosk *kiosk = &year->kiosk;

	kiosk_stop(kiosk);
	kiosk_pass(kiosk, time_below(year, chance(year, 70) ? SECONDS(5) : DAYS(1)));
	/* The page leaves open how long `hold_s` lasts by a clock that is in doubt. */
	if (is_timed(&year->arbiter.power_hold) || is_timed(&year->arbiter.level_hold)) {
		kiosk_clock(kiosk)->synchronized = true;
	} else if (chance(year, 25)) {
		kiosk_lose_time(kiosk, time_below(year, DAYS(1)));
		year->arbiter.is_synchronized = false;
	}
	year->has_sensors = chance(year, 20);
	year->actions_left = 40;
	if (year->has_sensors) {
		give_lux(year, 100);
		give_celsius(year, chance(year, 70) ? 25 : 70);
	}
	year_start(year);
}

static void act(struct year *year)
{
	static const struct {
		void (*run)(struct year *year);
		int weight;
	} actions[] = {
		{ touch, 24 },	 { lease, 5 },	    { ask_power, 12 }, { ask_level, 12 },
		{ release, 10 }, { vary_light, 8 }, { vary_heat, 6 },  { change_policy, 8 },
		{ try_vcom, 4 }, { suspend, 1 },    { step_clock, 5 }, { change_zone, 2 },
		{ restart, 3 },
	};
	struct arbiter *arbiter = &year->arbiter;
	bool was_on_trial = arbiter->now_us < arbiter->trial_end_us;
	int dice = roll(year, 100);
	size_t i = 0;

	while (dice >= actions[i].weight)
		dice -= actions[i++].weight;
	if (year->has_sensors && !year->actions_left--)
		restart(year);
	else if (arbiter->is_suspended && chance(year, 40))
		set_suspended(year, false);
	else
		actions[i].run(year);
	year_follow(year);
	/* The arbiter ends a trial as the panel sets out for off, and the daemon as it arrives. */
	if (was_on_trial && year->due.state == OFF)
		settle(year);
}

static uint64_t next_pause_us(struct year *year)
{
	uint64_t change_us = (uint64_t)(arbiter_next_us(&year->arbiter) - year->arbiter.now_us);
	int dice = roll(year, year->has_sensors			     ? 55
			      : arbiter_doubts_clock(&year->arbiter) ? 80
								     : 100);

	if (dice < 20)
		return time_below(year, MS(800));
	if (dice < 55)
		return time_below(year, SECONDS(40));
	/* Into the midst of the next change. */
	if (dice < 65 && change_us > SECONDS(1) && change_us < DAYS(1))
		return change_us - MS(300) + time_below(year, MS(800));
	return time_below(year, dice < 80 ? MINUTES(20) : dice < 93 ? HOURS(8) : DAYS(6));
}

static uint64_t from_environment(const char *name)
{
	const char *text = getenv(name);

	return text ? strtoull(text, NULL, 10) : 1;
}

START_TEST(the_panel_is_as_the_policy_says_for_a_year)
{
	size_t index = (size_t)_i % ARRAY_SIZE(modules);
	uint64_t seed = from_environment("PANELD_TEST_SEED") + (size_t)_i / ARRAY_SIZE(modules);
	struct year year = { .module = &modules[index], .dice = seed * 1000 + index };
	_free_ char *title = xasprintf("seed %" PRIu64 ", %s", seed, year.module->model);

	kiosk_init(&year.kiosk, title);
	kiosk_set_clock(&year.kiosk, "2027-01-04T09:00:00Z");
	arbiter_init(&year.arbiter);
	year_start(&year);
	while (kiosk_clock(&year.kiosk)->now_us < DAYS(366)) {
		year_pass(&year, next_pause_us(&year));
		act(&year);
	}
	settle(&year);
	kiosk_finish(&year.kiosk);
}
END_TEST

static void load_models(void)
{
	ck_assert_pstr_eq(local_load_models(), NULL);
}

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, load_models, local_free_models);
	tcase_add_loop_test(tests, the_panel_is_as_the_policy_says_for_a_year, 0,
			    (int)(ARRAY_SIZE(modules) * from_environment("PANELD_TEST_YEARS")));
}
