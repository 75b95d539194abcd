/* A clock that jumps from one timer to the next. */
#pragma once

#include "base/clock.h"

struct virtual_clock {
	struct clock clock;
	uint64_t now_us;
	uint64_t slept_us; /* by the worker whose step is running */
};

void virtual_clock_init(struct virtual_clock *clock);
/* Moves on, firing each timer on the way at exactly its time. */
void virtual_clock_advance(struct virtual_clock *clock, uint64_t delay_us);
