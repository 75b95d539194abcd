/* A board with a simulated module on it, and every line wired. */
#pragma once

#include "panel/panel.h"
#include "sim/sim.h"

/* The board owns the simulator that it leaves in *sim. */
struct board *simulated_board_new(const struct panel_options *options, const char *serial,
				  struct clock *clock, struct sim **sim);
