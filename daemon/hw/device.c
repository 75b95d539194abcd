#include "hw/device.h"

#include "base/text.h"

#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <time.h>

int device_error(struct error *error, int code, const char *path, const char *if_missing)
{
	const char *remedy = NULL;

	if (code == ENOENT || code == ENODEV || code == ENXIO)
		remedy = if_missing;
	else if (code == EACCES)
		remedy = "give paneld's user access to it, as the udev rules in 60-paneld.rules do";
	else if (code == EPERM)
		remedy =
			"the service's sandbox forbids it: add it to DeviceAllow= with systemctl edit paneld";
	else if (code == EROFS)
		remedy =
			"the service's sandbox protects it: add it to ReadWritePaths= with systemctl edit paneld";
	return error_set(error, code, "%s: %s%s%s", path, strerror(code), remedy ? "; " : "",
			 remedy ? remedy : "");
}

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

int device_lock(int fd, const char *path, struct error *error)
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

static uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void device_spin_ns(uint32_t ns)
{
	for (uint64_t end_ns = now_ns() + ns; now_ns() < end_ns;)
		continue;
}
