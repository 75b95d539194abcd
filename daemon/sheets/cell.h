/* The columns of a sheet of records, and how a cell's text becomes a value. */
#pragma once

#include "sheets/date.h"

enum cell_type {
	CELL_TEXT,
	CELL_NAME, /* text that a spreadsheet may mistake for a number */
	CELL_KEYWORD,
	CELL_WHOLE,
	CELL_VOLTS,
	CELL_PERCENT,
	CELL_DATE,
	CELL_OBJECT,
	CELL_SETTING, /* volts, true or false: one member of drive */
};

struct column {
	const char *name; /* the record's key */
	enum cell_type type;
	const char *headings; /* in lower case, with letters and digits only: "one, two" */
};

/* In the order of an export. Ends with a zeroed row. */
extern const struct column columns[];

struct cell_format {
	enum date_order dates;
	bool millivolts; /* where the cell names no unit */
	bool exact; /* the row is a stored record, whose text is not to be tidied */
};

const struct column *column_by_key(const char *key);
/* Leaves a new value in *value, or NULL for an empty cell. */
int cell_read(const struct column *column, const char *text, const struct cell_format *format,
	      json_t **value, struct error *error);
/* Skips a minus sign, also as typeset (U+2212) or as a word processor's dash. */
const char *cell_after_minus(const char *text);
/* Drops invisible marks and cuts off white space, in place. */
char *cell_trim(char *text);
