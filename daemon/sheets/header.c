#include "sheets/header.h"

#include "base/blank.h"
#include "base/text.h"
#include "model/model.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define SEARCH_SIZE_MAX ((size_t)64 * 1024)
#define SEARCH_ROWS_MAX 50
#define WORD_SIZE 64

/* Of other characters the first byte stands in, unless they are blanks, signs or punctuation. */
static bool counts_in_word(const char *at)
{
	return isalnum((unsigned char)*at) ||
	       ((unsigned char)*at > 0xc2 && !blank_length(at) && !text_after(at, "\xe2\x80"));
}

/* "Serial No." becomes "serialno". */
static void squeeze(const char *text, size_t length, char word[WORD_SIZE])
{
	size_t size = 0;

	for (size_t i = 0; i < length && size < WORD_SIZE - 1; i++)
		if (counts_in_word(text + i))
			word[size++] = (char)tolower((unsigned char)text[i]);
	word[size] = '\0';
}

/* A setting that moves VCOM may have a column of its own. */
static bool find_setting(const char *word, struct column *found)
{
	char name[WORD_SIZE];

	for (size_t i = 0; models[i]; i++) {
		FOR_EACH(field, models[i]->fields) {
			if (field->group != FIELD_VCOM)
				continue;
			squeeze(field->name, strlen(field->name), name);
			if (strcmp(name, word) == 0) {
				*found = (struct column){ field->name, CELL_SETTING };
				return true;
			}
		}
	}
	return false;
}

static bool find_column(const char *word, struct column *found)
{
	FOR_EACH(column, columns) {
		if (text_in_list(column->headings, word)) {
			*found = *column;
			return true;
		}
	}
	return find_setting(word, found);
}

static bool is_voltage(const struct column *column)
{
	return column->type == CELL_VOLTS || column->type == CELL_SETTING;
}

static bool take_unit(struct heading *heading, const char *unit)
{
	bool is_milli = text_in_list("mv, inmv, millivolt, millivolts", unit);

	heading->millivolts |= is_milli;
	if (is_voltage(&heading->column))
		return is_milli || !*unit ||
		       text_in_list("v, inv, vdc, volt, volts, involts", unit);
	if (heading->column.type == CELL_PERCENT)
		return !*unit || text_in_list("percent, pct", unit);
	if (heading->column.type == CELL_WHOLE)
		return !*unit || text_in_list("dec, decimal, code, lsb", unit);
	return true;
}

/* Such as "VCOM", "Vcom (mV)" or "vcom_mv". */
static void read_heading(const char *text, struct heading *heading)
{
	size_t bracket = strcspn(text, "([");
	char word[WORD_SIZE], unit[WORD_SIZE];

	*heading = (struct heading){ 0 };
	snprintf(heading->text, sizeof(heading->text), "%s", text);
	text_sanitize(heading->text);
	squeeze(text, strlen(text), word);
	if (find_column(word, &heading->column))
		return;
	squeeze(text, bracket, word);
	squeeze(text + bracket, strlen(text + bracket), unit);
	if (find_column(word, &heading->column)) {
		heading->foreign_unit = !take_unit(heading, unit);
		return;
	}
	for (size_t length = strlen(word); length-- > 1;) {
		char stem[WORD_SIZE];

		squeeze(word, length, stem);
		if (find_column(stem, &heading->column) && is_voltage(&heading->column) &&
		    take_unit(heading, word + length))
			return;
	}
	heading->column = (struct column){ 0 };
}

int header_time_place(const struct header *header)
{
	if (header_place(header, "measured_at") < 0)
		return -1;
	for (size_t i = 0; i < header->count; i++) {
		const char *text = header->headings[i].text;
		size_t bracket = strcspn(text, "([");
		char word[WORD_SIZE], unit[WORD_SIZE];

		squeeze(text, bracket, word);
		squeeze(text + bracket, strlen(text + bracket), unit);
		/* "Time (s)" is how long something took. */
		if (text_in_list(
			    "time, timeofday, timeutc, localtime, timemeasured, measuredtime, measurementtime, testtime, calibrationtime, uhrzeit, zeit, heure, hora, ora, tijd",
			    word) &&
		    (!*unit || text_in_list("utc, gmt, local, 24h, hhmm, hhmmss", unit)))
			return (int)i;
	}
	return -1;
}

int header_place(const struct header *header, const char *key)
{
	for (size_t i = 0; i < header->count; i++)
		if (header->headings[i].column.name &&
		    strcmp(header->headings[i].column.name, key) == 0)
			return (int)i;
	return -1;
}

static bool is_spelling_of(const char *text, const char *key)
{
	char word[WORD_SIZE], name[WORD_SIZE];

	squeeze(text, strlen(text), word);
	squeeze(key, strlen(key), name);
	return strcmp(word, name) == 0;
}

/* Beside "note", "Comment" is some other column. Two voltages are never chosen between. */
static void drop_synonyms(struct header *header, const char *key)
{
	for (size_t i = 0; i < header->count; i++) {
		struct heading *other = &header->headings[i];

		if (other->column.name == key && !is_spelling_of(other->text, key))
			other->column = (struct column){ 0 };
	}
}

static int try_row(void *data, struct sheet_row *row)
{
	struct header *header = data;

	if (row->number > SEARCH_ROWS_MAX)
		return -ENOENT;
	header->row = row->number;
	header->count = row->count;
	for (size_t i = 0; i < row->count; i++)
		read_heading(cell_trim(row->cells[i]), &header->headings[i]);
	for (size_t i = 0; i < row->count; i++) {
		const struct heading *heading = &header->headings[i];

		if (heading->column.name && !is_voltage(&heading->column) &&
		    is_spelling_of(heading->text, heading->column.name))
			drop_synonyms(header, heading->column.name);
	}
	return header_place(header, "serial") >= 0 &&
	       (header_place(header, "vcom") >= 0 || header_place(header, "vcom_code") >= 0 ||
		header_place(header, "source") >= 0);
}

int header_find(const char *text, struct header *header, struct error *error)
{
	const char *first = text + (*text == '"');
	char separators[] = ",;\t|";

	if (strncasecmp(first, "sep=", 4) == 0 && first[4]) {
		separators[0] = first[4];
		separators[1] = '\0';
	}
	for (const char *separator = separators; *separator; separator++) {
		header->separator = *separator;
		if (sheet_read(text, strnlen(text, SEARCH_SIZE_MAX), *separator, try_row, header) >
		    0)
			return 0;
	}
	return error_set(
		error, EBADMSG,
		"no header in the first %d rows; allowed: JSON, or CSV with the column serial and one of vcom, vcom_code and source",
		SEARCH_ROWS_MAX);
}

bool header_take_units(struct header *header, const struct sheet_row *row)
{
	size_t count = MIN(row->count, header->count);
	char unit[WORD_SIZE];

	for (size_t i = 0; i < count; i++) {
		const struct column *column = &header->headings[i].column;

		squeeze(row->cells[i], strlen(row->cells[i]), unit);
		if (strpbrk(unit, "0123456789") ||
		    (*unit && column->name && text_in_list("model, serial, source", column->name)))
			return false;
	}
	for (size_t i = 0; i < count; i++) {
		squeeze(row->cells[i], strlen(row->cells[i]), unit);
		header->headings[i].foreign_unit |= !take_unit(&header->headings[i], unit);
	}
	return true;
}
