/*
 * How the files of this directory work together. They run only from the scheduler, and only while
 * no port call is under way. One that has queued calls, or that meets a time which has not come,
 * returns; it is called again when the calls have been made or the time is there.
 */
#pragma once

#include "hw/burst.h"
#include "panel/panel.h"

enum phase {
	PHASE_NEW,
	PHASE_OPENING, /* the board's devices, to see how the panel stands */
	PHASE_SERVING,
	PHASE_RESTARTING, /* on its way to off, since the chip's state is unknown; then it serves */
	PHASE_FAILING, /* on its way to off, and then to: */
	PHASE_FAULT, /* until the retry, which opens it again */
};

/* What overrules the target. */
enum restraint {
	RESTRAINT_NONE,
	RESTRAINT_SUSPENDED,
	RESTRAINT_HELD,
};

/* A panel does one at a time. */
struct job {
	enum {
		JOB_NONE,
		JOB_STEP, /* on the ladder */
		JOB_CHECK,
		JOB_SERVE, /* writes and a read */
	} kind;
	const struct step *step;
	enum power_state to;
	bool acted; /* on that step, which has yet to end */
	uint64_t pause_us, end_us; /* the step lasts so long after its calls, which is until then */
};

struct machine {
	enum phase phase;
	enum restraint restraint;
	enum power_state rung; /* the last one reached */
	enum power_state shown; /* the one reported */
	enum power_state inherited;
	struct job job;
	struct error error; /* the last fault, until the target is reached again */

	enum {
		OWED_CHECK = 1 << 0, /* before the chip wakes: it has rested since the last one */
		OWED_SLEEP = 1 << 1, /* and a new wake, since the video had a gap in this one */
		OWED_STEP = 1 << 2, /* the writes that go before it have had their turn */
	} owed;
	uint64_t check_due_us, video_due_us;
	uint64_t marks[MARK_COUNT];
	bool video_lost, dac_on;

	uint64_t patience_end_us, retry_us, backoff_us;
	unsigned int relapses; /* losses of the chip's state, with no steady time between them */
	uint64_t steady_us;

	struct panel_op *power_ops, *check_ops, *read_ops;
	struct timer timer;
	uint64_t due_us;
	struct watcher *watchers;
	struct regs initial;
};

static inline uint64_t panel_now_us(const struct panel *panel)
{
	return clock_now_us(panel->clock);
}

/* Whether that time has come. If not, the scheduler runs again when it does. */
static inline bool panel_reached(const struct panel *panel, uint64_t us)
{
	if (us == 0 || panel_now_us(panel) >= us)
		return true;
	panel->machine->due_us = MIN(panel->machine->due_us, us);
	return false;
}

static inline bool panel_is_serving(const struct panel *panel)
{
	return panel->machine->phase == PHASE_SERVING;
}

/* Whether the chip would act on a write now: some do so only at VSYNC. */
static inline bool panel_can_latch(const struct panel *panel)
{
	return !panel->model->latches_on_vsync || !panel->machine->video_lost;
}

/* Whether writes must wait for the next wake, which sends the whole list anyway. */
static inline bool panel_defers_writes(const struct panel *panel)
{
	return panel->model->wakes_with_list && panel->machine->job.to <= POWER_STANDBY;
}

static inline bool panel_takes_writes(const struct panel *panel)
{
	return panel_can_latch(panel) && !panel_defers_writes(panel);
}

static inline bool panel_is_descending(const struct panel *panel)
{
	return panel->machine->job.to < panel->machine->rung;
}

/* panel.c */
/* Sets a field of the power sequence's layer. */
void panel_put_power_field(struct panel *panel, const struct field *field, unsigned int code);

/* schedule.c: decides what to do next. */
void schedule_run(void *panel);
void schedule_note_video(struct panel *panel, bool lost);

/* fault.c: the ways down when something is wrong, and back. */
void fault_raise(struct panel *panel, const struct error *error);
/* The chip has lost its state. */
void fault_recover(struct panel *panel, const struct error *finding);
/* Only a reset can give the chip what the layers say. */
void fault_restart(struct panel *panel);
/* The panel has reached off. */
void fault_arrive(struct panel *panel);
/* The panel is at its target. */
void fault_clear(struct panel *panel);
/* Returns whether the panel has left PHASE_FAULT. */
bool fault_retry(struct panel *panel);

/* start.c: opens the board, and takes the panel over or has it taken down. Returns whether done. */
bool start_continue(struct panel *panel);

/* sequence.c: runs a job's steps. */
/* How many trace events its list makes. */
size_t sequence_count_events(const struct panel *panel, const struct step *steps);
bool sequence_is_ready(const struct panel *panel, const struct step *steps);
void sequence_start(struct panel *panel, int kind, const struct step *steps, enum power_state to);
/* Returns whether the job is done. */
bool sequence_continue(struct panel *panel);

/* sync.c: brings the chip in line with the layers. */
struct sync *sync_new(void);
/* What the chip was sent. */
const struct regs *sync_chip(const struct panel *panel);
/* Takes the chip to have what the layers say. */
void sync_assume(struct panel *panel);
bool sync_can_verify(const struct panel *panel, uint32_t address);
bool sync_is_owed(const struct panel *panel);
bool sync_needs_reset(const struct panel *panel);
/* Queues what the chip was sent for that register once more. */
void sync_resend(struct panel *panel, uint32_t address);
void sync_await(struct panel *panel, const struct layer *direct, struct panel_op *op);
/* These add to the next batch. */
void sync_set_field(struct panel *panel, const char *name, unsigned int code);
void sync_ask_all(struct panel *panel, enum step_op op);
/* Makes one batch. Returns whether it is done. */
bool sync_continue(struct panel *panel);
/* Nothing that was sent takes effect before a frame has passed from now. */
void sync_await_frame(struct panel *panel);
/* Ends the waiting writes, as pending or with the error. The layers keep their values. */
void sync_release(struct panel *panel, const struct error *error);
/* The same, and forgets what was to be sent. */
void sync_abandon(struct panel *panel, const struct error *error);

/* backlight.c */
struct light *backlight_new(void);
void backlight_switch(struct panel *panel, bool enabled);
/*
 * Moves the output of a lit panel to where it should be by now. One that is on its way down must
 * not flare up first.
 */
void backlight_follow(struct panel *panel, bool may_rise);
/* The port has been set. */
void backlight_note_output(struct panel *panel, double duty);
void backlight_release(struct panel *panel, const struct error *error);

/* wire.c: queues port calls, has them made, and keeps the trace. */
struct wire *wire_new(struct panel *panel, struct board *board);
void wire_free(struct wire *wire);
/* The ports as they were when the board was last opened. */
const struct board *wire_ports(const struct panel *panel);
/* A pin or LEVEL_VIDEO; -1 if unknown. */
int wire_level(const struct panel *panel, size_t index);
bool wire_has_calls(const struct panel *panel);
/* Has the queued calls made. Returns whether they are, with a failure passed to fault_raise(). */
bool wire_settle(struct panel *panel);
/* Queues what is due beside the jobs: a look at the video, or a sample. */
void wire_run_errands(struct panel *panel);
void wire_release(struct panel *panel, const struct error *error);

void wire_open(struct panel *panel);
/* Returns whether there is a line to move. */
bool wire_set_level(struct panel *panel, size_t index, bool level);
void wire_set_dac(struct panel *panel, double volts);
void wire_set_backlight(struct panel *panel, double percent);
/* An access selects its page unless the chip is known to be on it. */
void wire_doubt_page(struct panel *panel);
void wire_select(struct panel *panel, uint8_t page);
/* Goes back to the standard page, if an access has left it. */
void wire_leave_page(struct panel *panel);
/* A list's own page select. */
void wire_write_select(struct panel *panel, const struct step *step);
void wire_write(struct panel *panel, uint32_t address, const uint8_t *bytes, size_t size);
void wire_read(struct panel *panel, uint32_t address);

/* These tell of the calls that were made last. */
/* The burst, if it has opened the board or failed to; once. */
const struct burst *wire_take_opening(struct panel *panel);
bool wire_has_reached(const struct panel *panel, uint32_t address);
/* -1 if it was not read. */
int wire_value(const struct panel *panel, uint32_t address);
