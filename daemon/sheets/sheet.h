/* CSV text as rows of cells. */
#pragma once

#include "base/error.h"

#define SHEET_COLUMNS_MAX 256

struct sheet_row {
	size_t number; /* as a spreadsheet shows it, from 1 */
	size_t count; /* those past SHEET_COLUMNS_MAX are dropped */
	char *cells[SHEET_COLUMNS_MAX];
	bool unterminated; /* no line end follows it */
	bool open_quote; /* its last cell runs to the end of the text */
};

/* Returns 0 for the next row. It may change the cells. */
typedef int sheet_visitor(void *data, struct sheet_row *row);

/* Visits each row that is not empty. Returns the visitor's first result that is not 0. */
int sheet_read(const char *text, size_t size, char separator, sheet_visitor *visit, void *data);
