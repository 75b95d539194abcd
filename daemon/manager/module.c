#include "base/json.h"
#include "base/serial.h"
#include "base/text.h"
#include "calib/record.h"
#include "manager/internal.h"
#include "model/settings.h"
#include "sim/sim.h"
#include "store/actions.h"

#include <string.h>

/* The serial is spelt as in the module's record, so that the next one continues its history. */
static void use_serial(struct slot *slot, const json_t *module)
{
	const char *serial = json_text(module, "serial"), *alike = json_text(module, "alike");

	free(slot->serial);
	slot->serial = serial ? xstrdup(serial) : NULL;
	free(slot->module.hint);
	slot->module.hint =
		alike ? xasprintf(
				"module %s has no record, but %s has; if they are one module, name it by that serial",
				serial, alike)
		      : NULL;
}

void slot_use_module(struct slot *slot, json_t *module)
{
	const char *serial = json_text(module, "serial");

	search_cancel(&slot->search, "the module was swapped");
	/* A failure is kept, for whoever is following the search. */
	if (slot->search.state == SEARCH_DONE && !slot_holds(slot, slot->model, serial))
		search_forget(&slot->search);
	slot->hours.stored_s = json_number_value(json_object_get(module, "lit_seconds"));
	use_serial(slot, module);
	if (slot->sim)
		sim_set_serial(slot->sim, serial ? serial : "");
	calibration_use_record(&slot->calibration, json_object_get(module, "record"));
	/* Another panel may have had the same module, or have it now. */
	for (size_t i = 0; i < slot->manager->count; i++)
		panel_announce(slot->manager->slots[i]->panel);
}

static void on_chip_done(struct panel_op *chip_op, const struct error *error)
{
	struct slot_op *op = container_of(chip_op, struct slot_op, chip_op);
	const char *mishap = error ? error->text : panel_problem(op->slot->panel);

	op->op.written = error ? WRITTEN_PENDING : chip_op->written;
	if (!mishap && op->slot->manager->stopping)
		mishap = "paneld is stopping";
	if (mishap && op->op.written == WRITTEN_PENDING)
		op->mishap = json_sprintf("it is stored, but not on the chip yet: %s", mishap);
	op->op.done(&op->op, NULL);
}

/* What is stored stays so, whatever the chip makes of it. */
static void await_chip(struct slot_op *op)
{
	op->chip_op.done = on_chip_done;
	panel_await_chip(op->slot->panel, NULL, &op->chip_op);
}

static void on_fitted(void *data, json_t *module, const struct error *error)
{
	struct slot_op *op = data;

	op->slot->module.swaps--;
	if (error) {
		op->op.done(&op->op, error);
		return;
	}
	slot_use_module(op->slot, module);
	await_chip(op);
}

int slot_fit_module(struct slot *slot, const char *serial, struct slot_op *op, struct error *error)
{
	int r = serial_check(serial, error);

	if (r < 0)
		return r;
	op->slot = slot;
	slot->module.swaps++;
	hours_save(slot);
	store_submit(slot->store, store_fit_module,
		     json_pack("{s:s, s:s, s:s, s:s?}", "panel", slot->name, "model",
			       slot->model->name, "serial", serial, "configured_serial",
			       slot->config->serial),
		     on_fitted, op);
	return 0;
}

/* Every panel that names the module takes the record, so that they cannot disagree. */
static void on_record_added(void *data, json_t *record, const struct error *error)
{
	struct slot_op *op = data;
	const struct manager *manager = op->slot->manager;
	const char *serial = json_text(record, "serial");
	_layer_ struct layer trial = layer_copy(&op->slot->panel->layers.of[LAYER_TRIAL]);

	op->result = json_incref(record);
	for (size_t i = 0; !error && i < manager->count; i++) {
		if (!slot_holds(manager->slots[i], op->slot->model, serial))
			continue;
		search_cancel(&manager->slots[i]->search, "a record was saved");
		calibration_use_record(&manager->slots[i]->calibration, record);
	}
	/* The module may have been swapped while the record was being written. */
	if (error || !slot_holds(op->slot, op->slot->model, serial)) {
		op->op.done(&op->op, error);
		return;
	}
	slot_keep_trial(op->slot, &trial);
	await_chip(op);
}

int slot_step_trial(struct slot *slot, int step, uint64_t timeout_us, struct panel_op *op,
		    struct error *error)
{
	const struct field *vcom = model_field(slot->model, "vcom");
	struct regs regs = slot->panel->regs;
	struct layer trial;
	int code;

	if (calibration_check_supported(&slot->calibration, error) < 0 ||
	    search_check_idle(&slot->search, error) < 0)
		return -EBUSY;
	code = (int)field_get(vcom, &regs);
	setting_put_code(slot->model, vcom, &regs, (unsigned int)code);
	code = field_nearest(
		vcom, &regs,
		field_value_of(vcom, &regs,
			       (unsigned int)MAX(0, MIN(code + step, (int)field_code_max(vcom)))));
	if (code < 0)
		return error_set(error, EBUSY, "no VCOM is safe beside the other drive settings");
	trial = layer_copy(&slot->panel->layers.of[LAYER_TRIAL]);
	layer_put_setting(&trial, vcom, (unsigned int)code);
	calibration_try(&slot->calibration, trial, timeout_us, NULL);
	panel_await_chip(slot->panel, NULL, op);
	return 0;
}

static void on_current_record(void *data, json_t *module, const struct error *error)
{
	struct slot_op *op = data;
	struct calibration *calibration = &op->slot->calibration;
	json_t *record = json_object_get(module, "record");
	bool is_fitted =
		!error && slot_holds(op->slot, op->slot->model, json_text(module, "serial"));

	if (is_fitted)
		use_serial(op->slot, module);
	if (is_fitted && !record)
		panel_announce(op->slot->panel);
	if (!is_fitted || !record ||
	    json_equal(json_object_get(record, "id"), json_object_get(calibration->record, "id"))) {
		op->op.done(&op->op, error);
		return;
	}
	search_cancel(&op->slot->search, "a newer record was imported");
	calibration_use_record(calibration, record);
	await_chip(op);
}

void slot_refresh_record(struct slot *slot, struct slot_op *op)
{
	op->slot = slot;
	store_submit(slot->store, store_find_module,
		     json_pack("{s:s, s:s?}", "model", slot->model->name, "serial",
			       slot->calibration.supported ? slot->serial : NULL),
		     on_current_record, op);
}

static int check_can_save(const struct slot *slot, json_t *body, struct error *error)
{
	const char *keys =
		json_has(body, "revision")
			? "revision, lot, operator, note"
			: "vcom, vcom_code, source, drive, otp_code, flicker_percent, method, "
			  "lot, operator, note, revision, from_code";

	if (calibration_check_supported(&slot->calibration, error) < 0 ||
	    json_check_keys(body, keys, error) < 0 || search_check_idle(&slot->search, error) < 0)
		return -error->code;
	if (!slot->persist.loaded)
		return error_set(error, EIO, "the fitted module is not known yet: %s",
				 store_problem(slot->store)
					 ? store_problem(slot->store)
					 : "the database is being read; try again");
	if (slot->module.swaps)
		return error_set(error, EBUSY,
				 "the module is being swapped; save once that has been answered");
	if (!slot->serial)
		return error_set(
			error, EBUSY,
			"a record belongs to a module, and this one's serial is unknown; PUT it to /v1/panels/%s/module first",
			slot->name);
	return 0;
}

static int add_record(struct slot_op *op, const char *serial, json_t *values, struct error *error)
{
	struct slot *slot = op->slot;
	struct regs regs = slot->panel->regs;
	_json_ json_t *record = NULL;
	int r = record_apply(slot->model, values, &regs, error);

	json_object_update_missing_new(values, json_pack("{s:o}", "measured_under",
							 record_conditions(slot->model, &regs)));
	if (r == 0)
		r = record_make(slot->model, serial, &regs, values, &record, error);
	if (r == 0)
		r = record_stamp(record, error);
	if (r == 0)
		store_submit(slot->store, store_add_record, json_incref(record), on_record_added,
			     op);
	return r;
}

/* Until now the op's result has held the request's own details. */
static void on_revision_found(void *data, json_t *old, const struct error *failure)
{
	struct slot_op *op = data;
	_json_ json_t *details = op->result;
	struct error error;

	op->result = NULL;
	if (!failure) {
		json_object_del(old, "measured_at");
		json_object_del(old, "operator");
		json_object_update_new(
			old, json_pack("{s:s, s:o}", "method", "rollback", "note",
				       json_sprintf("back to revision %d",
						    (int)json_integer_value(
							    json_object_get(old, "revision")))));
		json_object_update(old, details);
	}
	if (failure || add_record(op, json_text(old, "serial"), old, &error) < 0)
		op->op.done(&op->op, failure ? failure : &error);
}

static int roll_back(struct slot_op *op, json_t *body, struct error *error)
{
	json_t *revision = json_object_get(body, "revision");

	if (!json_is_integer(revision))
		return error_set(error, EINVAL,
				 "bad revision; allowed: a whole number from the history");
	op->result = json_incref(body);
	store_submit(op->slot->store, store_find_revision,
		     json_pack("{s:s, s:s, s:o}", "model", op->slot->model->name, "serial",
			       op->slot->serial, "revision", json_copy(revision)),
		     on_revision_found, op);
	return 0;
}

int slot_save_calibration(struct slot *slot, json_t *body, struct slot_op *op, struct error *error)
{
	bool gives_value =
		json_has(body, "vcom") || json_has(body, "vcom_code") || json_has(body, "source");
	int r = check_can_save(slot, body, error);

	op->slot = slot;
	if (r < 0 || json_has(body, "revision"))
		return r < 0 ? r : roll_back(op, body, error);
	if (!gives_value && !calibration_on_trial(&slot->calibration))
		return error_set(
			error, EBUSY,
			"there is no trial to save; change vcom first, or give vcom or source");
	if (!gives_value && !json_has(body, "drive"))
		json_object_update_missing(body, slot->calibration.trial_details);
	return add_record(op, slot->serial, body, error);
}
