#include "calib/record.h"

#include "base/json.h"
#include "base/text.h"
#include "calib/pattern.h"
#include "model/registers.h"
#include "model/settings.h"

#include <math.h>
#include <string.h>
#include <systemd/sd-id128.h>
#include <time.h>

#define LABEL_LENGTH_MAX 100
#define NOTE_LENGTH_MAX 1000
#define CONDITIONS_SIZE_MAX 512
/* With six decimals, such a number passes unchanged through every format and database. */
#define CONDITION_NUMBER_MAX 1e6

static int apply_source(const struct model *model, const json_t *record, struct regs *regs,
			struct error *error)
{
	const struct field *field = model_field(model, "vcom_source");
	const char *source = json_text(record, "source");
	bool is_otp = source && strcmp(source, "otp") == 0;

	if (!json_has(record, "source"))
		return 0;
	if (is_otp ? !field : !source || strcmp(source, "register") != 0)
		return error_set(error, EINVAL, "source is unknown on a %s; allowed: register%s",
				 model->name, field ? ", otp" : "");
	if (is_otp && (json_has(record, "vcom") || json_has(record, "vcom_code")))
		return error_set(
			error, EINVAL,
			"source otp uses the factory's value; allowed with it: no vcom or vcom_code");
	return field ? setting_put(model, field, regs, json_object_get(record, "source"), error)
		     : 0;
}

static int apply_vcom(const struct model *model, const json_t *record, struct regs *regs,
		      struct error *error)
{
	const struct field *field = model_field(model, "vcom");
	const json_t *code = json_object_get(record, "vcom_code");
	int r = 0;

	if (json_has(record, "vcom"))
		r = setting_put(model, field, regs, json_object_get(record, "vcom"), error);
	if (r < 0 || !json_has(record, "vcom_code"))
		return r;
	if (!json_is_integer(code) || json_integer_value(code) < 0 ||
	    json_integer_value(code) > field_code_max(field))
		return error_set(error, EINVAL,
				 "bad vcom_code; allowed: a whole number from 0 to %u",
				 field_code_max(field));
	if (json_has(record, "vcom") && field_get(field, regs) != json_integer_value(code))
		return error_set(error, EINVAL,
				 "vcom is code %u, and vcom_code says %d; give one of them",
				 field_get(field, regs), (int)json_integer_value(code));
	setting_put_code(model, field, regs, (unsigned int)json_integer_value(code));
	return 0;
}

int record_apply(const struct model *model, json_t *record, struct regs *regs, struct error *error)
{
	struct regs before = *regs;
	int r = 0;

	if (!model_field(model, "vcom"))
		return error_set(error, EINVAL, "a %s has no adjustable VCOM", model->name);
	if (json_has(record, "drive"))
		r = settings_apply(model, regs, json_object_get(record, "drive"), FIELD_VCOM,
				   error);
	if (r == 0)
		r = apply_source(model, record, regs, error);
	if (r == 0)
		r = apply_vcom(model, record, regs, error);
	return r < 0 ? r : regs_check(model, &before, regs, false, error);
}

static int check_text(const json_t *details, const char *key, size_t max, const char *controls,
		      struct error *error)
{
	const char *text = json_text(details, key);

	if (json_has(details, key) &&
	    (!text || strlen(text) > max || !text_is_clean(text, controls)))
		return error_set(
			error, EINVAL,
			"bad %s; allowed: a string of at most %zu bytes without control characters",
			key, max);
	return 0;
}

json_t *record_stored_conditions(const json_t *details)
{
	json_t *given = json_object_get(details, "measured_under"), *stored, *value;
	const char *name;

	if (json_object_size(given) == 0)
		return json_null();
	stored = json_object();
	json_object_foreach(given, name, value)
		json_object_set_new(stored, name,
				    json_is_number(value)
					    ? json_rounded(json_number_value(value), 6)
					    : json_copy(value));
	return stored;
}

static bool is_condition(const char *name, const json_t *value)
{
	if (!*name || !text_is_clean(name, ""))
		return false;
	if (json_is_number(value))
		return fabs(json_number_value(value)) <= CONDITION_NUMBER_MAX;
	return json_is_boolean(value) ||
	       (json_is_string(value) && text_is_clean(json_string_value(value), ""));
}

/* Any name is taken: a record may come from a daemon that knows more models. */
static int check_conditions(const json_t *details, struct error *error)
{
	json_t *given = json_object_get(details, "measured_under"), *value;
	_json_ json_t *stored = NULL;
	_free_ char *text = NULL;
	const char *name;

	if (!json_is_object(given))
		return error_set(
			error, EINVAL,
			"bad measured_under; allowed: an object such as {\"drive_inversion\": \"line\"}");
	json_object_foreach(given, name, value)
		if (!is_condition(name, value))
			return error_set(
				error, EINVAL,
				"bad measured_under at \"%.80s\"; allowed: a name with true, false, a number within %.0f of zero, or a string, and no control characters",
				name, CONDITION_NUMBER_MAX);
	stored = record_stored_conditions(details);
	text = json_to_text(stored);
	if (strlen(text) > CONDITIONS_SIZE_MAX)
		return error_set(error, EINVAL,
				 "measured_under is too long; allowed: %d bytes of JSON",
				 CONDITIONS_SIZE_MAX);
	return 0;
}

int record_check_details(const struct model *model, const json_t *details, struct error *error)
{
	static const char *const labels[] = { "method", "lot", "operator" };
	double number;
	int r = check_text(details, "note", NOTE_LENGTH_MAX, "\t\r\n", error);

	for (size_t i = 0; i < ARRAY_SIZE(labels) && r == 0; i++)
		r = check_text(details, labels[i], LABEL_LENGTH_MAX, "", error);
	if (r == 0 && json_has(details, "flicker_percent"))
		r = json_get_number(details, "flicker_percent", 0, 200, &number, error);
	if (r == 0 && json_has(details, "measured_under"))
		r = check_conditions(details, error);
	if (r < 0 || !json_has(details, "otp_code"))
		return r;
	if (!json_is_integer(json_object_get(details, "otp_code")))
		return error_set(error, EINVAL, "otp_code is not a whole number");
	return json_get_number(details, "otp_code", 0, field_code_max(model_field(model, "vcom")),
			       &number, error);
}

/* Empty text is none: a spreadsheet could not tell the two apart. */
static json_t *detail(const json_t *details, const char *key)
{
	json_t *value = json_object_get(details, key);

	if (json_is_real(value))
		return json_rounded(json_real_value(value), 6);
	if (!value || (json_is_string(value) && json_string_length(value) == 0))
		return json_null();
	return json_copy(value);
}

int record_make(const struct model *model, const char *serial, const struct regs *regs,
		const json_t *details, json_t **record, struct error *error)
{
	static const char *const keys[] = { "otp_code",	  "flicker_percent", "method",
					    "lot",	  "operator",	     "note",
					    "measured_at" };
	const struct field *vcom = model_field(model, "vcom");
	bool is_otp = isnan(field_value(vcom, regs));
	json_t *drive;
	int r = record_check_details(model, details, error);

	if (r < 0)
		return r;
	drive = settings_to_json(model, regs, FIELD_VCOM);
	json_object_del(drive, "vcom");
	json_object_del(drive, "vcom_source");
	*record = json_pack(
		"{s:s, s:s, s:s, s:o, s:o, s:o}", "model", model->name, "serial", serial, "source",
		is_otp ? "otp" : "register", "vcom",
		json_rounded(model_vcom_volts(model, regs, field_get(vcom, regs)), FIELD_DECIMALS),
		"vcom_code", is_otp ? json_null() : json_integer(field_get(vcom, regs)), "drive",
		drive);
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		json_object_set_new(*record, keys[i], detail(details, keys[i]));
	json_object_set_new(*record, "measured_under", record_stored_conditions(details));
	if (!json_has(*record, "method"))
		json_object_set_new(*record, "method", json_string("manual"));
	return 0;
}

json_t *record_conditions(const struct model *model, const struct regs *regs)
{
	json_t *conditions = json_pack("{s:s*}", "drive_inversion", pattern_inversion(model, regs));

	/* These are the module file's, which can be edited. */
	if (model->list_hash)
		json_object_update_new(
			conditions,
			json_pack("{s:o, s:o}", "init_list",
				  json_sprintf("list-%08x", model->list_hash), "frame_rate_hz",
				  json_rounded(1e6 / (double)model_frame_us(model, regs), 1)));
	return conditions;
}

bool record_conditions_differ(const struct model *model, const struct regs *regs,
			      const json_t *record, struct error *how)
{
	const json_t *measured = json_object_get(record, "measured_under");
	_json_ json_t *conditions =
		json_is_object(measured) ? record_conditions(model, regs) : NULL;
	const char *name;
	json_t *value;

	json_object_foreach(conditions, name, value) {
		const json_t *before = json_object_get(measured, name);

		if (before && !json_equal(before, value)) {
			_free_ char *was = json_to_text(before), *is = json_to_text(value);

			(void)error_set(
				how, EINVAL,
				"the record was measured under %s %s, and the panel now has %s; calibrate it again",
				name, was, is);
			return true;
		}
	}
	return false;
}

int record_stamp(json_t *record, struct error *error)
{
	time_t now = time(NULL);
	char text[40];
	struct tm utc;
	sd_id128_t id;
	int r = sd_id128_randomize(&id);

	if (r < 0)
		return error_set(error, EIO, "cannot make a record's id: %s", strerror(-r));
	json_object_set_new(record, "id",
			    json_sprintf(SD_ID128_UUID_FORMAT_STR, SD_ID128_FORMAT_VAL(id)));
	if (!json_has(record, "measured_at") && gmtime_r(&now, &utc) &&
	    strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%SZ", &utc))
		json_object_set_new(record, "measured_at", json_string(text));
	return 0;
}
