#include "base/json.h"
#include "base/text.h"
#include "sheets/import-private.h"

#include <ctype.h>
#include <string.h>

int import_refuse(struct import *import, size_t row, const char *column, const struct error *cause)
{
	const char *detail = cause->text;
	size_t length = column ? strlen(column) : 0;

	/* A setting's errors begin with its name, which the column gives already. */
	if (column && strncasecmp(detail, column, length) == 0 && text_after(detail + length, ": "))
		detail += length + 2;
	json_array_append_new(import->errors, json_pack("{s:I, s:s?, s:s}", "row", (json_int_t)row,
							"column", column, "detail", detail));
	return json_array_size(import->errors) < IMPORT_ERRORS_MAX ? 0 : -EINVAL;
}

void import_warn(struct import *import, const char *text)
{
	error_append(&import->warning, "%s%s", *import->warning.text ? "; " : "", text);
}

static bool is_western_run(const unsigned char *run, size_t length, bool follows_letter)
{
	if (length == 1)
		return run[0] >= 0xa0 || strchr("\x80\x85\x91\x92\x93\x94\x96\x97", run[0]);
	return length == 2 && run[0] >= 0xc0 && run[1] >= 0xc0 &&
	       (follows_letter || isalpha(run[2]));
}

/* Western text has an accent or a sign here and there, where other scripts have whole words. */
static bool looks_western(const char *text)
{
	const unsigned char *bytes = (const unsigned char *)text;

	for (size_t at = 0; bytes[at];) {
		size_t length = 0;

		while (bytes[at + length] >= 0x80)
			length++;
		if (length && !is_western_run(bytes + at, length, at && isalpha(bytes[at - 1])))
			return false;
		at += MAX(length, 1);
	}
	return true;
}

/* Text in any other code page is left as it is, so that its cells are refused by name. */
static int decode(struct import *import, const char *data, size_t size, char **text,
		  struct error *error)
{
	int r;

	if (size >= 4 && (!memcmp(data, "PK\3\4", 4) || !memcmp(data, "\xd0\xcf\x11\xe0", 4)))
		return error_set(error, EBADMSG,
				 "this is a workbook or an archive; allowed: CSV or JSON");
	r = text_decode(data, size, import->charset, text, error);
	if (r < 0 || text_is_utf8(*text, strlen(*text)) || !looks_western(*text))
		return r;
	free(*text);
	import_warn(
		import,
		"the file is not UTF-8 and was read as windows-1252, which the option charset can change");
	return text_decode(data, size, "windows-1252", text, error);
}

/* The text of a file that needs no decoding, or NULL. A large export is then in memory only once.
 */
static const char *plain_text(const struct import *import, const char *data, size_t size)
{
	const char *unmarked;

	if (!import->is_terminated || import->charset || strlen(data) != size ||
	    !text_is_utf8(data, size))
		return NULL;
	unmarked = text_after(data, "\xef\xbb\xbf");
	return unmarked ? unmarked : data;
}

/* A sheet's title may begin with a bracket too. */
static bool is_json(const char *text)
{
	const char *first = text + strspn(text, " \t\r\n");

	if (*first != '[')
		return *first == '{';
	return strchr("{[]", first[1 + strspn(first + 1, " \t\r\n")]) != NULL;
}

static int summarize(const struct import *import, struct error *error)
{
	const json_t *first = json_array_get(import->errors, 0);
	size_t count = json_array_size(import->errors);

	error_format(error, "row %" JSON_INTEGER_FORMAT,
		     json_integer_value(json_object_get(first, "row")));
	if (json_has(first, "column"))
		error_append(error, ", column %s", json_text(first, "column"));
	error_append(error, ": %s (%s%zu bad row%s; nothing was imported)",
		     json_text(first, "detail"), count < IMPORT_ERRORS_MAX ? "" : "stopped after ",
		     count, count == 1 ? "" : "s");
	return error_code(error, EINVAL);
}

int import_read(struct import *import, const char *data, size_t size, struct error *error)
{
	_free_ char *decoded = NULL;
	const char *text;
	int r;

	import->errors = json_array();
	if (size == 0)
		return error_set(error, EBADMSG, "the file is empty; allowed: CSV or JSON");
	text = plain_text(import, data, size);
	r = text ? 0 : decode(import, data, size, &decoded, error);
	if (r < 0)
		return r;
	text = text ? text : decoded;
	import->format = is_json(text) ? "json" : "csv";
	import->voltages = json_object();
	import->last_ids = json_object();
	import->departures = json_object();
	r = is_json(text) ? import_json(import, text, error) : import_csv(import, text, error);
	json_decref(import->voltages);
	json_decref(import->last_ids);
	json_decref(import->departures);
	import->voltages = import->last_ids = import->departures = NULL;
	return (r == 0 || r == -EINVAL) && json_array_size(import->errors)
		       ? summarize(import, error)
		       : r;
}

void import_finish(struct import *import)
{
	json_decref(import->errors);
}
