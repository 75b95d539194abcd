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
#define MILLIVOLT_DECIMALS 3
#define UNKNOWN_COLUMNS "these columns are unknown, and left out:"

struct reader {
	struct import *import;
	struct header header;
	int id, serial, vcom, date, time; /* the places of those columns, or -1 */
	unsigned int orders_shown;
	enum date_order dates;
	bool shows_points; /* some VCOM has a decimal point */
	size_t shortest_end; /* of the cells in the last column so far; 0 before the first */
	bool in_body, has_spaced_serial;
	struct error *error;
};

static const char *cell_at(const struct sheet_row *row, int place)
{
	return place >= 0 && (size_t)place < row->count ? row->cells[place] : "";
}

static int note_habits(void *data, struct sheet_row *row)
{
	struct reader *reader = data;

	if (row->number <= reader->header.row)
		return 0;
	reader->orders_shown |= date_shown_order(cell_at(row, reader->date));
	reader->shows_points |= strchr(cell_at(row, reader->vcom), '.') != NULL;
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
		if (!heading->column.name && *heading->text && (int)i != reader->time)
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

/* Such as 123456.0, 123,456 or 1.234.567,00. */
static bool is_formatted_number(const char *text)
{
	size_t lead = strspn(text, DIGITS);
	const char *at = text + lead;
	char mark = *at;

	if (!lead || !mark || (*text == '0' && lead > 1))
		return false;
	while (lead <= 3 && *at == mark && strchr(",.'", mark) && strspn(at + 1, DIGITS) == 3)
		at += 4;
	if ((*at == '.' || *at == ',') && at[1] == '0')
		at += 1 + strspn(at + 1, "0");
	return !*at;
}

/* Such as 123 456. Labels are printed so too, so this is no reason to refuse it. */
static bool is_spaced_number(const char *text)
{
	size_t lead = strspn(text, DIGITS);
	const char *at = text + lead;

	while (*at == ' ' && strspn(at + 1, DIGITS) == 3)
		at += 4;
	return lead > 0 && lead <= 3 && *text != '0' && text[lead] && !*at;
}

static int check_serial(char *cell, struct error *error)
{
	const char *serial = cell_trim(cell);

	if (is_rounded_number(serial))
		return error_set(
			error, EINVAL,
			"a spreadsheet has rounded the serial to %.80s; format the column as text, and fill it again",
			serial);
	if (is_formatted_number(serial))
		return error_set(
			error, EINVAL,
			"a spreadsheet seems to have made the number %.80s of the serial; format the column as text and fill it again, or write '%.80s if the label reads so",
			serial, serial);
	return 0;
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
 * Whether the digits after a whole VCOM are a lot, a serial or a day count, as in 4,2611: the row
 * is complete, and they are too many for millivolts. Where no other row shows a decimal point,
 * 4,2500 and the five figures of 1,5484 are still too likely a meter's reading.
 */
static bool is_cell_of_its_own(const struct reader *reader, const struct sheet_row *row, int place)
{
	const char *digits = row->cells[place], *whole = cell_after_minus(row->cells[place - 1]);
	size_t length = strlen(digits);
	const struct column *column;

	if (row->count != reader->header.count || !is_digits(digits) ||
	    length <= MILLIVOLT_DECIMALS)
		return false;
	column = &reader->header.headings[place].column;
	if (column->type != CELL_NAME && column->type != CELL_DATE)
		return false;
	return reader->shows_points || (*whole > '1' && strcmp(digits + length - 2, "00") != 0);
}

/*
 * A row that leaves out its empty last cell has the right number of them in spite of the split.
 * Only VCOM is suspected even then: it reaches the glass, and is seldom a whole number of volts.
 */
static bool is_split_number(const struct reader *reader, const struct sheet_row *row, int place)
{
	const struct header *header = &reader->header;
	const struct column *column = &header->headings[place].column;
	const char *whole = cell_after_minus(row->cells[place]);

	return header->separator == ',' && column->name &&
	       (column->type == CELL_PERCENT || column->type == CELL_VOLTS ||
		column->type == CELL_SETTING) &&
	       (row->count > header->count || place == reader->vcom) && is_digits(whole) &&
	       !whole[1] && is_fraction(cell_at(row, place + 1)) &&
	       !is_cell_of_its_own(reader, row, place + 1);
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
	*key = "serial";
	return by_hand && *cell_at(row, reader->serial)
		       ? check_serial(row->cells[reader->serial], error)
		       : 0;
}

/* Many a whole file has no line end either, so a cut inside the last cell can only be suspected. */
static void watch_last_cell(struct reader *reader, const struct sheet_row *row)
{
	const struct heading *heading = &reader->header.headings[reader->header.count - 1];
	const char *cell = cell_at(row, (int)reader->header.count - 1);
	size_t length = strlen(cell);

	if (!length || heading->column.type == CELL_TEXT ||
	    (reader->shortest_end && length >= reader->shortest_end))
		return;
	if (row->unterminated && reader->shortest_end) {
		_free_ char *text = xasprintf(
			"the file may be cut short: it has no last line end, and %s is shorter in row %zu than in any other",
			heading->text, row->number);

		import_warn(reader->import, text);
	}
	reader->shortest_end = length;
}

static void watch_serial(struct reader *reader, const char *serial)
{
	_free_ char *text = NULL;

	if (reader->has_spaced_serial || !is_spaced_number(serial))
		return;
	text = xasprintf(
		"the serial %.80s is kept with its spaces, which a spreadsheet may have put in",
		serial);
	import_warn(reader->import, text);
	reader->has_spaced_serial = true;
}

static int read_time(const struct reader *reader, const struct sheet_row *row, json_t *values,
		     struct error *error)
{
	static const struct column column = { "time", CELL_KEYWORD };
	const struct cell_format format = { 0 };
	_json_ json_t *time = NULL;
	char date[DATE_SIZE];

	if (cell_read(&column, cell_at(row, reader->time), &format, &time, error) < 0)
		return -EINVAL;
	if (!time)
		return 0;
	if (!json_has(values, "measured_at"))
		return error_set(error, EINVAL, "the time has no date; give both, or neither");
	memcpy(date, json_text(values, "measured_at"),
	       strlen(json_text(values, "measured_at")) + 1);
	if (date_add_time(date, json_string_value(time), error) < 0)
		return -EINVAL;
	return json_object_set_new(values, "measured_at", json_string(date));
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
	if (reader->time >= 0 && !format.exact) {
		*key = reader->header.headings[reader->time].text;
		if (read_time(reader, row, values, error) < 0)
			return -EINVAL;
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
	watch_last_cell(reader, row);
	watch_serial(reader, cell_at(row, reader->serial));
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
	int r;

	if (!strpbrk(text, "\r\n"))
		return error_set(
			error, EBADMSG,
			"the file is a single line, with no header above its rows; curl -d strips the line ends, so use --data-binary");
	r = header_find(text, &reader->header, error);
	if (r < 0)
		return r;
	reader->import = import;
	reader->error = error;
	reader->id = header_place(header, "id");
	reader->serial = header_place(header, "serial");
	reader->vcom = header_place(header, "vcom");
	reader->date = header_place(header, "measured_at");
	reader->time = header_time_place(header);
	reader->dates = import->dates;
	/* One 31/01/2026 settles what 01/02/2026 means, wherever in the file it stands. */
	sheet_read(text, size, header->separator, note_habits, reader);
	if (!import->dates &&
	    (reader->orders_shown == DATES_DMY || reader->orders_shown == DATES_MDY))
		reader->dates = reader->orders_shown;
	return sheet_read(text, size, header->separator, read_row, reader);
}
