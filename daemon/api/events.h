/* Server-sent events: what has changed in the panels, for the clients that listen. */
#pragma once

#include "api/api.h"

struct events *events_new(struct api *api);
/* No stream may be left. */
void events_free(struct events *events);
/* To be called after anything in a slot's status may have changed. */
void events_follow(struct events *events, const struct slot *slot);
/* Has each stream look whether its token still holds. */
void events_wake_all(struct events *events);
size_t events_stream_count(const struct events *events);
