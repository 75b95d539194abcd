/* All the panels of a daemon, and the store that they share. */
#pragma once

#include "manager/slot.h"

#define SLOTS_MAX 16

struct manager {
	struct clock *clock;
	struct store *store;
	struct slot *slots[SLOTS_MAX];
	size_t count;
	bool suspended, stopping;
	bool clock_was_set; /* at some time in this boot */
	const char *note_directory;
	struct panel_op *parking_ops;
	struct outbox outbox;
	/* Called, if set, after anything in a slot's status may have changed. */
	void (*changed)(struct manager *manager, struct slot *slot);
};

/* The configurations and the store must outlive the manager. */
void manager_init(struct manager *manager, const struct slot_config *configs, size_t count,
		  struct clock *clock, struct store *store);
/* For when the loop has ended: every op that is still under way ends, as it stands. */
void manager_end_ops(struct manager *manager);
/* Saves what is unsaved. */
void manager_finish(struct manager *manager);

/*
 * Waits for the stored state, so that no panel lights without it, and starts the panels. Daemons
 * leave each other notes in the first directory; without it, those of a suspension and the
 * clock go in the second. Either may be NULL.
 */
void manager_start(struct manager *manager, const char *run_directory, const char *state_directory);
/* The op ends once every panel is down, or on resuming at once. */
void manager_suspend(struct manager *manager, bool suspended, struct panel_op *op);
/* The op ends once every panel is down or, with `hand_over`, ready for the next daemon. */
void manager_stop(struct manager *manager, bool hand_over, struct panel_op *op);
/* Hands the store all that is unsaved, ahead of whatever is submitted next. */
void manager_save(struct manager *manager);
/* Loads or saves what the store has failed to. */
void manager_catch_up(struct manager *manager);

static inline bool manager_has_stopped(const struct manager *manager)
{
	return manager->stopping && !manager->parking_ops;
}

struct slot *manager_find(struct manager *manager, const char *name, struct error *error);
