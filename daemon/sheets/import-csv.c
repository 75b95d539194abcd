/* The rows below a sheet's header, as values for import_row(). */
#include "base/json.h"
#include "base/text.h"
#include "sheets/formula.h"
#include "sheets/header.h"
#include "sheets/import-private.h"

#include <ctype.h>
#include <string.h>

#define DIGITS "0123456789"
#define FRACTION_LENGTH_MAX 6
#define UNKNOWN_COLUMNS "these columns are unknown, and left out:"

struct reader {
	struct import *import;
	struct header header;
	int id, serial, vcom, date; /* the places of those columns, or -1 */
	unsigned int orders_shown;
	enum date_order dates;
	bool in_body;
	struct error *error;
};

static const char *cell_at(const struct sheet_row *row, int place)
{
	return place >= 0 && (size_t)place < row->count ? row->cells[place] : "";
}

static int note_date_order(void *data, struct sheet_row *row)
{
	struct reader *reader = data;

	if (row->number > reader->header.row)
		reader->orders_shown |= date_shown_order(cell_at(row, reader->date));
	return 0;
}

static int check_heading(const struct reader *reader, size_t place, struct error *error)
{
	const struct heading *heading = &reader->header.headings[place];
	size_t first = (size_t)header_place(&reader->header, heading->column.name);

	if (first != place)
		return error_set(error, EINVAL,
				 "this and the column \"%s\" both give %s; remove or rename one",
				 reader->header.headings[first].text, heading->column.name);
	if (heading->foreign_unit)
		return error_set(
			error, EINVAL,
			"the unit is unknown; allowed: V or mV for a voltage, %% for flicker, and none for a code");
	return 0;
}

static int check_header(struct reader *reader)
{
	const struct header *header = &reader->header;
	struct import *import = reader->import;
	struct error unknown = { .text = UNKNOWN_COLUMNS };

	for (size_t i = 0; i < header->count; i++) {
		const struct heading *heading = &header->headings[i];

		if (heading->column.name && check_heading(reader, i, reader->error) < 0) {
			import_refuse(import, header->row, heading->text, reader->error);
			return -EINVAL;
		}
		if (!heading->column.name && *heading->text)
			error_list(&unknown, heading->text);
	}
	if (strcmp(unknown.text, UNKNOWN_COLUMNS) != 0)
		import_warn(import, unknown.text);
	if (import->model || header_place(header, "model") >= 0)
		return 0;
	error_format(reader->error, "there is no such column; add it, or give the option model");
	import_refuse(import, header->row, "model", reader->error);
	return -EINVAL;
}

static bool is_digits(const char *text)
{
	return *text && !text[strspn(text, DIGITS)];
}

/* What a spreadsheet saves of a long number, such as 1.23457E+11. */
static bool is_rounded_number(const char *text)
{
	const char *exponent = text + strspn(text, DIGITS ".,");

	return strspn(text, DIGITS) && strncasecmp(exponent, "E+", 2) == 0 &&
	       is_digits(exponent + 2);
}

static bool looks_like_row(const struct reader *reader, const char *line)
{
	int vcom = reader->vcom < 0 ? header_place(&reader->header, "vcom_code") : reader->vcom;
	bool has_vcom = false;
	size_t place = 0;

	for (const char *cell = line;; cell++) {
		has_vcom |= (int)place++ == vcom && isdigit((unsigned char)cell[strspn(cell, " ")]);
		cell += strcspn(cell, (const char[]){ reader->header.separator, '\r', '\n', '\0' });
		if (*cell != reader->header.separator)
			return has_vcom && place == reader->header.count;
	}
}

/* A quote that is left open runs on to a later row's, and takes the rows between for text. */
static bool holds_rows(const struct reader *reader, const char *cell)
{
	const char *rest = strpbrk(cell, "\r\n");
	bool has_quote = rest && strchr(rest, '"');
	size_t cells = 1;

	for (; rest && *rest; rest++) {
		if ((*rest == '\r' || *rest == '\n') && looks_like_row(reader, rest + 1))
			return true;
		cells += *rest == reader->header.separator;
	}
	return has_quote && cells >= reader->header.count;
}

/* Such as the "55" or "55 V" of 1,55 V. */
static bool is_fraction(const char *text)
{
	size_t length = strspn(text, DIGITS);
	const char *unit = text + length + strspn(text + length, " ");

	return length > 0 && length <= FRACTION_LENGTH_MAX &&
	       (!*unit || text_in_list("V, v, %", unit));
}

/*
 * A row that leaves out its empty last cell has the right number of them in spite of the split.
 * Only VCOM is suspected even then: it reaches the glass, and is seldom a whole number of volts.
 */
static bool is_split_number(const struct reader *reader, const struct sheet_row *row, int place)
{
	const struct header *header = &reader->header;
	const struct column *column = &header->headings[place].column;
	const char *whole = row->cells[place];

	return header->separator == ',' && column->name &&
	       (column->type == CELL_PERCENT || column->type == CELL_VOLTS ||
		column->type == CELL_SETTING) &&
	       (row->count > header->count || place == reader->vcom) && is_digits(whole) &&
	       !whole[1] && is_fraction(cell_at(row, place + 1));
}

static int check_shape(const struct reader *reader, const struct sheet_row *row, const char **key,
		       struct error *error)
{
	const struct header *header = &reader->header;
	bool by_hand = !*cell_at(row, reader->id);

	for (size_t i = 0, count = MIN(row->count, header->count); i < count; i++) {
		*key = header->headings[i].column.name;
		if ((row->open_quote && i == count - 1) ||
		    (by_hand && holds_rows(reader, row->cells[i])))
			return error_set(error, EINVAL, "a quote is opened and never closed");
		if (by_hand && is_split_number(reader, row, (int)i))
			return error_set(
				error, EINVAL,
				"a decimal comma seems to split the value; quote it, or use a point, as in 1.0");
	}
	*key = NULL;
	for (size_t i = header->count; i < row->count; i++)
		if (*cell_trim(row->cells[i]))
			return error_set(
				error, EINVAL,
				"the row has %zu cells and the header %zu; quote text that holds the separator",
				row->count, header->count);
	if (row->unterminated && row->count < header->count)
		return error_set(
			error, EINVAL,
			"the file seems cut short: it ends after %zu of this row's %zu cells",
			row->count, header->count);
	if (is_rounded_number(cell_at(row, reader->serial))) {
		*key = "serial";
		return error_set(
			error, EINVAL,
			"a spreadsheet has rounded the serial to %.80s; format the column as text, and fill it again",
			cell_at(row, reader->serial));
	}
	return 0;
}

static int read_cells(const struct reader *reader, struct sheet_row *row, json_t *values,
		      const char **key, struct error *error)
{
	struct cell_format format = { .dates = reader->dates, .exact = *cell_at(row, reader->id) };
	_json_ json_t *settings = NULL;

	for (size_t i = 0; i < MIN(row->count, reader->header.count); i++) {
		const struct column *column = &reader->header.headings[i].column;
		json_t *value;

		if (!column->name)
			continue;
		*key = column->name;
		format.millivolts = reader->header.headings[i].millivolts;
		formula_unguard(row->cells[i]);
		if (cell_read(column, row->cells[i], &format, &value, error) < 0)
			return -EINVAL;
		if (value && column->type == CELL_SETTING && !settings)
			settings = json_object();
		if (value)
			json_object_set_new_nocheck(column->type == CELL_SETTING ? settings
										 : values,
						    column->name, value);
	}
	if (!settings)
		return 0;
	*key = "drive";
	if (json_has(values, "drive"))
		return error_set(
			error, EINVAL,
			"settings are given here and in columns of their own; use one way");
	return json_object_set(values, "drive", settings);
}

static int read_record(struct reader *reader, struct sheet_row *row)
{
	_json_ json_t *values = json_object();
	const char *key = NULL;
	int place, r = check_shape(reader, row, &key, reader->error);

	reader->import->rows++;
	if (r == 0)
		r = read_cells(reader, row, values, &key, reader->error);
	if (r == 0)
		r = import_row(reader->import, values, &key, reader->error);
	if (r != -EINVAL)
		return r;
	place = key ? header_place(&reader->header, key) : -1;
	return import_refuse(reader->import, row->number,
			     place < 0 ? key : reader->header.headings[place].text, reader->error);
}

static int read_row(void *data, struct sheet_row *row)
{
	struct reader *reader = data;

	if (row->number <= reader->header.row && !row->open_quote)
		return 0;
	if (!reader->in_body) {
		bool has_units = !row->open_quote && header_take_units(&reader->header, row);
		int r = check_header(reader);

		reader->in_body = true;
		if (r < 0 || has_units)
			return r;
	}
	return read_record(reader, row);
}

int import_csv(struct import *import, const char *text, struct error *error)
{
	_free_ struct reader *reader = xcalloc(1, sizeof(*reader));
	const struct header *header = &reader->header;
	size_t size = strlen(text);
	int r = header_find(text, &reader->header, error);

	if (r < 0)
		return r;
	reader->import = import;
	reader->error = error;
	reader->id = header_place(header, "id");
	reader->serial = header_place(header, "serial");
	reader->vcom = header_place(header, "vcom");
	reader->date = header_place(header, "measured_at");
	reader->dates = import->dates;
	/* One 31/01/2026 settles what 01/02/2026 means, wherever in the file it stands. */
	if (!import->dates && reader->date >= 0)
		sheet_read(text, size, header->separator, note_date_order, reader);
	if (reader->orders_shown == DATES_DMY || reader->orders_shown == DATES_MDY)
		reader->dates = reader->orders_shown;
	return sheet_read(text, size, header->separator, read_row, reader);
}
