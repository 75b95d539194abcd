/* A sensor that is read again and again on a worker of its own, since a read can take a second. */
#pragma once

#include "base/clock.h"
#include "hw/gpio.h"

enum gauge_kind {
	GAUGE_LUX,
	GAUGE_CELSIUS,
	GAUGE_PRESENCE, /* 1 or 0 */
	GAUGE_KINDS,
};

struct gauge;

/* Runs on the loop. `error` is NULL on success. */
typedef void gauge_listener(void *data, double value, const struct error *error);

/* `source` is as the configuration has it. The device is looked for anew after each failure. */
struct gauge *gauge_new(enum gauge_kind kind, const char *source, struct clock *clock,
			gauge_listener *listener, void *data);
void gauge_free(struct gauge *gauge);
