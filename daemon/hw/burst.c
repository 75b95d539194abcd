#include "hw/burst.h"

#include "hw/device.h"

#include <string.h>

#define ATTEMPTS 3

static int open_board(struct burst *burst, struct board *board, bool anew, struct error *error)
{
	int r = anew ? board->open(board, error) : 0;

	if (r < 0)
		return r;
	for (size_t i = 0; i < LINES_MAX; i++) {
		r = board->lines[i] ? board->lines[i]->get(board->lines[i], error) : -1;
		burst->levels[i] = (int8_t)MAX(r, -1);
	}
	r = board->video && board->video->is_enabled ? board->video->is_enabled(board->video, error)
						     : -1;
	burst->levels[LEVEL_VIDEO] = (int8_t)MAX(r, -1);
	burst->lit = board->backlight && board->backlight->is_lit(board->backlight, error) != 0;
	return 0;
}

static int make(struct burst *burst, struct call *call, struct error *error)
{
	void *port = call->port;

	if (call->refused)
		return error_set(error, ETIMEDOUT, "a device has yet to answer an earlier call");
	if (!port)
		return 0;
	switch (call->kind) {
	case CALL_OPEN:
		return open_board(burst, port, call->value != 0, error);
	case CALL_CLOSE:
		((struct board *)port)->close(port);
		return 0;
	case CALL_LINE:
		return ((struct line *)port)->set(port, call->value != 0, error);
	case CALL_VIDEO:
		return ((struct video *)port)->enable(port, call->value != 0, error);
	case CALL_DAC:
		return ((struct dac *)port)->set(port, call->value, error);
	case CALL_BACKLIGHT:
		return ((struct backlight *)port)->set(port, call->value, error);
	case CALL_TRANSFER:
		return ((struct spi *)port)
			->transfer(port, burst->frames + call->first_frame, call->frame_count,
				   error);
	case CALL_LOOK:
		call->value = ((struct video *)port)->look(port, error);
		return MIN((int)call->value, 0);
	case CALL_SAMPLE:
		return ((struct sensor *)port)->sample(port, &call->value, error);
	}
	return 0;
}

static bool make_next(struct work *work)
{
	struct burst *burst = container_of(work, struct burst, work);
	struct call *call = &burst->calls[burst->made];
	int attempts = burst->insists ? ATTEMPTS : 1;
	struct error error;

	call->begun_us = clock_now_us(burst->clock);
	burst->current = burst->made;
	do {
		if (burst->called_off)
			return false;
		call->result = make(burst, call, &error);
		if (call->result < 0 && !burst->error.code) {
			burst->error = error;
			burst->error.code = -call->result;
		}
		burst->gone |= device_is_gone(-call->result);
	} while (call->result < 0 && --attempts > 0);
	call->us = clock_now_us(burst->clock);
	return ++burst->made < burst->count && (call->result >= 0 || burst->insists);
}

void burst_init(struct burst *burst, struct clock *clock, void (*done)(struct work *work))
{
	*burst = (struct burst){ .work = { make_next, done }, .clock = clock };
}

void burst_finish(struct burst *burst)
{
	free(burst->calls);
	free(burst->frames);
}

void burst_reset(struct burst *burst)
{
	burst->count = burst->frame_count = 0;
	atomic_store_explicit(&burst->made, 0, memory_order_relaxed);
	atomic_store_explicit(&burst->current, 0, memory_order_relaxed);
	burst->error.code = 0;
	burst->gone = false;
}

struct call *burst_add(struct burst *burst, enum call_kind kind, void *port)
{
	if (burst->count == burst->capacity) {
		burst->capacity = 2 * burst->capacity + 8;
		burst->calls = xrealloc(burst->calls, burst->capacity, sizeof(*burst->calls));
	}
	burst->calls[burst->count] =
		(struct call){ .kind = kind, .port = port, .first_frame = burst->frame_count };
	return &burst->calls[burst->count++];
}

void burst_add_frames(struct burst *burst, const struct frame *frames, size_t count)
{
	if (burst->frame_count + count > burst->frame_capacity) {
		burst->frame_capacity = 2 * (burst->frame_count + count);
		burst->frames = xrealloc(burst->frames, burst->frame_capacity, sizeof(*frames));
	}
	memcpy(burst->frames + burst->frame_count, frames, count * sizeof(*frames));
	burst->frame_count += count;
	burst->calls[burst->count - 1].frame_count += count;
}
