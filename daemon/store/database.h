/* The connection, its migrations, and SQL that takes and gives JSON. Private to this directory. */
#pragma once

#include "store/store.h"

/* What to select for a calibration record. */
#define RECORD                                                                                     \
	"id, model, serial, revision, source, vcom, vcom_code, otp_code, flicker_percent, method," \
	" lot, operator, note, measured_at, drive AS \"drive:json\","                              \
	" measured_under AS \"measured_under:json\""

struct database *database_new(const char *path);
void database_free(struct database *database);
/* Makes the file's directory if need be. Fails with -EBUSY if another process has it. */
int database_lock_directory(struct database *database, struct error *error);
/*
 * Opens the file if need be, and runs the task. Returns 1 if that has changed something. Where the
 * file cannot be written, a task that only reads may still succeed.
 */
int database_run(struct database *database, store_task *task, void *data, struct error *error);
/* `run_waiting` runs the actions that wait, or with `run` false only says whether there are any. */
void database_share(struct database *database, bool (*run_waiting)(void *data, bool run),
		    void *data);
/* For a long task that has written nothing but scratch: lets waiting actions run now. */
int database_give_way(struct database *database, struct error *error);
/* Gives a task that has written nothing yet the empty schema "scratch", until it ends. */
int database_attach_scratch(struct database *database, struct error *error);
/* What was wrong at the last run. Its code is 0 if nothing was. */
const struct error *database_problem(const struct database *database);

/*
 * Runs one statement, whose text must be static. Each :name in it is bound to that member of
 * `args`; objects and arrays are stored as JSON text. Rows are added to the array `rows`, if given,
 * as objects keyed by column. A column selected as "name:json" is parsed, and keyed by its name.
 */
int database_query(struct database *database, const char *sql, const json_t *args, json_t *rows,
		   struct error *error);
/* Leaves the first row in *row, or NULL. */
int database_query_row(struct database *database, const char *sql, const json_t *args, json_t **row,
		       struct error *error);
/* How many rows the last statement that writes has changed. */
int database_changes(struct database *database);
