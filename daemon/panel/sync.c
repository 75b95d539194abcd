/*
 * Whatever the layers say and the chip has not been sent goes out as one batch, which is left to
 * latch, read back where that can be done, and sent again where it differs. Writes that arrive
 * meanwhile make the next batch, so that no register gets two values in one field and none waits
 * for ever.
 */
#include "model/field.h"
#include "panel/internal.h"

#define ATTEMPTS 3

struct sync {
	enum {
		STAGE_IDLE,
		STAGE_COMPARING, /* the whole chip, with what it was sent */
		STAGE_SENDING,
		STAGE_LATCHING,
		STAGE_VERIFYING,
	} stage;
	bool in_doubt; /* the next batch begins with the comparison */
	unsigned int attempts;
	uint64_t settled_us;
	struct panel_op *waiting_ops, *batch_ops;
	struct address_list asked; /* to go out whether they have changed or not */
	struct address_list batch;
	struct address_list beyond_list; /* written since the reset, and not by the init list */
	struct regs chip, sending;
};

struct sync *sync_new(void)
{
	return xcalloc(1, sizeof(struct sync));
}

const struct regs *sync_chip(const struct panel *panel)
{
	return &panel->sync->chip;
}

void sync_assume(struct panel *panel)
{
	regs_copy(&panel->sync->chip, &panel->regs);
	if (panel->machine->rung == POWER_OFF)
		panel->sync->beyond_list.count = 0;
}

bool sync_can_verify(const struct panel *panel, uint32_t address)
{
	const struct reg *reg =
		panel->options.readback ? model_reg_at(panel->model, address) : NULL;

	return reg && reg->kind == REG_CONFIG && !reg->write_only;
}

bool sync_is_owed(const struct panel *panel)
{
	const struct sync *sync = panel->sync;

	return sync->waiting_ops || sync->asked.count || !regs_equal(&panel->regs, &sync->chip);
}

bool sync_needs_reset(const struct panel *panel)
{
	return model_leaves_vcom(panel->model, &panel->regs) &&
	       !model_leaves_vcom(panel->model, &panel->sync->chip);
}

static void list_vcom(const struct panel *panel, struct address_list *list)
{
	const struct field *vcom = model_field(panel->model, "vcom");

	for (size_t i = 0; vcom && i < field_part_count(vcom); i++)
		address_list_add(list, vcom->parts[i].address);
}

static bool holds_vcom(const struct panel *panel, uint32_t address)
{
	const struct field *vcom = model_field(panel->model, "vcom");

	FOR_EACH_PART(part, vcom)
		if (part->address == address)
			return true;
	return false;
}

static void list_changed(const struct panel *panel, struct address_list *list)
{
	struct address_list changed;

	regs_list_changed(&panel->regs, &panel->sync->chip, &changed);
	for (size_t i = 0; i < changed.count; i++)
		if (!address_is_host(changed.address[i]) ||
		    model_reg_at(panel->model, changed.address[i])->kind == REG_DAC)
			address_list_add(list, changed.address[i]);
	if (model_leaves_vcom(panel->model, &panel->sync->chip) &&
	    !model_leaves_vcom(panel->model, &panel->regs))
		list_vcom(panel, list);
}

/* With nothing to send, the answer is that for the chip as a whole. */
static enum written best_outcome(const struct panel *panel, const struct address_list *list)
{
	enum written outcome = panel->options.readback ? WRITTEN_VERIFIED : WRITTEN_SENT;

	for (size_t i = 0; i < list->count; i++) {
		if (address_is_host(list->address[i]) && !panel->machine->dac_on)
			return WRITTEN_PENDING;
		if (!sync_can_verify(panel, list->address[i]))
			outcome = WRITTEN_SENT;
	}
	FOR_EACH(reg, list->count == 0 && outcome == WRITTEN_VERIFIED ? panel->model->regs : NULL)
		if (register_has_state(reg) && !sync_can_verify(panel, reg->address))
			return WRITTEN_SENT;
	return outcome;
}

void sync_await(struct panel *panel, const struct layer *direct, struct panel_op *op)
{
	const struct machine *machine = panel->machine;
	struct sync *sync = panel->sync;
	bool live = panel_is_serving(panel) &&
		    (machine->rung > POWER_OFF || machine->job.kind != JOB_NONE);
	struct address_list own;
	bool changes;

	own.count = 0;
	list_changed(panel, &own);
	changes = own.count > 0;
	for (size_t i = 0; live && direct && i < direct->count; i++) {
		if (direct->changes[i].field)
			continue;
		address_list_add(&sync->asked, direct->changes[i].address);
		address_list_add(&own, direct->changes[i].address);
	}
	if (!op)
		return;
	op->written = live ? best_outcome(panel, &own) : WRITTEN_PENDING;
	/* A chip that has been reset agrees with many a value that it is not sent. */
	sync->in_doubt |= !changes && op->written == WRITTEN_VERIFIED;
	if (live)
		ops_append(&sync->waiting_ops, op);
	else
		outbox_post(&panel->outbox, op, NULL);
}

/* Such a register is sent again even when it is back at its default: that write may be lost. */
static void note_beyond_list(struct panel *panel, uint32_t address)
{
	const struct model *model = panel->model;
	const struct reg *reg = model->wakes_with_list ? model_reg_at(model, address) : NULL;

	if (!reg || !register_has_state(reg) || address_is_host(address))
		return;
	for (const struct step *step = model->wake; step->op != STEP_END; step++)
		if (step->is_default && step->value == address)
			return;
	address_list_add(&panel->sync->beyond_list, address);
}

/* The list has left the chip with its own values, but for those that it does not write. */
static void ask_beyond_list(struct panel *panel)
{
	struct sync *sync = panel->sync;
	struct address_list changed;

	regs_list_changed(&sync->chip, &panel->machine->initial, &changed);
	list_vcom(panel, &sync->asked);
	for (size_t i = 0; i < sync->beyond_list.count; i++)
		address_list_add(&sync->asked, sync->beyond_list.address[i]);
	for (size_t i = 0; i < changed.count; i++)
		if (!address_is_host(changed.address[i]))
			address_list_add(&sync->asked, changed.address[i]);
}

void sync_ask_all(struct panel *panel, enum step_op op)
{
	const struct regs *regs = &panel->regs;
	bool is_check = panel->machine->job.kind == JOB_CHECK;
	struct sync *sync = panel->sync;

	if (panel->model->wakes_with_list) {
		if (!panel_defers_writes(panel) && (op == STEP_CONFIGURE || !is_check))
			ask_beyond_list(panel);
		return;
	}
	/* A chip fresh from reset needs the table's order, whatever was asked before. */
	if (op == STEP_CONFIGURE)
		sync->asked.count = 0;
	sync->in_doubt = is_check && panel->options.readback;
	for (const struct reg_value *value = regs->values; value < regs->values + regs->count;
	     value++) {
		const struct reg *reg = model_reg_at(panel->model, value->address);
		bool at_reset =
			reg && reg->kind == REG_SWITCH && !regs_number(regs, value->address);

		if ((!reg || register_has_state(reg)) && !(op == STEP_CONFIGURE && at_reset) &&
		    !(is_check && sync_can_verify(panel, value->address)))
			address_list_add(&sync->asked, value->address);
	}
}

void sync_set_field(struct panel *panel, const char *name, unsigned int code)
{
	const struct field *field = model_field(panel->model, name);

	panel_put_power_field(panel, field, code);
	address_list_add(&panel->sync->asked, field->parts[0].address);
}

void sync_await_frame(struct panel *panel)
{
	if (panel->model->latches_on_vsync)
		panel->sync->settled_us = MAX(panel->sync->settled_us,
					      panel_now_us(panel) + panel_frame_us(panel) + 1);
}

static void send(struct panel *panel, const struct regs *regs, uint32_t address)
{
	const struct reg *reg = model_reg_at(panel->model, address);
	const struct reg_value *value = regs_find(regs, address);

	if (model_leaves_vcom(panel->model, regs) && holds_vcom(panel, address))
		return;
	switch (reg ? reg->kind : REG_CONFIG) {
	case REG_DAC:
		if (panel->machine->dac_on)
			wire_set_dac(panel, model_value(panel->model, regs, "vcom"));
		break;
	case REG_SWITCH:
		wire_write(panel,
			   regs_number(regs, address) ? address
						      : model_opposite(panel->model, address),
			   NULL, 0);
		break;
	case REG_COMMAND:
		wire_write(panel, address, NULL, 0);
		break;
	default:
		/* An unlisted register may have left the layers since it was asked for. */
		if (value)
			wire_write(panel, address, regs_bytes(regs, value), value->size);
	}
}

void sync_resend(struct panel *panel, uint32_t address)
{
	send(panel, &panel->sync->chip, address);
}

/* Returns whether there is anything to wait for. */
static bool send_batch(struct panel *panel)
{
	struct sync *sync = panel->sync;

	for (size_t i = 0; i < sync->batch.count; i++) {
		send(panel, &sync->sending, sync->batch.address[i]);
		note_beyond_list(panel, sync->batch.address[i]);
	}
	wire_leave_page(panel);
	sync->attempts++;
	return sync->batch.count > 0;
}

/* On the way down after a fault, the chip gets only what the steps set. */
static void take_batch(struct panel *panel)
{
	struct sync *sync = panel->sync;

	sync->batch.count = 0;
	for (size_t i = 0; i < sync->asked.count; i++)
		sync->batch.address[sync->batch.count++] = sync->asked.address[i];
	if (panel_is_serving(panel))
		list_changed(panel, &sync->batch);
	regs_copy(&sync->sending, &panel->regs);
	sync->asked.count = 0;
	sync->batch_ops = sync->waiting_ops;
	sync->waiting_ops = NULL;
	sync->attempts = 0;
}

/* The frame that latches it may be the old input's or the new one's. */
static void note_sent(struct panel *panel)
{
	struct sync *sync = panel->sync;

	sync_await_frame(panel);
	if (panel_is_serving(panel))
		regs_copy(&sync->chip, &sync->sending);
	for (size_t i = 0; !panel_is_serving(panel) && i < sync->batch.count; i++) {
		const struct reg_value *value = regs_find(&sync->sending, sync->batch.address[i]);

		if (value && wire_has_reached(panel, value->address))
			regs_put(&sync->chip, value->address, regs_bytes(&sync->sending, value),
				 value->size, value->unit);
	}
	sync_await_frame(panel);
	panel->machine->marks[MARK_SENT] = panel_now_us(panel);
}

static void read_back(struct panel *panel)
{
	const struct address_list *batch = &panel->sync->batch;

	for (size_t i = 0; i < batch->count; i++)
		if (sync_can_verify(panel, batch->address[i]))
			wire_read(panel, batch->address[i]);
}

/* Leaves in the batch what differs. Only documented bits count: a chip need not keep the others. */
static void compare(struct panel *panel, struct error *finding)
{
	struct address_list *batch = &panel->sync->batch;
	size_t wrong = 0;

	for (size_t i = 0; panel_is_serving(panel) && i < batch->count; i++) {
		uint32_t address = batch->address[i];
		unsigned int sent = regs_number(&panel->sync->chip, address);
		int found = sync_can_verify(panel, address) ? wire_value(panel, address) : -1;

		if (found < 0 ||
		    !(((unsigned int)found ^ sent) & model_mask(panel->model, address)))
			continue;
		if (wrong == 0)
			(void)error_set(finding, EIO, "%s reads 0x%02x instead of 0x%02x",
					model_reg_at(panel->model, address)->name, found, sent);
		batch->address[wrong++] = address;
	}
	batch->count = wrong;
}

/* Forced bits cannot be verified, but where they read wrong they can be sent again. */
static void ask_for_differing(struct panel *panel)
{
	FOR_EACH(reg, panel->model->regs) {
		int found =
			sync_can_verify(panel, reg->address) ? wire_value(panel, reg->address) : -1;

		if (found >= 0 &&
		    (unsigned int)found != regs_number(&panel->sync->chip, reg->address))
			address_list_add(&panel->sync->asked, reg->address);
	}
}

static bool has_latched(const struct panel *panel)
{
	const struct machine *machine = panel->machine;

	return !panel->model->latches_on_vsync ||
	       (!machine->video_lost && machine->marks[MARK_VIDEO] <= machine->marks[MARK_SENT]);
}

static bool end_batch(struct panel *panel, enum written at_best)
{
	for (struct panel_op *op = panel->sync->batch_ops; op; op = op->next)
		op->written = MIN(op->written, at_best);
	outbox_post_all(&panel->outbox, &panel->sync->batch_ops, NULL);
	panel->sync->stage = STAGE_IDLE;
	return true;
}

static bool begin_batch(struct panel *panel)
{
	struct sync *sync = panel->sync;

	take_batch(panel);
	sync->stage = STAGE_SENDING;
	if (send_batch(panel))
		return false;
	if (panel_is_serving(panel))
		sync_assume(panel);
	return end_batch(panel, panel_can_latch(panel) ? WRITTEN_VERIFIED : WRITTEN_SENT);
}

/* Moves on by one stage, or finds that it has to wait. Returns whether the batch is done. */
static bool advance(struct panel *panel)
{
	struct sync *sync = panel->sync;
	struct error finding;

	switch (sync->stage) {
	case STAGE_IDLE:
		if (!sync->in_doubt || !panel_can_latch(panel))
			return begin_batch(panel);
		sync->batch.count = 0;
		FOR_EACH(reg, panel->model->regs)
			address_list_add(&sync->batch, reg->address);
		read_back(panel);
		sync->stage = STAGE_COMPARING;
		return false;
	case STAGE_COMPARING:
		sync->in_doubt = false;
		compare(panel, &finding);
		if (sync->batch.count)
			fault_recover(panel, &finding);
		else if (panel_is_serving(panel))
			ask_for_differing(panel);
		return begin_batch(panel);
	case STAGE_SENDING:
		note_sent(panel);
		sync->stage = STAGE_LATCHING;
		return false;
	case STAGE_LATCHING:
		if (!panel_is_serving(panel) || !has_latched(panel) || !panel->options.readback)
			return end_batch(panel, WRITTEN_SENT);
		read_back(panel);
		sync->stage = STAGE_VERIFYING;
		return false;
	case STAGE_VERIFYING:
		compare(panel, &finding);
		if (sync->batch.count && sync->attempts == ATTEMPTS) {
			error_append(&finding, " after %d attempts to write it", ATTEMPTS);
			fault_raise(panel, &finding);
		} else if (send_batch(panel)) {
			sync->stage = STAGE_SENDING;
			return false;
		}
	}
	return end_batch(panel, WRITTEN_VERIFIED);
}

bool sync_continue(struct panel *panel)
{
	struct sync *sync = panel->sync;

	/* A batch that only serves clients waits for the video; a step's goes out regardless. */
	if (sync->stage == STAGE_IDLE && panel->machine->job.kind == JOB_SERVE &&
	    !panel_can_latch(panel))
		return true;
	/* What the chip was sent must go on saying that it needs the reset. */
	if (sync->stage == STAGE_IDLE && (panel_defers_writes(panel) || sync_needs_reset(panel)))
		return true;
	while (!wire_has_calls(panel)) {
		if ((sync->stage == STAGE_IDLE || sync->stage == STAGE_LATCHING) &&
		    !panel_reached(panel, sync->settled_us))
			return false;
		if (advance(panel))
			return true;
	}
	return false;
}

static void release(struct panel *panel, struct panel_op **ops, const struct error *error)
{
	for (struct panel_op *op = *ops; op; op = op->next)
		op->written = WRITTEN_PENDING;
	outbox_post_all(&panel->outbox, ops, error);
}

void sync_release(struct panel *panel, const struct error *error)
{
	release(panel, &panel->sync->waiting_ops, error);
}

void sync_abandon(struct panel *panel, const struct error *error)
{
	release(panel, &panel->sync->batch_ops, error);
	sync_release(panel, error);
	panel->sync->in_doubt = false;
	/* What a step on the way down has set must still go out. */
	if (!panel_is_descending(panel))
		panel->sync->asked.count = 0;
}
