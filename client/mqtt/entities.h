/* A panel of the kiosk, in Home Assistant's terms. */
#pragma once

#include <jansson.h>

/* A week, which is the policy's limit. */
#define IDLE_MAX_S 604800
/* Added to a preset called "none", which Home Assistant would take for no state at all. */
#define NONE_SUFFIX " (preset)"

/* Returns its discovery, and adds the payload of each of its state topics to `states`. */
json_t *entities_describe(const char *id, const json_t *panel, json_t *states);
