#include "credentials.h"

#include "fleet.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

/* systemd's own limit. */
#define CREDENTIAL_SIZE_MAX ((size_t)1 << 20)

/*
 * systemd grants access with an ACL, which shows as a group permission, and libpq ignores a secret
 * that has one. So libpq gets a private copy in memory, which stays open until the program ends.
 */
static int copy_privately(const char *path)
{
	int file = open(path, O_RDONLY | O_CLOEXEC), copy;

	if (file < 0)
		return -errno;
	copy = memfd_create("credential", MFD_CLOEXEC);
	if (copy < 0) {
		copy = -errno;
	} else if (fchmod(copy, 0400) < 0 || sendfile(copy, file, NULL, CREDENTIAL_SIZE_MAX) < 0) {
		int r = -errno;

		close(copy);
		copy = r;
	}
	close(file);
	return copy;
}

static int load(const char *directory, const char *name, const char *variable)
{
	_free_ char *path = format_text("%s/%s", directory, name), *copy_path = NULL;
	int copy = copy_privately(path);

	if (copy == -ENOENT)
		return 0;
	if (copy < 0) {
		print_error("cannot read the credential %s: %s", path, strerror(-copy));
		return -EIO;
	}
	copy_path = format_text("/proc/self/fd/%d", copy);
	setenv(variable, copy_path, 1);
	return 0;
}

int credentials_load(void)
{
	const char *directory = getenv("CREDENTIALS_DIRECTORY");
	int r;

	if (!directory)
		return 0;
	r = load(directory, "paneld-fleet.pgpass", "PGPASSFILE");
	return r < 0 ? r : load(directory, "paneld-fleet.key", "PGSSLKEY");
}
