/*
 * The search for a lit panel's best VCOM, by its light sensor or by readings from outside. Owns the
 * layer of the probe, so whatever lies beneath comes back by itself.
 */
#pragma once

#include "calib/calibration.h"
#include "calib/flicker.h"
#include "calib/valley.h"

enum search_state {
	SEARCH_IDLE,
	SEARCH_RUNNING,
	SEARCH_AWAITING_READING,
	SEARCH_DONE,
	SEARCH_FAILED,
};

struct search {
	struct calibration *calibration;
	struct watcher watcher;

	enum search_state state;
	bool external;
	struct error error;
	struct valley valley;
	struct regs regs; /* the drive that it runs under */
	int code; /* the one being read */
	enum {
		PHASE_VALLEY,
		PHASE_OTP,
		PHASE_RESULT
	} phase;
	double otp_percent; /* NaN if it was not measured */

	unsigned int changes, faults; /* the panel's, when last seen and at the start */
	struct flicker flicker;
	bool sampling;
	bool busy; /* the panel has `op` */
	struct timer timer;
	struct panel_op op;
	struct panel_op *ops;
};

void search_init(struct search *search, struct calibration *calibration);
void search_finish(struct search *search);

/* In these, `op` may be NULL. It ends with the search, or when a reading from outside is wanted. */
int search_start(struct search *search, bool external, struct panel_op *op, struct error *error);
int search_give_reading(struct search *search, double percent, struct panel_op *op,
			struct error *error);
/* Ends a search that is under way, and puts the old value back. */
void search_cancel(struct search *search, const char *reason);
/* Drops the result of a search that has ended. */
void search_forget(struct search *search);
bool search_is_active(const struct search *search);
/* Fails with EBUSY while VCOM is the search's to change. */
int search_check_idle(const struct search *search, struct error *error);
/* A new object with its progress or result. */
json_t *search_to_json(const struct search *search);
