/* Injects faults, by the names that sim.h lists. */
#include "sim/internal.h"

#include <string.h>

int sim_inject(struct sim *sim, const char *kind, unsigned int count, struct error *error)
{
	ENTER(sim);
	if (strcmp(kind, "esd") == 0) {
		chip_reset(sim->actual);
	} else if (strcmp(kind, "garble") == 0) {
		if (!sim->type->garble)
			return error_set(error, EINVAL, "the %s cannot be garbled",
					 sim->type->model);
		sim->type->garble(sim->actual);
	} else if (strcmp(kind, "bus_error") == 0) {
		sim->transfers_to_fail = count;
	} else if (strcmp(kind, "slow_bus") == 0) {
		sim->transfer_ms = (int)count;
	} else if (strcmp(kind, "drop_write") == 0) {
		sim->actual->writes_to_drop = count;
	} else if (strcmp(kind, "parity_error") == 0) {
		if (!sim->type->count_parity_errors)
			return error_set(error, EINVAL, "the %s does not count parity errors",
					 sim->type->model);
		sim->type->count_parity_errors(sim->actual, count);
	} else if (strcmp(kind, "video_loss") == 0) {
		sim_set_video_lost(sim, true);
	} else if (strcmp(kind, "video_restore") == 0) {
		sim_set_video_lost(sim, false);
	} else if (strcmp(kind, "sensor_dark") == 0) {
		sim->photodiode.fault = PHOTODIODE_DARK;
	} else if (strcmp(kind, "sensor_saturated") == 0) {
		sim->photodiode.fault = PHOTODIODE_SATURATED;
	} else if (strcmp(kind, "sensor_misplaced") == 0) {
		sim->photodiode.fault = PHOTODIODE_MISPLACED;
	} else if (strcmp(kind, "clear") == 0) {
		sim->photodiode.fault = PHOTODIODE_FINE;
		sim->transfers_to_fail = 0;
		sim->transfer_ms = -1;
		sim->actual->writes_to_drop = 0;
		sim_set_video_lost(sim, false);
	} else {
		return error_set(
			error, EINVAL,
			"unknown fault \"%s\"; allowed: esd, bus_error, slow_bus, drop_write, "
			"parity_error, video_loss, video_restore, sensor_dark, "
			"sensor_saturated, sensor_misplaced, garble, clear",
			kind);
	}
	return 0;
}
