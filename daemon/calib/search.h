/* The search for a lit panel's best VCOM, by its light sensor or by readings from outside. */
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
	struct board *board;
	void (*changed)(void *data);
	void *data;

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

	/* To put back. */
	struct regs before;
	uint64_t trial_end_us; /* 0 if that was no trial */
	json_t *trial_details;
	double percent;

	struct flicker flicker;
	bool sampling, writing;
	struct timer timer;
	struct panel_op write_op;
	struct panel_op *ops;
};

void search_init(struct search *search, struct calibration *calibration, struct board *board,
		 struct clock *clock, void (*changed)(void *data), void *data);
void search_finish(struct search *search);

/* In these, `op` may be NULL. It ends with the search, or when a reading from outside is wanted. */
int search_start(struct search *search, bool external, struct panel_op *op, struct error *error);
int search_give_reading(struct search *search, double percent, struct panel_op *op,
			struct error *error);
/* Ends a search that is under way, and puts the old value back. */
void search_cancel(struct search *search, const char *reason);
/* Drops the result of a search that has ended. */
void search_forget(struct search *search);
/* To be called whenever the panel has changed. */
void search_follow_panel(struct search *search);
/* Readings need full light. Returns whether it keeps this level for its end; never for 0. */
bool search_defer_backlight(struct search *search, double percent);
/* The panel's level, or the one that it will have after the search. */
double search_lasting_backlight(const struct search *search);
/* Fails with EBUSY while VCOM is the search's to change. */
int search_check_idle(const struct search *search, struct error *error);
/* A new object with its progress or result. */
json_t *search_to_json(const struct search *search);
