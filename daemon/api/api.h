/* What all listeners and requests share. */
#pragma once

#include "api/access.h"
#include "manager/manager.h"

struct api {
	struct manager *manager;
	struct access access;
	struct events *events;
	/* A status is polled far more often than it changes. */
	struct status_text {
		char *text;
		size_t size;
		uint64_t until_us;
	} statuses[SLOTS_MAX];
	uint64_t replies[6]; /* by the first digit of their status */
	bool backing_up;
};

/* The options and the manager must outlive it. */
void api_init(struct api *api, struct manager *manager, const struct access_options *options);
/* No request may be left. */
void api_finish(struct api *api);
/* To be called after anything in a slot's status may have changed. */
void api_slot_changed(struct api *api, const struct slot *slot);
/* The slot's status as a line of JSON. Valid until the next call. */
const struct status_text *api_status_text(struct api *api, const struct slot *slot);
