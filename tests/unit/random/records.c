/* Which module is fitted and which record is its current one, as the clients know it. */
#include "run.h"

#include <math.h>

/* Volts are shown to three decimals. */
#define ROUNDING 0.0011

static const char *fitted_serial(const struct fitting *fitting)
{
	return json_string_value(fitting->swapped_in ? fitting->swapped_in
						     : at(fitting->section, "serial"));
}

/* Each of these is stored before its reply, whatever becomes of the chip. */
static bool was_stored(struct run *run, const struct call *call)
{
	expect(run, !call->database_was_away || call->status == 503,
	       "action %u got %u without a database", call->action, call->status);
	expect(run, call->status != 503 || run->database_was_away,
	       "action %u got 503 from a sound database", call->action);
	return call->status != 503;
}

void heed_trial(struct run *run, const struct call *call)
{
	run->may_be_on_trial = true;
}

void heed_revert(struct run *run, const struct call *call)
{
	run->may_be_on_trial = false;
}

/* The note is the VCOM that was on trial, if that is what was saved. */
void heed_save(struct run *run, const struct call *call)
{
	struct fitting *fitting = run->fitting;
	const char *serial = fitted_serial(fitting);
	const json_t *before = json_object_get(fitting->records, serial);
	double revision = before ? number_at(before, "revision") + 1 : 1;

	if (!was_stored(run, call))
		return;
	expect(run,
	       text_is(call->reply, "serial", serial) &&
		       number_at(call->reply, "revision") == revision,
	       "action %u should have made revision %g of %s: %s", call->action, revision, serial,
	       shown(call->reply));
	expect(run, !call->note || json_equal(call->note, at(call->reply, vcom_key(fitting))),
	       "action %u saved %s V, and %s V were on trial", call->action,
	       shown(at(call->reply, vcom_key(fitting))), shown(call->note));
	json_object_set(fitting->records, serial, call->reply);
	run->may_be_on_trial = false;
}

/* The note is the file's one row. */
void heed_import(struct run *run, const struct call *call)
{
	const char *serial = text_at(call->note, "serial");
	const json_t *before = json_object_get(run->fitting->records, serial);

	if (!was_stored(run, call))
		return;
	expect(run, number_at(call->reply, "added") == 1, "action %u added no record",
	       call->action);
	json_object_set_new(call->note, "revision",
			    json_real(before ? number_at(before, "revision") + 1 : 1));
	json_object_set(run->fitting->records, serial, call->note);
}

void heed_swap(struct run *run, const struct call *call)
{
	struct fitting *fitting = run->fitting;

	if (!was_stored(run, call))
		return;
	if (!text_is(call->body, "serial", fitted_serial(fitting)))
		run->may_be_on_trial = false;
	json_decref(fitting->swapped_in);
	fitting->swapped_in = json_incref(at(call->body, "serial"));
}

/* Both are NaN where the factory's value is in use. */
static bool is_near(double volts, double other, double tolerance)
{
	return (isnan(volts) && isnan(other)) || fabs(volts - other) <= tolerance;
}

/* The settings that move VCOM are the record's, or else the model's. */
static void check_drive(struct run *run, const json_t *record)
{
	_json_ json_t *reply = run_get(run, PANEL "/settings");
	json_t *setting;
	size_t i;

	json_array_foreach(at(run->fitting->model, "settings"), i, setting) {
		const char *name = text_at(setting, "name");
		const json_t *value =
			record ? at(at(record, "drive"), name) : at(setting, "default");
		const json_t *actual = at(at(reply, "settings"), name);

		expect(run,
		       !text_is(setting, "group", "vcom") || !value || json_equal(value, actual),
		       "%s is %s without a trial, and should be %s", name, shown(actual),
		       shown(value));
	}
}

void check_module(struct run *run, const json_t *status)
{
	const char *serial = fitted_serial(run->fitting), *key = vcom_key(run->fitting);
	const json_t *vcom = model_setting(run->fitting, "vcom");
	const json_t *known = json_object_get(run->fitting->records, serial);
	const json_t *calibration = at(status, "calibration");
	_json_ json_t *record = NULL;

	expect(run, text_is(status, "module.serial", serial), "the module is %s, and %s was fitted",
	       shown(at(status, "module.serial")), serial);
	if (known) {
		record = run_get(run, PANEL "/calibration");
		/* An imported value takes the nearest step. */
		expect(run,
		       number_at(record, "revision") == number_at(known, "revision") &&
			       is_near(number_at(record, key), number_at(known, key),
				       number_at(vcom, "step") / 2 + ROUNDING),
		       "the record is %s, and should be %s", shown(record), shown(known));
	}
	if (text_is(calibration, "state", "trial")) {
		expect(run, run->may_be_on_trial, "a trial has outlived its end: %s",
		       shown(calibration));
		return;
	}
	expect(run,
	       text_is(calibration, "state",
		       !vcom   ? "unsupported"
		       : known ? "stored"
			       : "none"),
	       "the calibration is %s, with the record %s", shown(calibration), shown(known));
	expect(run,
	       is_near(number_at(calibration, key),
		       known ? number_at(record, key) : number_at(vcom, "default"), ROUNDING),
	       "the calibration is %s, with the record %s", shown(calibration), shown(record));
	check_drive(run, record);
}
