/* The backup gets its name only when all of it is on the disk. */
#include "base/disk.h"
#include "cli.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int cannot_write(const char *path)
{
	print_error("cannot write %s: %s", path, strerror(errno));
	return EXIT_REFUSED;
}

static int download(struct cli *cli, char **data, size_t *size)
{
	static const char magic[] = "SQLite format 3";
	FILE *memory = open_memstream(data, size);
	int r;

	if (!memory)
		return cannot_write(cli->args[0]);
	r = paneld_back_up(cli->ctx, memory);
	if (fclose(memory) != 0)
		return cannot_write(cli->args[0]);
	if (r < 0)
		return cli_fail(cli, r);
	if (*size >= sizeof(magic) && memcmp(*data, magic, sizeof(magic)) == 0)
		return 0;
	print_error("the answer from %s is not paneld's", paneld_get_url(cli->ctx));
	return EXIT_NO_DAEMON;
}

/* Best effort: a directory can be writable without being readable. */
static void sync_directory(char *path)
{
	int fd = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd < 0)
		return;
	fsync(fd);
	close(fd);
}

static int save(const char *path, const char *data, size_t size)
{
	_free_ char *draft = NULL;
	int fd, r = 0;

	if (asprintf(&draft, "%s.XXXXXX", path) < 0) {
		draft = NULL;
		return cannot_write(path);
	}
	fd = mkstemp(draft);
	if (fd < 0)
		return cannot_write(path);
	if (!disk_write(fd, data, size) || rename(draft, path) < 0) {
		r = cannot_write(path);
		unlink(draft);
	}
	close(fd);
	sync_directory(draft);
	return r;
}

int run_backup(struct cli *cli)
{
	const char *path = cli->args[0];
	_free_ char *data = NULL;
	sigset_t all, before;
	struct stat status;
	size_t size = 0;
	int r;

	if (strcmp(path, "-") == 0 || (lstat(path, &status) == 0 && !S_ISREG(status.st_mode)))
		return cli_usage(cli, "%s is not a regular file; name one, or a new one", path);
	r = download(cli, &data, &size);
	if (r)
		return r;
	/* No signal may leave the draft behind. */
	signal(SIGXFSZ, SIG_IGN);
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	r = save(path, data, size);
	sigprocmask(SIG_SETMASK, &before, NULL);
	if (r == 0 && cli->json) {
		json_auto_t *outcome = json_pack("{s:I}", "bytes", (json_int_t)size);

		print_json(outcome);
	}
	return r;
}
