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

void ops_append(struct panel_op **list, struct panel_op *op)
{
	if (!op)
		return;
	while (*list)
		list = &(*list)->next;
	op->next = NULL;
	*list = op;
}

void ops_finish(struct panel_op **list, const struct error *error)
{
	struct panel_op *next = *list;

	*list = NULL;
	while (next) {
		struct panel_op *op = next;

		next = op->next;
		op->done(op, error);
	}
}

static void on_timer(void *data)
{
	power_run(data);
}

struct panel *panel_new(const struct panel_options *options, struct board *board,
			const struct regs *regs, struct clock *clock, void (*changed)(void *data),
			void *data)
{
	struct panel *panel = xcalloc(1, sizeof(*panel));

	panel->options = *options;
	panel->model = options->model;
	panel->board = board;
	panel->clock = clock;
	panel->changed = changed;
	panel->data = data;
	memset(panel->levels, -1, sizeof(panel->levels));
	panel->regs = *regs;
	panel->sync.chip = panel->regs;
	timer_init(&panel->timer, clock, on_timer, panel);
	backlight_init(panel);
	return panel;
}

void panel_free(struct panel *panel)
{
	if (!panel)
		return;
	timer_stop(&panel->timer);
	timer_stop(&panel->backlight.fade_timer);
	free(panel);
}

enum power_state panel_state(const struct panel *panel)
{
	return panel->failed && !panel->restarting ? POWER_FAULT : panel->shown;
}

bool panel_is_at_rest(const struct panel *panel)
{
	return panel->assessed && !panel->restarting && panel->job.to == panel->rung;
}

bool panel_is_parked(const struct panel *panel)
{
	if (panel->job.step || panel->restarting)
		return false;
	if (panel->held)
		return !panel->sync.queue_ops && !panel->read_ops;
	return panel->rung == POWER_OFF && (panel->target == POWER_OFF || panel->suspended);
}

void panel_inherit(struct panel *panel, enum power_state state)
{
	panel->inherited = state;
}

static void turn_away_waiters(struct panel *panel, const char *reason)
{
	struct error error;

	(void)error_set(&error, EBUSY, "%s; the target stays %s", reason,
			power_state_name(panel->target));
	ops_finish(&panel->power_ops, &error);
}

void panel_suspend(struct panel *panel, bool suspended)
{
	panel->suspended = suspended;
	panel->video_due_us = panel_now_us(panel) + panel->options.video_timeout_us;
	if (suspended && panel->target != POWER_OFF)
		turn_away_waiters(panel, "the system is suspending");
	power_run(panel);
}

void panel_hold(struct panel *panel)
{
	panel->held = true;
	turn_away_waiters(panel, "paneld is restarting");
	power_run(panel);
}

bool panel_can_verify(const struct panel *panel)
{
	FOR_EACH(reg, panel->model->regs)
		if (sync_can_verify(panel, reg->address))
			return true;
	return false;
}

uint64_t panel_frame_us(const struct panel *panel)
{
	return panel->options.frame_us ? panel->options.frame_us
				       : model_frame_us(panel->model, &panel->sync.chip);
}

void panel_set_power(struct panel *panel, enum power_state target, struct panel_op *op)
{
	uint64_t now_us = panel_now_us(panel);
	bool superseded = target != panel->target;
	struct error error;

	panel->target = target;
	if (superseded) {
		(void)error_set(&error, EBUSY, "superseded by a newer request for %s",
				power_state_name(target));
		ops_finish(&panel->power_ops, &error);
	}
	if (!panel->started_us)
		panel->started_us = now_us;
	/* Whoever asks should not have to sit out the back-off. */
	panel->retry_us = MIN(panel->retry_us, now_us);
	if (!panel->power_ops)
		panel->video_due_us = now_us + panel->options.video_timeout_us;
	ops_append(&panel->power_ops, op);
	if (panel->suspended && target != POWER_OFF)
		turn_away_waiters(panel, "the system is suspending");
	power_run(panel);
}

/* With nothing to send, the answer is that for the shadow as a whole. */
static enum written best_outcome(const struct panel *panel, const struct address_list *list)
{
	for (size_t i = 0; i < list->count; i++) {
		const struct reg *reg = model_reg_at(panel->model, list->address[i]);

		if (reg && reg->kind == REG_DAC && !panel->dac_on)
			return WRITTEN_PENDING;
	}
	for (size_t i = 0; i < list->count; i++)
		if (!sync_can_verify(panel, list->address[i]))
			return WRITTEN_SENT;
	for (const struct reg *reg = panel->model->regs; reg->name && list->count == 0; reg++)
		if (register_has_state(reg) && !sync_can_verify(panel, reg->address))
			return WRITTEN_SENT;
	return WRITTEN_VERIFIED;
}

void panel_write(struct panel *panel, const struct regs *regs, const struct address_list *always,
		 struct panel_op *op)
{
	bool live = (panel->rung > POWER_OFF || panel->job.step) && !panel->restarting;
	struct address_list list = always ? *always : (struct address_list){ 0 };

	FOR_EACH(reg, panel->model->regs) {
		if (reg->kind == REG_HOST)
			panel->sync.chip.value[reg->address] = regs->value[reg->address];
		else if (regs->value[reg->address] != panel->regs.value[reg->address])
			address_list_add(&list, reg->address);
	}
	if (memcmp(regs, &panel->regs, sizeof(*regs)) != 0) {
		panel->regs = *regs;
		panel->shadow_changes++;
	}

	for (size_t i = 0; live && i < list.count; i++)
		address_list_add(&panel->sync.queue, list.address[i]);
	if (op)
		op->written = live ? best_outcome(panel, &list) : WRITTEN_PENDING;
	if (live)
		ops_append(&panel->sync.queue_ops, op);
	power_run(panel);
	if (op && !live)
		op->done(op, NULL);
}

void panel_read(struct panel *panel, struct panel_op *op)
{
	struct error error = { 0 };

	if (!panel->options.format->read_hz)
		(void)error_set(&error, EBUSY, "a %s is write-only", panel->model->name);
	else if (!panel->options.readback)
		(void)error_set(
			&error, EBUSY,
			"this panel is write-only as configured; with its read path wired, set readback = yes");
	for (size_t i = 0; i < op->count && !error.code; i++) {
		const struct reg *reg = model_reg_at(panel->model, op->values[i]);

		if (!(reg && reg->kind == REG_STATUS) && !sync_can_verify(panel, op->values[i]))
			(void)error_set(&error, EBUSY, "%s cannot be read from the chip",
					reg ? reg->name : "an unlisted register");
	}
	if (error.code) {
		op->done(op, &error);
		return;
	}
	ops_append(&panel->read_ops, op);
	power_run(panel);
}
