/*
 * A place for a module in the kiosk: a panel with its board, the fitted module's calibration, and
 * all that is remembered about it in the store. Owns the layer of what users have set.
 */
#pragma once

#include "calib/search.h"
#include "hw/wiring.h"
#include "manager/control.h"
#include "store/store.h"

struct slot_config {
	struct panel_options panel;
	struct wiring wiring;
	bool simulated;
	bool lacks_dac, lacks_sensor; /* a simulated board then keeps VCOM at its default */
	bool handover;
	char *serial; /* as it is written, for the store to clean; may be NULL */
	enum power_state start;
	uint64_t trial_us;
	json_t *policy; /* may be NULL */
};

struct slot {
	const struct slot_config *config;
	struct manager *manager;
	size_t index; /* among the manager's */
	const char *name;
	const struct model *model;
	struct store *store;
	struct sim *sim; /* NULL on real hardware */
	struct panel *panel;
	struct calibration calibration;
	struct search search;
	struct control control;

	char *serial; /* NULL while unknown */
	char *preset; /* the one applied, until something else changes */

	/* Each of these belongs to the file of its name. */
	struct {
		struct watcher watcher;
		enum power_state logged;
	} slot;
	struct {
		unsigned int swaps; /* that the store has yet to answer */
		char *hint; /* names a calibrated module whose serial looks alike, or is NULL */
	} module;
	struct {
		bool loaded, busy;
		json_t *saved; /* the state as the store has it */
		json_t *aside; /* the saved changes that the configuration has no room for */
		char *problem; /* which says why */
		struct timer timer, sparing_timer;
		uint64_t rested_us; /* when the card has had a rest for each sparing write */
		/* What users have done before the store could be read, beside their layer. */
		unsigned int reset_groups;
		bool has_level, has_request;
	} persist;
	struct {
		double stored_s;
		uint64_t counted_us; /* how much of the panel's lit time that covers */
		json_t *owed; /* the seconds of it that the store has refused, by serial */
		struct timer timer;
		struct watcher watcher;
	} hours;
	struct {
		char *path; /* NULL if no note is to be left */
		json_t *note; /* as last written */
		struct watcher watcher;
	} handover;
};

/*
 * A change that must be durable before it is made. It ends through op.done(), which fails only if
 * nothing was stored. If the chip has not taken it, it is pending, and `mishap` may say why.
 */
struct slot_op {
	struct panel_op op;
	json_t *result; /* for the caller to release */
	json_t *mishap; /* a string; the same */

	struct slot *slot;
	struct panel_op chip_op;
};

/* slot.c */
/* The groups of settings that this panel has. */
unsigned int slot_setting_groups(const struct slot *slot);
/* New arrays of strings: what is wrong, and what may be. */
json_t *slot_problems(const struct slot *slot);
json_t *slot_warnings(const struct slot *slot);

/* write.c: what users set. `op` may be NULL. */
/*
 * Checks the changes, and makes them unless that fails. Those that move VCOM go on trial. Returns 1
 * if that has started a trial or given it more time.
 */
int slot_write(struct slot *slot, const struct layer *edit, bool force, struct panel_op *op,
	       struct error *error);
/* The default preset resets the settings of those groups; with FIELD_DRIVE, what was forced too. */
int slot_apply_preset(struct slot *slot, json_t *preset, unsigned int groups, bool force,
		      struct panel_op *op, struct error *error);

/* module.c: the fitted module. */
int slot_fit_module(struct slot *slot, const char *serial, struct slot_op *op, struct error *error);
/* Moves VCOM by so many codes, as far as is safe, and makes that a trial. */
int slot_step_trial(struct slot *slot, int step, uint64_t timeout_us, struct panel_op *op,
		    struct error *error);
/*
 * Appends a record of what `body` gives, of the trial, or of an earlier revision. The record is the
 * op's result.
 */
int slot_save_calibration(struct slot *slot, json_t *body, struct slot_op *op, struct error *error);

/* hours.c */
double slot_backlight_hours(const struct slot *slot);
