/*
 * Monotonic time, one-shot timers and the wall clock. The daemon's clock runs on the event loop
 * (loop.h); the unit tests supply one that jumps.
 */
#pragma once

#include "base/util.h"

#define TIME_NEVER UINT64_MAX

struct timer {
	struct clock *clock;
	void (*fire)(void *data);
	void *data;
	uint64_t due_us; /* TIME_NEVER while stopped */
	struct timer *next;
};

struct clock {
	uint64_t (*now_us)(struct clock *clock); /* on any thread */
	/* For what would hold the timers up: see worker.h. NULL if there is none to be had. */
	struct worker *(*new_worker)(struct clock *clock);
	/* Only in a worker's step. */
	void (*sleep)(struct clock *clock, uint64_t delay_us);
	/* Since the epoch. It may step, and may be wrong until it has been synchronised. */
	int64_t (*wall_us)(struct clock *clock);
	bool (*is_synchronized)(struct clock *clock);
	/* Called from the loop, if set, after a step or a new time zone. */
	void (*wall_changed)(void *data);
	void *wall_data;
	struct timer *timers; /* the running ones, soonest first */
};

static inline uint64_t clock_now_us(struct clock *clock)
{
	return clock->now_us(clock);
}

uint64_t clock_next_due_us(const struct clock *clock);
void clock_fire_due(struct clock *clock);

void timer_init(struct timer *timer, struct clock *clock, void (*fire)(void *data), void *data);
/* Moves the timer to a time on the clock; TIME_NEVER stops it. */
void timer_set(struct timer *timer, uint64_t due_us);
void timer_set_after(struct timer *timer, uint64_t delay_us);
/* Has it fire as soon as the loop is reached again. */
void timer_set_soon(struct timer *timer);
void timer_stop(struct timer *timer);

static inline bool timer_is_running(const struct timer *timer)
{
	return timer->due_us != TIME_NEVER;
}
