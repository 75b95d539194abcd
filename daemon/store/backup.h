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

/*
 * Checks the file at `source`, and makes a copy of it the database at `path`, which no daemon may
 * be using. *aside becomes the new name of the one that was there, or NULL. The caller frees it.
 */
int backup_restore(const char *source, const char *path, char **aside, struct error *error);
