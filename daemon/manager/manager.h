/* All the panels of a daemon, and the store that they share. */
#pragma once

#include "manager/slot.h"

#define SLOTS_MAX 16

struct manager {
	struct clock *clock;
	struct store *store;
	struct slot *slots[SLOTS_MAX];
	size_t count;
	bool started, suspended, stopping;
	struct panel_op *parking_ops;
	/* Called, if set, after anything in a slot's status may have changed. */
	void (*changed)(struct manager *manager, struct slot *slot);
};

/* The configurations and the store must outlive the manager. */
void manager_init(struct manager *manager, const struct slot_config *configs, size_t count,
		  struct clock *clock, struct store *store);
/* Saves what is unsaved. */
void manager_finish(struct manager *manager);

/*
 * Waits for the stored state, so that no panel lights without it, and starts the panels. The
 * directory, which may be NULL, is where daemons leave each other their notes.
 */
void manager_start(struct manager *manager, const char *handover_directory);
/* The op ends once every panel is down, or on resuming at once. */
void manager_suspend(struct manager *manager, bool suspended, struct panel_op *op);
/* The op ends once every panel is down or, with `hand_over`, ready for the next daemon. */
void manager_stop(struct manager *manager, bool hand_over, struct panel_op *op);

static inline bool manager_has_stopped(const struct manager *manager)
{
	return manager->stopping && !manager->parking_ops;
}

struct slot *manager_find(struct manager *manager, const char *name, struct error *error);
