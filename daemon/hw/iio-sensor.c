#include "hw/iio.h"

struct iio_sensor {
	struct sensor sensor;
	const struct sensor_spec *spec;
	char *directory, *raw;
};

/* The device is looked for only when it is needed: a bench's sensor comes and goes. */
static int sensor_sample(struct sensor *sensor, double *level, struct error *error)
{
	struct iio_sensor *iio = container_of(sensor, struct iio_sensor, sensor);
	int r = 0;

	if (!iio->directory)
		r = sysfs_find(IIO_DEVICES, iio->spec->channel.device, &iio->directory, error);
	if (r == 0 && !iio->raw)
		iio->raw = iio_raw_name(iio->directory, "in", iio->spec->channel.channel);
	if (r == 0)
		r = sysfs_read(iio->directory, iio->raw, level, error);
	if (r == 0) {
		*level /= iio->spec->raw_max;
		return 0;
	}
	free(iio->directory);
	free(iio->raw);
	iio->directory = iio->raw = NULL;
	return r;
}

static void sensor_free(struct sensor *sensor)
{
	struct iio_sensor *iio = container_of(sensor, struct iio_sensor, sensor);

	free(iio->directory);
	free(iio->raw);
	free(iio);
}

struct sensor *iio_sensor_new(const struct sensor_spec *spec)
{
	struct iio_sensor *iio = xcalloc(1, sizeof(*iio));

	*iio = (struct iio_sensor){ .sensor = { sensor_sample, sensor_free }, .spec = spec };
	return &iio->sensor;
}
