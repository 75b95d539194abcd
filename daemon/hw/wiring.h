/* A board made of the Linux back ends, as a panel's configuration describes it. */
#pragma once

#include "base/clock.h"
#include "hw/gauge.h"
#include "hw/gpio.h"
#include "hw/iio.h"
#include "hw/spi.h"

/* The lines after the module's own pins. */
enum {
	WIRE_SCK = LINES_MAX,
	WIRE_MOSI,
	WIRE_MISO,
	WIRE_CS,
	WIRE_DC,
	WIRE_BACKLIGHT,
	WIRE_VIDEO,
	WIRE_PRESENCE,
	WIRE_COUNT,
};

/* What is not wired is NULL. */
struct wiring {
	struct gpio_spec lines[WIRE_COUNT];
	char *spidev;
	bool bitbang;
	bool share; /* others use the bit-banged clock and data lines between transfers */
	struct spi_spec spi;

	struct sysfs_spec pwm;
	double pwm_hz;
	bool pwm_inverted;
	char *backlight_class;

	struct dac_spec dac;
	struct sensor_spec sensor;
	char *drm_connector;

	/* No part of the board: their failure takes no panel down. */
	char *touch;
	char *gauges[GAUGE_KINDS];
};

/* The wiring must outlive the board. */
struct board *wiring_board_new(const struct wiring *wiring, struct clock *clock);
/* Frees the strings. */
void wiring_finish(struct wiring *wiring);
