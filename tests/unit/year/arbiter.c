#include "arbiter.h"

#include <math.h>
#include <string.h>

#define S(seconds) ((int64_t)(seconds)*1000000)

static int64_t wall_us(const struct arbiter *a)
{
	return a->now_us + a->wall_offset_us;
}

static int64_t from_wall_us(const struct arbiter *a, int64_t time_us)
{
	return time_us == NEVER ? NEVER : time_us - a->wall_offset_us;
}

static bool has_policy(const struct arbiter *a)
{
	const struct rules *r = &a->rules;

	return r->hours.days || r->night_hours.days || r->dim_after_s || r->sleep_after_s ||
	       r->ambient_count || r->derate_celsius || r->cutoff_celsius;
}

bool arbiter_doubts_clock(const struct arbiter *a)
{
	return !a->is_synchronized && !a->rules.trust_clock;
}

static void read_hours(struct arbiter *a)
{
	const struct week *hours = &a->rules.hours, *night = &a->rules.night_hours;
	bool is_trusted = !arbiter_doubts_clock(a);

	a->is_open = true;
	a->is_night = false;
	a->hours_change_us = a->night_change_us = NEVER;
	if (is_trusted && hours->days) {
		a->is_open = week_covers(hours, wall_us(a));
		a->hours_change_us = week_next_change_us(hours, wall_us(a));
	}
	if (is_trusted && night->days) {
		a->is_night = week_covers(night, wall_us(a));
		a->night_change_us = week_next_change_us(night, wall_us(a));
	}
}

/* The hours end a hold even by a clock that is in doubt. */
static int64_t change_after_us(const struct arbiter *a, const struct wish *hold, int64_t time_us)
{
	const struct rules *r = &a->rules;
	int64_t change_us = r->hours.days ? week_next_change_us(&r->hours, time_us) : NEVER;

	if (hold == &a->level_hold && r->night_hours.days)
		change_us = MIN(change_us, week_next_change_us(&r->night_hours, time_us));
	return change_us;
}

static int64_t hold_until_us(const struct arbiter *a, const struct wish *hold)
{
	return hold->is_timed ? hold->end_us + a->wall_offset_us : hold->end_us;
}

/* The same request again, or another lit level, goes on with a hold that has no `hold_s`. */
static void begin_hold(struct arbiter *a, struct wish *hold, double value, int hold_s,
		       bool until_activity)
{
	bool is_alike = hold == &a->level_hold
				? (hold->value > 0) == (value > 0)
				: hold->value == value && hold->until_activity == until_activity;
	int64_t start_us =
		hold->is_held && !hold->is_timed && is_alike ? hold->start_us : wall_us(a);

	*hold = (struct wish){ .is_held = true,
			       .is_timed = hold_s,
			       .until_activity = until_activity,
			       .value = value,
			       .start_us = start_us,
			       .end_us = hold_s ? a->now_us + S(hold_s)
						: change_after_us(a, hold, start_us) };
}

static void reconsider_hold(struct arbiter *a, struct wish *hold)
{
	if (!hold->is_held || hold->is_timed)
		return;
	hold->end_us = change_after_us(a, hold, MIN(hold->start_us, wall_us(a)));
	/* Unless the clock has gone back over a change. */
	hold->is_held = hold->end_us > hold->start_us;
}

static double ambient_level(const struct rules *r, double lux)
{
	double level = r->ambient[0].percent;

	for (size_t i = 1; i < r->ambient_count && lux > r->ambient[i - 1].lux; i++) {
		double from = log(1 + r->ambient[i - 1].lux), to = log(1 + r->ambient[i].lux);

		level += (r->ambient[i].percent - r->ambient[i - 1].percent) *
			 fmin(1, (log(1 + lux) - from) / (to - from));
	}
	return level;
}

static double heat_cap(const struct arbiter *a)
{
	double from = a->rules.derate_celsius;
	double to = a->rules.cutoff_celsius ? a->rules.cutoff_celsius : from + 15;

	if (!a->rules.derate_celsius || !(a->cap_celsius > from))
		return 100;
	return 100 - 80 * fmin(1, (a->cap_celsius - from) / (to - from));
}

static bool has_idled(const struct arbiter *a, int seconds)
{
	return seconds && a->now_us >= MAX(a->active_us, a->lease_end_us) + S(seconds);
}

static bool is_calibrating(const struct arbiter *a)
{
	return a->now_us < a->trial_end_us && (has_policy(a) || a->power_hold.is_held);
}

static void name_winner(struct due *due, const char *by, int64_t until_us)
{
	due->by = by;
	due->until_us = until_us;
}

/* From the weakest to the strongest, each painting over the last. */
static struct due decide(const struct arbiter *a)
{
	const struct rules *r = &a->rules;
	const struct wish *power = &a->power_hold, *level = &a->level_hold;
	struct due due = { .state = r->hours.days ? ON : a->state,
			   .asked = level->is_held ? level->value : a->level,
			   .cap = heat_cap(a),
			   .held = power->is_held || level->is_held };

	due.light = due.asked;
	name_winner(&due, r->hours.days ? "hours" : "request", a->hours_change_us);
	if (level->is_held) {
		name_winner(&due, "hold", hold_until_us(a, level));
	} else if (due.asked > 0) {
		if (r->ambient_count && !isnan(a->lux)) {
			due.light = ambient_level(r, a->lux);
			name_winner(&due, "ambient", NEVER);
		}
		if (a->is_night && due.light > r->night_percent) {
			due.light = r->night_percent;
			name_winner(&due, "night", a->night_change_us);
		}
	}
	if (has_idled(a, r->dim_after_s) && due.light > r->dim_percent) {
		due.light = r->dim_percent;
		name_winner(&due, "idle", NEVER);
	}
	if (has_idled(a, r->sleep_after_s)) {
		due.state = r->sleep_state;
		name_winner(&due, "idle", NEVER);
	}
	if (!r->hours.days && a->state != ON)
		name_winner(&due, "request", NEVER);
	if (!a->is_open) {
		due.state = r->closed_state;
		name_winner(&due, "hours", a->hours_change_us);
	}
	if (power->is_held) {
		due.state = (enum state)power->value;
		name_winner(&due, "hold", hold_until_us(a, power));
	}
	if (is_calibrating(a)) {
		due.state = ON;
		due.light = due.asked;
	}
	if (a->now_us < a->trial_end_us && due.state == ON)
		name_winner(&due, "calibration", NEVER);
	if (a->is_cut_off || (due.state == ON && due.light > due.cap)) {
		due.state = a->is_cut_off ? MIN(due.state, STANDBY) : ON;
		due.light = due.cap;
		name_winner(&due, "heat", NEVER);
	}
	if (a->is_suspended) {
		due.state = OFF;
		name_winner(&due, "suspend", NEVER);
	}
	if (due.state != ON)
		due.light = 0;
	return due;
}

static void follow_readings(struct arbiter *a)
{
	int cutoff = a->rules.cutoff_celsius;

	if (a->now_us >= a->lux_stale_us) {
		a->lux = NAN;
		a->trend = 0;
	}
	if (a->trend && a->now_us >= a->trend_end_us) {
		a->lux = a->last_lux;
		a->trend = 0;
	}
	a->is_cut_off = cutoff && (a->is_cut_off ? a->celsius > cutoff - 5 : a->celsius >= cutoff);
}

static void update(struct arbiter *a)
{
	bool was_counting = a->is_counting;

	if (wall_us(a) >= MIN(a->hours_change_us, a->night_change_us))
		read_hours(a);
	a->power_hold.is_held &= wall_us(a) < hold_until_us(a, &a->power_hold);
	a->level_hold.is_held &= wall_us(a) < hold_until_us(a, &a->level_hold);
	if (a->rules.hours.days && a->level == 0 && !a->level_hold.is_held) {
		begin_hold(a, &a->level_hold, 0, 0, false);
		a->level = a->lit_level;
	}
	follow_readings(a);

	a->is_counting =
		a->is_open && (a->state == ON || a->rules.hours.days) && !a->is_suspended &&
		(!a->is_cut_off || (was_counting && has_idled(a, a->rules.sleep_after_s))) &&
		!is_calibrating(a) && !a->power_hold.is_held &&
		!(a->level_hold.is_held && a->level_hold.is_timed);
	if (!a->is_counting || !was_counting || (decide(a).state == ON && a->due.state != ON))
		a->active_us = a->now_us;
	/* A power-off reverts a trial. */
	if (decide(a).state == OFF && a->due.state != OFF)
		a->trial_end_us = 0;
	a->due = decide(a);
}

void arbiter_reconsider(struct arbiter *a)
{
	read_hours(a);
	reconsider_hold(a, &a->power_hold);
	reconsider_hold(a, &a->level_hold);
	update(a);
}

void arbiter_set_rules(struct arbiter *a, const struct rules *rules)
{
	struct wish *power = &a->power_hold, *level = &a->level_hold;

	if (strcmp(a->due.by, "idle") != 0 || rules->sleep_after_s != a->rules.sleep_after_s)
		a->active_us = a->now_us;
	if (a->rules.hours.days)
		a->state = ON;
	a->rules = *rules;
	power->start_us = level->start_us = wall_us(a);
	/* With no policy left to hold against, a hold is a plain request. */
	if (!has_policy(a) && power->is_held && !power->is_timed && !power->until_activity) {
		a->state = (enum state)power->value;
		power->is_held = false;
	}
	if (!has_policy(a) && level->is_held && !level->is_timed) {
		a->level = level->value;
		level->is_held = false;
	}
	arbiter_reconsider(a);
}

void arbiter_advance(struct arbiter *a, int64_t now_us)
{
	a->now_us = now_us;
	update(a);
}

int64_t arbiter_next_us(const struct arbiter *a)
{
	int64_t idle_us = MAX(a->active_us, a->lease_end_us), next_us = NEVER;
	const int64_t times[] = {
		from_wall_us(a, MIN(a->hours_change_us, a->night_change_us)),
		from_wall_us(a, hold_until_us(a, &a->power_hold)),
		from_wall_us(a, hold_until_us(a, &a->level_hold)),
		a->is_counting ? idle_us + S(a->rules.dim_after_s) : NEVER,
		a->is_counting ? idle_us + S(a->rules.sleep_after_s) : NEVER,
		a->trial_end_us,
		a->trend_end_us,
		a->lux_stale_us,
	};

	for (size_t i = 0; i < ARRAY_SIZE(times); i++)
		if (times[i] > a->now_us)
			next_us = MIN(next_us, times[i]);
	return next_us;
}

void arbiter_init(struct arbiter *a)
{
	*a = (struct arbiter){ .rules = { .closed_state = STANDBY,
					  .sleep_state = STANDBY,
					  .night_percent = 30,
					  .dim_percent = 20 },
			       .lit_level = 100 };
}

/* Across a restart it goes by the wall clock, to the second. */
static void carry_hold(const struct arbiter *a, struct wish *hold, int64_t wall_offset_us)
{
	if (hold->is_timed)
		hold->end_us = S((hold_until_us(a, hold) + S(1) / 2) / S(1)) - wall_offset_us;
}

void arbiter_set_clock(struct arbiter *a, int64_t wall_offset_us, bool is_synchronized)
{
	a->wall_offset_us = wall_offset_us;
	a->is_synchronized |= is_synchronized;
	arbiter_reconsider(a);
}

void arbiter_start(struct arbiter *a, int64_t now_us, int64_t wall_offset_us, bool is_synchronized)
{
	carry_hold(a, &a->power_hold, wall_offset_us);
	carry_hold(a, &a->level_hold, wall_offset_us);
	a->now_us = a->active_us = now_us;
	if (a->level_hold.value == 0 && !a->level_hold.is_timed)
		a->level_hold.is_held = false;
	a->state = ON;
	a->level = a->lit_level;
	a->lease_end_us = a->trial_end_us = a->lux_stale_us = 0;
	a->temperature_count = 0;
	a->celsius = a->cap_celsius = NAN;
	arbiter_set_clock(a, wall_offset_us, is_synchronized);
}

void arbiter_touch(struct arbiter *a, int lease_s)
{
	a->active_us = a->now_us;
	if (lease_s >= 0)
		a->lease_end_us = a->now_us + S(lease_s);
	if (a->power_hold.until_activity)
		a->power_hold.is_held = false;
	update(a);
}

bool arbiter_ask_power(struct arbiter *a, enum state state, int hold_s, bool until_activity)
{
	struct arbiter resumed;

	if (hold_s || until_activity || (has_policy(a) && !(state == ON && a->is_open))) {
		begin_hold(a, &a->power_hold, state, hold_s, until_activity);
	} else {
		a->power_hold.is_held = false;
		a->state = state;
	}
	if (state == ON)
		a->active_us = a->now_us;
	update(a);
	resumed = *a;
	resumed.is_suspended = false;
	return decide(&resumed).state != state;
}

void arbiter_ask_level(struct arbiter *a, double level, int hold_s)
{
	if (hold_s || a->rules.ambient_count || a->is_night || (level == 0 && a->rules.hours.days))
		begin_hold(a, &a->level_hold, level, hold_s, false);
	else
		a->level_hold.is_held = false;
	if (!hold_s && level > 0)
		a->lit_level = level;
	if (!hold_s)
		a->level = a->level_hold.is_held ? a->lit_level : level;
	if (level > 0)
		arbiter_touch(a, -1);
	update(a);
}

void arbiter_release(struct arbiter *a)
{
	a->power_hold.is_held = a->level_hold.is_held = false;
	update(a);
}

void arbiter_read_lux(struct arbiter *a, double lux, int fresh_s)
{
	int trend = (lux > a->lux * 1.25 + 2) - (lux < a->lux * 0.8 - 2);

	if (trend != a->trend)
		a->trend_end_us = a->now_us + S(trend > 0 ? 4 : 8);
	if (isnan(a->lux))
		a->lux = lux;
	a->trend = trend;
	a->last_lux = lux;
	a->lux_stale_us = a->now_us + S(fresh_s);
	update(a);
}

void arbiter_read_celsius(struct arbiter *a, double celsius)
{
	double *t = a->temperatures, middle;

	t[2] = t[1];
	t[1] = t[0];
	t[0] = celsius;
	if (++a->temperature_count == 1)
		return;
	middle = fmin(t[0], t[1]);
	if (a->temperature_count > 2)
		middle = fmax(middle, fmin(fmax(t[0], t[1]), t[2]));
	a->celsius = middle;
	if (!(middle < a->cap_celsius && middle > a->cap_celsius - 2))
		a->cap_celsius = middle;
	update(a);
}
