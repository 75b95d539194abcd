/* Writes records as a file that import_read() takes back without loss. */
#pragma once

#include "base/util.h"

#include <stdio.h>

struct export_format {
	const char *name, *media_type;
	void (*begin)(FILE *file);
	void (*write)(FILE *file, const json_t *record, bool is_first);
	const char *ending;
};

extern const struct export_format export_csv, export_json;
