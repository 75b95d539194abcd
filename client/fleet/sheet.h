/* CSV for spreadsheets, on the standard output. No cell can run as a formula. */
#pragma once

#include <jansson.h>

/* The keys of the object `columns`, as the header. */
void sheet_print_header(json_t *columns);
/* The row's members for those keys. An absent or null one is an empty cell. */
void sheet_print_row(json_t *columns, const json_t *row);
