#include "base/clock.h"

uint64_t clock_next_due_us(const struct clock *clock)
{
	return clock->timers ? clock->timers->due_us : TIME_NEVER;
}

void clock_fire_due(struct clock *clock)
{
	/* One reading, so that a timer that keeps restarting cannot starve the loop. */
	uint64_t now_us = clock_now_us(clock);

	while (clock_next_due_us(clock) <= now_us) {
		struct timer *timer = clock->timers;

		timer_stop(timer);
		timer->fire(timer->data);
	}
}

void timer_init(struct timer *timer, struct clock *clock, void (*fire)(void *data), void *data)
{
	*timer = (struct timer){ .clock = clock, .fire = fire, .data = data, .due_us = TIME_NEVER };
}

void timer_set(struct timer *timer, uint64_t due_us)
{
	struct clock *clock = timer->clock;
	struct timer **link = &clock->timers;

	while (*link && *link != timer)
		link = &(*link)->next;
	if (*link)
		*link = timer->next;

	timer->due_us = due_us;
	if (due_us != TIME_NEVER) {
		for (link = &clock->timers; *link && (*link)->due_us <= due_us;)
			link = &(*link)->next;
		timer->next = *link;
		*link = timer;
	}
}

void timer_set_after(struct timer *timer, uint64_t delay_us)
{
	timer_set(timer, clock_now_us(timer->clock) + delay_us);
}

void timer_set_soon(struct timer *timer)
{
	timer_set(timer, 0);
}

void timer_stop(struct timer *timer)
{
	timer_set(timer, TIME_NEVER);
}
