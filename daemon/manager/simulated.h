/*
 * A board with a simulated module on it. For a panel with a real bus it has just what the
 * configuration wires, so that a rehearsal behaves as the board will. Otherwise it has everything.
 */
#pragma once

#include "manager/slot.h"
#include "sim/sim.h"

/* The board owns the simulator that it leaves in *sim. */
struct board *simulated_board_new(const struct slot_config *config, struct clock *clock,
				  struct sim **sim);
bool simulated_board_has_dac(const struct slot_config *config);
/* Whether it stands in for a real board, none of whose devices may then be opened. */
bool simulated_board_is_rehearsal(const struct slot_config *config);
