#include "store/database.h"

#include "base/json.h"
#include "store/file.h"

#include <libgen.h>
#include <string.h>

/* The low byte of an extended status is its kind. */
static const char *remedy(int status)
{
	switch (status & 0xff) {
	case SQLITE_FULL:
	case SQLITE_IOERR:
		return "its disk is full or failing; make room there, or replace it";
	case SQLITE_BUSY:
		return "end the program that holds the lock";
	case SQLITE_READONLY:
	case SQLITE_CANTOPEN:
		return "paneld's user must be able to write to it and to its directory";
	case SQLITE_CORRUPT:
	case SQLITE_NOTADB:
		return IF_DAMAGED;
	default:
		return NULL;
	}
}

int database_fail_with(struct database *database, int status, const char *cause,
		       struct error *error)
{
	error_format(error, "database %s: %s", database->path ? database->path : "in memory",
		     cause);
	if (remedy(status))
		error_append(error, "; %s", remedy(status));
	return error_code(error, EIO);
}

int database_fail(struct database *database, struct error *error)
{
	return database_fail_with(database, sqlite3_errcode(database->connection),
				  sqlite3_errmsg(database->connection), error);
}

int database_execute(struct database *database, const char *sql, struct error *error)
{
	if (sqlite3_exec(database->connection, sql, NULL, NULL, NULL) != SQLITE_OK)
		return database_fail(database, error);
	return 0;
}

static sqlite3_stmt *prepare(struct database *database, const char *sql)
{
	size_t slot = database->kept_count % STATEMENTS_KEPT;

	for (size_t i = 0; i < STATEMENTS_KEPT; i++)
		if (database->kept[i].sql == sql)
			return database->kept[i].statement;

	sqlite3_finalize(database->kept[slot].statement);
	sqlite3_prepare_v2(database->connection, sql, -1, &database->kept[slot].statement, NULL);
	database->kept[slot].sql = database->kept[slot].statement ? sql : NULL;
	database->kept_count++;
	return database->kept[slot].statement;
}

static void drop_statements(struct database *database)
{
	for (size_t i = 0; i < STATEMENTS_KEPT; i++)
		sqlite3_finalize(database->kept[i].statement);
	memset(database->kept, 0, sizeof(database->kept));
}

static int bind_value(sqlite3_stmt *statement, int index, const json_t *value)
{
	if (json_is_string(value))
		return sqlite3_bind_text(statement, index, json_string_value(value),
					 (int)json_string_length(value), SQLITE_STATIC);
	if (json_is_integer(value))
		return sqlite3_bind_int64(statement, index, json_integer_value(value));
	if (json_is_real(value))
		return sqlite3_bind_double(statement, index, json_real_value(value));
	if (json_is_object(value) || json_is_array(value))
		return sqlite3_bind_text(statement, index, json_to_text(value), -1, free);
	return sqlite3_bind_null(statement, index);
}

static json_t *column_to_json(sqlite3_stmt *statement, int column, bool is_json)
{
	const char *text;

	if (sqlite3_column_type(statement, column) == SQLITE_INTEGER)
		return json_integer(sqlite3_column_int64(statement, column));
	if (sqlite3_column_type(statement, column) == SQLITE_FLOAT)
		return json_rounded(sqlite3_column_double(statement, column), 6);
	text = (const char *)sqlite3_column_text(statement, column);
	if (!text)
		return json_null();
	return is_json ? json_loads(text, 0, NULL) : json_string(text);
}

/* Returns NULL if a value is not what its column should hold. */
static json_t *row_to_json(sqlite3_stmt *statement)
{
	_json_ json_t *row = json_object();

	for (int column = 0; column < sqlite3_column_count(statement); column++) {
		const char *name = sqlite3_column_name(statement, column);
		size_t length = strcspn(name, ":");
		json_t *value = column_to_json(statement, column, name[length] != '\0');

		if (json_object_setn_new_nocheck(row, name, length, value) < 0)
			return NULL;
	}
	return json_incref(row);
}

int database_query(struct database *database, const char *sql, const json_t *args, json_t *rows,
		   struct error *error)
{
	sqlite3_stmt *statement = prepare(database, sql);
	int status = statement ? SQLITE_OK : SQLITE_ERROR, r = 0;

	for (int i = 1; status == SQLITE_OK && i <= sqlite3_bind_parameter_count(statement); i++)
		status = bind_value(
			statement, i,
			json_object_get(args, sqlite3_bind_parameter_name(statement, i) + 1));
	while (r == 0 && (status == SQLITE_OK || status == SQLITE_ROW)) {
		status = sqlite3_step(statement);
		if (status == SQLITE_ROW && rows &&
		    json_array_append_new(rows, row_to_json(statement)) < 0) {
			database->misread = true;
			r = error_set(
				error, EIO,
				"database %s holds damaged text; paneld --restore replaces it with a backup",
				database->path);
		}
	}
	if (r == 0 && status != SQLITE_DONE)
		r = database_fail(database, error);
	sqlite3_reset(statement);
	return r;
}

int database_query_row(struct database *database, const char *sql, const json_t *args, json_t **row,
		       struct error *error)
{
	_json_ json_t *rows = json_array();
	int r = database_query(database, sql, args, rows, error);

	*row = json_incref(json_array_get(rows, 0));
	return r;
}

int database_changes(struct database *database)
{
	return sqlite3_changes(database->connection);
}

void database_close(struct database *database)
{
	drop_statements(database);
	sqlite3_close(database->connection);
	database->connection = NULL;
	database->closings++;
}

struct database *database_new(const char *path)
{
	struct database *database = xcalloc(1, sizeof(*database));

	database->path = path ? xstrdup(path) : NULL;
	database->directory_fd = -1;
	return database;
}

void database_free(struct database *database)
{
	if (database->connection && !database->problem.code)
		sqlite3_db_config(database->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
	database_close(database);
	close_pointer(&database->directory_fd);
	free(database->path);
	free(database);
}

void database_share(struct database *database, bool (*run_waiting)(void *data, bool run),
		    void *data)
{
	database->run_waiting = run_waiting;
	database->data = data;
}

int database_give_way(struct database *database, struct error *error)
{
	unsigned int closings = database->closings;
	bool has_scratch = database->has_scratch;
	int r;

	/* With a problem, the connection may be one that is only good for this task. */
	if (database->problem.code || !database->run_waiting ||
	    !database->run_waiting(database->data, false))
		return 0;
	r = database_execute(database, "COMMIT", error);
	if (r < 0)
		return r;
	database->has_scratch = false;
	database->run_waiting(database->data, true);
	if (database->closings == closings) {
		database->has_scratch = has_scratch;
		return database_execute(database, "BEGIN", error);
	}
	if (database->problem.code)
		return error_set(error, EIO, "%s", database->problem.text);
	return error_set(error, EBUSY, "the database was opened anew meanwhile; try again");
}

/*
 * It is a nameless file, once it outgrows its cache. That goes beside the database, since /tmp is
 * often memory. Ids come in no order, so that their indexes thrash the usual cache of 2 MiB.
 */
int database_attach_scratch(struct database *database, struct error *error)
{
	_free_ char *path = database->path ? xstrdup(database->path) : NULL;

	sqlite3_free(sqlite3_temp_directory);
	sqlite3_temp_directory = path ? sqlite3_mprintf("%s", dirname(path)) : NULL;
	database->has_scratch = true;
	return database_execute(
		database,
		"COMMIT; ATTACH '' AS scratch; PRAGMA scratch.journal_mode = OFF;"
		"PRAGMA scratch.cache_size = -16384; PRAGMA main.cache_size = -16384; BEGIN",
		error);
}

static void detach_scratch(struct database *database)
{
	if (database->has_scratch)
		sqlite3_exec(database->connection, "PRAGMA main.cache_size = -2000; DETACH scratch",
			     NULL, NULL, NULL);
	database->has_scratch = false;
}

/* Returns 1 if it has changed something. */
static int transact(struct database *database, store_task *task, void *data, struct error *error)
{
	int changes = sqlite3_total_changes(database->connection);
	int r = database_execute(database, "BEGIN", error);

	if (r == 0)
		r = task(database, data, error);
	/* An action that it gave way to has failed. */
	if (!database->connection)
		return r;
	drop_statements(database);
	if (r == 0)
		r = database_execute(database, "COMMIT", error);
	if (r < 0)
		sqlite3_exec(database->connection, "ROLLBACK", NULL, NULL, NULL);
	detach_scratch(database);
	/* Otherwise the pages of one big action would stay in memory for good. */
	sqlite3_db_release_memory(database->connection);
	return r < 0 ? r : changes != sqlite3_total_changes(database->connection);
}

/* What can still be read gives a panel its VCOM. Why the rest fails is known already. */
static int run_to_read(struct database *database, store_task *task, void *data, struct error *error)
{
	int r = database->path ? file_open_to_read(database, error) : -EIO;

	if (r >= 0)
		r = transact(database, task, data, error);
	database_close(database);
	if (r == -EIO)
		*error = database->problem;
	return r;
}

int database_run(struct database *database, store_task *task, void *data, struct error *error)
{
	int r;

	/* What is written to a file that has been deleted is lost. */
	if (database->connection && file_has_moved(database))
		database_close(database);
	if (!database->connection) {
		struct error problem = { 0 };

		r = file_open(database, &problem);
		database->problem = problem;
		if (r < 0)
			return run_to_read(database, task, data, error);
	}
	database->misread = false;
	r = transact(database, task, data, error);
	if (r > 0)
		database->problem = (struct error){ 0 };
	if (r != -EIO)
		return r;
	database->problem = *error;
	/* Opening it anew tells whether the problem lasts, but would not see bad text. */
	if (database->path && !database->misread)
		database_close(database);
	return r;
}

const struct error *database_problem(const struct database *database)
{
	return &database->problem;
}
