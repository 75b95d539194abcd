/* What all listeners and requests share. */
#pragma once

#include "http/audit-log.h"
#include "http/feed.h"
#include "manager/manager.h"

struct api {
	struct service service;
	struct manager *manager;
	struct audit_log audit_log;
	struct feed feed;
	struct events *events;
	/* A status is polled far more often than it changes. */
	struct status_text {
		char *text;
		size_t size;
		uint64_t until_us;
	} statuses[SLOTS_MAX];
	bool backing_up;
};

/* The options' arrays and the manager must outlive it. */
void api_init(struct api *api, struct manager *manager, const struct access_options *options);
/* No request may be left. */
void api_finish(struct api *api);
/* To be called after anything in a slot's status may have changed. */
void api_slot_changed(struct api *api, const struct slot *slot);
/* The slot's status as a line of JSON. Valid until the next call. */
const struct status_text *api_status_text(struct api *api, const struct slot *slot);
