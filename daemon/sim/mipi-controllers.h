/* What sets one simulated MIPI-style controller apart from the next. */
#pragma once

#include "sim/sim.h"

#define MIPI_BURNS_MAX 5
#define MIPI_FLIP_BITS 2

/* A list of these ends at command 0. */
struct mipi_command {
	uint8_t page;
	uint8_t command;
};

struct mipi_controller {
	const char *name;
	/* Its addresses, pages, ID and VCOM, in the form in which a plain chip is given them. */
	struct sim_hints traits;
	uint8_t other_page; /* one that it has besides page 0 */
	struct mipi_command burns[MIPI_BURNS_MAX];
	/* Each of these bits mirrors the picture. */
	struct sim_bits flip_x[MIPI_FLIP_BITS], flip_y[MIPI_FLIP_BITS];
	struct sim_bits vcom_source; /* 1 for the register, 0 for the OTP value; if it has one */
	bool code_0_is_0_volts;
	bool wake_loads_otp;
	/* Anything else written to FF00h shuts the maker's registers. 0 if they stay open. */
	uint8_t key;
};

/* The constants of that controller, with what they leave open taken from the hints. */
struct mipi_controller mipi_controller_of(const char *name, const struct sim_hints *hints);
