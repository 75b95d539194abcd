/*
 * The fleet database. Nothing here keeps state in a session, so that a pooler in transaction mode
 * may stand in between. Failures are printed, and return NULL or -EIO.
 */
#pragma once

#include <jansson.h>
#include <libpq-fe.h>
#include <stdbool.h>

#define _database_ __attribute__((cleanup(database_close)))
/* A statement's parameters, as text. */
#define PARAMETERS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* `conninfo` may be NULL. With `writable`, standbys in a list of hosts are passed over. */
PGconn *database_open(const char *conninfo, bool writable);
void database_close(PGconn **database);

/* Any number of statements, without parameters. */
int database_run(PGconn *database, const char *sql);
/* A statement that gives one value, as JSON. `parameters` may be NULL. */
int database_query(PGconn *database, const char *sql, const char *const *parameters,
		   json_t **result);
/* The same, but a refusal of the data is not printed: it is -EINVAL, with a `reason` to free. */
int database_offer(PGconn *database, const char *sql, const char *const *parameters,
		   json_t **result, char **reason);
/* The last migration that it has had, or a negative errno once the failure has been printed. */
int database_schema_version(PGconn *database);
