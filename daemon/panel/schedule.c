/*
 * What a panel does next is one function of its phase and of what is owed. A job that has begun
 * always ends. Between jobs the first of these that is due wins:
 *
 *   1. The errands: the level of the light, a look at the video, a sample. They do not talk to the
 *      chip, so they are also run while a job waits.
 *   2. A step towards the goal, once the waits at its head are over. Before it go one batch of
 *      writes, so that the chip has what was asked for, and before a wake the check.
 *   3. The check, so that no stream of requests can starve it.
 *   4. A batch of writes, and one read.
 */
#include "base/log.h"
#include "panel/internal.h"

static const struct step rewrite[] = { { .op = STEP_REWRITE }, { 0 } };
static const struct step serve[] = { { .op = STEP_SYNC }, { .op = STEP_READ }, { 0 } };
static const struct step light[] = { { .op = STEP_BACKLIGHT, .value = 1 }, { 0 } };
static const struct step dark[] = { { .op = STEP_BACKLIGHT, .value = 0 }, { 0 } };

void schedule_note_video(struct panel *panel, bool lost)
{
	struct machine *machine = panel->machine;

	if (lost == machine->video_lost)
		return;
	machine->video_lost = lost;
	if (!lost) {
		machine->marks[MARK_VIDEO] = panel_now_us(panel);
		sync_await_frame(panel);
	} else if (machine->rung > POWER_STANDBY) {
		machine->video_due_us = panel_now_us(panel);
	} else if (machine->job.to > POWER_STANDBY) {
		machine->owed |= OWED_SLEEP;
	}
}

/* Without video the glass would stand under DC, and a chip that latches cannot even be set up. */
static enum power_state goal(const struct panel *panel)
{
	const struct machine *machine = panel->machine;

	if (!panel_is_serving(panel) || machine->restraint == RESTRAINT_SUSPENDED)
		return POWER_OFF;
	if (machine->restraint == RESTRAINT_HELD)
		return machine->rung;
	if (!machine->video_lost && !(machine->owed & OWED_SLEEP))
		return panel->target;
	if (machine->rung == POWER_OFF && panel->model->latches_on_vsync)
		return POWER_OFF;
	return MIN(panel->target, POWER_STANDBY);
}

static const struct step *steps_to(const struct panel *panel, enum power_state to)
{
	const struct model *model = panel->model;
	const struct step *up[] = { model->power_up, model->wake,
				    model->light ? model->light : light };
	const struct step *down[] = { model->power_down, model->sleep, dark };

	return to > panel->machine->rung ? up[panel->machine->rung] : down[to];
}

static bool is_reachable(const struct panel *panel)
{
	return panel_is_serving(panel) && panel->machine->rung > POWER_OFF;
}

static bool begin(struct panel *panel, int kind, const struct step *steps)
{
	sequence_start(panel, kind, steps ? steps : rewrite, panel->machine->rung);
	return true;
}

static bool try_step(struct panel *panel, enum power_state wanted)
{
	struct machine *machine = panel->machine;
	enum power_state to = wanted > machine->rung ? machine->rung + 1 : machine->rung - 1;

	if (machine->rung == wanted || !sequence_is_ready(panel, steps_to(panel, to))) {
		machine->owed &= ~OWED_STEP;
		return false;
	}
	if (machine->rung == POWER_STANDBY && to == POWER_BLANK && (machine->owed & OWED_CHECK) &&
	    !panel->model->wakes_with_list)
		return begin(panel, JOB_CHECK, rewrite);
	if (!(machine->owed & OWED_STEP) && is_reachable(panel) && panel_takes_writes(panel) &&
	    sync_is_owed(panel)) {
		machine->owed |= OWED_STEP;
		return begin(panel, JOB_SERVE, serve);
	}
	machine->owed &= ~OWED_STEP;
	sequence_start(panel, JOB_STEP, steps_to(panel, to), to);
	return true;
}

/* An awake chip gets its whole refresh: writes since a reset may have mended all that can be read.
 */
static bool try_check(struct panel *panel)
{
	struct machine *machine = panel->machine;
	bool asleep = machine->rung == POWER_STANDBY;
	bool periodic = panel->options.check_us && machine->restraint == RESTRAINT_NONE;

	if (asleep && panel->options.check_us)
		machine->owed |= OWED_CHECK;
	if (!panel_can_latch(panel) ||
	    !(machine->check_ops || (periodic && panel_reached(panel, machine->check_due_us))))
		return false;
	/* They wait for the batch that the check ends with. */
	while (machine->check_ops) {
		struct panel_op *op = machine->check_ops;

		machine->check_ops = op->next;
		sync_await(panel, NULL, op);
	}
	if (!asleep && panel->options.replay)
		return begin(panel, JOB_CHECK, panel->model->wake);
	return begin(panel, JOB_CHECK,
		     asleep ? panel->model->refresh_asleep : panel->model->refresh);
}

static bool try_serve(struct panel *panel)
{
	if (!panel_takes_writes(panel))
		sync_release(panel, NULL);
	if (panel->machine->read_ops || (panel_takes_writes(panel) && sync_is_owed(panel)))
		return begin(panel, JOB_SERVE, serve);
	return false;
}

static void turn_away_readers(struct panel *panel)
{
	struct machine *machine = panel->machine;
	struct error error;

	if (!machine->read_ops && !machine->check_ops)
		return;
	(void)error_set(&error, EBUSY, "the panel is off; it can be read from standby up");
	outbox_post_all(&panel->outbox, &machine->read_ops, &error);
	outbox_post_all(&panel->outbox, &machine->check_ops, &error);
}

static void await_video(struct panel *panel)
{
	struct machine *machine = panel->machine;
	struct error error;

	if (!panel_reached(panel, machine->video_due_us))
		return;
	(void)error_set(
		&error, ENOLINK,
		"there is no video signal; the panel waits in %s until the display output runs",
		power_state_name(machine->rung));
	outbox_post_all(&panel->outbox, &machine->power_ops, &error);
	if (panel->options.compositor_blanks) {
		fault_clear(panel);
	} else if (machine->error.code != ENOLINK) {
		machine->error = error;
		log_message(LOG_WARNING, panel->options.name, "%s", error.text);
	}
}

static bool choose_job(struct panel *panel)
{
	struct machine *machine = panel->machine;
	enum power_state wanted;

	if (is_reachable(panel) && sync_needs_reset(panel))
		fault_restart(panel);
	wanted = goal(panel);
	if (try_step(panel, wanted))
		return true;
	if (machine->rung == wanted && wanted == panel->target) {
		fault_clear(panel);
		outbox_post_all(&panel->outbox, &machine->power_ops, NULL);
	} else if (machine->rung == wanted && machine->restraint == RESTRAINT_NONE) {
		await_video(panel);
	}
	if (!is_reachable(panel)) {
		turn_away_readers(panel);
		return false;
	}
	return (machine->rung == wanted && try_check(panel)) || try_serve(panel);
}

static void finish_job(struct panel *panel)
{
	struct machine *machine = panel->machine;

	if (machine->job.kind == JOB_CHECK || machine->rung == POWER_OFF) {
		machine->check_due_us = panel_now_us(panel) + panel->options.check_us;
		machine->owed &= ~OWED_CHECK;
	}
	machine->job.kind = JOB_NONE;
	machine->rung = machine->job.to;
	if (machine->rung <= POWER_STANDBY)
		machine->owed &= ~OWED_SLEEP;
	/* A step that has failed, or a state that is only feared, is not one to report. */
	machine->shown =
		panel_is_serving(panel) ? machine->rung : MIN(machine->shown, machine->rung);
	if (machine->rung == POWER_OFF) {
		panel_set_layer(panel, LAYER_POWER, (struct layer){ 0 });
		sync_abandon(panel, NULL);
		fault_arrive(panel);
	}
}

static void run_errands(struct panel *panel)
{
	backlight_follow(panel, goal(panel) == POWER_ON);
	if (!wire_has_calls(panel))
		wire_run_errands(panel);
}

/* Returns whether the phase or the job has changed. */
static bool advance(struct panel *panel)
{
	struct machine *machine = panel->machine;

	if (machine->phase == PHASE_NEW || machine->phase == PHASE_OPENING ||
	    machine->phase == PHASE_FAULT) {
		turn_away_readers(panel);
		if (machine->phase == PHASE_NEW || machine->restraint == RESTRAINT_HELD)
			return false;
		return machine->phase == PHASE_FAULT ? fault_retry(panel) : start_continue(panel);
	}
	if (machine->job.kind != JOB_NONE && sequence_continue(panel)) {
		finish_job(panel);
		return true;
	}
	if (!wire_has_calls(panel))
		run_errands(panel);
	return machine->job.kind == JOB_NONE && !wire_has_calls(panel) && choose_job(panel);
}

static void tell_watchers(const struct panel *panel)
{
	for (struct watcher *watcher = panel->machine->watchers; watcher; watcher = watcher->next)
		watcher->changed(watcher);
}

void schedule_run(void *data)
{
	struct panel *panel = data;
	struct machine *machine = panel->machine;

	for (machine->due_us = TIME_NEVER; wire_settle(panel); machine->due_us = TIME_NEVER) {
		bool was_at_rest = panel_is_at_rest(panel);

		if (!advance(panel) && !wire_has_calls(panel))
			break;
		/* Each rung is told of, and a step before it has touched the panel. */
		if (!was_at_rest || !panel_is_at_rest(panel))
			tell_watchers(panel);
	}
	/* Whoever is told may have asked for another run already. */
	if (!timer_is_running(&machine->timer))
		timer_set(&machine->timer, machine->due_us);
	tell_watchers(panel);
}
