/* A request that is under way, and the lists in which such requests wait. */
#pragma once

#include "base/clock.h"
#include "base/error.h"

enum written {
	WRITTEN_PENDING,
	WRITTEN_SENT,
	WRITTEN_VERIFIED,
};

/* It is the caller's, and must live until done(). That runs from the loop, never from a call. */
struct panel_op {
	/* `error` is NULL on success. */
	void (*done)(struct panel_op *op, const struct error *error);
	enum written written;
	/* For a read: addresses in, values out. */
	uint32_t values[8];
	size_t count;
	/* For a sample: the sensor's level, and when it was taken. */
	double level;
	uint64_t us;

	struct panel_op *next;
	struct error *failure;
};

/* Ops that have ended, on their way to their callers. */
struct outbox {
	struct panel_op *ops;
	struct timer timer;
};

/* `op` may be NULL. */
void ops_append(struct panel_op **list, struct panel_op *op);

void outbox_init(struct outbox *outbox, struct clock *clock);
/* Ends one op, which may be NULL, or all of a list. `error` is NULL on success. */
void outbox_post(struct outbox *outbox, struct panel_op *op, const struct error *error);
void outbox_post_all(struct outbox *outbox, struct panel_op **list, const struct error *error);
/* For when the loop has ended. Returns whether there were any. */
bool outbox_deliver(struct outbox *outbox);
