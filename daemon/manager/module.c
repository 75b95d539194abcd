#include "base/json.h"
#include "base/text.h"
#include "calib/record.h"
#include "manager/slot.h"
#include "sim/sim.h"
#include "store/actions.h"

#include <string.h>

static bool is_fitted(const struct slot *slot, const char *serial)
{
	return slot->serial && serial && strcmp(slot->serial, serial) == 0;
}

void slot_use_module(struct slot *slot, json_t *module, struct panel_op *op)
{
	const char *serial = json_text(module, "serial");

	slot->hours.stored_s = json_number_value(json_object_get(module, "lit_seconds"));
	free(slot->serial);
	slot->serial = serial ? xstrdup(serial) : NULL;
	if (slot->sim)
		sim_set_serial(slot->sim, serial ? serial : "");
	calibration_use_record(&slot->calibration, json_object_get(module, "record"), op);
}

static void on_fitted(void *data, json_t *module, const struct error *error)
{
	struct slot_op *op = data;

	if (error)
		op->op.done(&op->op, error);
	else
		slot_use_module(op->slot, module, &op->op);
}

int slot_fit_module(struct slot *slot, const char *serial, struct slot_op *op, struct error *error)
{
	int r = text_check_serial(serial, error);

	if (r < 0)
		return r;
	op->slot = slot;
	slot_save_hours(slot);
	store_submit(slot->store, store_fit_module,
		     json_pack("{s:s, s:s, s:s, s:s?}", "panel", slot->name, "model",
			       slot->model->name, "serial", serial, "configured_serial",
			       slot->config->serial),
		     on_fitted, op);
	return 0;
}

static void on_record_added(void *data, json_t *record, const struct error *error)
{
	struct slot_op *op = data;

	op->result = json_incref(record);
	/* The module may have been swapped while the record was being written. */
	if (error || !is_fitted(op->slot, json_text(record, "serial")))
		op->op.done(&op->op, error);
	else
		calibration_use_record(&op->slot->calibration, record, &op->op);
}

static void on_current_record(void *data, json_t *record, const struct error *error)
{
	struct slot_op *op = data;
	struct calibration *calibration = &op->slot->calibration;

	if (error || !is_fitted(op->slot, json_text(record, "serial")) ||
	    json_equal(json_object_get(record, "id"), json_object_get(calibration->record, "id")))
		op->op.done(&op->op, error);
	else
		calibration_use_record(calibration, record, &op->op);
}

void slot_refresh_record(struct slot *slot, struct slot_op *op)
{
	op->slot = slot;
	if (!slot->serial || !slot->calibration.supported)
		op->op.done(&op->op, NULL);
	else
		store_submit(
			slot->store, store_current_record,
			json_pack("{s:s, s:s}", "model", slot->model->name, "serial", slot->serial),
			on_current_record, op);
}

static int check_can_save(const struct slot *slot, json_t *body, struct error *error)
{
	int r = calibration_check_supported(&slot->calibration, error);

	if (r == 0)
		r = json_check_keys(
			body,
			"vcom, vcom_code, source, drive, otp_code, flicker_percent, method, lot, operator, note",
			error);
	if (r < 0)
		return r;
	if (!slot->serial)
		return error_set(
			error, EBUSY,
			"a record belongs to a module, and this one's serial is unknown; PUT it to /v1/panels/%s/module first",
			slot->name);
	if (!calibration_on_trial(&slot->calibration) && !json_has(body, "vcom") &&
	    !json_has(body, "vcom_code") && !json_has(body, "source"))
		return error_set(
			error, EBUSY,
			"there is no trial to save; change vcom first, or give vcom or source");
	return 0;
}

int slot_save_calibration(struct slot *slot, json_t *body, struct slot_op *op, struct error *error)
{
	struct regs regs = slot->panel->regs;
	_json_ json_t *record = NULL;
	int r = check_can_save(slot, body, error);

	if (r == 0)
		r = record_apply(slot->model, body, &regs, error);
	if (r == 0)
		r = record_make(slot->model, slot->serial, &regs, body, &record, error);
	if (r == 0)
		r = record_stamp(record, error);
	if (r < 0)
		return r;
	op->slot = slot;
	store_submit(slot->store, store_add_record, json_incref(record), on_record_added, op);
	return 0;
}
