#include "store/backup.h"

#include "store/file.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>

/* Two bytes of the header: 1 for a rollback journal, 2 for a write-ahead log. */
#define JOURNAL_FORMAT_AT 18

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

static bool write_all(int fd, const struct backup *backup)
{
	for (size_t done = 0; done < backup->size;) {
		ssize_t count = write(fd, backup->data + done, backup->size - done);

		if (count < 0)
			return false;
		done += (size_t)count;
	}
	return true;
}

/* The directory is another user's, so nothing that is found in it is opened. */
static int write_draft(const char *draft, const struct backup *backup, int directory_fd,
		       struct error *error)
{
	_close_ int fd = -1;
	struct stat owner;

	unlink(draft);
	fd = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd < 0 || !write_all(fd, backup) || fsync(fd) < 0)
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

int backup_restore(const char *source, const char *path, char **aside, struct error *error)
{
	struct database *target = database_new(path);
	_free_ char *draft = xasprintf("%s.new", path);
	struct backup backup = { 0 };
	int r = database_lock_directory(target, error);

	*aside = NULL;
	if (r == 0)
		r = read_source(source, &backup, error);
	if (r == 0) {
		r = write_draft(draft, &backup, target->directory_fd, error);
		if (r == 0)
			r = swap_in(draft, path, aside, error);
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
