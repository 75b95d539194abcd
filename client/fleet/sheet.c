#include "sheet.h"

#include "fleet.h"

#include <csv.h>
#include <string.h>

/* Text that begins with the guard is guarded too, so that a reader can always take one off. */
static bool needs_guard(const char *text)
{
	char first = text[strspn(text, " ")];

	return first && strchr("=+-@\t\r\n'", first);
}

static void print_cell(const json_t *value)
{
	_free_ char *text = value_text(value), *guarded = NULL;

	if (json_is_string(value)) {
		guarded = format_text("%s%s", needs_guard(text) ? "'" : "", text);
		csv_fwrite(stdout, guarded, strlen(guarded));
	} else if (value && !json_is_null(value)) {
		fputs(text, stdout);
	}
}

void sheet_print_row(json_t *columns, const json_t *row)
{
	const char *name, *separator = "";
	json_t *unused;

	json_object_foreach(columns, name, unused) {
		fputs(separator, stdout);
		print_cell(json_object_get(row, name));
		separator = ",";
	}
	fputs("\r\n", stdout);
}

void sheet_print_header(json_t *columns)
{
	json_auto_t *row = json_object();
	const char *name;
	json_t *unused;

	json_object_foreach(columns, name, unused)
		json_object_set_new(row, name, json_string(name));
	sheet_print_row(columns, row);
}
