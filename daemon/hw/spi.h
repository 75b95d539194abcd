/* The Linux back ends of the SPI port. */
#pragma once

#include "hw/ports.h"

struct spi_spec {
	const struct frame_format *format;
	bool readback;
	unsigned int mode; /* 0 or 3: both latch on the rising edge */
	uint32_t hz; /* lowered to the chip's limits */
};

int spidev_open(const char *path, const struct spi_spec *spec, struct spi **spi,
		struct error *error);
