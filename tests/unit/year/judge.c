/*
 * The panel is compared with the arbiter whenever it has had the time for a change. Between two
 * such moments the trace must be empty, so that it agrees at every other moment too.
 */
#include "year.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#define FADE_US 400000
#define SECOND_US 1000000
#define SENSOR_FRESH_S 10
#define LIGHT_TOLERANCE 0.01

const char *const state_names[ON + 1] = { "off", "standby", "blank", "on" };

static double light_due(const struct year *year)
{
	return year->due.light > 0 ? fmax(year->due.light, year->module->least_percent) : 0;
}

static bool is_same(const struct due *one, const struct due *other)
{
	return one->state == other->state && one->light == other->light && one->cap == other->cap &&
	       one->asked == other->asked && one->held == other->held &&
	       one->until_us == other->until_us && strcmp(one->by, other->by) == 0;
}

static void check_trace(struct year *year)
{
	_free_ char *target =
		xasprintf(PANEL "/trace?after=%" JSON_INTEGER_FORMAT, year->trace_seq);
	_json_ json_t *trace = kiosk_get(&year->kiosk, target);
	json_t *event;
	size_t i;

	json_array_foreach(json_object_get(trace, "events"), i, event) {
		const json_t *light = json_object_get(event, "backlight");
		json_int_t us = json_integer_value(json_object_get(event, "us"));

		expect(&year->kiosk,
		       json_integer_value(json_object_get(event, "seq")) == ++year->trace_seq,
		       "more has happened on the wires than the trace keeps");
		/* A trial writes to a chip that is at rest. */
		if (!json_has(event, "sequence") && !light)
			continue;
		expect(&year->kiosk, us <= year->settled_us, "%s comes with no change due",
		       json_to_text(event));
		expect(&year->kiosk,
		       !light || (json_number_value(light) >= year->least_light - LIGHT_TOLERANCE &&
				  json_number_value(light) <= year->most_light + LIGHT_TOLERANCE),
		       "%s is outside %g to %g %%", json_to_text(event), year->least_light,
		       year->most_light);
	}
}

/* It is given in whole seconds. */
static bool until_agrees(const char *text, int64_t until_us)
{
	struct tm utc = { 0 };

	if (!strptime(text, "%Y-%m-%dT%TZ", &utc))
		return until_us == NEVER;
	return until_us != NEVER && llabs((int64_t)timegm(&utc) * SECOND_US - until_us) < SECOND_US;
}

static void check_glass(struct year *year, const json_t *status)
{
	_json_ json_t *sim = kiosk_get(&year->kiosk, PANEL "/sim");
	enum state state = year->due.state;

	expect(&year->kiosk,
	       strcmp(member_text(status, "power", "state"), state_names[state]) == 0 &&
		       fabs(json_number_value(member(status, "backlight", "output_percent")) -
			    light_due(year)) <= LIGHT_TOLERANCE,
	       "the status has %s and %s", json_to_text(json_object_get(status, "power")),
	       json_to_text(json_object_get(status, "backlight")));
	json_object_del(sim, "registers");
	expect(&year->kiosk,
	       json_is_true(json_object_get(sim, "powered")) == (state >= STANDBY) &&
		       json_is_true(json_object_get(sim, "awake")) == (state >= BLANK) &&
		       fabs(json_number_value(json_object_get(sim, "backlight")) -
			    light_due(year)) <= LIGHT_TOLERANCE,
	       "the chip has %s", json_to_text(sim));
}

static void check(struct year *year)
{
	_json_ json_t *status = kiosk_get(&year->kiosk, PANEL);
	const struct due *due = &year->due;

	expect(&year->kiosk,
	       strcmp(member_text(status, "control", "by"), due->by) == 0 &&
		       json_is_true(member(status, "control", "held")) == due->held &&
		       until_agrees(member_text(status, "control", "until"), due->until_us),
	       "the status has %s", json_to_text(json_object_get(status, "control")));
	expect(&year->kiosk,
	       json_number_value(member(status, "backlight", "percent")) == due->asked,
	       "the status has %s", json_to_text(json_object_get(status, "backlight")));
	check_trace(year);
	if (year->arbiter.now_us >= year->settled_us)
		check_glass(year, status);
}

static void log_due(struct year *year)
{
	const struct due *due = &year->due;
	time_t seconds = (time_t)(due->until_us == NEVER ? 0 : due->until_us / SECOND_US);
	char until[32] = "null";
	struct tm utc;

	if (seconds)
		strftime(until, sizeof(until), "%FT%TZ", gmtime_r(&seconds, &utc));
	kiosk_log(&year->kiosk, "    due: %s at %g of %g %%, by %s until %s%s",
		  state_names[due->state], due->light, due->asked, due->by, until,
		  due->held ? ", held" : "");
}

static void allow_change(struct year *year, const struct due *before)
{
	int64_t time_us = FADE_US;

	if (year->due.state != before->state || (year->due.light > 0) != (before->light > 0))
		time_us += (int64_t)MS(year->module->transition_ms);
	year->settled_us = MAX(year->settled_us, year->arbiter.now_us + time_us);
	year->least_light = fmin(year->least_light, light_due(year));
	year->most_light = fmax(year->most_light, light_due(year));
	if (year->module->least_percent > 0 && year->least_light == 0 && year->most_light > 0)
		year->most_light = 100;
}

void year_follow(struct year *year)
{
	struct due before = year->due;

	if (year->arbiter.now_us > year->settled_us)
		year->least_light = year->most_light = light_due(year);
	year->due = year->arbiter.due;
	if (!is_same(&before, &year->due))
		log_due(year);
	/* A new cap draws out a fade that is under way, even one that ends below it. */
	if (year->due.state != before.state || year->due.light != before.light ||
	    (year->due.cap != before.cap && year->arbiter.now_us < year->settled_us))
		allow_change(year, &before);
	check(year);
}

/* The sensors are read at the start, and then every second or every other one. */
static void read_sensors(const struct year *year, struct arbiter *arbiter)
{
	int64_t uptime_us = arbiter->now_us - year->started_us;

	if (year->has_sensors && uptime_us % SECOND_US == 0 && !isnan(year->lux))
		arbiter_read_lux(arbiter, year->lux, SENSOR_FRESH_S);
	if (year->has_sensors && uptime_us % (2 * (int64_t)SECOND_US) == 0 && !isnan(year->celsius))
		arbiter_read_celsius(arbiter, year->celsius);
}

void year_start(struct year *year)
{
	struct kiosk *kiosk = &year->kiosk;
	_free_ char *keys = xasprintf("light = %s/lux\ntemperature = %s/millidegrees",
				      kiosk->directory, kiosk->directory);

	kiosk_start(kiosk, year->module->model, year->has_sensors ? keys : "");
	year->started_us = (int64_t)kiosk_clock(kiosk)->now_us;
	arbiter_start(&year->arbiter, year->started_us, kiosk_clock(kiosk)->wall_offset_us,
		      kiosk_clock(kiosk)->synchronized);
	read_sensors(year, &year->arbiter);
	year->due = (struct due){ .state = OFF, .by = "" };
	year->trace_seq = 0;
	year->least_light = year->most_light = 0;
	year->settled_us = year->started_us + (int64_t)MS(year->module->transition_ms);
	year_follow(year);
}

static void move_daemon(struct year *year, int64_t time_us)
{
	kiosk_pass(&year->kiosk, (uint64_t)time_us - kiosk_clock(&year->kiosk)->now_us);
}

void year_pass(struct year *year, uint64_t delay_us)
{
	struct arbiter *arbiter = &year->arbiter;
	int64_t end_us = arbiter->now_us + (int64_t)delay_us;

	while (arbiter->now_us < end_us) {
		int64_t now_us = arbiter->now_us, next_us = MIN(arbiter_next_us(arbiter), end_us);
		struct arbiter ahead = *arbiter;
		bool changes;

		if (year->settled_us > now_us)
			next_us = MIN(next_us, year->settled_us);
		if (year->has_sensors)
			next_us = MIN(next_us,
				      now_us + SECOND_US - (now_us - year->started_us) % SECOND_US);
		arbiter_advance(&ahead, next_us);
		read_sensors(year, &ahead);
		changes = !is_same(&ahead.due, &year->due);
		if (changes) {
			move_daemon(year, next_us - 1);
			arbiter->now_us = next_us - 1;
			check(year);
		}
		*arbiter = ahead;
		move_daemon(year, next_us);
		if (changes || next_us == year->settled_us || next_us == end_us)
			year_follow(year);
	}
}
