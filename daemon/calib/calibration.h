/* The VCOM of the module fitted to one panel. Owns the layers of its record and of a trial. */
#pragma once

#include "panel/panel.h"

struct calibration {
	struct panel *panel;
	bool supported;
	json_t *record; /* NULL if the module has none */
	char *refusal; /* why its record is not used; or NULL */
	uint64_t trial_us;
	struct timer trial_timer; /* runs during a trial */
	json_t *trial_details; /* how its value was found, for the record; or NULL */
	struct watcher watcher;
	bool was_off;
};

void calibration_init(struct calibration *calibration, struct panel *panel, bool supported,
		      uint64_t trial_us);
void calibration_finish(struct calibration *calibration);

/* "none", "stored", "trial" or "unsupported". */
const char *calibration_state(const struct calibration *calibration);
/* Fails with EBUSY, saying why, where VCOM cannot be adjusted. */
int calibration_check_supported(const struct calibration *calibration, struct error *error);
/* Fails with EBUSY unless that code is on trial. */
int calibration_check_trial(const struct calibration *calibration, unsigned int code,
			    struct error *error);

/* Ends any trial and puts the record, which may be NULL, on the panel. */
void calibration_use_record(struct calibration *calibration, json_t *record);
/* Makes the layer the trial, with that long to run. Takes over it, and `details` if not NULL. */
void calibration_try(struct calibration *calibration, struct layer trial, uint64_t timeout_us,
		     json_t *details);
void calibration_revert(struct calibration *calibration);

/* Rounded up; 0 if there is no trial. */
unsigned int calibration_seconds_left(const struct calibration *calibration);

static inline bool calibration_on_trial(const struct calibration *calibration)
{
	return timer_is_running(&calibration->trial_timer);
}

/* Whether the VCOM on the chip is a trial's or a search's, and so will not last. */
static inline bool calibration_is_passing(const struct calibration *calibration)
{
	return calibration_on_trial(calibration) ||
	       calibration->panel->layers.of[LAYER_PROBE].count;
}
