/* A board made of the Linux back ends, as a panel's configuration describes it. */
#pragma once

#include "hw/gpio.h"
#include "hw/spi.h"

/* The lines after the module's own pins. */
enum {
	WIRE_BACKLIGHT = LINES_MAX,
	WIRE_COUNT,
};

struct wiring {
	char *spidev;
	struct spi_spec spi;
	struct gpio_spec lines[WIRE_COUNT];
};

/* The wiring must outlive the board. */
struct board *wiring_board_new(const struct wiring *wiring);
/* Frees the strings. */
void wiring_finish(struct wiring *wiring);
