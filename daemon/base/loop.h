/* The monotonic clock, with its timers on an sd-event loop. */
#pragma once

#include "base/clock.h"

#include <systemd/sd-event.h>

struct loop {
	struct clock clock;
	sd_event *event;
	sd_event_source *timer, *steps;
};

/* Returns a negative errno on failure. loop_finish() is due either way. */
int loop_init(struct loop *loop);
void loop_finish(struct loop *loop);
