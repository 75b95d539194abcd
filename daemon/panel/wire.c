/*
 * A panel's port calls are made on its own worker, so that a slow device delays no one else. A call
 * that does not return is left to its worker, and the panel goes on with a new one, without that
 * port.
 */
#include "panel/internal.h"

#include <string.h>

#define LOOK_INTERVAL_US MS(100)
#define PAGE_UNKNOWN (-1)
/* The subject of a transfer that holds a row of writes. */
#define SUBJECT_ROW UINT32_MAX
#define HANG_US SECONDS(5)
/* For a bus that is bit-banged through an I2C expander. */
#define HANG_PER_FRAME_US MS(30)

/* A burst, and the worker that makes its calls. */
struct courier {
	struct burst burst;
	struct wire *wire;
	struct worker *worker;
	const void *stuck_port;
	struct courier *next;
};

struct wire {
	struct panel *panel;
	struct board *board; /* the worker's */
	struct board ports;
	bool gone; /* a device has; the board is to be opened anew */
	int8_t levels[LEVEL_VIDEO + 1];

	enum {
		WIRE_IDLE, /* the burst has the calls that were made last */
		WIRE_QUEUING,
		WIRE_RUNNING,
		WIRE_RETURNED,
	} state;
	struct courier *courier, *stuck;
	bool is_refresh, has_opening;
	int page; /* that the chip will be on after the queued calls */
	uint64_t submitted_us, look_due_us;
	struct panel_op *sample_op;
};

static bool courier_free(struct courier *courier)
{
	courier->burst.called_off = true;
	if (courier->worker && !courier->worker->free(courier->worker))
		return false;
	burst_finish(&courier->burst);
	free(courier);
	return true;
}

static void on_returned(struct work *work)
{
	struct courier *courier = container_of(work, struct courier, burst.work);
	struct wire *wire = courier->wire;
	struct courier **link = &wire->stuck;

	if (courier == wire->courier) {
		wire->state = WIRE_RETURNED;
		timer_stop(&wire->panel->machine->timer);
		schedule_run(wire->panel);
		return;
	}
	while (*link != courier)
		link = &(*link)->next;
	*link = courier->next;
	/* It may have opened the board after all. */
	wire->gone |= courier->stuck_port == wire->board;
	courier_free(courier);
}

static void renew_courier(struct wire *wire)
{
	wire->courier = xcalloc(1, sizeof(*wire->courier));
	wire->courier->wire = wire;
	burst_init(&wire->courier->burst, wire->panel->clock, on_returned);
}

struct wire *wire_new(struct panel *panel, struct board *board)
{
	struct wire *wire = xcalloc(1, sizeof(*wire));

	*wire = (struct wire){ .panel = panel, .board = board };
	memset(wire->levels, -1, sizeof(wire->levels));
	renew_courier(wire);
	return wire;
}

void wire_free(struct wire *wire)
{
	bool unused = true;

	wire->courier->next = wire->stuck;
	for (struct courier *courier = wire->courier, *next; courier; courier = next) {
		next = courier->next;
		unused &= courier_free(courier);
	}
	if (!unused)
		return;
	wire->board->free(wire->board);
	free(wire);
}

const struct board *wire_ports(const struct panel *panel)
{
	return &panel->wire->ports;
}

int wire_level(const struct panel *panel, size_t index)
{
	return panel->wire->levels[index];
}

bool wire_has_calls(const struct panel *panel)
{
	return panel->wire->state != WIRE_IDLE;
}

/* The board stands for all of its ports, but for a sensor, which it can do without. */
static bool is_stuck(const struct wire *wire, enum call_kind kind, const void *port)
{
	for (const struct courier *courier = wire->stuck; courier; courier = courier->next)
		if (courier->stuck_port == port || kind == CALL_CLOSE ||
		    (kind == CALL_OPEN && courier->stuck_port != wire->ports.sensor))
			return true;
	return false;
}

static struct call *queue(struct panel *panel, enum call_kind kind, void *port, uint32_t subject,
			  double value)
{
	struct wire *wire = panel->wire;
	struct burst *burst = &wire->courier->burst;
	struct call *call;

	if (wire->state == WIRE_IDLE) {
		burst_reset(burst);
		/* On the way down nothing can be left for later. */
		burst->insists =
			panel_is_descending(panel) && kind != CALL_LOOK && kind != CALL_SAMPLE;
		wire->is_refresh = panel->machine->job.kind == JOB_CHECK;
		wire->state = WIRE_QUEUING;
	}
	call = burst_add(burst, kind, port);
	call->subject = subject;
	call->value = value;
	call->refused = is_stuck(wire, kind, port);
	return call;
}

void wire_open(struct panel *panel)
{
	struct wire *wire = panel->wire;

	if (wire->gone && wire->board->close) {
		wire->ports = (struct board){ 0 };
		queue(panel, CALL_CLOSE, wire->board, 0, 0);
	}
	queue(panel, CALL_OPEN, wire->board, 0, wire->ports.spi == NULL);
}

bool wire_set_level(struct panel *panel, size_t index, bool level)
{
	struct video *video = panel->wire->ports.video;
	void *port = index != LEVEL_VIDEO     ? (void *)panel->wire->ports.lines[index]
		     : video && video->enable ? video
					      : NULL;

	if (port && wire_level(panel, index) != level)
		queue(panel, index == LEVEL_VIDEO ? CALL_VIDEO : CALL_LINE, port, (uint32_t)index,
		      level);
	return port != NULL;
}

void wire_set_dac(struct panel *panel, double volts)
{
	if (panel->wire->ports.dac)
		queue(panel, CALL_DAC, panel->wire->ports.dac, 0, volts);
}

void wire_set_backlight(struct panel *panel, double percent)
{
	queue(panel, CALL_BACKLIGHT, panel->wire->ports.backlight, 0, percent);
}

static void transfer(struct panel *panel, uint32_t subject, const struct frame *frames,
		     size_t count)
{
	struct burst *burst = &panel->wire->courier->burst;
	bool joins = subject == SUBJECT_ROW && panel->wire->state == WIRE_QUEUING &&
		     burst->calls[burst->count - 1].subject == SUBJECT_ROW;

	if (!joins)
		queue(panel, CALL_TRANSFER, panel->wire->ports.spi, subject, 0);
	burst_add_frames(burst, frames, count);
}

/* Writes go in rows where there may be hundreds, and none needs an outcome of its own. */
static void transfer_write(struct panel *panel, uint32_t address, const uint8_t *bytes, size_t size)
{
	struct frame frames[FRAMES_MAX];

	transfer(panel, panel->model->controller ? SUBJECT_ROW : address, frames,
		 panel->model->encode_write(panel->options.format, (uint16_t)address, bytes, size,
					    frames));
}

void wire_doubt_page(struct panel *panel)
{
	panel->wire->page = PAGE_UNKNOWN;
}

void wire_select(struct panel *panel, uint8_t page)
{
	const struct addressing *addressing = panel->model->addressing;
	struct wire *wire = panel->wire;

	/* On the way down a transfer may be repeated or left out, so each must name its page. */
	if (wire->state == WIRE_IDLE && panel_is_descending(panel))
		wire_doubt_page(panel);
	for (size_t i = 0; addressing && wire->page != page && i < addressing->select_count; i++) {
		struct page_select select = addressing_select(addressing, i, page);

		transfer_write(panel, select.command, select.bytes, select.size);
	}
	wire->page = page;
}

void wire_leave_page(struct panel *panel)
{
	if (panel->wire->page > 0)
		wire_select(panel, 0);
}

void wire_write_select(struct panel *panel, const struct step *step)
{
	transfer_write(panel, step->target, step->bytes, step->size);
	panel->wire->page = step->is_partial ? PAGE_UNKNOWN : address_page(step->target);
}

void wire_write(struct panel *panel, uint32_t address, const uint8_t *bytes, size_t size)
{
	wire_select(panel, address_page(address));
	transfer_write(panel, address, bytes, size);
}

void wire_read(struct panel *panel, uint32_t address)
{
	const struct reg *reg = model_reg_at(panel->model, address);
	struct frame frames[FRAMES_MAX];

	wire_select(panel, address_page(address));
	transfer(panel, address, frames,
		 panel->model->encode_read(panel->options.format,
					   reg && reg->read_at ? reg->read_at : (uint16_t)address,
					   frames));
	wire_leave_page(panel);
}

void panel_sample(struct panel *panel, struct panel_op *op)
{
	ops_append(&panel->wire->sample_op, op);
	panel_announce(panel);
}

void wire_release(struct panel *panel, const struct error *error)
{
	outbox_post_all(&panel->outbox, &panel->wire->sample_op, error);
}

void wire_run_errands(struct panel *panel)
{
	struct wire *wire = panel->wire;
	struct video *video = wire->ports.video;

	if (video && video->look && panel_reached(panel, wire->look_due_us))
		queue(panel, CALL_LOOK, video, 0, 0);
	else if (wire->sample_op)
		queue(panel, CALL_SAMPLE, wire->ports.sensor, 0, 0);
}

static void on_video_changed(void *data)
{
	struct panel *panel = data;

	schedule_note_video(panel, panel->wire->board->video->lost);
	panel_announce(panel);
}

static void note_opened(struct panel *panel, const struct burst *burst, bool anew)
{
	struct wire *wire = panel->wire;
	struct video *video = wire->board->video;

	wire->ports = *wire->board;
	memcpy(wire->levels, burst->levels, sizeof(wire->levels));
	/* Nobody has looked while the panel was in fault, so the video must show itself anew. */
	if (video && (anew || video->look))
		schedule_note_video(panel, anew ? video->lost : true);
	if (video) {
		video->changed = on_video_changed;
		video->data = panel;
	}
}

static void note_call(struct panel *panel, const struct burst *burst, const struct call *call)
{
	struct trace_event event = { .us = call->us, .refresh = panel->wire->is_refresh };

	switch (call->kind) {
	case CALL_OPEN:
		note_opened(panel, burst, call->value != 0);
		return;
	case CALL_CLOSE:
		panel->wire->gone = false;
		return;
	case CALL_LOOK:
		schedule_note_video(panel, call->value == 0);
		return;
	case CALL_SAMPLE:
		if (panel->wire->sample_op) {
			panel->wire->sample_op->level = call->value;
			panel->wire->sample_op->us = call->us;
		}
		return;
	case CALL_TRANSFER:
		trace_add_frames(&panel->trace, event, burst->frames + call->first_frame,
				 call->frame_count);
		return;
	case CALL_LINE:
	case CALL_VIDEO:
		panel->wire->levels[call->subject] = (int8_t)call->value;
		event.kind = TRACE_LINE;
		event.line.name =
			call->kind == CALL_LINE ? panel->model->pins[call->subject].name : "video";
		event.line.level = call->value != 0;
		break;
	case CALL_DAC:
		event.kind = TRACE_DAC;
		event.value = call->value;
		break;
	case CALL_BACKLIGHT:
		event = (struct trace_event){ .us = call->us,
					      .kind = TRACE_BACKLIGHT,
					      .value = call->value };
		if (call->value != panel->backlight.duty)
			trace_add(&panel->trace, event);
		backlight_note_output(panel, call->value);
		return;
	}
	trace_add(&panel->trace, event);
}

/* Takes in what the first calls have done. `error` is the first that any has met, or NULL. */
static void collect(struct panel *panel, const struct burst *burst, size_t made,
		    const struct error *error)
{
	struct wire *wire = panel->wire;
	enum call_kind kind = burst->calls[burst->count - 1].kind;

	wire->state = WIRE_IDLE;
	for (size_t i = 0; i < burst->count; i++) {
		const struct call *call = &burst->calls[i];

		if (i < made && call->result >= 0)
			note_call(panel, burst, call);
		else if (i <= made && (call->kind == CALL_LINE || call->kind == CALL_VIDEO) &&
			 (i < made || burst->called_off))
			wire->levels[call->subject] = -1;
	}
	if (kind == CALL_LOOK)
		wire->look_due_us = panel_now_us(panel) + LOOK_INTERVAL_US;
	if (kind == CALL_SAMPLE)
		wire_release(panel, error);
	else if (kind == CALL_OPEN)
		wire->has_opening = true;
	else if (error)
		fault_raise(panel, error);
	if (error)
		wire_doubt_page(panel);
	/* With nothing to take down, there is no job whose end would lead on to the retry. */
	if (error && kind == CALL_LOOK && panel->machine->rung == POWER_OFF &&
	    panel->machine->job.kind == JOB_NONE)
		fault_arrive(panel);
}

/* Gives up on a call that has had its time. */
static bool check_hang(struct panel *panel)
{
	static const char *const ports[] = {
		[CALL_OPEN] = "a device of the board",
		[CALL_CLOSE] = "a device of the board",
		[CALL_LINE] = "a GPIO line",
		[CALL_VIDEO] = "the video's GPIO line",
		[CALL_DAC] = "the DAC",
		[CALL_BACKLIGHT] = "the backlight",
		[CALL_TRANSFER] = "the SPI bus",
		[CALL_LOOK] = "the display driver",
		[CALL_SAMPLE] = "the light sensor",
	};
	struct wire *wire = panel->wire;
	struct courier *courier = wire->courier;
	struct burst *burst = &courier->burst;
	size_t made = burst->current;
	const struct call *call = &burst->calls[made];
	uint64_t since_us = made ? call->begun_us : wire->submitted_us;
	struct error *error;

	if (!panel_reached(panel, since_us + HANG_US + call->frame_count * HANG_PER_FRAME_US))
		return false;
	burst->called_off = true;
	courier->stuck_port = call->port;
	courier->next = wire->stuck;
	wire->stuck = courier;
	renew_courier(wire);
	error = &wire->courier->burst.error;
	(void)error_set(error, ETIMEDOUT, "%s hangs: it has not answered for %d s",
			ports[call->kind], (int)(HANG_US / SECONDS(1)));
	collect(panel, burst, made, error);
	return true;
}

static void submit(struct wire *wire)
{
	struct courier *courier = wire->courier;
	struct work *work = &courier->burst.work;
	bool may_block = !wire->board->may_block || wire->board->may_block(wire->board);

	if (may_block && !courier->worker)
		courier->worker = wire->panel->clock->new_worker(wire->panel->clock);
	if (may_block && courier->worker) {
		wire->state = WIRE_RUNNING;
		wire->submitted_us = panel_now_us(wire->panel);
		courier->worker->submit(courier->worker, work);
		return;
	}
	/* Where no thread is to be had, a late panel is still better than a dark one. */
	while (work->step(work))
		continue;
	wire->state = WIRE_RETURNED;
}

bool wire_settle(struct panel *panel)
{
	struct wire *wire = panel->wire;
	const struct burst *burst = &wire->courier->burst;

	if (wire->state == WIRE_QUEUING)
		submit(wire);
	if (wire->state == WIRE_RUNNING)
		return check_hang(panel);
	if (wire->state == WIRE_RETURNED) {
		wire->gone |= burst->gone && burst->calls->kind != CALL_SAMPLE;
		collect(panel, burst, burst->made, burst->error.code ? &burst->error : NULL);
	}
	return true;
}

const struct burst *wire_take_opening(struct panel *panel)
{
	bool has_opening = panel->wire->has_opening;

	panel->wire->has_opening = false;
	return has_opening ? &panel->wire->courier->burst : NULL;
}

static const struct call *find_transfer(const struct burst *burst, uint32_t address)
{
	for (size_t i = burst->made; i-- > 0;)
		if (burst->calls[i].kind == CALL_TRANSFER && burst->calls[i].subject == address)
			return burst->calls[i].result < 0 ? NULL : &burst->calls[i];
	return NULL;
}

bool wire_has_reached(const struct panel *panel, uint32_t address)
{
	return find_transfer(&panel->wire->courier->burst, address) != NULL;
}

int wire_value(const struct panel *panel, uint32_t address)
{
	const struct burst *burst = &panel->wire->courier->burst;
	const struct call *call = find_transfer(burst, address);

	return call ? burst->frames[call->first_frame + call->frame_count - 1].rx : -1;
}
