#include "hw/device.h"

#include <string.h>
#include <time.h>

bool device_is_gone(int code)
{
	return code == ENOENT || code == ENODEV || code == ENXIO || code == ESHUTDOWN;
}

int device_error(struct error *error, int code, const char *path, const char *if_missing)
{
	const char *remedy = NULL;

	if (device_is_gone(code))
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
