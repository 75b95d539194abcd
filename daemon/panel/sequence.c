#include "model/field.h"
#include "panel/internal.h"

#include <string.h>

/* Counts by what the chip was sent: the shadow may already hold a shorter time. */
static uint64_t wait_end_us(const struct panel *panel, const struct step *step)
{
	uint64_t wait_us = step->value, frames = step->frames;

	if (step->field) {
		const struct field *field = model_field(panel->model, step->field);
		uint64_t value = (uint64_t)field_value(field, &panel->sync.chip);

		if (strcmp(field->unit, "frames") == 0)
			frames += value;
		else
			wait_us += MS(value);
	}
	/* Marks are rounded down to a microsecond, and some datasheets say "more than". */
	return panel->marks[step->target] + wait_us + frames * panel_frame_us(panel) + 1;
}

uint64_t sequence_ready_us(const struct panel *panel, const struct step *steps)
{
	uint64_t ready_us = 0;

	for (; steps->op == STEP_WAIT; steps++)
		ready_us = MAX(ready_us, wait_end_us(panel, steps));
	return ready_us;
}

void sequence_start(struct panel *panel, const struct step *steps, enum power_state to)
{
	panel->job.step = steps;
	panel->job.to = to;
	panel->job.is_check = false;
	panel->job.resume_us = 0;
	/* Before anything has been sent, frames are those of the input that is about to be set. */
	if (panel->rung == POWER_OFF)
		panel->sync.chip = panel->regs;
	/* Whatever was asked before a step is on the chip before it. */
	panel->job.syncing =
		panel->rung > POWER_OFF && !panel->restarting && panel_can_latch(panel);
}

static void set_line(struct panel *panel, const struct step *step)
{
	bool switched = wire_set_level(panel, step->target, step->value) &&
			panel->board->lines[step->target];

	if (switched && step->value && panel->model->pins[step->target].rail)
		panel->job.resume_us = panel_now_us(panel) + panel->options.rail_rise_us;
}

static void expect(struct panel *panel, const struct step *step)
{
	int found = panel->options.readback ? wire_read(panel, step->target) : -1;
	struct error error;

	if (found < 0 || (unsigned int)found == step->value)
		return;
	(void)error_set(
		&error, ENODEV,
		"%s reads 0x%02x instead of 0x%02x: the module is missing, or its read path is not wired (then set readback = no)",
		model_reg_at(panel->model, step->target)->name, found, step->value);
	power_fail(panel, &error);
}

static void act(struct panel *panel, const struct step *step)
{
	const struct field *vcom = model_field(panel->model, "vcom");

	switch (step->op) {
	case STEP_LINE:
		set_line(panel, step);
		break;
	case STEP_VIDEO:
		wire_set_level(panel, LEVEL_VIDEO, step->value);
		if (step->value)
			panel->marks[MARK_VIDEO] = panel_now_us(panel);
		break;
	case STEP_DAC:
		panel->dac_on = step->value;
		wire_set_dac(panel, step->value ? field_value(vcom, &panel->regs) : 0);
		break;
	case STEP_BACKLIGHT:
		backlight_switch(panel, step->value);
		panel->job.syncing = panel->options.own_backlight;
		break;
	case STEP_COMMAND:
		wire_write(panel, step->target, -1);
		break;
	case STEP_WRITE:
		wire_write(panel, step->target, (int)step->value);
		break;
	case STEP_EXPECT:
		expect(panel, step);
		break;
	case STEP_SET:
		sync_set_field(panel, step->field, step->value);
		panel->job.syncing = true;
		break;
	case STEP_REWRITE:
		if (panel->job.is_check && panel_can_latch(panel))
			sync_check(panel);
		if (panel->restarting)
			break;
		/* fall through */
	case STEP_CONFIGURE:
		sync_queue_all(panel, step->op);
		panel->job.syncing = true;
		break;
	default:
		break;
	}
}

uint64_t sequence_continue(struct panel *panel)
{
	for (;;) {
		const struct step *step = panel->job.step;

		if (panel_now_us(panel) < panel->job.resume_us)
			return panel->job.resume_us;
		if (panel->job.syncing) {
			uint64_t due_us = sync_continue(panel);

			if (due_us)
				return due_us;
			panel->job.syncing = false;
			panel->marks[MARK_PREVIOUS] = panel_now_us(panel);
		}
		if (step->op == STEP_END)
			return 0;
		/* A check compares only what has had time to latch. */
		if (panel->job.is_check && panel_now_us(panel) < panel->sync.settled_us)
			return panel->sync.settled_us;

		/*
		 * After a failure nothing more is switched on. Waits and marks still count, since
		 * the access that failed may have arrived.
		 */
		if (step->op == STEP_WAIT)
			panel->job.resume_us = wait_end_us(panel, step);
		else if (step->op == STEP_MARK)
			panel->marks[step->target] = panel_now_us(panel);
		else if (!panel->restarting || panel_is_descending(panel))
			act(panel, step);
		panel->marks[MARK_PREVIOUS] = MAX(panel_now_us(panel), panel->job.resume_us);
		panel->job.step++;
	}
}
