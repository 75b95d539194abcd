#include "panel/trace.h"

#define RING_SIZE_MIN 384

static void forget(struct trace_event *event)
{
	if (event->kind == TRACE_FRAME)
		free(event->frame.parts);
}

void trace_init(struct trace *trace, size_t list_events, size_t refresh_events)
{
	for (size_t i = 0; i < ARRAY_SIZE(trace->rings); i++) {
		struct trace_ring *ring = &trace->rings[i];

		ring->size = RING_SIZE_MIN + (i ? refresh_events : list_events);
		/* Not zeroed, so that it takes memory only as it fills. */
		ring->events = xrealloc(NULL, ring->size, sizeof(*ring->events));
	}
}

void trace_finish(struct trace *trace)
{
	for (struct trace_ring *ring = trace->rings; ring < trace->rings + ARRAY_SIZE(trace->rings);
	     ring++) {
		for (size_t i = 0; i < MIN(ring->count, ring->size); i++)
			forget(&ring->events[i]);
		free(ring->events);
	}
}

void trace_add(struct trace *trace, struct trace_event event)
{
	struct trace_ring *ring = &trace->rings[event.refresh];
	struct trace_event *place = &ring->events[ring->count++ % ring->size];

	if (ring->count > ring->size)
		forget(place);
	event.sequence = trace->sequence;
	trace->sequence = NULL;
	event.seq = ++trace->seq;
	*place = event;
}

void trace_add_frames(struct trace *trace, struct trace_event event, const struct frame *frames,
		      size_t count)
{
	event.kind = TRACE_FRAME;
	for (size_t first = 0, i = 0; i < count; i++) {
		if (frames[i].continues && i + 1 < count)
			continue;
		event.frame.count = i + 1 - first;
		event.frame.parts = xmemdup(frames + first, event.frame.count * sizeof(*frames));
		trace_add(trace, event);
		first = i + 1;
	}
}

static const struct trace_event *ring_next(const struct trace_ring *ring, uint64_t after_seq)
{
	uint64_t low = ring->count - MIN(ring->count, ring->size), high = ring->count;

	while (low < high) {
		uint64_t middle = low + (high - low) / 2;

		if (ring->events[middle % ring->size].seq > after_seq)
			high = middle;
		else
			low = middle + 1;
	}
	return low < ring->count ? &ring->events[low % ring->size] : NULL;
}

const struct trace_event *trace_next(const struct trace *trace, uint64_t after_seq,
				     bool with_refresh)
{
	const struct trace_event *event = ring_next(&trace->rings[false], after_seq);
	const struct trace_event *refresh =
		with_refresh ? ring_next(&trace->rings[true], after_seq) : NULL;

	return refresh && (!event || refresh->seq < event->seq) ? refresh : event;
}

size_t trace_frame_clocks(const struct trace_event *event)
{
	size_t clocks = 0;

	for (size_t i = 0; i < event->frame.count; i++)
		clocks += frame_clocks(&event->frame.parts[i]);
	return clocks;
}

char *trace_frame_to_hex(const struct trace_event *event)
{
	size_t left = trace_frame_clocks(event), length = 0;
	char *text = xcalloc((left + 3) / 4 + 1, 1);
	unsigned int digit = 0;

	for (size_t i = 0; i < event->frame.count; i++) {
		const struct frame *part = &event->frame.parts[i];

		for (unsigned int clock = 1; clock <= frame_clocks(part); clock++) {
			digit = digit << 1 | (clock <= part->tx_bits &&
					      (part->tx >> (part->tx_bits - clock) & 1));
			if (--left % 4 == 0)
				text[length++] = "0123456789abcdef"[digit & 15];
		}
	}
	return text;
}
