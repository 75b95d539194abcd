/* The one function that says what a panel's power state and level are to be, and why. */
#pragma once

#include "policy/readings.h"

/* A moment on both clocks. */
struct moment {
	uint64_t us;
	int64_t wall_us;
	bool is_certain; /* the wall clock can be believed */
};

static inline int64_t moment_wall_s(const struct moment *moment)
{
	return moment->wall_us / (int64_t)SECONDS(1);
}

/* To the nearest second. */
static inline int64_t moment_wall_s_at(const struct moment *moment, uint64_t us)
{
	return (moment->wall_us + (int64_t)(us - moment->us + MS(500))) / (int64_t)SECONDS(1);
}

enum hold_kind {
	HOLD_POWER,
	HOLD_LEVEL,
	HOLD_KINDS,
};

/* A manual request that outranks the schedule. */
struct hold {
	bool is_active;
	int64_t since_s;
	/* With a time of its own: its end on both clocks. Else 0, and it ends with its period. */
	uint64_t end_us;
	int64_t end_s;
	bool end_follows_wall; /* it was restored by a clock that had yet to be set */

	enum power_state state;
	bool until_activity;
	double percent; /* with a time of its own; else only whether it is 0 matters */
};

struct situation {
	struct moment now;
	enum power_state state; /* as last asked for, other than by a hold */
	double percent;
	const struct hold *holds;
	bool is_suspended, is_calibrating, is_attended;
	uint64_t idle_since_us; /* may lie ahead, by a lease */
	const struct ambient *ambient;
	const struct heat *heat;
	bool is_dimmable, is_perceptual;
};

enum ruler {
	BY_REQUEST,
	BY_AMBIENT,
	BY_NIGHT,
	BY_IDLE,
	BY_HOURS,
	BY_HOLD,
	BY_CALIBRATION,
	BY_HEAT,
	BY_SUSPEND,
	RULERS,
};

struct verdict {
	enum power_state state; /* a suspension is laid over it by the panel */
	double percent;
	double cap_percent; /* the highest level that the heat allows */
	enum ruler by;
	int64_t until_s; /* OPENING_NEVER if no end is known */
	bool is_closed;
	bool may_idle; /* nothing stronger stops the count */
	bool is_idle; /* and it shows */
	uint64_t review_us; /* nothing changes before, unless the situation does */
};

const char *ruler_name(enum ruler ruler);
struct verdict arbiter_decide(const struct policy *policy, const struct situation *situation);

bool arbiter_is_closed(const struct policy *policy, const struct moment *now);
/* Whether the policy would undo a request for that level, or must undo it later. */
bool arbiter_needs_level_hold(const struct policy *policy, const struct moment *now,
			      double percent);
/* The first scheduled change after that time which ends a hold of that kind. */
int64_t arbiter_period_end(const struct policy *policy, enum hold_kind kind, int64_t after_s);
bool hold_has_ended(const struct policy *policy, enum hold_kind kind, const struct hold *hold,
		    const struct moment *now);

/* reason.c: a sentence for people, such as "Closed until Monday 07:00". The caller frees it. */
char *verdict_to_text(const struct verdict *verdict, const struct situation *situation,
		      int64_t now_s);
