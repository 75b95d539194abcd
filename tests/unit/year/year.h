/* A kiosk and its arbiter, side by side. */
#pragma once

#include "arbiter.h"
#include "kiosk.h"

struct module {
	const char *model;
	/* The step that may be under way, and then the longest way to any state and a steady light.
	 */
	unsigned int transition_ms;
	double least_percent; /* of a lamp, which also strikes at full output */
};

struct year {
	struct kiosk kiosk;
	struct arbiter arbiter;
	const struct module *module;
	uint64_t dice;
	int64_t level_asked_us;
	unsigned int actions_left; /* of a boot with sensors, whose polling is too dear for long */

	bool has_sensors;
	double lux, celsius; /* in their files; NaN for a failure */
	int64_t started_us;

	struct due due; /* at the last look */
	/* Until then the panel may be on its way, with a light between these two. */
	int64_t settled_us;
	double least_light, most_light;
	json_int_t trace_seq;
};

extern const char *const state_names[ON + 1];

/* Starts the daemon and the arbiter. */
void year_start(struct year *year);
/* Compares the two, once both have been told of the same event. */
void year_follow(struct year *year);
/* Lets time pass, and compares them before and after each change and at the end. */
void year_pass(struct year *year, uint64_t delay_us);
