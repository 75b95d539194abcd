/*
 * Port calls that are made in a row, on a worker if they may block. A burst holds all that they
 * need and all that they find, so it shares nothing with the loop while it runs.
 */
#pragma once

#include "base/worker.h"
#include "hw/ports.h"

#include <stdatomic.h>

/* After the module's pins comes the line that enables its video. */
#define LEVEL_VIDEO LINES_MAX

enum call_kind {
	CALL_OPEN, /* the board, unless `value` is 0; then finds out how its ports stand */
	CALL_CLOSE,
	CALL_LINE,
	CALL_VIDEO,
	CALL_DAC,
	CALL_BACKLIGHT,
	CALL_TRANSFER,
	CALL_LOOK,
	CALL_SAMPLE,
};

struct call {
	enum call_kind kind;
	void *port; /* with none there is nothing to do */
	uint32_t subject; /* the caller's: a pin or a register */
	double value; /* to set; for a look or a sample, what was found */
	size_t first_frame, frame_count;
	bool refused; /* its port has yet to return from an earlier call */

	int result;
	uint64_t begun_us;
	uint64_t us; /* when it returned */
};

struct burst {
	struct work work;
	struct clock *clock;
	struct call *calls;
	size_t count, capacity;
	struct frame *frames;
	size_t frame_count, frame_capacity;
	bool insists; /* tries a call again if it fails, and then goes on without it */

	/* The calls before this one may be read, even while the burst runs. */
	atomic_size_t made;
	atomic_size_t current; /* the call that was begun last */
	atomic_bool called_off;
	struct error error; /* the first */
	bool gone; /* a device has, and its handle is of no use if it comes back */
	int8_t levels[LEVEL_VIDEO + 1]; /* as CALL_OPEN found them; -1 if unknown */
	bool lit;
};

void burst_init(struct burst *burst, struct clock *clock, void (*done)(struct work *work));
void burst_finish(struct burst *burst);
/* Forgets its calls. */
void burst_reset(struct burst *burst);
struct call *burst_add(struct burst *burst, enum call_kind kind, void *port);
/* Adds frames to the last call. */
void burst_add_frames(struct burst *burst, const struct frame *frames, size_t count);
