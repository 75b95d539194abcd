#include "store/database.h"

#include "base/embedded.h"
#include "base/json.h"

#include <sqlite3.h>
#include <string.h>

#define APPLICATION_ID 0x706e6c64 /* "pnld" */
#define BUSY_TIMEOUT_MS 1000
#define STATEMENTS_KEPT 4

/* schema/sqlite, in order. A file's user_version counts those that it has had. */
extern const struct embedded_file sqlite_migrations[];

struct database {
	char *path;
	sqlite3 *connection;
	/* Prepared once for an action that repeats them, and dropped after it. */
	struct {
		const char *sql;
		sqlite3_stmt *statement;
	} kept[STATEMENTS_KEPT];
	size_t kept_count;
};

static int fail(struct database *database, struct error *error)
{
	return error_set(error, EIO, "database %s: %s",
			 database->path ? database->path : "in memory",
			 sqlite3_errmsg(database->connection));
}

static int execute(struct database *database, const char *sql, struct error *error)
{
	if (sqlite3_exec(database->connection, sql, NULL, NULL, NULL) != SQLITE_OK)
		return fail(database, error);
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
	if (json_is_object(value))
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
		    json_array_append_new(rows, row_to_json(statement)) < 0)
			r = error_set(error, EIO, "database %s holds damaged text", database->path);
	}
	if (r == 0 && status != SQLITE_DONE)
		r = fail(database, error);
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

/* Returns the file's version, having only read it. */
static int check_identity(struct database *database, int newest, struct error *error)
{
	_json_ json_t *row = NULL;
	json_int_t id, version, tables;
	int r = database_query_row(database,
				   "SELECT application_id, user_version,"
				   " (SELECT count(*) FROM sqlite_schema) AS tables"
				   " FROM pragma_application_id, pragma_user_version",
				   NULL, &row, error);

	if (r < 0)
		return r;
	id = json_integer_value(json_object_get(row, "application_id"));
	version = json_integer_value(json_object_get(row, "user_version"));
	tables = json_integer_value(json_object_get(row, "tables"));
	if ((id != APPLICATION_ID && (id || version || tables)) || version < 0)
		return error_set(error, EIO, "%s is not a paneld database, and is left alone",
				 database->path);
	if (version > newest)
		return error_set(
			error, EIO,
			"database %s is from a newer paneld (format %d, and this one knows %d), and is left alone",
			database->path, (int)version, newest);
	return (int)version;
}

static int migrate(struct database *database, int version, struct error *error)
{
	_free_ char *sql = xasprintf("BEGIN IMMEDIATE; %s; PRAGMA application_id = %d;"
				     "PRAGMA user_version = %d; COMMIT",
				     sqlite_migrations[version].data, APPLICATION_ID, version + 1);

	return execute(database, sql, error);
}

static int set_up(struct database *database, struct error *error)
{
	int newest = 0, powersafe = 0, version, r;

	while (sqlite_migrations[newest].name)
		newest++;
	sqlite3_busy_timeout(database->connection, BUSY_TIMEOUT_MS);
	/* Power loss on an SD card can damage bytes beside those being written. */
	sqlite3_file_control(database->connection, "main", SQLITE_FCNTL_POWERSAFE_OVERWRITE,
			     &powersafe);
	/* Closing must not fold a journal into a file that turns out not to be ours. */
	sqlite3_db_config(database->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
	version = check_identity(database, newest, error);
	if (version < 0)
		return version;
	sqlite3_db_config(database->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);

	r = execute(database,
		    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
		    "PRAGMA journal_size_limit = 1048576",
		    error);
	for (; r == 0 && version < newest; version++)
		r = migrate(database, version, error);
	return r;
}

static void close_file(struct database *database)
{
	drop_statements(database);
	sqlite3_close(database->connection);
	database->connection = NULL;
}

static int open_file(struct database *database, struct error *error)
{
	int r = 0;

	if (sqlite3_open_v2(database->path ? database->path : ":memory:", &database->connection,
			    SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX,
			    NULL) != SQLITE_OK)
		r = fail(database, error);
	if (r == 0)
		r = set_up(database, error);
	if (r < 0)
		close_file(database);
	return r;
}

struct database *database_new(const char *path)
{
	struct database *database = xcalloc(1, sizeof(*database));

	database->path = path ? xstrdup(path) : NULL;
	return database;
}

void database_free(struct database *database)
{
	close_file(database);
	free(database->path);
	free(database);
}

int database_run(struct database *database, store_task *task, void *data, struct error *error)
{
	bool fresh = !database->connection;
	int r = fresh ? open_file(database, error) : 0;
	int changes;

	if (r < 0)
		return r;
	changes = sqlite3_total_changes(database->connection);
	r = execute(database, "BEGIN", error);
	if (r == 0)
		r = task(database, data, error);
	drop_statements(database);
	if (r == 0)
		r = execute(database, "COMMIT", error);
	if (r < 0)
		sqlite3_exec(database->connection, "ROLLBACK", NULL, NULL, NULL);
	/* Otherwise the pages of one big action would stay in memory for good. */
	sqlite3_db_release_memory(database->connection);
	return r < 0 ? r : fresh || changes != sqlite3_total_changes(database->connection);
}
