/* jansson is given one record at a time: a whole file's tree would take many times its size. */
#include "base/json.h"
#include "base/text.h"
#include "sheets/cell.h"
#include "sheets/import-private.h"

#include <string.h>

#define VALUE_SIZE_MAX ((size_t)64 * 1024)

struct cursor {
	const char *start, *at, *end;
};

static bool skip(struct cursor *cursor, const char *token)
{
	const char *rest;

	cursor->at += strspn(cursor->at, " \t\r\n");
	rest = text_after(cursor->at, token);
	if (rest)
		cursor->at = rest;
	return rest != NULL;
}

static int malformed(const struct cursor *cursor, const char *cause, struct error *error)
{
	size_t line = 1;

	for (const char *at = cursor->start; at < cursor->at; at++)
		line += *at == '\n';
	return error_set(error, EBADMSG, "malformed JSON at line %zu: %s", line, cause);
}

static int load(struct cursor *cursor, json_t **value, struct error *error)
{
	size_t size = MIN((size_t)(cursor->end - cursor->at), VALUE_SIZE_MAX);
	json_error_t failure;

	*value = json_loadb(cursor->at, size,
			    JSON_REJECT_DUPLICATES | JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK,
			    &failure);
	cursor->at += failure.position;
	if (*value)
		return 0;
	if ((size_t)failure.position >= VALUE_SIZE_MAX)
		return malformed(cursor, "a record is too long; allowed: 64 KiB", error);
	if (json_error_code(&failure) == json_error_invalid_utf8)
		return malformed(cursor, "the text is not UTF-8; give its code page as charset",
				 error);
	return malformed(cursor, failure.text, error);
}

/* A string may be spelt as in a sheet. Anything else must have the right type already. */
static int read_values(struct import *import, json_t *object, json_t *values, const char **key,
		       struct error *error)
{
	struct cell_format format = { .dates = import->dates, .exact = json_has(object, "id") };
	const char *name;
	json_t *value;

	if (!json_is_object(object))
		return error_set(error, EINVAL, "this is no record; allowed: an object");
	json_object_foreach(object, name, value) {
		const struct column *column = column_by_key(name);
		json_t *converted = NULL;
		int r = 0;

		*key = name;
		if (!column) {
			error_format(error, "unknown key \"%.80s\"; allowed:", name);
			FOR_EACH(other, columns)
				error_list(error, other->name);
			return error_code(error, EINVAL);
		}
		if (json_is_string(value))
			r = cell_read(column, json_string_value(value), &format, &converted, error);
		else if (!json_is_null(value))
			converted = json_incref(value);
		if (r < 0)
			return r;
		if (converted)
			json_object_set_new_nocheck(values, name, converted);
	}
	return 0;
}

static int read_record(struct import *import, struct cursor *cursor, struct error *error)
{
	_json_ json_t *object = NULL, *values = json_object();
	const char *key = NULL;
	int r = load(cursor, &object, error);

	if (r < 0)
		return r;
	import->rows++;
	r = read_values(import, object, values, &key, error);
	if (r == 0)
		r = import_row(import, values, &key, error);
	return r == -EINVAL ? import_refuse(import, import->rows, key, error) : r;
}

static int read_array(struct import *import, struct cursor *cursor, struct error *error)
{
	int r;

	if (skip(cursor, "]"))
		return 0;
	do
		r = read_record(import, cursor, error);
	while (r == 0 && skip(cursor, ","));
	return r < 0 || skip(cursor, "]") ? r : malformed(cursor, "',' or ']' expected", error);
}

static int read_member(struct import *import, struct cursor *cursor, struct error *error)
{
	_json_ json_t *next = NULL;
	struct cursor records = *cursor;

	if (skip(&records, "\"calibrations\"") && skip(&records, ":") && skip(&records, "[")) {
		*cursor = records;
		return read_array(import, cursor, error);
	}
	if (skip(cursor, "\"next\"") && skip(cursor, ":"))
		return load(cursor, &next, error);
	return malformed(cursor, "allowed here: the array \"calibrations\", and \"next\"", error);
}

static int read_list(struct import *import, struct cursor *cursor, struct error *error)
{
	int r;

	skip(cursor, "{");
	do
		r = read_member(import, cursor, error);
	while (r == 0 && skip(cursor, ","));
	return r < 0 || skip(cursor, "}") ? r : malformed(cursor, "',' or '}' expected", error);
}

static bool is_list(struct cursor cursor)
{
	return skip(&cursor, "{") &&
	       (skip(&cursor, "\"calibrations\"") || skip(&cursor, "\"next\""));
}

int import_json(struct import *import, const char *text, struct error *error)
{
	struct cursor cursor = { text, text, text + strlen(text) };
	int r;

	if (skip(&cursor, "["))
		r = read_array(import, &cursor, error);
	else if (is_list(cursor))
		r = read_list(import, &cursor, error);
	else
		r = read_record(import, &cursor, error);
	if (r == 0 && cursor.at[strspn(cursor.at, " \t\r\n")])
		return malformed(&cursor, "more follows the end; put several records in an array",
				 error);
	return r;
}
