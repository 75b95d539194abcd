/*
 * Changed registers wait in a queue. The whole queue goes out as one batch, which is left to latch,
 * read back where that can be done, and sent again where it differs. Writes that arrive meanwhile
 * make the next batch, so that no register gets two values in one field and none waits for ever.
 */
#include "model/field.h"
#include "panel/internal.h"

#define ATTEMPTS 3

bool sync_can_verify(const struct panel *panel, unsigned int address)
{
	const struct reg *reg = model_reg_at(panel->model, address);

	return panel->options.readback && reg && reg->kind == REG_CONFIG && !reg->write_only;
}

void sync_queue_all(struct panel *panel, enum step_op op)
{
	/* A chip fresh from reset needs the table's order, whatever was queued before. */
	if (op == STEP_CONFIGURE)
		panel->sync.queue.count = 0;

	FOR_EACH(reg, panel->model->regs) {
		bool at_reset = reg->kind == REG_SWITCH && !panel->regs.value[reg->address];

		if (register_has_state(reg) && !(op == STEP_CONFIGURE && at_reset) &&
		    !(panel->job.is_check && sync_can_verify(panel, reg->address)))
			address_list_add(&panel->sync.queue, reg->address);
	}
	for (unsigned int address = 0; address < CHIP_ADDRESSES; address++)
		if (panel->regs.unlisted[address])
			address_list_add(&panel->sync.queue, address);
}

void sync_set_field(struct panel *panel, const char *name, unsigned int code)
{
	const struct field *field = model_field(panel->model, name);

	field_put(field, &panel->regs, code);
	address_list_add(&panel->sync.queue, field->parts[0].address);
}

static bool send(struct panel *panel, const struct regs *regs, unsigned int address)
{
	const struct reg *reg = model_reg_at(panel->model, address);
	uint16_t value = regs->value[address];

	switch (reg ? reg->kind : REG_CONFIG) {
	case REG_DAC:
		return !panel->dac_on ||
		       wire_set_dac(panel, field_value(model_field(panel->model, "vcom"), regs));
	case REG_SWITCH:
		return wire_write(panel, value ? address : address ^ 1, -1);
	case REG_COMMAND:
		return wire_write(panel, address, -1);
	default:
		/* An unlisted register may have left the shadow since it was queued. */
		return (!reg && !regs->unlisted[address]) || wire_write(panel, address, value);
	}
}

/* A repeat sends the values of the first attempt: newer ones belong to the next batch. */
static void send_batch(struct panel *panel)
{
	const struct regs *regs = panel->sync.attempts++ ? &panel->sync.chip : &panel->regs;
	uint64_t frame_us = panel->model->latches_on_vsync ? panel_frame_us(panel) : 0;

	for (size_t i = 0; i < panel->sync.batch.count; i++) {
		unsigned int address = panel->sync.batch.address[i];

		if (send(panel, regs, address))
			panel->sync.chip.value[address] = regs->value[address];
		else if (!panel_is_descending(panel))
			break;
	}
	panel->marks[MARK_SENT] = panel_now_us(panel);
	if (frame_us)
		panel->sync.settled_us =
			panel->marks[MARK_SENT] + MAX(frame_us, panel_frame_us(panel)) + 1;
}

/* Only documented bits are compared: a chip need not keep the others. */
static bool differs(struct panel *panel, unsigned int address, struct error *finding)
{
	unsigned int sent = panel->sync.chip.value[address];
	int found;

	if (panel->restarting || !sync_can_verify(panel, address))
		return false;
	found = wire_read(panel, address);
	if (found < 0 || !(((unsigned int)found ^ sent) & model_mask(panel->model, address, ~0U)))
		return false;
	(void)error_set(finding, EIO, "%s reads 0x%02x instead of 0x%02x",
			model_reg_at(panel->model, address)->name, found, sent);
	return true;
}

/* Leaves in the batch what has to be sent again. */
static void verify_batch(struct panel *panel)
{
	struct address_list *batch = &panel->sync.batch;
	bool latched =
		panel_can_latch(panel) && panel->marks[MARK_VIDEO] <= panel->marks[MARK_SENT];
	bool checkable = !panel->restarting && (latched || !panel->model->latches_on_vsync);
	struct error finding;
	size_t wrong = 0;

	for (size_t i = 0; checkable && i < batch->count; i++)
		if (differs(panel, batch->address[i], &finding))
			batch->address[wrong++] = batch->address[i];
	batch->count = wrong;

	for (struct panel_op *op = panel->sync.batch_ops; op && !checkable; op = op->next)
		op->written = MIN(op->written, WRITTEN_SENT);
	if (wrong && panel->sync.attempts == ATTEMPTS) {
		error_append(&finding, " after %d attempts to write it", ATTEMPTS);
		power_fail(panel, &finding);
	}
	if (panel->restarting)
		batch->count = 0;
}

uint64_t sync_continue(struct panel *panel)
{
	for (;;) {
		if (panel->sync.attempts == 0 && panel->sync.queue.count == 0) {
			ops_finish(&panel->sync.queue_ops, NULL);
			return 0;
		}
		if (panel_now_us(panel) < panel->sync.settled_us)
			return panel->sync.settled_us;

		if (panel->sync.attempts == 0) {
			panel->sync.batch = panel->sync.queue;
			panel->sync.batch_ops = panel->sync.queue_ops;
			panel->sync.queue.count = 0;
			panel->sync.queue_ops = NULL;
		} else {
			verify_batch(panel);
		}
		if (panel->sync.batch.count == 0)
			break;
		send_batch(panel);
	}
	panel->sync.attempts = 0;
	ops_finish(&panel->sync.batch_ops, NULL);
	return 0;
}

void sync_check(struct panel *panel)
{
	struct error finding;

	FOR_EACH(reg, panel->model->regs)
		if (differs(panel, reg->address, &finding))
			power_recover(panel, &finding);
}

void sync_release(struct panel *panel, const struct error *error)
{
	for (struct panel_op *op = panel->sync.queue_ops; op; op = op->next)
		op->written = WRITTEN_PENDING;
	if (error)
		ops_finish(&panel->sync.batch_ops, error);
	ops_finish(&panel->sync.queue_ops, error);
}
