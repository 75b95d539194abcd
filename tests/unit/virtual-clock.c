#include "virtual-clock.h"

#include "base/worker.h"

#include <time.h>

/* Makes each step at once, and the next one when the time that it has slept is over. */
struct virtual_worker {
	struct worker worker;
	struct virtual_clock *clock;
	struct timer timer;
	struct work *work;
	bool has_steps;
};

static void on_worker_due(void *data)
{
	struct virtual_worker *worker = data;

	if (!worker->has_steps) {
		worker->work->done(worker->work);
		return;
	}
	worker->clock->slept_us = 0;
	worker->has_steps = worker->work->step(worker->work);
	timer_set_after(&worker->timer, worker->clock->slept_us);
}

static void worker_submit(struct worker *base, struct work *work)
{
	struct virtual_worker *worker = container_of(base, struct virtual_worker, worker);

	worker->work = work;
	worker->has_steps = true;
	timer_set_soon(&worker->timer);
}

static bool worker_free(struct worker *base)
{
	struct virtual_worker *worker = container_of(base, struct virtual_worker, worker);

	timer_stop(&worker->timer);
	free(worker);
	return true;
}

static struct worker *new_worker(struct clock *clock)
{
	struct virtual_worker *worker = xcalloc(1, sizeof(*worker));

	worker->worker = (struct worker){ worker_submit, worker_free };
	worker->clock = container_of(clock, struct virtual_clock, clock);
	timer_init(&worker->timer, clock, on_worker_due, worker);
	return &worker->worker;
}

static void virtual_sleep(struct clock *clock, uint64_t delay_us)
{
	container_of(clock, struct virtual_clock, clock)->slept_us += delay_us;
}

static uint64_t virtual_now_us(struct clock *clock)
{
	return container_of(clock, struct virtual_clock, clock)->now_us;
}

static int64_t virtual_wall_us(struct clock *base)
{
	const struct virtual_clock *clock = container_of(base, struct virtual_clock, clock);

	return (int64_t)clock->now_us + clock->wall_offset_us;
}

static bool virtual_is_synchronized(struct clock *clock)
{
	return container_of(clock, struct virtual_clock, clock)->synchronized;
}

void virtual_clock_step(struct virtual_clock *clock, int64_t delta_us)
{
	clock->wall_offset_us += delta_us;
	tzset();
	if (clock->clock.wall_changed)
		clock->clock.wall_changed(clock->clock.wall_data);
}

void virtual_clock_init(struct virtual_clock *clock)
{
	*clock = (struct virtual_clock){ .clock = { virtual_now_us, new_worker, virtual_sleep,
						    virtual_wall_us, virtual_is_synchronized },
					 .now_us = SECONDS(100),
					 .synchronized = true };
}

void virtual_clock_init_from(struct virtual_clock *clock, const struct virtual_clock *other)
{
	virtual_clock_init(clock);
	clock->now_us = other->now_us;
	clock->wall_offset_us = other->wall_offset_us;
	clock->synchronized = other->synchronized;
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
