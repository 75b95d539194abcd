#include "store/backup.h"

#include "base/disk.h"
#include "base/embedded.h"
#include "store/file.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>

/* Two bytes of the header: 1 for a rollback journal, 2 for a write-ahead log. */
#define JOURNAL_FORMAT_AT 18

extern const struct embedded_file sqlite_migrations[];

int backup_make(struct database *database, void *data, struct error *error)
{
	struct backup *backup = data;
	sqlite3_int64 size;
	int r = file_check(database, true, error);

	if (r < 0)
		return r;
	backup->data = sqlite3_serialize(database->connection, "main", &size, 0);
	if (!backup->data)
		return error_set(error, ENOMEM, "there is not enough memory to copy the database");
	backup->size = (size_t)size;
	/* Or whoever reads the copy would have to create files beside it. */
	backup->data[JOURNAL_FORMAT_AT] = backup->data[JOURNAL_FORMAT_AT + 1] = 1;
	return 0;
}

void backup_finish(struct backup *backup)
{
	sqlite3_free(backup->data);
	*backup = (struct backup){ 0 };
}

static int read_source(const char *source, struct backup *backup, struct error *error)
{
	struct database *database;
	int r;

	if (access(source, R_OK) < 0)
		return error_set(error, EIO, "cannot read %s: %m", source);
	database = database_new(source);
	r = file_open_to_read(database, error);
	if (r == 0)
		r = error_set(error, EINVAL, "%s is empty", source);
	if (r > 0)
		r = backup_make(database, backup, error);
	database_close(database);
	database_free(database);
	return r;
}

/* Moves the backup into a database in memory, and gives that the newest schema. */
static int open_copy(struct database *copy, struct backup *backup, struct error *error)
{
	struct backup given = *backup;
	_json_ json_t *row = NULL;
	int r;

	if (sqlite3_open(":memory:", &copy->connection) != SQLITE_OK)
		return database_fail(copy, error);
	*backup = (struct backup){ 0 };
	if (sqlite3_deserialize(copy->connection, "main", given.data, (sqlite3_int64)given.size,
				(sqlite3_int64)given.size,
				SQLITE_DESERIALIZE_FREEONCLOSE | SQLITE_DESERIALIZE_RESIZEABLE) !=
	    SQLITE_OK)
		return database_fail(copy, error);
	r = database_query_row(copy, "PRAGMA user_version", NULL, &row, error);
	for (int version = (int)json_integer_value(json_object_get(row, "user_version"));
	     r == 0 && sqlite_migrations[version].name; version++) {
		_free_ char *sql = xasprintf("%s; PRAGMA user_version = %d",
					     sqlite_migrations[version].data, version + 1);

		r = database_execute(copy, sql, error);
	}
	return r;
}

/* Returns NULL unless all of them can be read. */
static json_t *read_rows(struct database *database, const char *sql)
{
	_json_ json_t *rows = json_array();
	struct error ignored;

	return database_query(database, sql, NULL, rows, &ignored) < 0 ? NULL : json_incref(rows);
}

/* Runs the statement with each row as its arguments. Returns how many rows that has given. */
static int query_each(struct database *database, const char *sql, const json_t *rows,
		      struct error *error)
{
	_json_ json_t *given = json_array();
	int r = 0;

	for (size_t i = 0; r == 0 && i < json_array_size(rows); i++)
		r = database_query(database, sql, json_array_get(rows, i), given, error);
	return r < 0 ? r : (int)json_array_size(given);
}

/* A revoked token leaves no trace, so every one that is not among `tokens` counts as that. */
static int keep_revocations(struct database *copy, const json_t *tokens, int *revoked,
			    struct error *error)
{
	int r = database_execute(copy, "PRAGMA temp_store = MEMORY; CREATE TEMP TABLE valid (hash)",
				 error);

	if (r == 0)
		r = query_each(copy, "INSERT INTO valid VALUES (:hash)", tokens, error);
	if (r == 0)
		r = database_execute(copy, "DELETE FROM token WHERE hash NOT IN valid", error);
	*revoked = database_changes(copy);
	return r;
}

/* Each table of `old` is read by itself, so that damage to one does not cost the others. */
static int carry_over(struct database *old, struct database *copy, struct replaced *replaced,
		      struct error *error)
{
	_json_ json_t *records = read_rows(old, "SELECT id FROM calibration");
	_json_ json_t *tokens = read_rows(old, "SELECT hash FROM token");
	_json_ json_t *fitted = read_rows(old, "SELECT * FROM fitted");
	_json_ json_t *any = read_rows(copy, "SELECT 1 FROM calibration LIMIT 1");
	int same_records =
		query_each(copy, "SELECT 1 FROM calibration WHERE id = :id", records, error);
	int same_tokens = query_each(copy, "SELECT 1 FROM token WHERE hash = :hash", tokens, error);
	bool related = same_records > 0 || same_tokens > 0;
	int r = 0;

	if (same_records < 0 || same_tokens < 0)
		return -EIO;
	if (records)
		replaced->records = (int)json_array_size(records) - same_records;
	/* Records are never deleted, so this one, as on a new card, never had the backup's tokens.
	 */
	if (!related && records && json_array_size(any) > 0)
		replaced->revoked = 0;
	else if (tokens)
		r = keep_revocations(copy, tokens, &replaced->revoked, error);
	if (r < 0 || !fitted)
		return r;
	replaced->fitted = (int)json_array_size(fitted);
	/* A row that is gone has been overruled by the configuration. */
	if (related)
		r = database_execute(copy, "DELETE FROM fitted", error);
	if (r < 0)
		return r;
	return query_each(
		copy, "REPLACE INTO fitted VALUES (:panel, :model, :serial, :configured_serial)",
		fitted, error);
}

/* Leaves the backup as it is if there is no readable database at the path of `old`. */
static int amend(struct backup *backup, struct database *old, struct replaced *replaced,
		 struct error *error)
{
	struct database *copy = database_new(NULL);
	struct error ignored;
	struct stat status;
	int r = 0;

	if (stat(old->path, &status) == 0 && S_ISREG(status.st_mode) &&
	    file_open_to_read(old, &ignored) > 0) {
		r = open_copy(copy, backup, error);
		if (r == 0)
			r = carry_over(old, copy, replaced, error);
		if (r == 0)
			r = backup_make(copy, backup, error);
	}
	database_close(old);
	database_free(copy);
	return r;
}

/* The directory is another user's, so nothing that is found in it is written to. */
static int write_draft(const char *draft, const struct backup *backup, int directory_fd,
		       struct error *error)
{
	_close_ int fd = -1;
	struct stat owner;

	unlink(draft);
	fd = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd < 0 || !disk_write(fd, backup->data, backup->size))
		return error_set(error, EIO, "cannot write %s: %m", draft);
	if (fstat(directory_fd, &owner) < 0 ||
	    (owner.st_uid != geteuid() && fchown(fd, owner.st_uid, owner.st_gid) < 0))
		return error_set(error, EPERM,
				 "cannot give %s to the directory's owner: %m; restore as root",
				 draft);
	return 0;
}

/* The logs come first: SQLite would apply one that stayed behind to the next file. */
static const char *const suffixes[] = { "-shm", "-wal", "-journal", "" };

static bool any_part_exists(const char *path)
{
	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++) {
		_free_ char *name = xasprintf("%s%s", path, suffixes[i]);

		if (access(name, F_OK) == 0)
			return true;
	}
	return false;
}

static int move_parts(const char *from, const char *to, struct error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++) {
		_free_ char *old = xasprintf("%s%s", from, suffixes[i]);
		_free_ char *new = xasprintf("%s%s", to, suffixes[i]);

		if (rename(old, new) < 0 && errno != ENOENT)
			return error_set(error, EIO, "cannot rename %s to %s: %m", old, new);
	}
	return 0;
}

static char *unused_name(const char *path)
{
	for (unsigned int number = 1;; number++) {
		char *name = xasprintf("%s.replaced-%u", path, number);

		if (!any_part_exists(name))
			return name;
		free(name);
	}
}

static int swap_in(const char *draft, const char *path, char **aside, struct error *error)
{
	struct error ignored;
	int r = 0;

	if (any_part_exists(path)) {
		*aside = unused_name(path);
		r = move_parts(path, *aside, error);
	}
	if (r == 0 && rename(draft, path) < 0)
		r = error_set(error, EIO, "cannot rename %s to %s: %m", draft, path);
	if (r < 0 && *aside)
		move_parts(*aside, path, &ignored);
	return r;
}

int backup_restore(const char *source, const char *path, struct replaced *replaced,
		   struct error *error)
{
	struct database *target = database_new(path);
	_free_ char *draft = xasprintf("%s.new", path);
	struct backup backup = { 0 };
	int r = database_lock_directory(target, error);

	*replaced = (struct replaced){ .records = -1, .revoked = -1, .fitted = -1 };
	if (r == 0)
		r = read_source(source, &backup, error);
	if (r == 0)
		r = amend(&backup, target, replaced, error);
	if (r == 0) {
		r = write_draft(draft, &backup, target->directory_fd, error);
		if (r == 0)
			r = swap_in(draft, path, &replaced->path, error);
		if (r < 0)
			unlink(draft);
	}
	if (r < 0)
		error_prefix(error, "nothing was restored");
	else if (fsync(target->directory_fd) < 0)
		r = error_set(error, EIO, "%s may not be on the disk: %m; restore it again", path);
	backup_finish(&backup);
	database_free(target);
	return r;
}
