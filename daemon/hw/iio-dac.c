#include "hw/iio.h"

#include <math.h>

struct iio_dac {
	struct dac dac;
	struct dac_spec spec;
	char *directory, *raw;
	char *powerdown; /* NULL if it has none */
	double scale_mv, raw_offset;
};

/*
 * Drivers differ. Some start powered down and take values all the same, some refuse them until they
 * are powered up, and some power down at any write to that attribute until their next value. The
 * value goes first, so that an output comes up with it where it can.
 */
static int write_raw(const struct iio_dac *iio, long long raw, struct error *error)
{
	int r = sysfs_write(iio->directory, iio->raw, raw, error);
	struct error ignored;
	double down = 0;

	if ((r == 0 || r == -EBUSY) && iio->powerdown &&
	    sysfs_read(iio->directory, iio->powerdown, &down, &ignored) < 0)
		down = 1;
	if (down == 0)
		return r;
	r = sysfs_write(iio->directory, iio->powerdown, 0, error);
	return r < 0 ? r : sysfs_write(iio->directory, iio->raw, raw, error);
}

static int dac_set(struct dac *dac, double volts, struct error *error)
{
	const struct iio_dac *iio = container_of(dac, struct iio_dac, dac);
	double output = (volts - iio->spec.offset_volts) / iio->spec.gain;
	long long raw = llround(output * 1000 / iio->scale_mv - iio->raw_offset);
	int r = -EINVAL;

	/* Parked is as near to 0 V as the board can go. Some drivers wrap a value that is too high.
	 */
	if ((raw >= 0 || volts == 0) && (double)raw <= iio->spec.raw_max)
		r = write_raw(iio, MAX(raw, 0), error);
	if (r == -EINVAL)
		return error_set(
			error, EINVAL,
			"a VCOM of %.3f V needs %.3f V from %s/%s, which it cannot give; check dac_max, dac_gain and dac_offset_v",
			volts, output, iio->directory, iio->raw);
	return r;
}

static void dac_free(struct dac *dac)
{
	struct iio_dac *iio = container_of(dac, struct iio_dac, dac);

	free(iio->directory);
	free(iio->raw);
	free(iio->powerdown);
	free(iio);
}

/* An attribute is the channel's own, or shared by all outputs. The caller frees its name. */
static char *attribute_name(const struct iio_dac *iio, const char *suffix)
{
	_free_ char *own = xasprintf("out_voltage%u_%s", iio->spec.channel.channel, suffix);

	return sysfs_has(iio->directory, own) ? xstrdup(own) : xasprintf("out_voltage_%s", suffix);
}

static int read_attribute(const struct iio_dac *iio, const char *suffix, double *value,
			  struct error *error)
{
	_free_ char *name = attribute_name(iio, suffix);

	return sysfs_read(iio->directory, name, value, error);
}

static int find_powerdown(struct iio_dac *iio, struct error *error)
{
	_free_ char *name = attribute_name(iio, "powerdown");

	if (!sysfs_has(iio->directory, name))
		return 0;
	iio->powerdown = xstrdup(name);
	return sysfs_check_writable(iio->directory, name, error);
}

static int set_up(struct iio_dac *iio, struct error *error)
{
	int r = sysfs_find(IIO_DEVICES, iio->spec.channel.device, &iio->directory, error);

	if (r < 0)
		return r;
	iio->raw = iio_raw_name(iio->directory, "out", iio->spec.channel.channel);
	r = sysfs_check_writable(iio->directory, iio->raw, error);
	if (r == 0)
		r = find_powerdown(iio, error);
	if (r == 0)
		r = read_attribute(iio, "scale", &iio->scale_mv, error);
	if (r < 0)
		return r;
	if (iio->scale_mv <= 0)
		return error_set(error, EIO,
				 "%s has no scale; give it a reference in the device tree",
				 iio->directory);
	r = read_attribute(iio, "offset", &iio->raw_offset, error);
	return r == -ENOENT ? 0 : r;
}

int iio_dac_open(const struct dac_spec *spec, struct dac **dac, struct error *error)
{
	struct iio_dac *iio = xcalloc(1, sizeof(*iio));
	int r;

	*iio = (struct iio_dac){ .dac = { dac_set, dac_free }, .spec = *spec };
	r = set_up(iio, error);
	if (r < 0)
		dac_free(&iio->dac);
	else
		*dac = &iio->dac;
	return r;
}
