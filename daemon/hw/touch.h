/* A touchscreen, watched for activity and kept from other readers while the screen is dark. */
#pragma once

#include "base/clock.h"
#include "base/error.h"

struct touch;

struct touch_listener {
	/* A finger has landed, moved or lifted. Both are called from the loop. */
	void (*touched)(void *data);
	/* touch_problem() says something else now. */
	void (*changed)(void *data);
	void *data;
};

/*
 * Finds the device by its name, now and whenever one is plugged in. The clock must be a loop's
 * (loop.h), and the name must outlive the result.
 */
struct touch *touch_new(const char *name, struct clock *clock, struct touch_listener listener);
void touch_free(struct touch *touch);
/*
 * Says whether new gestures are to be kept from other readers. One that is under way ends as it
 * began, so that nobody sees half of it.
 */
void touch_swallow(struct touch *touch, bool swallow);
/* Why it is not being watched, or NULL. */
const char *touch_problem(const struct touch *touch);
