#include "store/file.h"

#include "base/embedded.h"
#include "base/lock.h"

#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>

#define APPLICATION_ID 0x706e6c64 /* "pnld" */
#define BUSY_TIMEOUT_MS 1000

/* schema/sqlite, in order. A file's user_version counts those that it has had. */
extern const struct embedded_file sqlite_migrations[];

/*
 * A file that cannot be written cannot be migrated, and must still give a panel its VCOM. By its
 * version, these are the temporary views that let it be read as if it were of the newest.
 */
#define SINCE_2                                                                                    \
	"CREATE TEMP VIEW calibration AS SELECT *, NULL AS measured_under FROM main.calibration;"
#define SINCE_3 "CREATE TEMP VIEW panel AS SELECT *, NULL AS changes FROM main.panel;"
#define SINCE_4 "CREATE TEMP VIEW policy (panel, policy, holds) AS SELECT 0, 0, 0 WHERE 0;"
static const char *const stand_ins[] = {
	[1] = SINCE_2 SINCE_3 SINCE_4,
	[2] = SINCE_3 SINCE_4,
	[3] = SINCE_4,
};

int database_lock_directory(struct database *database, struct error *error)
{
	_free_ char *copy = database->path ? xstrdup(database->path) : NULL;
	const char *directory = dirname(copy);
	struct stat status;
	int fd = -1, r;

	if (!copy || (database->directory_fd >= 0 && fstat(database->directory_fd, &status) == 0 &&
		      status.st_nlink > 0))
		return 0;
	if (mkdir(directory, 0750) == 0 || errno == EEXIST)
		fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (fd < 0)
		return error_set(error, EIO,
				 "state directory %s: %m; create it, and give it to paneld's user",
				 directory);
	r = lock_take(fd, directory, error);
	close_pointer(r < 0 ? &fd : &database->directory_fd);
	if (r == 0)
		database->directory_fd = fd;
	return r;
}

static int newest_version(void)
{
	int newest = 0;

	while (sqlite_migrations[newest].name)
		newest++;
	return newest;
}

/* Returns the file's version, having only read it. */
static int check_identity(struct database *database, struct error *error)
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
		return error_set(
			error, EIO,
			"%s is not a paneld database, and is left alone; move it away, or use another state directory",
			database->path);
	if (version > newest_version())
		return error_set(
			error, EIO,
			"database %s is from a newer paneld (format %d, and this one knows %d), and is left alone; upgrade paneld, or restore an older backup",
			database->path, (int)version, newest_version());
	return (int)version;
}

static int migrate(struct database *database, int version, struct error *error)
{
	_free_ char *sql = xasprintf("BEGIN IMMEDIATE; %s; PRAGMA application_id = %d;"
				     "PRAGMA user_version = %d; COMMIT",
				     sqlite_migrations[version].data, APPLICATION_ID, version + 1);

	return database_execute(database, sql, error);
}

int file_check(struct database *database, bool thorough, struct error *error)
{
	_json_ json_t *row = NULL;
	int r = database_query_row(
		database,
		thorough ? "SELECT 1 FROM pragma_integrity_check WHERE integrity_check != 'ok'"
			 : "SELECT 1 FROM pragma_quick_check WHERE quick_check != 'ok'",
		NULL, &row, error);

	if (r == 0 && row)
		return error_set(error, EIO, "database %s fails its integrity check; " IF_DAMAGED,
				 database->path);
	return r;
}

/* Puts more pages into the log than any everyday action does, and never commits them. */
static int try_writing(struct database *database, struct error *error)
{
	int r = database_execute(
		database, "BEGIN IMMEDIATE; CREATE TABLE trial AS SELECT zeroblob(65536)", error);
	int status = r == 0 ? sqlite3_db_cacheflush(database->connection) : SQLITE_OK;

	if (status != SQLITE_OK)
		return database_fail_with(database, status, sqlite3_errstr(status), error);
	return r < 0 ? r : database_execute(database, "ROLLBACK", error);
}

static int connect_to(struct database *database, const char *name, int flags, const char *vfs,
		      struct error *error)
{
	if (sqlite3_open_v2(name, &database->connection, flags | SQLITE_OPEN_NOMUTEX, vfs) !=
	    SQLITE_OK)
		return database_fail(database, error);
	/* Closing must not fold the log into a file that is damaged, or is not ours. */
	sqlite3_db_config(database->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
	return 0;
}

static int set_up(struct database *database, struct error *error)
{
	int powersafe = 0, version, r;

	/* Reading would create the log with the file's mode, and that would outlast a chmod. */
	if (sqlite3_db_readonly(database->connection, "main"))
		return database_fail_with(database, SQLITE_READONLY, "the file is read-only",
					  error);
	/* A lock that has been waited for once must not hold up every action. */
	sqlite3_busy_timeout(database->connection, database->problem.code ? 0 : BUSY_TIMEOUT_MS);
	/* Power loss on an SD card can damage bytes beside those being written. */
	sqlite3_file_control(database->connection, "main", SQLITE_FCNTL_POWERSAFE_OVERWRITE,
			     &powersafe);
	version = check_identity(database, error);
	/* The quick check keeps the start short, but cannot tell that a problem is over. */
	r = version < 0 ? version : file_check(database, database->problem.code != 0, error);
	if (r == 0)
		r = database_execute(database,
				     "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
				     "PRAGMA journal_size_limit = 1048576",
				     error);
	for (; r == 0 && version < newest_version(); version++)
		r = migrate(database, version, error);
	if (r == 0)
		r = try_writing(database, error);
	sqlite3_busy_timeout(database->connection, BUSY_TIMEOUT_MS);
	return r;
}

int file_open(struct database *database, struct error *error)
{
	int r = database_lock_directory(database, error);

	if (r == 0)
		r = connect_to(database, database->path ? database->path : ":memory:",
			       SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, NULL, error);
	if (r == 0)
		r = set_up(database, error);
	if (r == 0)
		return 0;
	database_close(database);
	return error_code(error, EIO);
}

/* The caller frees it with sqlite3_free(). */
static char *immutable_uri(const char *path)
{
	sqlite3_str *uri = sqlite3_str_new(NULL);

	sqlite3_str_appendall(uri, "file:");
	for (; *path; path++)
		sqlite3_str_appendf(uri, "%%%02x", (unsigned char)*path);
	sqlite3_str_appendall(uri, "?immutable=1");
	return sqlite3_str_finish(uri);
}

/* SQLite 3.40 takes a write to a view if it has a RETURNING clause, and stores nothing. */
static int refuse_writes_to_views(void *data, int action, const char *table, const char *column,
				  const char *schema, const char *trigger)
{
	bool writes = action == SQLITE_INSERT || action == SQLITE_UPDATE || action == SQLITE_DELETE;

	return writes && strcmp(schema, "temp") == 0 ? SQLITE_DENY : SQLITE_OK;
}

static int add_stand_ins(struct database *database, int version, struct error *error)
{
	int r;

	if ((size_t)version >= ARRAY_SIZE(stand_ins) || !stand_ins[version])
		return version;
	r = database_execute(database, "PRAGMA temp_store = MEMORY", error);
	if (r == 0)
		r = database_execute(database, stand_ins[version], error);
	sqlite3_set_authorizer(database->connection, refuse_writes_to_views, NULL);
	return r < 0 ? r : version;
}

/*
 * SQLite reads a file in WAL mode through two more files, which it creates. "immutable" does
 * without both, but would miss what a crash has left in the log. For that case, the exclusive mode
 * keeps the log's index in memory, and the VFS without locks grants it to a reader.
 */
int file_open_to_read(struct database *database, struct error *error)
{
	_free_ char *log = xasprintf("%s-wal", database->path);
	char *uri = immutable_uri(database->path);
	struct stat status;
	int r;

	if (stat(log, &status) == 0 && status.st_size > 0)
		r = connect_to(database, database->path, SQLITE_OPEN_READONLY, "unix-none", error);
	else
		r = connect_to(database, uri, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, NULL, error);
	sqlite3_free(uri);
	if (r == 0)
		r = database_execute(database, "PRAGMA locking_mode = EXCLUSIVE", error);
	if (r == 0)
		r = check_identity(database, error);
	if (r > 0)
		r = add_stand_ins(database, r, error);
	if (r < 0)
		database_close(database);
	return r;
}

bool file_has_moved(struct database *database)
{
	int moved = 0;

	sqlite3_file_control(database->connection, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
	return moved;
}
