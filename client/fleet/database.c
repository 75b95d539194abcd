#include "database.h"

#include "credentials.h"
#include "fleet.h"

#include <errno.h>
#include <string.h>

static bool has_password(const char *conninfo)
{
	PQconninfoOption *options = conninfo ? PQconninfoParse(conninfo, NULL) : NULL;
	bool found = false;

	for (const PQconninfoOption *option = options; option && option->keyword; option++)
		found = found || (option->val && strstr(option->keyword, "password"));
	PQconninfoFree(options);
	return found;
}

/* libpq's own messages have several lines, indented by tabs. */
static char *describe(const PGconn *database, const PGresult *result)
{
	const char *primary = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
	char *text = format_text("%s", primary ? primary : PQerrorMessage(database)), *end = text;

	for (const char *at = text; *at; at++)
		if (*at != '\t' && (*at != '\n' || at[1]))
			*end++ = *at;
	*end = '\0';
	return text;
}

PGconn *database_open(const char *conninfo, bool writable)
{
	static const char *const keys[] = { "dbname", "fallback_application_name",
					    "client_encoding", NULL };
	const char *const values[] = { conninfo, PROGRAM_NAME, "UTF8", NULL };
	_free_ char *reason = NULL;
	PGconn *database;

	if (has_password(conninfo)) {
		print_error("every user can read a password in --database; put it in ~/.pgpass");
		return NULL;
	}
	if (credentials_load() < 0)
		return NULL;
	/* As variables, these yield to whatever the user has set anywhere. */
	setenv("PGCONNECT_TIMEOUT", "10", 0);
	if (writable)
		setenv("PGTARGETSESSIONATTRS", "read-write", 0);

	database = PQconnectdbParams(keys, values, 1);
	if (PQstatus(database) == CONNECTION_OK)
		return database;
	reason = describe(database, NULL);
	print_error("cannot open the fleet database: %s (it is named by --database or $PGSERVICE)",
		    reason);
	PQfinish(database);
	return NULL;
}

void database_close(PGconn **database)
{
	PQfinish(*database);
}

static bool has_state(const PGresult *result, const char *prefix)
{
	const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);

	return state && strncmp(state, prefix, strlen(prefix)) == 0;
}

static const char *remedy(const PGconn *database, const PGresult *result)
{
	if (PQstatus(database) != CONNECTION_OK)
		return "; it is safe to run this again";
	if (has_state(result, "42501"))
		return "; sync needs a role in paneld_kiosk, report one in paneld_reader,"
		       " and init the database's owner with CREATEROLE";
	if (has_state(result, "3F000") || has_state(result, "42P01") || has_state(result, "42883"))
		return "; run \"" PROGRAM_NAME " init\" as the database's owner";
	return "";
}

static int fail(const PGconn *database, const PGresult *result)
{
	_free_ char *reason = describe(database, result);

	print_error("fleet database: %s%s", reason, remedy(database, result));
	return -EIO;
}

int database_run(PGconn *database, const char *sql)
{
	PGresult *result = PQexec(database, sql);
	ExecStatusType status = PQresultStatus(result);
	int r = 0;

	if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK)
		r = fail(database, result);
	PQclear(result);
	return r;
}

static int parse(const PGresult *rows, json_t **result)
{
	json_error_t error = { .text = "no value" };

	*result = PQntuples(rows) == 1 ? json_loads(PQgetvalue(rows, 0, 0), JSON_DECODE_ANY, &error)
				       : NULL;
	if (*result)
		return 0;
	print_error("cannot read the fleet database's answer: %s", error.text);
	return -EIO;
}

int database_offer(PGconn *database, const char *sql, const char *const *parameters,
		   json_t **result, char **reason)
{
	PGresult *rows;
	int count = 0, r;

	while (parameters && parameters[count])
		count++;
	rows = PQexecParams(database, sql, count, NULL, parameters, NULL, NULL, 0);
	if (PQresultStatus(rows) == PGRES_TUPLES_OK) {
		r = parse(rows, result);
	} else if (reason && (has_state(rows, "22") || has_state(rows, "23"))) {
		/* SQL's classes for bad data and for broken constraints. */
		*reason = describe(database, rows);
		r = -EINVAL;
	} else {
		r = fail(database, rows);
	}
	PQclear(rows);
	return r;
}

int database_query(PGconn *database, const char *sql, const char *const *parameters,
		   json_t **result)
{
	return database_offer(database, sql, parameters, result, NULL);
}

int database_schema_version(PGconn *database)
{
	json_auto_t *result = NULL;
	int r = database_query(database, "SELECT greatest(max(version), 0) FROM paneld.migration",
			       NULL, &result);

	return r < 0 ? r : (int)json_integer_value(result);
}
