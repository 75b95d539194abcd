#include "virtual-clock.h"

static uint64_t virtual_now_us(struct clock *clock)
{
	return container_of(clock, struct virtual_clock, clock)->now_us;
}

void virtual_clock_init(struct virtual_clock *clock)
{
	*clock = (struct virtual_clock){ .clock.now_us = virtual_now_us, .now_us = SECONDS(100) };
}

void virtual_clock_advance(struct virtual_clock *clock, uint64_t delay_us)
{
	uint64_t end_us = clock->now_us + delay_us;

	while (clock_next_due_us(&clock->clock) <= end_us) {
		clock->now_us = MAX(clock->now_us, clock_next_due_us(&clock->clock));
		clock_fire_due(&clock->clock);
	}
	clock->now_us = end_us;
}
