/*
 * A place for a module in the kiosk: a panel with its board, the fitted module's calibration, and
 * all that is remembered about it in the store.
 */
#pragma once

#include "calib/search.h"
#include "hw/wiring.h"
#include "store/store.h"

struct slot_config {
	struct panel_options panel;
	struct wiring wiring;
	bool simulated;
	bool lacks_dac, lacks_sensor; /* a simulated board then keeps VCOM at its default */
	bool handover;
	char *serial; /* may be NULL */
	struct regs defaults; /* the model's, with the configured input */
	enum power_state start;
	uint64_t trial_us;
};

struct slot {
	const struct slot_config *config;
	size_t index; /* among the manager's */
	const char *name;
	const struct model *model;
	struct store *store;
	struct board *board;
	struct sim *sim; /* NULL on real hardware */
	struct panel *panel;
	struct calibration calibration;
	struct search search;

	char *serial; /* NULL while unknown */
	unsigned int swaps; /* that the store has yet to answer */
	char *preset; /* the one applied, until something else changes */
	double saved_percent; /* the last level that was not dark */

	/* Called after anything in the slot's status may have changed. */
	void (*changed)(struct slot *slot, void *data);
	void *data;

	bool loaded, saving;
	json_t *saved; /* the state as the store has it */
	struct timer save_timer;
	/* What users have changed before the store could be read, even if they have changed it
	 * back. */
	struct {
		json_t *state;
		bool level;
	} early;
	struct {
		double stored_s;
		uint64_t counted_us; /* how much of the panel's lit time that covers */
		json_t *owed; /* the seconds of it that the store has refused, by serial */
		struct timer timer;
	} hours;
	struct {
		const char *directory; /* NULL if there is nowhere to leave a note */
		bool written;
		enum power_state state, target;
		double percent;
	} handover;
	enum power_state logged;
};

/* A change that must be durable before it is made. It ends through op.done(). */
struct slot_op {
	struct panel_op op;
	struct slot *slot;
	json_t *result; /* for the caller to release */
};

struct slot *slot_new(const struct slot_config *config, struct clock *clock, struct store *store,
		      void (*changed)(struct slot *slot, void *data), void *data);
/* The store must be drained first. */
void slot_free(struct slot *slot);

/* The groups of settings that this panel has. */
unsigned int slot_setting_groups(const struct slot *slot);
/* Checks the write, and makes it unless that fails. `always` and `op` are as for panel_write(). */
int slot_write(struct slot *slot, const struct regs *regs, const struct address_list *always,
	       bool force, struct panel_op *op, struct error *error);
void slot_set_backlight(struct slot *slot, double percent, uint64_t fade_us, struct panel_op *op);
int slot_apply_preset(struct slot *slot, json_t *preset, bool force, struct panel_op *op,
		      struct error *error);

/* module.c: the fitted module. */
/* Takes on what the store said about the module. */
void slot_use_module(struct slot *slot, json_t *module, struct panel_op *op);
int slot_fit_module(struct slot *slot, const char *serial, struct slot_op *op, struct error *error);
/* Moves VCOM by so many codes, as far as is safe, and makes that a trial. */
int slot_step_trial(struct slot *slot, int step, uint64_t timeout_us, struct panel_op *op,
		    struct error *error);
/* Takes on the module's current record if that is another one now. If not, a trial goes on. */
void slot_refresh_record(struct slot *slot, struct slot_op *op);
/*
 * Appends a record of what `body` gives, of the trial, or of an earlier revision. The record is the
 * op's result.
 */
int slot_save_calibration(struct slot *slot, json_t *body, struct slot_op *op, struct error *error);

/* persist.c: the state that comes back after a reboot. */
void slot_init_persistence(struct slot *slot, struct clock *clock);
void slot_load(struct slot *slot);
/* To be called whenever the panel has changed. */
void slot_follow_early_changes(struct slot *slot);
void slot_save_soon(struct slot *slot);
void slot_save_now(struct slot *slot);
/* Loads or saves what the store has failed to. */
void slot_catch_up(struct slot *slot);

/* hours.c: the backlight's age. */
void slot_init_hours(struct slot *slot, struct clock *clock);
double slot_backlight_hours(const struct slot *slot);
/* To be called whenever the panel has changed. */
void slot_follow_hours(struct slot *slot);
void slot_save_hours(struct slot *slot);
/* Only those that the store has refused before. */
void slot_save_owed_hours(struct slot *slot);

/* handover.c: passing a lit panel from one daemon to the next. */
bool slot_can_hand_over(const struct slot *slot);
/* Acts on the last daemon's note, if there is one. Returns the target to start with. */
enum power_state slot_take_over(struct slot *slot);
/* To be called whenever the panel has changed, from its start on. */
void slot_follow_handover(struct slot *slot);
void slot_end_handover(struct slot *slot);
