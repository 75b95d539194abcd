/*
 * Runs a job's steps. Those that only set something are queued in a row and made in one burst, so
 * that nothing the loop does can come between them.
 */
#include "model/field.h"
#include "panel/internal.h"

#include <math.h>
#include <string.h>

/* Counts by what the chip was sent: the layers may already hold a shorter time. */
static uint64_t wait_length_us(const struct panel *panel, const struct step *step)
{
	uint64_t wait_us = step->value, frames = step->frames;

	if (step->field) {
		const struct field *field = model_field(panel->model, step->field);
		double value = field_value(field, sync_chip(panel));

		/* A reserved code that was forced has no value, and counts as the longest. */
		if (isnan(value))
			value = field_range(field, sync_chip(panel)).max;
		if (strcmp(field->unit, "frames") == 0)
			frames += (uint64_t)value;
		else
			wait_us += MS(value);
	}
	return frames ? wait_us + frames * panel_frame_us(panel) : wait_us;
}

static uint64_t wait_end_us(const struct panel *panel, const struct step *step)
{
	if (step->after_fault && panel->machine->phase != PHASE_FAILING)
		return 0;
	/* Marks are rounded down to a microsecond, and some datasheets say "more than". */
	return panel->machine->marks[step->target] + wait_length_us(panel, step) + 1;
}

uint64_t panel_wake_us(const struct panel *panel)
{
	uint64_t total_us = 0;

	for (const struct step *step = panel->model->wake; step->op != STEP_END; step++)
		if (step->op == STEP_WAIT)
			total_us += wait_length_us(panel, step);
	return total_us;
}

size_t sequence_count_events(const struct panel *panel, const struct step *step)
{
	struct frame frames[FRAMES_MAX];
	size_t events = 0;

	for (; step->op != STEP_END; step++) {
		if (step->op != STEP_SEND && step->op != STEP_SELECT)
			continue;
		for (size_t i = panel->model->encode_write(panel->options.format, 0, step->bytes,
							   step->size, frames);
		     i-- > 0;)
			events += !frames[i].continues;
	}
	return events;
}

bool sequence_is_ready(const struct panel *panel, const struct step *steps)
{
	for (; steps->op == STEP_WAIT; steps++)
		if (!panel_reached(panel, wait_end_us(panel, steps)))
			return false;
	return true;
}

void sequence_start(struct panel *panel, int kind, const struct step *steps, enum power_state to)
{
	static const char *const up[] = { "power-up", "wake", "light" };
	static const char *const down[] = { "power-down", "sleep", "dark" };
	enum power_state from = panel->machine->rung;

	panel->machine->job = (struct job){ .kind = kind, .step = steps, .to = to };
	panel->trace.sequence = to > from ? up[from] : to < from ? down[to] : NULL;
	wire_doubt_page(panel);
	/* Before anything has been sent, frames are those of the input that is about to be set. */
	if (panel->machine->rung == POWER_OFF)
		sync_assume(panel);
}

static void act(struct panel *panel, const struct step *step)
{
	struct machine *machine = panel->machine;
	uint8_t byte = (uint8_t)step->value;

	switch (step->op) {
	case STEP_LINE:
		if (wire_set_level(panel, step->target, step->value) && step->value &&
		    panel->model->pins[step->target].rail)
			machine->job.pause_us = panel->options.rail_rise_us;
		break;
	case STEP_VIDEO:
		wire_set_level(panel, LEVEL_VIDEO, step->value);
		break;
	case STEP_DAC:
		machine->dac_on = step->value;
		wire_set_dac(panel,
			     step->value ? model_value(panel->model, &panel->regs, "vcom") : 0);
		break;
	case STEP_BACKLIGHT:
		backlight_switch(panel, step->value);
		break;
	case STEP_COMMAND:
	case STEP_WRITE:
		wire_write(panel, step->target, &byte, step->op == STEP_WRITE);
		break;
	case STEP_SEND:
		if (step->is_default && machine->job.kind == JOB_CHECK)
			sync_resend(panel, step->value);
		else
			wire_write(panel, step->target, step->bytes, step->size);
		break;
	case STEP_SELECT:
		wire_write_select(panel, step);
		break;
	case STEP_PAGE:
		wire_select(panel, 0);
		break;
	case STEP_EXPECT:
		if (panel->options.readback)
			wire_read(panel, step->target);
		break;
	case STEP_READ:
		for (size_t i = 0; i < machine->read_ops->count; i++)
			wire_read(panel, machine->read_ops->values[i]);
		break;
	case STEP_SET:
		sync_set_field(panel, step->field, step->value);
		break;
	case STEP_CONFIGURE:
	case STEP_REWRITE:
		sync_ask_all(panel, step->op);
		break;
	default:
		break;
	}
}

static void judge_expected(struct panel *panel, const struct step *step)
{
	int found = panel->options.readback ? wire_value(panel, step->target) : -1;
	struct error error;

	if (found < 0 || ((unsigned int)found & (step->mask ? step->mask : ~0U)) == step->value)
		return;
	(void)error_set(&error, ENODEV, "%s reads 0x%02x instead of 0x%02x",
			model_reg_at(panel->model, step->target)->name, found, step->value);
	if (step->mask)
		error_append(&error, " under the mask 0x%02x", step->mask);
	if (panel->machine->job.to == panel->machine->rung) {
		fault_recover(panel, &error);
		return;
	}
	error_append(
		&error,
		": the module is missing, or its read path is not wired (then set readback = no)");
	fault_raise(panel, &error);
}

static void answer_reader(struct panel *panel)
{
	struct panel_op *op = panel->machine->read_ops;

	for (size_t i = 0; i < op->count; i++)
		op->values[i] = (uint32_t)wire_value(panel, op->values[i]);
	panel->machine->read_ops = op->next;
	outbox_post(&panel->outbox, op, NULL);
}

/* Whether the next step may be queued behind its calls. */
static bool is_plain(const struct step *step)
{
	return step->op == STEP_LINE || step->op == STEP_DAC || step->op == STEP_COMMAND ||
	       step->op == STEP_WRITE || step->op == STEP_SEND || step->op == STEP_SELECT ||
	       step->op == STEP_PAGE || (step->op == STEP_VIDEO && !step->value);
}

static bool has_reset_line(const struct panel *panel)
{
	for (size_t i = 0; panel->model->pins[i].name; i++)
		if (strcmp(panel->model->pins[i].name, "reset") == 0)
			return wire_ports(panel)->lines[i] != NULL;
	return false;
}

/* A wait that is over already must not part a row of commands. */
static bool is_left_out(const struct panel *panel, const struct step *step)
{
	const struct machine *machine = panel->machine;

	return (step->op == STEP_READ && !machine->read_ops) ||
	       (step->not_in_replay && machine->job.kind == JOB_CHECK) ||
	       (step->without_reset_line && has_reset_line(panel)) ||
	       (step->op == STEP_WAIT && step->target != MARK_PREVIOUS &&
		panel_now_us(panel) >= wait_end_us(panel, step));
}

/* After a failure nothing more is switched on. */
static bool may_act(const struct panel *panel)
{
	return panel_is_serving(panel) || panel_is_descending(panel);
}

/* Waits and marks count even then, since the access that failed may have arrived. */
static void begin_step(struct panel *panel, const struct step *step)
{
	struct machine *machine = panel->machine;

	machine->job.pause_us = machine->job.end_us = 0;
	machine->job.acted = true;
	if (step->op == STEP_WAIT) {
		machine->marks[MARK_PREVIOUS] = panel_now_us(panel);
		machine->job.end_us = wait_end_us(panel, step);
	} else if (step->op == STEP_MARK) {
		machine->marks[step->target] = panel_now_us(panel);
	} else if (may_act(panel)) {
		act(panel, step);
	}
}

/* Returns whether the step is over. */
static bool end_step(struct panel *panel, const struct step *step)
{
	struct job *job = &panel->machine->job;

	if (is_plain(step) && !job->pause_us)
		return true;
	if (wire_has_calls(panel))
		return false;
	switch (step->op) {
	case STEP_LINE:
		if (!job->end_us)
			job->end_us = panel_now_us(panel) + job->pause_us;
		break;
	case STEP_VIDEO:
		panel->machine->marks[MARK_VIDEO] = panel_now_us(panel);
		break;
	case STEP_EXPECT:
		if (may_act(panel))
			judge_expected(panel, step);
		break;
	case STEP_READ:
		if (panel_is_serving(panel))
			answer_reader(panel);
		break;
	case STEP_BACKLIGHT:
		return !panel->options.own_backlight || sync_continue(panel);
	case STEP_SET:
	case STEP_SYNC:
	case STEP_CONFIGURE:
	case STEP_REWRITE:
		return sync_continue(panel);
	default:
		break;
	}
	return panel_reached(panel, job->end_us);
}

bool sequence_continue(struct panel *panel)
{
	struct job *job = &panel->machine->job;

	for (;; job->step++, job->acted = false) {
		if (!job->acted && is_left_out(panel, job->step))
			continue;
		if (!job->acted && !is_plain(job->step) && wire_has_calls(panel))
			return false;
		if (job->step->op == STEP_END)
			return true;
		if (!job->acted)
			begin_step(panel, job->step);
		if (!end_step(panel, job->step))
			return false;
	}
}
