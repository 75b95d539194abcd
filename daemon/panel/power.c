/*
 * The panel does one job at a time: a step on the ladder, a batch of writes, or the periodic check.
 * Between jobs it looks afresh at what is wanted, so the newest target wins.
 */
#include "base/log.h"
#include "panel/internal.h"

#define BACKOFF_MIN_US SECONDS(1)
#define BACKOFF_MAX_US SECONDS(60)
/* How long a device that has just been exported may take to get its permissions. */
#define OPEN_PATIENCE_US SECONDS(2)
#define OPEN_POLL_US MS(50)

static const struct step only_sync[] = { { 0 } };
static const struct step check[] = { { .op = STEP_REWRITE }, { 0 } };
static const struct step light[] = { { .op = STEP_BACKLIGHT, .value = 1 }, { 0 } };
static const struct step dark[] = { { .op = STEP_BACKLIGHT, .value = 0 }, { 0 } };

static void restart(struct panel *panel, const struct error *error)
{
	panel->restarting = true;
	if (!panel_is_descending(panel))
		panel->sync.queue.count = 0;
	sync_release(panel, error);
}

void power_fail(struct panel *panel, const struct error *error)
{
	struct error report = *error;

	if (panel->failed)
		return;
	/* A panel that stays broken says so once. */
	if (panel->error.code != EIO)
		log_with_field(LOG_ERR, panel->options.name, "POWER_STATE=fault", "%s",
			       error->text);
	report.code = EIO;
	panel->error = report;
	panel->failed = true;
	panel->faults++;
	restart(panel, &report);
	ops_finish(&panel->read_ops, &report);
}

void power_recover(struct panel *panel, const struct error *finding)
{
	log_message(LOG_WARNING, panel->options.name, "%s: restarting the module", finding->text);
	panel->recoveries++;
	restart(panel, NULL);
}

/* The back-off starts afresh once the panel has worked for as long as the longest one. */
static void enter_fault(struct panel *panel)
{
	uint64_t now_us = panel_now_us(panel);
	bool recent = panel->backoff_us && now_us < panel->retry_us + BACKOFF_MAX_US;

	panel->backoff_us = recent ? MIN(panel->backoff_us * 2, BACKOFF_MAX_US) : BACKOFF_MIN_US;
	panel->retry_us = now_us + panel->backoff_us;
	panel->assessed = false;
	ops_finish(&panel->power_ops, &panel->error);
}

static void arrive_off(struct panel *panel)
{
	struct regs initial;

	model_initial_regs(panel->model, &initial);
	model_copy_fields(panel->model, FIELD_POWER, &panel->regs, &initial);
	panel->sync.queue.count = 0;
	panel->restarting = false;
	sync_release(panel, NULL);
	if (panel->failed)
		enter_fault(panel);
}

static void on_video_changed(void *data)
{
	struct panel *panel = data;
	uint64_t now_us = panel_now_us(panel);

	if (!panel_video_lost(panel)) {
		panel->marks[MARK_VIDEO] = now_us;
		/* What was sent without video takes effect only now. */
		if (panel->model->latches_on_vsync)
			panel->sync.settled_us = now_us + panel_frame_us(panel) + 1;
	} else if (panel->rung > POWER_STANDBY) {
		panel->video_due_us = now_us;
	} else if (panel->job.to > POWER_STANDBY) {
		panel->wake_spoilt = true;
	}
	power_run(panel);
}

static uint64_t attach(struct panel *panel)
{
	uint64_t now_us = panel_now_us(panel);
	struct error error;
	int r = 0;

	if (panel->held)
		return TIME_NEVER;
	if (panel->failed && now_us < panel->retry_us)
		return panel->retry_us;
	panel->failed = false;
	if (panel->unplugged && panel->board->close) {
		panel->board->close(panel->board);
		panel->opened = panel->unplugged = false;
	}
	if (!panel->opened)
		r = panel->board->open(panel->board, &error);
	if (r == -EAGAIN && now_us < panel->started_us + OPEN_PATIENCE_US)
		return now_us + OPEN_POLL_US;
	if (r < 0) {
		power_fail(panel, &error);
		arrive_off(panel);
		return 0;
	}

	panel->opened = true;
	if (panel->board->video) {
		panel->board->video->changed = on_video_changed;
		panel->board->video->data = panel;
	}
	start_assess(panel);
	return 0;
}

/* Without video the glass would stand under DC, and a chip that latches cannot even be set up. */
static enum power_state goal(const struct panel *panel)
{
	if (panel->restarting || panel->suspended)
		return POWER_OFF;
	if (panel->held)
		return panel->rung;
	if (!panel_video_lost(panel) && !panel->wake_spoilt)
		return panel->target;
	if (panel->rung == POWER_OFF && panel->model->latches_on_vsync)
		return POWER_OFF;
	return MIN(panel->target, POWER_STANDBY);
}

static const struct step *transition(const struct panel *panel, enum power_state to)
{
	const struct model *model = panel->model;
	const struct step *up[] = { model->power_up, model->wake,
				    model->light ? model->light : light };
	const struct step *down[] = { model->power_down, model->sleep, dark };

	return to > panel->rung ? up[panel->rung] : down[to];
}

static uint64_t await_video(struct panel *panel)
{
	if (panel_now_us(panel) < panel->video_due_us)
		return panel->video_due_us;
	if (panel->error.code != ENOLINK) {
		(void)error_set(
			&panel->error, ENOLINK,
			"there is no video signal; the panel waits in %s until the display output runs",
			power_state_name(panel->rung));
		log_message(LOG_WARNING, panel->options.name, "%s", panel->error.text);
	}
	ops_finish(&panel->power_ops, &panel->error);
	return TIME_NEVER;
}

static void reach_target(struct panel *panel)
{
	if (panel->error.code)
		log_message(LOG_NOTICE, panel->options.name, "is %s, and the fault is over",
			    power_state_name(panel->rung));
	panel->error.code = 0;
	ops_finish(&panel->power_ops, NULL);
}

static void serve_reads(struct panel *panel)
{
	while (panel->read_ops && !panel->restarting) {
		struct panel_op *op = panel->read_ops;

		for (size_t i = 0; i < op->count; i++) {
			int value = wire_read(panel, op->values[i]);

			if (value < 0)
				return; /* which has ended the op */
			op->values[i] = (uint16_t)value;
		}
		panel->read_ops = op->next;
		op->done(op, NULL);
	}
}

static bool is_check_due(const struct panel *panel)
{
	return panel->options.check_us && panel_now_us(panel) >= panel->check_due_us;
}

/* An awake chip gets its whole refresh: writes since a reset may have mended all that can be read.
 */
static void start_check(struct panel *panel)
{
	sequence_start(panel, panel->rung == POWER_STANDBY ? check : panel->model->refresh,
		       panel->rung);
	panel->job.is_check = true;
}

/* What can be done on a rung. Returns when there will be more. */
static uint64_t use_idle_time(struct panel *panel, bool staying)
{
	if (panel->rung == POWER_OFF || panel->restarting) {
		struct error error;

		if (panel->read_ops) {
			(void)error_set(&error, EBUSY,
					"the panel is off; it can be read from standby up");
			ops_finish(&panel->read_ops, &error);
		}
		return TIME_NEVER;
	}
	if (!panel_can_latch(panel)) {
		sync_release(panel, NULL);
	} else if (panel->sync.queue.count || panel->sync.queue_ops) {
		sequence_start(panel, only_sync, panel->rung);
		/* Reads go between batches, so that a stream of writes cannot hold them up. */
		serve_reads(panel);
		return 0;
	}
	if (panel->read_ops) {
		serve_reads(panel);
		return 0;
	}
	if (!staying || panel->held || !panel->options.check_us)
		return TIME_NEVER;
	/* A chip that rests in standby is left alone, and checked before it wakes. */
	if (panel->rung == POWER_STANDBY) {
		panel->check_due_us = 0;
		return TIME_NEVER;
	}
	if (!is_check_due(panel))
		return panel->check_due_us;
	start_check(panel);
	return 0;
}

static uint64_t choose_job(struct panel *panel)
{
	enum power_state wanted = goal(panel);
	uint64_t due_us = TIME_NEVER, idle_us;

	if (panel->rung != wanted) {
		enum power_state to = wanted > panel->rung ? panel->rung + 1 : panel->rung - 1;

		due_us = sequence_ready_us(panel, transition(panel, to));
		if (due_us <= panel_now_us(panel)) {
			if (panel->rung == POWER_STANDBY && to == POWER_BLANK &&
			    is_check_due(panel))
				start_check(panel);
			else
				sequence_start(panel, transition(panel, to), to);
			return 0;
		}
	} else if (panel->rung == panel->target) {
		reach_target(panel);
	} else if (!panel->suspended && !panel->held) {
		due_us = await_video(panel);
	}
	idle_us = use_idle_time(panel, panel->rung == wanted);
	return MIN(due_us, idle_us);
}

static void finish_job(struct panel *panel)
{
	if (panel->job.is_check || panel->rung == POWER_OFF)
		panel->check_due_us = panel_now_us(panel) + panel->options.check_us;
	panel->job.step = NULL;
	panel->rung = panel->job.to;
	if (panel->rung <= POWER_STANDBY)
		panel->wake_spoilt = false;
	/* A step that has failed, or a state that is only feared, is not one to report. */
	panel->shown = panel->restarting ? MIN(panel->shown, panel->rung) : panel->rung;
	if (panel->rung == POWER_OFF)
		arrive_off(panel);
}

static uint64_t advance(struct panel *panel)
{
	uint64_t due_us;

	if (!panel->assessed) {
		use_idle_time(panel, false);
		return panel->started_us ? attach(panel) : TIME_NEVER;
	}
	if (!panel->job.step)
		return choose_job(panel);
	due_us = sequence_continue(panel);
	if (due_us == 0)
		finish_job(panel);
	return due_us;
}

void power_run(struct panel *panel)
{
	/* Completions may call back in; they must not disturb the step that is being made. */
	panel->run_again = true;
	if (panel->running)
		return;

	panel->running = true;
	while (panel->run_again) {
		uint64_t due_us;

		panel->run_again = false;
		due_us = advance(panel);
		if (due_us)
			timer_set(&panel->timer, due_us);
		else
			panel->run_again = true;
		/* A job has been chosen, but has not touched the panel, when this comes. */
		panel->changed(panel->data);
	}
	panel->running = false;
}
