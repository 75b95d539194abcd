/* What other directories ask of a panel. */
#include "panel/internal.h"

#include <string.h>

static const char *const state_names[] = { "off", "standby", "blank", "on", "fault" };

const char *power_state_name(enum power_state state)
{
	return state_names[state];
}

int power_state_find(const char *name, struct error *error)
{
	for (int state = POWER_OFF; state <= POWER_ON; state++)
		if (strcasecmp(state_names[state], name) == 0)
			return state;
	return error_set(error, EINVAL,
			 "unknown power state \"%.80s\"; allowed: off, standby, blank, on", name);
}

static void compose(struct panel *panel)
{
	layers_compose(panel->model, &panel->layers, LAYER_POWER, &panel->regs);
}

struct panel *panel_new(const struct panel_options *options, struct board *board,
			struct clock *clock)
{
	struct panel *panel = xcalloc(1, sizeof(*panel));
	size_t list_events;

	panel->options = *options;
	panel->model = options->model;
	panel->clock = clock;
	panel->layers.of[LAYER_BOARD] = layer_copy(&options->board);
	panel->backlight.percent = 100;
	panel->machine = xcalloc(1, sizeof(*panel->machine));
	model_initial_regs(panel->model, &panel->machine->initial);
	panel->layers.initial = &panel->machine->initial;
	list_events = sequence_count_events(panel, panel->model->power_up) +
		      sequence_count_events(panel, panel->model->wake);
	trace_init(&panel->trace, list_events, options->replay ? list_events : 0);
	panel->sync = sync_new();
	panel->light = backlight_new();
	panel->wire = wire_new(panel, board);
	timer_init(&panel->machine->timer, clock, schedule_run, panel);
	outbox_init(&panel->outbox, clock);
	compose(panel);
	sync_assume(panel);
	return panel;
}

void panel_watch(struct panel *panel, struct watcher *watcher,
		 void (*changed)(struct watcher *watcher))
{
	struct watcher **link = &panel->machine->watchers;

	while (*link)
		link = &(*link)->next;
	*watcher = (struct watcher){ changed };
	*link = watcher;
}

bool panel_end_ops(struct panel *panel)
{
	struct error error;

	(void)error_set(&error, EBUSY, "paneld is stopping");
	outbox_post_all(&panel->outbox, &panel->machine->power_ops, &error);
	outbox_post_all(&panel->outbox, &panel->machine->check_ops, &error);
	outbox_post_all(&panel->outbox, &panel->machine->read_ops, &error);
	wire_release(panel, &error);
	backlight_release(panel, NULL);
	sync_abandon(panel, NULL);
	return outbox_deliver(&panel->outbox);
}

void panel_free(struct panel *panel)
{
	timer_stop(&panel->machine->timer);
	timer_stop(&panel->outbox.timer);
	wire_free(panel->wire);
	for (size_t id = 0; id < LAYER_COUNT; id++)
		layer_clear(&panel->layers.of[id]);
	trace_finish(&panel->trace);
	free(panel->machine);
	free(panel->sync);
	free(panel->light);
	free(panel);
}

enum power_state panel_state(const struct panel *panel)
{
	return panel->machine->phase == PHASE_FAULT ? POWER_FAULT : panel->machine->shown;
}

bool panel_is_at_rest(const struct panel *panel)
{
	return panel_is_serving(panel) && panel->machine->job.to == panel->machine->rung;
}

bool panel_is_parked(const struct panel *panel)
{
	const struct machine *machine = panel->machine;

	if (machine->job.kind != JOB_NONE || wire_has_calls(panel) ||
	    machine->phase == PHASE_RESTARTING || machine->phase == PHASE_FAILING)
		return false;
	if (machine->restraint == RESTRAINT_HELD)
		return machine->timer.due_us != 0;
	return machine->phase != PHASE_OPENING && machine->rung == POWER_OFF &&
	       (panel->target == POWER_OFF || machine->restraint == RESTRAINT_SUSPENDED);
}

bool panel_can_verify(const struct panel *panel)
{
	if (panel->options.readback && panel->model->refresh &&
	    panel->model->refresh->op == STEP_EXPECT)
		return true;
	FOR_EACH(reg, panel->model->regs)
		if (sync_can_verify(panel, reg->address))
			return true;
	return false;
}

bool panel_lacks_video(const struct panel *panel)
{
	return panel->machine->video_lost;
}

bool panel_has_sensor(const struct panel *panel)
{
	return wire_ports(panel)->sensor != NULL;
}

uint64_t panel_frame_us(const struct panel *panel)
{
	return panel->options.frame_us ? panel->options.frame_us
				       : model_frame_us(panel->model, sync_chip(panel));
}

void panel_announce(struct panel *panel)
{
	if (panel->machine->timer.due_us != 0)
		timer_set_soon(&panel->machine->timer);
}

void panel_inherit(struct panel *panel, enum power_state state)
{
	panel->machine->inherited = state;
}

/* A restrained panel will not reach a target that it is not at. */
static void turn_away_waiters(struct panel *panel)
{
	enum restraint restraint = panel->machine->restraint;
	struct error error;

	if (restraint == RESTRAINT_NONE ||
	    (restraint == RESTRAINT_SUSPENDED && panel->target == POWER_OFF))
		return;
	(void)error_set(&error, EBUSY, "%s; the target stays %s",
			restraint == RESTRAINT_HELD ? "paneld is restarting"
						    : "the system is suspending",
			power_state_name(panel->target));
	outbox_post_all(&panel->outbox, &panel->machine->power_ops, &error);
}

void panel_suspend(struct panel *panel, bool suspended)
{
	panel->machine->restraint = suspended ? RESTRAINT_SUSPENDED : RESTRAINT_NONE;
	panel->machine->video_due_us = panel_now_us(panel) + panel->options.video_timeout_us;
	panel_announce(panel);
	turn_away_waiters(panel);
}

void panel_hold(struct panel *panel)
{
	panel->machine->restraint = RESTRAINT_HELD;
	panel_announce(panel);
	turn_away_waiters(panel);
}

void panel_set_power(struct panel *panel, enum power_state target, struct panel_op *op)
{
	struct machine *machine = panel->machine;
	uint64_t now_us = panel_now_us(panel);
	struct error error;

	panel_announce(panel);
	if (target != panel->target) {
		(void)error_set(&error, EBUSY, "superseded by a newer request for %s",
				power_state_name(target));
		outbox_post_all(&panel->outbox, &machine->power_ops, &error);
	}
	panel->target = target;
	if (machine->phase == PHASE_NEW)
		machine->phase = PHASE_OPENING;
	/* Whoever asks should not have to sit out the back-off. */
	machine->retry_us = MIN(machine->retry_us, now_us);
	if (!machine->power_ops)
		machine->video_due_us = now_us + panel->options.video_timeout_us;
	ops_append(&machine->power_ops, op);
	turn_away_waiters(panel);
}

void panel_set_layer(struct panel *panel, enum layer_id id, struct layer layer)
{
	struct regs before;

	regs_copy(&before, &panel->regs);
	layer_clear(&panel->layers.of[id]);
	panel->layers.of[id] = layer;
	compose(panel);
	if (id == LAYER_POWER)
		return;
	panel->changes += !regs_equal(&before, &panel->regs);
	panel_announce(panel);
}

void panel_put_power_field(struct panel *panel, const struct field *field, unsigned int code)
{
	layer_put_setting(&panel->layers.of[LAYER_POWER], field, code);
	compose(panel);
}

void panel_await_chip(struct panel *panel, const struct layer *direct, struct panel_op *op)
{
	panel_announce(panel);
	sync_await(panel, direct, op);
}

void panel_await_check(struct panel *panel, struct panel_op *op)
{
	panel_announce(panel);
	ops_append(&panel->machine->check_ops, op);
}

static int check_readable(const struct panel *panel, const struct panel_op *op, struct error *error)
{
	if (!panel->options.format->read_hz)
		return error_set(error, EBUSY, "a %s is write-only", panel->model->name);
	if (!panel->options.readback)
		return error_set(
			error, EBUSY,
			"this panel is write-only as configured; with its read path wired, set readback = yes");
	for (size_t i = 0; i < op->count; i++) {
		const struct reg *reg = model_reg_at(panel->model, op->values[i]);

		if (!(reg && reg->kind == REG_STATUS) && !sync_can_verify(panel, op->values[i]))
			return error_set(error, EBUSY, "%s cannot be read from the chip",
					 reg ? reg->name : "an unlisted register");
	}
	return 0;
}

void panel_read(struct panel *panel, struct panel_op *op)
{
	struct error error;

	panel_announce(panel);
	if (check_readable(panel, op, &error) < 0)
		outbox_post(&panel->outbox, op, &error);
	else
		ops_append(&panel->machine->read_ops, op);
}
