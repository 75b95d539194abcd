#include "hw/sysfs.h"

#include "base/text.h"
#include "hw/device.h"

#include <fcntl.h>
#include <glob.h>
#include <string.h>

#define GONE "its driver is not loaded, or does not have this channel"

int sysfs_parse(const char *text, struct sysfs_spec *spec, struct error *error)
{
	const char *colon = strrchr(text, ':');
	uint64_t channel;

	if (!colon || colon == text || !text_to_unsigned(colon + 1, 1023, &channel))
		return error_set(error, EINVAL, "\"%.80s\" is refused; allowed: DEVICE:CHANNEL",
				 text);
	spec->device = xasprintf("%.*s", (int)(colon - text), text);
	spec->channel = (unsigned int)channel;
	return 0;
}

/* The hardware that a device stands for, such as "fe20c000.pwm" or "spi0.1". */
static char *parent_name(const char *directory)
{
	_free_ char *link =
		xasprintf("%s/%s", directory, sysfs_has(directory, "device") ? "device" : "..");
	_free_ char *target = realpath(link, NULL);

	return xstrdup(target ? strrchr(target, '/') + 1 : "");
}

bool sysfs_is(const char *directory, const char *attribute, const char *wanted)
{
	_free_ char *text = NULL;
	struct error ignored;

	(void)sysfs_read_text(directory, attribute, &text, &ignored);
	return text && strcmp(text, wanted) == 0;
}

int sysfs_find(const char *pattern, const char *device, char **directory, struct error *error)
{
	struct error present = { .text = ":" };
	glob_t paths = { 0 };
	size_t matches = 0;

	glob(pattern, 0, NULL, &paths);
	for (size_t i = 0; i < paths.gl_pathc; i++) {
		const char *path = paths.gl_pathv[i];
		_free_ char *parent = parent_name(path), *name = NULL;
		struct error ignored;

		if (sysfs_read_text(path, "name", &name, &ignored) < 0)
			(void)sysfs_read_text(path, "type", &name, &ignored);
		/* A virtual device has only its class for a parent. */
		if (!name || !strstr(path, parent))
			error_list(&present, parent);
		if (name && strcmp(name, parent) != 0)
			error_list(&present, name);
		if ((strcmp(parent, device) == 0 || sysfs_is(path, "name", device) ||
		     sysfs_is(path, "label", device) || sysfs_is(path, "type", device)) &&
		    matches++ == 0)
			*directory = xstrdup(path);
	}
	globfree(&paths);
	if (matches == 1)
		return 0;
	return error_set(error, ENODEV, "%s of %s is \"%s\"; %s%s",
			 matches ? "more than one" : "none", pattern, device,
			 present.text[1] ? "use one of these names"
					 : "enable it in the device tree",
			 present.text[1] ? present.text : "");
}

bool sysfs_has(const char *directory, const char *attribute)
{
	_free_ char *path = xasprintf("%s/%s", directory, attribute);

	return access(path, F_OK) == 0;
}

int sysfs_read_text(const char *directory, const char *attribute, char **text, struct error *error)
{
	_free_ char *path = xasprintf("%s/%s", directory, attribute);
	_close_ int fd = open(path, O_RDONLY | O_CLOEXEC);
	char buffer[64] = "";

	if (fd < 0 || read(fd, buffer, sizeof(buffer) - 1) < 0)
		return device_error(error, errno, path, GONE);
	*text = xstrdup(text_trim(buffer));
	return 0;
}

int sysfs_read(const char *directory, const char *attribute, double *value, struct error *error)
{
	_free_ char *text = NULL;
	int r = sysfs_read_text(directory, attribute, &text, error);

	if (r == 0 && !text_to_double(text, value))
		return error_set(error, EIO, "%s/%s holds \"%s\", which is no number", directory,
				 attribute, text);
	return r;
}

static int open_for_writing(const char *path, struct error *error)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC);

	return fd < 0 ? device_error(error, errno, path, GONE) : fd;
}

int sysfs_write(const char *directory, const char *attribute, long long value, struct error *error)
{
	_free_ char *path = xasprintf("%s/%s", directory, attribute);
	_free_ char *text = xasprintf("%lld\n", value);
	_close_ int fd = open_for_writing(path, error);
	int cause;

	if (fd < 0)
		return fd;
	if (write(fd, text, strlen(text)) >= 0)
		return 0;
	cause = errno;
	return error_set(error, cause, "%s refuses %lld: %s", path, value, strerror(cause));
}

int sysfs_check_writable(const char *directory, const char *attribute, struct error *error)
{
	_free_ char *path = xasprintf("%s/%s", directory, attribute);
	_close_ int fd = open_for_writing(path, error);

	return MIN(fd, 0);
}
