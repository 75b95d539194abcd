/* What the parts of the import share. */
#pragma once

#include "sheets/import.h"

/* import.c */
void import_warn(struct import *import, const char *text);
/* Notes a bad row; `column` may be NULL. Returns 0 to go on, and -EINVAL once there are enough. */
int import_refuse(struct import *import, size_t row, const char *column, const struct error *cause);

/* import-csv.c and import-json.c. The text is without a byte-order mark. */
int import_csv(struct import *import, const char *text, struct error *error);
int import_json(struct import *import, const char *text, struct error *error);

/* import-row.c */
/* Makes a record of the values, in place, and hands it on. Sets *key to the one at fault. */
int import_row(struct import *import, json_t *values, const char **key, struct error *error);
