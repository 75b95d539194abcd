/* The system's wall clock, for a loop: its time, whether it has been set, and its changes. */
#pragma once

#include "base/loop.h"

int64_t wall_now_us(struct clock *clock);
bool wall_is_synchronized(struct clock *clock);
/* Has the clock's wall_changed() called after a step, a resume or a new time zone. */
int wall_watch(struct loop *loop);
