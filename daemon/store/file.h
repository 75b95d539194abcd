/* Opening the database's file, and what must hold before it is written. Private to this directory.
 */
#pragma once

#include "store/database.h"

#include <sqlite3.h>

#define STATEMENTS_KEPT 8
#define IF_DAMAGED "it is damaged, and is left alone; paneld --restore replaces it with a backup"

struct database {
	char *path; /* NULL in memory */
	int directory_fd; /* locked, or -1 */
	sqlite3 *connection;
	struct error problem;
	bool misread; /* the action has met a value that is not what its column should hold */
	bool has_scratch; /* the running task's */
	unsigned int closings;
	bool (*run_waiting)(void *data, bool run);
	void *data;
	/* Prepared once for an action that repeats them, and dropped after it. */
	struct {
		const char *sql;
		sqlite3_stmt *statement;
	} kept[STATEMENTS_KEPT];
	size_t kept_count;
};

/* database.c */
/* Describes a failure that has that SQLite status. */
int database_fail_with(struct database *database, int status, const char *cause,
		       struct error *error);
/* The same for the connection's last one. */
int database_fail(struct database *database, struct error *error);
int database_execute(struct database *database, const char *sql, struct error *error);
/* Leaves the write-ahead log as it is. */
void database_close(struct database *database);

/* file.c */
/* Succeeds only if the file is ours, sound, and takes writes. It is created or migrated. */
int file_open(struct database *database, struct error *error);
/* Needs no lock, no room and no right to write. Returns the version, which is 0 if it is empty. */
int file_open_to_read(struct database *database, struct error *error);
/* Reads every page. `thorough` also compares each index with its table. */
int file_check(struct database *database, bool thorough, struct error *error);
/* Whether the open file is no longer the one that the path names. */
bool file_has_moved(struct database *database);
