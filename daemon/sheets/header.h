/* Finds a sheet's separator and its header, and tells what each column holds. */
#pragma once

#include "sheets/cell.h"
#include "sheets/sheet.h"

struct heading {
	char text[64]; /* as the file has it */
	struct column column; /* without a name if it is unknown */
	bool millivolts;
	bool foreign_unit;
};

struct header {
	char separator;
	size_t row, count;
	struct heading headings[SHEET_COLUMNS_MAX];
};

int header_find(const char *text, struct header *header, struct error *error);
/* The column's place, or -1. */
int header_place(const struct header *header, const char *key);
/* The place of a column that has the time of day for the one of dates, or -1. */
int header_time_place(const struct header *header);
/* Whether the row holds nothing but units, which are then taken over. */
bool header_take_units(struct header *header, const struct sheet_row *row);
