/* "init": brings the schema up to date, in one transaction. */
#include "base/embedded.h"
#include "database.h"
#include "fleet.h"

#include <errno.h>

extern const struct embedded_file postgresql_migrations[];

/* The lock makes two runs take turns. Its number is "paneld" in ASCII. */
static const char prepare[] = "BEGIN ISOLATION LEVEL READ COMMITTED;"
			      "SET LOCAL client_min_messages = warning;"
			      "SELECT pg_advisory_xact_lock(x'70616e656c64'::bigint);"
			      "CREATE SCHEMA IF NOT EXISTS paneld;"
			      "CREATE TABLE IF NOT EXISTS paneld.migration ("
			      " version integer PRIMARY KEY, name text NOT NULL,"
			      " applied_at timestamptz NOT NULL DEFAULT now())";

static int apply(PGconn *database, int version)
{
	const struct embedded_file *file = &postgresql_migrations[version - 1];
	_free_ char *number = format_text("%d", version);
	json_auto_t *result = NULL;
	int r = database_run(database, file->data);

	if (r < 0)
		return r;
	return database_query(database,
			      "INSERT INTO paneld.migration VALUES ($1, $2) RETURNING version",
			      PARAMETERS(number, file->name), &result);
}

static int migrate(PGconn *database)
{
	int known = 0, r = database_run(database, prepare);
	int found = r < 0 ? r : database_schema_version(database);

	if (found < 0)
		return found;
	while (postgresql_migrations[known].name)
		known++;
	if (found > known) {
		print_error("the schema has version %d, and this program knows up to %d;"
			    " use a newer " PROGRAM_NAME,
			    found, known);
		return -EIO;
	}
	for (int version = found + 1; version <= known && r == 0; version++)
		r = apply(database, version);
	if (r == 0)
		r = database_run(database, "COMMIT");
	if (r == 0)
		printf("the schema is %s at version %d\n", found < known ? "now" : "already",
		       known);
	return r;
}

int command_init(const struct options *options)
{
	_database_ PGconn *database = database_open(options->database, true);

	return database && migrate(database) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
