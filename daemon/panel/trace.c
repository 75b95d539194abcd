#include "panel/trace.h"

void trace_add(struct trace *trace, struct trace_event event)
{
	struct trace_ring *ring = &trace->rings[event.refresh];

	event.seq = ++trace->seq;
	ring->events[ring->count++ % TRACE_RING_SIZE] = event;
}

static const struct trace_event *ring_next(const struct trace_ring *ring, uint64_t after_seq)
{
	uint64_t low = ring->count - MIN(ring->count, TRACE_RING_SIZE), high = ring->count;

	while (low < high) {
		uint64_t middle = low + (high - low) / 2;

		if (ring->events[middle % TRACE_RING_SIZE].seq > after_seq)
			high = middle;
		else
			low = middle + 1;
	}
	return low < ring->count ? &ring->events[low % TRACE_RING_SIZE] : NULL;
}

const struct trace_event *trace_next(const struct trace *trace, uint64_t after_seq,
				     bool with_refresh)
{
	const struct trace_event *event = ring_next(&trace->rings[false], after_seq);
	const struct trace_event *refresh =
		with_refresh ? ring_next(&trace->rings[true], after_seq) : NULL;

	return refresh && (!event || refresh->seq < event->seq) ? refresh : event;
}
