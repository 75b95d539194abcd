#include "base/loop.h"

#include "base/thread.h"
#include "base/wall.h"

#include <time.h>

/* Not sd_event_now(): that is the time of the loop's wake-up, which would shorten waits. */
static uint64_t now_us(struct clock *clock)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return SECONDS(now.tv_sec) + (uint64_t)now.tv_nsec / 1000;
}

/* Just before the loop sleeps, however often the timers have moved since it woke. */
static int on_prepare(sd_event_source *source, void *clock)
{
	return sd_event_source_set_time(source, clock_next_due_us(clock));
}

static struct worker *new_worker(struct clock *clock)
{
	return thread_worker_new(container_of(clock, struct loop, clock)->event);
}

static void sleep_us(struct clock *clock, uint64_t delay_us)
{
	usleep((useconds_t)delay_us);
}

static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	clock_fire_due(data);
	return 0;
}

int loop_init(struct loop *loop)
{
	int r;

	*loop = (struct loop){ .clock = { now_us, new_worker, sleep_us, wall_now_us,
					  wall_is_synchronized } };
	r = sd_event_new(&loop->event);
	/* The default accuracy of 250 ms would be added to every wait. */
	if (r >= 0)
		r = sd_event_add_time(loop->event, &loop->timer, CLOCK_MONOTONIC, TIME_NEVER, 1,
				      on_timer, &loop->clock);
	if (r >= 0)
		r = sd_event_source_set_prepare(loop->timer, on_prepare);
	if (r >= 0)
		r = sd_event_source_set_enabled(loop->timer, SD_EVENT_ON);
	/* A panel's step goes before any client's request. */
	if (r >= 0)
		r = sd_event_source_set_priority(loop->timer, SD_EVENT_PRIORITY_IMPORTANT);
	return r < 0 ? r : wall_watch(loop);
}

void loop_finish(struct loop *loop)
{
	sd_event_source_unref(loop->steps);
	sd_event_source_unref(loop->timer);
	sd_event_unref(loop->event);
}
