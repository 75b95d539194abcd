/* What the daemon has, kept up to date by its events. */
#pragma once

#include <jansson.h>
#include <paneld.h>
#include <stdint.h>

struct kiosk {
	struct paneld *daemon;
	struct paneld_watch *watch;
	/*
	 * NULL while the daemon is away. By name, each has its "status" and "policy" as the API
	 * gives them, the names of its "presets", and its model's "vcom_unit".
	 */
	json_t *panels;
	int64_t reading_ms; /* when all is read afresh; INT64_MAX while there are no events */
	char *failure; /* the last one that was logged */
};

int kiosk_open(struct kiosk *kiosk, struct paneld *daemon);
void kiosk_close(struct kiosk *kiosk);
/* Takes the events, and reads what is due. */
void kiosk_work(struct kiosk *kiosk);
/* Whether the panel has that preset. If it seems not to, the daemon is asked again. */
bool kiosk_find_preset(struct kiosk *kiosk, json_t *panel, const char *name);
