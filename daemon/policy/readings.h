/* What is believed of noisy readings of light and heat. Times are monotonic. */
#pragma once

#include "policy/policy.h"

struct ambient {
	double lux; /* that the level follows; NaN if there is none */
	double latest_lux;
	int side; /* of the dead band, on which the readings have been since: */
	uint64_t since_us;
};

#define AMBIENT_NONE ((struct ambient){ .lux = NAN })

void ambient_add(struct ambient *ambient, double lux, uint64_t now_us);
/* Accepts a change that has lasted. Returns when that is next due, or TIME_NEVER. */
uint64_t ambient_settle(struct ambient *ambient, uint64_t now_us);
/* The curve must have a point. */
double ambient_percent(const struct ambient_curve *curve, double lux);

struct heat {
	double recent[3]; /* the newest first */
	size_t count;
	double celsius; /* the middle one of those; NaN until there are two */
	double cap_celsius; /* follows it up at once, and down in steps */
	bool is_cut_off;
};

#define HEAT_NONE ((struct heat){ .celsius = NAN, .cap_celsius = NAN })

void heat_add(struct heat *heat, double celsius);
/* Trips or resets the cut-off. */
void heat_judge(struct heat *heat, const struct policy *policy);
/* In percent of the light. */
double heat_cap(const struct heat *heat, const struct policy *policy);
