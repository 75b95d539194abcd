/* The rules are applied from the weakest to the strongest, each overruling those before it. */
#include "policy/arbiter.h"

#include "panel/curve.h"

#include <math.h>

const char *ruler_name(enum ruler ruler)
{
	static const char *const names[RULERS] = { "request",	  "ambient", "night",
						   "idle",	  "hours",   "hold",
						   "calibration", "heat",    "suspend" };

	return names[ruler];
}

static int64_t next_change(const struct opening *opening, int64_t after_s)
{
	return opening ? opening_next_change(opening, after_s) : OPENING_NEVER;
}

bool arbiter_is_closed(const struct policy *policy, const struct moment *now)
{
	return policy->hours && now->is_certain &&
	       !opening_is_open(policy->hours, moment_wall_s(now));
}

static bool is_night(const struct policy *policy, const struct moment *now)
{
	return policy->night_hours && now->is_certain &&
	       opening_is_open(policy->night_hours, moment_wall_s(now));
}

bool arbiter_needs_level_hold(const struct policy *policy, const struct moment *now, double percent)
{
	return policy->ambient.count || is_night(policy, now) || (percent == 0 && policy->hours);
}

int64_t arbiter_period_end(const struct policy *policy, enum hold_kind kind, int64_t after_s)
{
	int64_t hours_s = next_change(policy->hours, after_s);
	int64_t night_s = next_change(kind == HOLD_LEVEL ? policy->night_hours : NULL, after_s);

	return MIN(hours_s, night_s);
}

/* Also where the clock has gone back: a stale one must not keep a kiosk dark until it catches up.
 */
bool hold_has_ended(const struct policy *policy, enum hold_kind kind, const struct hold *hold,
		    const struct moment *now)
{
	int64_t now_s = moment_wall_s(now);

	if (hold->end_us)
		return now->us >= hold->end_us;
	return arbiter_period_end(policy, kind, MIN(hold->since_s, now_s)) <=
	       MAX(hold->since_s, now_s);
}

static int64_t hold_end_s(const struct policy *policy, enum hold_kind kind,
			  const struct situation *situation)
{
	const struct hold *hold = &situation->holds[kind];

	if (!hold->end_us)
		return arbiter_period_end(policy, kind, hold->since_s);
	return hold->end_follows_wall ? moment_wall_s_at(&situation->now, hold->end_us)
				      : hold->end_s;
}

static void rule(struct verdict *verdict, enum ruler by, int64_t until_s)
{
	verdict->by = by;
	verdict->until_s = until_s;
}

static void review_at(struct verdict *verdict, uint64_t us)
{
	verdict->review_us = MIN(verdict->review_us, us);
}

static void review_by_wall(struct verdict *verdict, const struct moment *now, int64_t wall_s)
{
	if (wall_s != OPENING_NEVER)
		review_at(verdict, now->us + (SECONDS(wall_s) - (uint64_t)now->wall_us));
}

/* Returns whether that shows. */
static bool lower(struct verdict *verdict, const struct situation *situation, double percent)
{
	bool shows = percent < verdict->percent && (situation->is_dimmable || percent == 0);

	verdict->percent = fmin(verdict->percent, percent);
	return shows && verdict->state == POWER_ON;
}

static void apply_ambient_and_night(struct verdict *verdict, const struct policy *policy,
				    const struct situation *situation, int64_t night_s)
{
	if (policy->ambient.count && !isnan(situation->ambient->lux)) {
		verdict->percent = ambient_percent(&policy->ambient, situation->ambient->lux);
		if (situation->is_dimmable && verdict->state == POWER_ON)
			rule(verdict, BY_AMBIENT, OPENING_NEVER);
	}
	if (is_night(policy, &situation->now) && lower(verdict, situation, policy->night_percent))
		rule(verdict, BY_NIGHT, night_s);
}

static bool has_idled(struct verdict *verdict, const struct situation *situation, double after_s)
{
	uint64_t due_us = situation->idle_since_us + (uint64_t)(after_s * 1e6);

	if (after_s && situation->now.us < due_us)
		review_at(verdict, due_us);
	return after_s && situation->now.us >= due_us;
}

/* A cut-off stops the count, but must not wake a screen that is asleep already. */
static bool heat_stops_count(struct verdict *verdict, const struct policy *policy,
			     const struct situation *situation)
{
	return situation->heat->is_cut_off && !has_idled(verdict, situation, policy->sleep_after_s);
}

static void apply_idling(struct verdict *verdict, const struct policy *policy,
			 const struct situation *situation)
{
	if (has_idled(verdict, situation, policy->dim_after_s))
		verdict->is_idle = lower(verdict, situation, policy->dim_percent);
	if (has_idled(verdict, situation, policy->sleep_after_s)) {
		verdict->state = policy->sleep_state;
		verdict->is_idle = true;
	}
	if (verdict->is_idle)
		rule(verdict, BY_IDLE, OPENING_NEVER);
}

static void apply_heat(struct verdict *verdict, const struct policy *policy,
		       const struct situation *situation)
{
	double cap = heat_cap(situation->heat, policy);

	verdict->cap_percent = situation->is_perceptual && cap < 100 ? curve_lightness(cap) : cap;
	if (lower(verdict, situation, verdict->cap_percent) || situation->heat->is_cut_off)
		rule(verdict, BY_HEAT, OPENING_NEVER);
	if (situation->heat->is_cut_off)
		verdict->state = MIN(verdict->state, POWER_STANDBY);
}

struct verdict arbiter_decide(const struct policy *policy, const struct situation *situation)
{
	const struct hold *power = &situation->holds[HOLD_POWER];
	const struct hold *level = &situation->holds[HOLD_LEVEL];
	const struct moment *now = &situation->now;
	int64_t hours_s = next_change(policy->hours, moment_wall_s(now));
	int64_t night_s = next_change(policy->night_hours, moment_wall_s(now));
	bool is_pinned = level->is_active && level->end_us;
	bool is_steady = situation->is_calibrating && (policy_is_set(policy) || power->is_active);
	struct verdict verdict = {
		.state = power->is_active ? power->state : situation->state,
		.percent = is_pinned ? level->percent : situation->percent,
		.by = policy->hours ? BY_HOURS : BY_REQUEST,
		.until_s = now->is_certain ? hours_s : OPENING_NEVER,
		.is_closed = arbiter_is_closed(policy, now),
		.review_us = TIME_NEVER,
	};

	review_by_wall(&verdict, now, MIN(hours_s, night_s));
	for (size_t kind = 0; kind < HOLD_KINDS; kind++)
		if (situation->holds[kind].is_active && situation->holds[kind].end_us)
			review_at(&verdict, situation->holds[kind].end_us);

	if (policy->hours && !power->is_active)
		verdict.state = verdict.is_closed ? policy->closed_state : POWER_ON;
	if (level->is_active && verdict.state == POWER_ON)
		rule(&verdict, BY_HOLD, hold_end_s(policy, HOLD_LEVEL, situation));
	else if (!level->is_active && !is_steady && verdict.percent > 0)
		apply_ambient_and_night(&verdict, policy, situation, night_s);

	verdict.may_idle = verdict.state == POWER_ON && !power->is_active && !is_pinned &&
			   !situation->is_attended && !situation->is_calibrating &&
			   !situation->is_suspended &&
			   !heat_stops_count(&verdict, policy, situation);
	if (verdict.may_idle)
		apply_idling(&verdict, policy, situation);
	if (power->is_active)
		rule(&verdict, BY_HOLD, hold_end_s(policy, HOLD_POWER, situation));
	if (is_steady)
		verdict.state = POWER_ON;
	if (situation->is_calibrating && verdict.state == POWER_ON)
		rule(&verdict, BY_CALIBRATION, OPENING_NEVER);
	apply_heat(&verdict, policy, situation);
	if (situation->is_suspended)
		rule(&verdict, BY_SUSPEND, OPENING_NEVER);
	return verdict;
}
