/* Server-sent events: what has changed in the panels, for the clients that listen. */
#pragma once

#include "api/api.h"

struct events *events_new(struct feed *feed);
void events_free(struct events *events);
/* To be called after anything in a slot's status may have changed. */
void events_follow(struct events *events, const struct slot *slot);
