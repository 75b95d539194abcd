/* One simulated panel, configured as a user would, on the virtual clock. */
#pragma once

#include "config/config.h"
#include "sim/sim.h"
#include "support.h"

struct outcome {
	struct slot_op op;
	bool done;
	struct error error;
};

struct rig {
	struct virtual_clock clock;
	struct config config;
	struct store *store;
	struct manager manager;
	struct slot *slot;
	struct panel *panel;
	struct sim *sim;
	uint64_t seen; /* the trace so far, for rig_wire() */
	char wire[8192];
};

/* `keys` are further lines of its section. It starts off. `database` may be NULL. */
struct rig *rig_open(const char *model, const char *keys, const char *database);
struct rig *rig_new(const char *model, const char *keys);
/* Fails the test if the simulator has seen a violation. */
void rig_free(struct rig *rig);
void rig_free_unjudged(struct rig *rig);

void rig_advance(struct rig *rig, uint64_t delay_us);
struct panel_op *outcome_op(struct outcome *outcome);
/* Lets time pass until the outcome is there. Returns its error code. */
int rig_await(struct rig *rig, struct outcome *outcome);
/* Must succeed. Returns how long it took. */
uint64_t rig_power(struct rig *rig, enum power_state target);
/* Does not wait. */
void rig_backlight(struct rig *rig, double percent, uint64_t fade_us, struct panel_op *op);
/* Write JSON in single quotes. Return the error code, whether it was found early or late. */
int rig_try_set(struct rig *rig, const char *settings, bool force, struct outcome *outcome);
int rig_try_write(struct rig *rig, const char *name, unsigned int value, bool force,
		  struct outcome *outcome);
/* Does not wait for the outcome. */
int rig_start_write(struct rig *rig, const char *name, unsigned int value, bool force,
		    struct outcome *outcome);
enum written rig_set(struct rig *rig, const char *settings);
void rig_inject(struct rig *rig, const char *kind, unsigned int count);

/* The events since the last call: "vdd=1 700003 726064 light=100". */
const char *rig_wire(struct rig *rig);
/* The time of the last event that rig_wire() would show so. */
uint64_t rig_time_of(struct rig *rig, const char *word);

json_t *quoted_json(const char *text);
size_t model_count(void);
