/* The last events on a panel's wires. */
#pragma once

#include "base/frame.h"
#include "base/util.h"

enum trace_kind {
	TRACE_LINE,
	TRACE_FRAME,
	TRACE_BACKLIGHT,
	TRACE_DAC,
};

struct trace_event {
	uint64_t seq;
	uint64_t us;
	enum trace_kind kind;
	bool refresh; /* part of the periodic check */
	const char *sequence; /* that begins with it, or NULL */
	union {
		struct {
			const char *name;
			bool level;
		} line;
		struct {
			struct frame *parts; /* all that was under one chip select */
			size_t count;
		} frame;
		double value; /* percent or volts */
	};
};

/* The periodic check has a ring of its own, or it would soon push everything else out. */
struct trace {
	uint64_t seq;
	const char *sequence; /* for the next event */
	struct trace_ring {
		struct trace_event *events;
		size_t size;
		uint64_t count;
	} rings[2];
};

/* With room for so many events of a list in each ring, beside the usual ones. */
void trace_init(struct trace *trace, size_t list_events, size_t refresh_events);
void trace_finish(struct trace *trace);
void trace_add(struct trace *trace, struct trace_event event);
/* Adds an event like that one for each time that chip select was low. */
void trace_add_frames(struct trace *trace, struct trace_event event, const struct frame *frames,
		      size_t count);
/* The first event after that number which is still kept, or NULL. */
const struct trace_event *trace_next(const struct trace *trace, uint64_t after_seq,
				     bool with_refresh);

size_t trace_frame_clocks(const struct trace_event *event);
/* All the bits of a frame as one hex number, with zeros for those read. The caller frees it. */
char *trace_frame_to_hex(const struct trace_event *event);
