/* From one row's values to a checked record with an id. */
#include "base/json.h"
#include "base/serial.h"
#include "base/text.h"
#include "calib/record.h"
#include "sheets/cell.h"
#include "sheets/import-private.h"
#include "sheets/summary.h"

#include <ctype.h>
#include <gnutls/crypto.h>
#include <stdio.h>
#include <string.h>
#include <systemd/sd-id128.h>

#define VOLTAGES_MAX 16384
#define REVISION_MAX 1000000000
#define SUFFIX_LENGTH_MAX 6
#define NAME_GAPS " -_"
#define ID_SIZE 37
/* The rest of a derived id also counts how often its sheet has returned to those contents. */
#define ID_STEM_LENGTH 28

/* Some members of a record as one run of bytes, which has room for those of any valid one. */
struct packed {
	char data[3072];
	size_t size;
	bool overflowed;
};

static void pack(struct packed *packed, const json_t *record, const char *const *keys)
{
	packed->size = 0;
	packed->overflowed = false;
	for (; *keys && !packed->overflowed; keys++) {
		const json_t *value = json_object_get(record, *keys);
		size_t room = sizeof(packed->data) - packed->size;
		size_t length = json_string_length(value);
		char *to = packed->data + packed->size;

		if (json_is_string(value))
			memcpy(to, json_string_value(value), MIN(length, room));
		else if (value && !json_is_null(value))
			length = json_dumpb(value, to, room,
					    JSON_ENCODE_ANY | JSON_SORT_KEYS |
						    JSON_REAL_PRECISION(12));
		packed->overflowed = length >= room;
		if (!packed->overflowed) {
			to[length] = '\0';
			packed->size += length + 1;
		}
	}
}

/* A UUID of version 8. Any change here makes every sheet that was ever imported new again. */
static int derive_id(const json_t *record, char id[ID_SIZE])
{
	/* Where it is unknown, it is not even hashed as empty, since earlier ids were made without.
	 */
	const char *conditions = json_has(record, "measured_under") ? "measured_under" : NULL;
	const char *const keys[] = { "model",		"serial", "source",
				     "vcom_code",	"drive",  "otp_code",
				     "flicker_percent", "method", "lot",
				     "operator",	"note",	  "measured_at",
				     conditions,	NULL };
	struct packed packed;
	uint8_t digest[32];
	char *at = id;

	pack(&packed, record, keys);
	if (gnutls_hash_fast(GNUTLS_DIG_SHA256, packed.data, packed.size, digest) < 0)
		return -EIO;
	digest[6] = (digest[6] & 0x0f) | 0x80;
	digest[8] = (digest[8] & 0x3f) | 0x80;
	for (size_t i = 0; i < 16; i++) {
		if (i == 4 || i == 6 || i == 8 || i == 10)
			*at++ = '-';
		*at++ = "0123456789abcdef"[digest[i] >> 4];
		*at++ = "0123456789abcdef"[digest[i] & 0x0f];
	}
	*at = '\0';
	return 0;
}

bool import_id_is_derived(const json_t *record)
{
	char id[ID_SIZE];

	if (derive_id(record, id) < 0)
		return false;
	id[ID_STEM_LENGTH] = '\0';
	return text_after(json_text(record, "id"), id) != NULL;
}

/* Such as " V1", "V1", "-A", "(LF)" or " Rev. 2". */
static bool is_revision_suffix(const char *suffix)
{
	size_t length = 0;

	if (isalnum((unsigned char)*suffix) && strncasecmp(suffix, "rev", 3) != 0 &&
	    !(tolower((unsigned char)*suffix) == 'v' && isdigit((unsigned char)suffix[1])))
		return false;
	for (; *suffix; suffix++)
		length += !strchr(" -_./()", *suffix);
	return length <= SUFFIX_LENGTH_MAX;
}

/* What follows the name in the label, or NULL. Spaces, dashes and underscores count as the same. */
static const char *after_name(const char *label, const char *name)
{
	for (; *name; name++, label++)
		if (tolower((unsigned char)*label) != tolower((unsigned char)*name) &&
		    !(*label && strchr(NAME_GAPS, *label) && strchr(NAME_GAPS, *name)))
			return NULL;
	return label;
}

/* A label may begin with the maker's name, as the title does. */
static const char *after_model(const char *label, const struct model *model)
{
	size_t maker = strcspn(model->title, " ") + 1;
	const char *rest = after_name(label, model->name);

	if (rest || !model->title[maker - 1] || strncasecmp(label, model->title, maker) != 0)
		return rest;
	return after_name(label + maker, model->name);
}

/*
 * Files tell a module's variants apart by just such an ending, and this kiosk may lack the
 * variant's file. So only a built-in model takes one for a revision, and only if no name here
 * extends its own.
 */
static bool takes_revisions(const struct model *model)
{
	if (model->controller)
		return false;
	for (size_t i = 0; models[i]; i++)
		if (models[i] != model && after_name(models[i]->name, model->name))
			return false;
	return true;
}

/* By its name, or else as on a label, if that leaves no choice. */
static const struct model *find_model(const char *label, struct error *error)
{
	const struct model *found = NULL;

	for (size_t i = 0; models[i]; i++)
		if (strcasecmp(models[i]->name, label) == 0)
			return models[i];
	for (size_t i = 0; models[i]; i++) {
		const char *rest = after_model(label, models[i]);

		if (!rest || (*rest && !(is_revision_suffix(rest) && takes_revisions(models[i]))))
			continue;
		if (found) {
			error_format(error, "\"%.80s\" could be %s or %s; give the model's name",
				     label, found->name, models[i]->name);
			return NULL;
		}
		found = models[i];
	}
	return found ? found : model_find(label, error);
}

static int put_model(const struct import *import, json_t *values, const struct model **model,
		     struct error *error)
{
	const char *label = json_text(values, "model");

	if (!label && (!import->model || json_has(values, "model")))
		return error_set(
			error, EINVAL,
			"the model is missing; give its name here, or as the option model");
	*model = label ? find_model(label, error) : import->model;
	if (!*model)
		return error_code(error, EINVAL);
	if (!model_field(*model, "vcom"))
		return error_set(error, EINVAL, "a %s has no adjustable VCOM", (*model)->name);
	if (!label || strcmp(label, (*model)->name) != 0)
		json_object_set_new_nocheck(values, "model", json_string((*model)->name));
	return 0;
}

static int check_serial(const json_t *values, struct error *error)
{
	const char *serial;
	int r = json_get_text(values, "serial", &serial, error);

	if (r == 0 && !json_has(values, "id") && summary_is_label(serial))
		return error_set(
			error, EINVAL,
			"\"%.80s\" is no module; remove rows of totals, and give each other its serial",
			serial);
	return r < 0 ? r : serial_check(serial, error);
}

static int check_identity(json_t *values, const char **key, struct error *error)
{
	const json_t *revision = json_object_get(values, "revision");
	const char *text = json_text(values, "id");
	sd_id128_t id;

	*key = "id";
	if (!revision && !json_has(values, "id"))
		return 0;
	if (!text || sd_id128_from_string(text, &id) < 0)
		return error_set(error, EINVAL,
				 "bad or missing id; allowed: a UUID with a revision, or neither");
	*key = "revision";
	if (json_integer_value(revision) < 1 || json_integer_value(revision) > REVISION_MAX)
		return error_set(
			error, EINVAL,
			"bad or missing revision; allowed with an id: a whole number from 1 to %d",
			REVISION_MAX);
	json_object_set_new(values, "id",
			    json_sprintf(SD_ID128_UUID_FORMAT_STR, SD_ID128_FORMAT_VAL(id)));
	return 0;
}

/* The source, vcom, vcom_code and drive that these values come to. */
static int convert_voltages(const struct model *model, json_t *values, json_t **voltages,
			    struct error *error)
{
	const char *source = json_text(values, "source");
	json_t *drive = json_object_get(values, "drive"), *vcom = json_object_get(values, "vcom");
	_json_ json_t *made = NULL;
	_free_ char *text = NULL;
	bool exact = json_has(values, "id");
	struct regs regs;
	int r;

	if (!vcom && !json_has(values, "vcom_code") && (!source || strcmp(source, "otp") != 0))
		return error_set(error, EINVAL,
				 "there is no value; allowed: vcom, vcom_code, or the source otp");
	/* A cell's unit is gone by now, and 2 V must not pass for code 2. */
	if (json_is_number(vcom) && strcmp(model_field(model, "vcom")->unit, "V") != 0)
		return error_set(
			error, EINVAL,
			"vcom is in volts, which are unknown for a %s; give its code as vcom_code",
			model->name);
	model_initial_regs(model, &regs);
	r = record_apply(model, values, &regs, error);
	if (r == 0)
		r = record_make(model, "", &regs, NULL, &made, error);
	if (r < 0)
		return r;
	if (!exact || !drive || json_equal(drive, json_object_get(made, "drive")))
		drive = json_object_get(made, "drive");
	if (!exact || !json_is_number(vcom))
		vcom = json_object_get(made, "vcom");
	text = json_to_text(drive);
	*voltages =
		json_pack("{s:O, s:O, s:O, s:s}", "source", json_object_get(made, "source"), "vcom",
			  vcom, "vcom_code", json_object_get(made, "vcom_code"), "drive", text);
	return 0;
}

/* The conversion searches every code, and a file has few distinct values. */
static int put_voltages(struct import *import, const struct model *model, json_t *values,
			struct error *error)
{
	static const char *const keys[] = { "model", "source", "vcom", "vcom_code", "drive", NULL };
	_json_ json_t *voltages = NULL;
	struct packed key;
	int r;

	pack(&key, values, keys);
	if (key.overflowed)
		return error_set(error, EINVAL, "source, vcom or drive is far too long");
	/* The last terminator makes way for whether the values are to be kept as they are. */
	key.data[key.size - 1] = json_has(values, "id") ? '=' : '~';
	voltages = json_incref(json_object_getn(import->voltages, key.data, key.size));
	if (!voltages) {
		r = convert_voltages(model, values, &voltages, error);
		if (r < 0)
			return r;
		if (json_object_size(import->voltages) >= VOLTAGES_MAX)
			json_object_clear(import->voltages);
		json_object_setn_nocheck(import->voltages, key.data, key.size, voltages);
	}
	json_object_update(values, voltages);
	return 0;
}

/* Errors of the record's own checks begin with the key at fault, or with "bad" and that. */
static const char *key_at_fault(const struct error *error, const json_t *values)
{
	const char *vcom =
		json_has(values, "vcom_code") && !json_has(values, "vcom") ? "vcom_code" : "vcom";
	const char *text = text_after(error->text, "bad ");
	size_t length;

	text = text ? text : error->text;
	length = strcspn(text, " :;");
	FOR_EACH(column, columns)
		if (strncmp(column->name, text, length) == 0 && !column->name[length])
			return strcmp(column->name, "vcom") == 0 ? vcom : column->name;
	return json_has(values, "drive") ? "drive" : vcom;
}

static int put_details(const struct model *model, json_t *values, struct error *error)
{
	const json_t *flicker = json_object_get(values, "flicker_percent");
	int r = record_check_details(model, values, error);

	if (r < 0)
		return r;
	if (json_has(values, "measured_at") && !json_text(values, "measured_at"))
		return error_set(error, EINVAL, "bad measured_at; allowed: a date as a string");
	if (flicker)
		json_object_set_new_nocheck(values, "flicker_percent",
					    json_rounded(json_number_value(flicker), 6));
	if (json_has(values, "measured_under"))
		json_object_set_new_nocheck(values, "measured_under",
					    record_stored_conditions(values));
	if (!json_has(values, "method"))
		json_object_set_new_nocheck(values, "method", json_string_nocheck("import"));
	return 0;
}

/*
 * A row that repeats its module's previous one is the same record. One that returns to earlier
 * contents is a measurement of its own, and needs an id of its own to become current.
 */
static void tell_returns_apart(struct import *import, const json_t *values, char id[ID_SIZE])
{
	static const char *const keys[] = { "model", "serial", NULL };
	const char *previous;
	struct packed key;
	json_int_t returns;

	pack(&key, values, keys);
	previous = json_string_value(json_object_getn(import->last_ids, key.data, key.size));
	if (previous && !import->has_retests) {
		_free_ char *text = xasprintf(
			"%s has several rows; of such rows, the one measured last counts, or else the last in the file",
			json_text(values, "serial"));

		import_warn(import, text);
		import->has_retests = true;
	}
	if (previous && strcmp(previous, id) != 0) {
		returns = json_integer_value(json_object_get(import->departures, previous));
		json_object_set_new_nocheck(import->departures, previous,
					    json_integer(returns + 1));
	}
	json_object_setn_new_nocheck(import->last_ids, key.data, key.size, json_string_nocheck(id));
	returns = json_integer_value(json_object_get(import->departures, id));
	if (returns)
		snprintf(id + ID_STEM_LENGTH, ID_SIZE - ID_STEM_LENGTH, "%08x",
			 (uint32_t)(strtoul(id + ID_STEM_LENGTH, NULL, 16) + returns));
}

int import_row(struct import *import, json_t *values, const char **key, struct error *error)
{
	const struct model *model;
	char id[ID_SIZE];

	*key = "model";
	if (put_model(import, values, &model, error) < 0)
		return -EINVAL;
	*key = "serial";
	if (check_serial(values, error) < 0 || check_identity(values, key, error) < 0)
		return -EINVAL;
	if (put_details(model, values, error) < 0 ||
	    put_voltages(import, model, values, error) < 0) {
		*key = key_at_fault(error, values);
		return error_code(error, EINVAL);
	}
	*key = "id";
	if (!json_has(values, "id")) {
		if (derive_id(values, id) < 0)
			return error_set(error, EIO, "GnuTLS cannot hash a record");
		tell_returns_apart(import, values, id);
		json_object_set_new_nocheck(values, "id", json_string_nocheck(id));
	}
	return import->take(import->data, values, error);
}
