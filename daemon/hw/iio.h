/* Voltage channels of the kernel's IIO devices. */
#pragma once

#include "hw/ports.h"
#include "hw/sysfs.h"

#define IIO_DEVICES "/sys/bus/iio/devices/iio:device*"

/* A device with one channel may leave its number out. The caller frees the name. */
static inline char *iio_raw_name(const char *directory, const char *direction, unsigned int channel)
{
	_free_ char *bare = xasprintf("%s_voltage_raw", direction);

	return channel == 0 && sysfs_has(directory, bare)
		       ? xstrdup(bare)
		       : xasprintf("%s_voltage%u_raw", direction, channel);
}

/* The pin is at gain times the DAC's output, plus offset. */
struct dac_spec {
	struct sysfs_spec channel;
	double gain, offset_volts;
	double raw_max; /* sysfs does not give a converter's range */
};

int iio_dac_open(const struct dac_spec *spec, struct dac **dac, struct error *error);

struct sensor_spec {
	struct sysfs_spec channel;
	double raw_max;
};

/* The spec must outlive the sensor. */
struct sensor *iio_sensor_new(const struct sensor_spec *spec);
