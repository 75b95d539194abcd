/* Takes a file of records into the store, all or nothing, and onto the modules that are fitted. */
#pragma once

#include "manager/manager.h"
#include "sheets/import.h"

struct import_job {
	/* From the caller, as are the options in `import`. All must last until done() is called. */
	struct import import;
	const char *file;
	size_t size;
	bool dry_run;
	bool allow_older; /* a row may displace a record that was measured after it */
	/* `error` is NULL on success. */
	void (*done)(struct import_job *job, const struct error *error);

	/* The outcome, with the rest of `import`, until import_job_finish(). */
	json_t *report; /* see stage_report() */

	struct manager *manager;
	json_t *panels;
	struct database *database;
	size_t next_slot;
	struct slot_op op;
};

void import_job_start(struct import_job *job, struct manager *manager);
void import_job_finish(struct import_job *job);
