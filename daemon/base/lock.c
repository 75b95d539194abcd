#include "base/lock.h"

#include "base/text.h"

#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

/* A line of /proc/locks reads "1: FLOCK  ADVISORY  WRITE 312 00:05:77 0 EOF". */
static long lock_holder(int fd)
{
	_free_ char *locks = NULL, *identity = NULL;
	struct error ignored;
	struct stat status;
	char *at;

	if (fstat(fd, &status) < 0 || text_read_file("/proc/locks", &locks, &ignored) < 0)
		return 0;
	identity = xasprintf(" %02x:%02x:%ju ", major(status.st_dev), minor(status.st_dev),
			     (uintmax_t)status.st_ino);
	at = strstr(locks, identity);
	if (!at)
		return 0;
	*at = '\0';
	return strtol(strrchr(locks, ' '), NULL, 10);
}

int lock_take(int fd, const char *path, struct error *error)
{
	_free_ char *comm_path = NULL, *comm = NULL;
	long pid;

	if (flock(fd, LOCK_EX | LOCK_NB) == 0)
		return 0;
	pid = lock_holder(fd);
	comm_path = xasprintf("/proc/%ld/comm", pid);
	text_read_file(comm_path, &comm, error);
	error_format(error, "%s is in use by %s", path, comm ? text_trim(comm) : "another process");
	if (pid > 0)
		error_append(error, " (pid %ld)", pid);
	error_append(error, "; stop that, or name another one in the configuration");
	return error_code(error, EBUSY);
}
