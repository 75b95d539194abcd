/* A device of the kernel's backlight class. */
#include "hw/backlight.h"

#include <math.h>

/* FB_BLANK_UNBLANK and FB_BLANK_POWERDOWN. With some drivers a brightness of 0 is not dark. */
#define POWER_ON 0
#define POWER_OFF 4

struct class_device {
	struct backlight backlight;
	char *directory;
	double max;
};

static int class_set(struct backlight *backlight, double percent, struct error *error)
{
	const struct class_device *device = container_of(backlight, struct class_device, backlight);
	long long brightness = percent > 0 ? llround(fmax(device->max * percent / 100, 1)) : 0;
	int r = sysfs_write(device->directory, "brightness", brightness, error);

	return r < 0 ? r
		     : sysfs_write(device->directory, "bl_power", brightness ? POWER_ON : POWER_OFF,
				   error);
}

static int class_is_lit(struct backlight *backlight, struct error *error)
{
	const struct class_device *device = container_of(backlight, struct class_device, backlight);
	double brightness = 0, power = 0;
	int r = sysfs_read(device->directory, "brightness", &brightness, error);

	if (r == 0)
		r = sysfs_read(device->directory, "bl_power", &power, error);
	return r < 0 ? r : brightness > 0 && power == POWER_ON;
}

static void class_free(struct backlight *backlight)
{
	struct class_device *device = container_of(backlight, struct class_device, backlight);

	free(device->directory);
	free(device);
}

/* Kernels before 5.4 do not say. */
static bool is_curved(const struct class_device *device)
{
	return sysfs_is(device->directory, "scale", "non-linear");
}

int backlight_class_open(const char *name, struct backlight **backlight, struct error *error)
{
	struct class_device *device = xcalloc(1, sizeof(*device));
	int r;

	device->directory = xasprintf("/sys/class/backlight/%s", name);
	r = sysfs_read(device->directory, "max_brightness", &device->max, error);
	device->backlight = (struct backlight){ class_set, class_is_lit, class_free,
						device->max > 1, is_curved(device) };
	if (r == -ENOENT)
		error_format(error, "%s does not exist; ls /sys/class/backlight gives the names",
			     device->directory);
	if (r == 0)
		r = sysfs_check_writable(device->directory, "brightness", error);
	if (r == 0)
		r = sysfs_check_writable(device->directory, "bl_power", error);
	if (r < 0)
		class_free(&device->backlight);
	else
		*backlight = &device->backlight;
	return r;
}
