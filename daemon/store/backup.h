/* Copies of the whole database: making one, and putting one in its place. */
#pragma once

#include "store/store.h"

/* The contents of an SQLite file that stands alone. */
struct backup {
	unsigned char *data;
	size_t size;
};

/* Fills in the struct backup at `data`. It refuses to copy a damaged database. */
store_task backup_make;
void backup_finish(struct backup *backup);

/* What became of the database that a restore has replaced. */
struct replaced {
	char *path; /* its new name, or NULL if there was none; the caller frees it */
	/* Each of these is negative if that part could not be read. */
	int records; /* that the backup lacks */
	int revoked; /* tokens of the backup that were left out */
	int fitted; /* serials that were kept */
};

/*
 * Checks the file at `source`, and makes a copy of it the database at `path`, which no daemon may
 * be using. Revocations and fitted serials are kept from the database that was there.
 */
int backup_restore(const char *source, const char *path, struct replaced *replaced,
		   struct error *error);
