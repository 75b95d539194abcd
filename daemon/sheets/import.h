/*
 * Reads a file of calibration records, as CSV in any usual dialect or as JSON, and hands each
 * checked record to the caller. It does no I/O and has no global state.
 */
#pragma once

#include "model/model.h"
#include "sheets/date.h"

#define IMPORT_ERRORS_MAX 100

struct import {
	/* From the caller. The first three settle what a file may leave open, and may be zero. */
	const char *charset;
	const struct model *model;
	enum date_order dates;
	bool is_terminated; /* a NUL follows the data */
	/*
	 * Borrows a record, which has an id, its drive as JSON text, and a revision only if the
	 * file gave one. Members that are null may be absent. EINVAL makes the row a bad one; any
	 * other error ends the import.
	 */
	int (*take)(void *data, json_t *record, struct error *error);
	void *data;

	/* The outcome, until import_finish(). */
	const char *format; /* "csv" or "json" */
	size_t rows;
	json_t *errors; /* [{row, column, detail}, ...] */
	struct error warning; /* only its text: what was assumed or left out */

	/* Private to the reader. */
	json_t *voltages; /* a cache */
	json_t *last_ids; /* by module */
	json_t *departures; /* by id: how often a row with other contents has followed it */
	bool has_retests;
};

/* Fails with EINVAL if there are bad rows, and with EBADMSG if the file cannot be read at all. */
int import_read(struct import *import, const char *data, size_t size, struct error *error);
void import_finish(struct import *import);
/* Whether the record's id is the one that an import derives from its contents. */
bool import_id_is_derived(const json_t *record);
