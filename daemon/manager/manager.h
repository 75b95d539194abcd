/* All the panels of a daemon, and the store that they share. */
#pragma once

#include "manager/slot.h"

#define SLOTS_MAX 16

struct manager {
	struct clock *clock;
	struct store *store;
	struct slot *slots[SLOTS_MAX];
	size_t count;
	bool stopping;
	/* Called once after manager_stop(), when every panel is down. */
	void (*stopped)(struct manager *manager);
};

/* The configurations and the store must outlive the manager. */
void manager_init(struct manager *manager, const struct slot_config *configs, size_t count,
		  struct clock *clock, struct store *store);
/* Saves what is unsaved. */
void manager_finish(struct manager *manager);

/* Waits for the stored state, so that no panel lights without it, and starts the panels. */
void manager_start(struct manager *manager);
void manager_stop(struct manager *manager, void (*stopped)(struct manager *manager));

struct slot *manager_find(struct manager *manager, const char *name, struct error *error);
