/* A clock that jumps from one timer to the next. */
#pragma once

#include "base/clock.h"

struct virtual_clock {
	struct clock clock;
	uint64_t now_us;
	uint64_t slept_us; /* by the worker whose step is running */
	int64_t wall_offset_us;
	bool synchronized;
};

void virtual_clock_init(struct virtual_clock *clock);
/* With the times of another, and none of its timers. */
void virtual_clock_init_from(struct virtual_clock *clock, const struct virtual_clock *other);
/* Moves on, firing each timer on the way at exactly its time. */
void virtual_clock_advance(struct virtual_clock *clock, uint64_t delay_us);
/* Sets the wall clock forward or back. With 0, it only tells of a new TZ. */
void virtual_clock_step(struct virtual_clock *clock, int64_t delta_us);
