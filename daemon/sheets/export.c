#include "sheets/export.h"

#include "base/json.h"
#include "sheets/cell.h"
#include "sheets/formula.h"

#include <csv.h>
#include <string.h>

/* Without the byte-order mark, Excel reads the file in the local code page. */
static void begin_csv(FILE *file)
{
	fputs("\xef\xbb\xbf", file);
	FOR_EACH(column, columns)
		fprintf(file, "%s%s", column->name, column[1].name ? "," : "\r\n");
}

/* An object can hold users' text too, so only a number goes unguarded. */
static char *cell_text(const struct column *column, const json_t *value)
{
	_free_ char *json = NULL;

	if (json_is_number(value))
		return json_to_text(value);
	if (json_is_string(value))
		return formula_guard(json_string_value(value), column->type == CELL_NAME);
	json = json_to_text(value);
	return formula_guard(json, false);
}

static void write_cell(FILE *file, const struct column *column, const json_t *value)
{
	_free_ char *text = cell_text(column, value);

	if (strpbrk(text, ",;\"\t\r\n "))
		csv_fwrite(file, text, strlen(text));
	else
		fputs(text, file);
}

static void write_csv(FILE *file, const json_t *record, bool is_first)
{
	FOR_EACH(column, columns) {
		if (json_has(record, column->name))
			write_cell(file, column, json_object_get(record, column->name));
		fputs(column[1].name ? "," : "\r\n", file);
	}
}

static void begin_json(FILE *file)
{
	fputs("{\"calibrations\": [", file);
}

static void write_json(FILE *file, const json_t *record, bool is_first)
{
	_free_ char *text = json_to_text(record);

	fputs(is_first ? "\n" : ",\n", file);
	fputs(text, file);
}

const struct export_format export_csv = { "csv", "text/csv; charset=utf-8", begin_csv, write_csv,
					  "" };
const struct export_format export_json = { "json", "application/json", begin_json, write_json,
					   "\n]}\n" };
