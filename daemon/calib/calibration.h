/* The VCOM of the module fitted to one panel: its current record, and the trial of another value.
 */
#pragma once

#include "panel/panel.h"

struct calibration {
	struct panel *panel;
	bool supported;
	json_t *record; /* NULL if the module has none */
	struct regs baseline; /* the record's VCOM, or the model's default */
	uint64_t trial_us;
	struct timer trial_timer; /* runs during a trial */
	json_t *trial_details; /* how its value was found, for the record; or NULL */
	bool was_off;
};

void calibration_init(struct calibration *calibration, struct panel *panel, struct clock *clock,
		      bool supported, uint64_t trial_us);
void calibration_finish(struct calibration *calibration);

/* "none", "stored", "trial" or "unsupported". */
const char *calibration_state(const struct calibration *calibration);
/* Fails with EBUSY, saying why, where VCOM cannot be adjusted. */
int calibration_check_supported(const struct calibration *calibration, struct error *error);
/* Fails with EBUSY unless that code is on trial. */
int calibration_check_trial(const struct calibration *calibration, unsigned int code,
			    struct error *error);

/* Ends any trial and puts the record, which may be NULL, on the panel. */
void calibration_use_record(struct calibration *calibration, json_t *record, struct panel_op *op);
/* panel_write() for users' changes: one that moves VCOM starts a trial, or gives it more time. */
void calibration_write(struct calibration *calibration, const struct regs *regs,
		       const struct address_list *always, struct panel_op *op);
/* Makes the present value a trial with that long to run. Takes over `details`, which may be NULL.
 */
void calibration_try(struct calibration *calibration, uint64_t timeout_us, json_t *details);
void calibration_revert(struct calibration *calibration, struct panel_op *op);
/* To be called whenever the panel has changed: power-off ends a trial. */
void calibration_follow_power(struct calibration *calibration);

/* Rounded up; 0 if there is no trial. */
unsigned int calibration_seconds_left(const struct calibration *calibration);

static inline bool calibration_on_trial(const struct calibration *calibration)
{
	return timer_is_running(&calibration->trial_timer);
}
