/* The level that clients ask for, and the one to come back to after they have made it dark. */
#pragma once

#include "base/util.h"

/* Longer than the step of a client that counts in seconds. */
#define LEVEL_STEADY_US MS(1200)

struct level {
	double percent;
	double lit_percent;

	/* The falling steps so far, which may turn out to be a client's own fade. */
	double top_percent;
	unsigned int steps;
	uint64_t set_us;
};

/* As if it had stood for long. */
static inline struct level level_at_rest(double percent, double lit_percent)
{
	return (struct level){ percent, lit_percent, lit_percent };
}

void level_set(struct level *level, double percent, uint64_t now_us);
