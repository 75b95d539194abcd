/* Keeps the broker's retained topics equal to the kiosk, for as long as one connection lasts. */
#pragma once

#include "options.h"

#include <jansson.h>
#include <paneld.h>

struct bridge;

/* What outlives a connection. Each starts as an empty object. */
struct memory {
	json_t *announced; /* by panel, the components that Home Assistant may know */
	json_t *complaints; /* for commands_obey() */
};

/* Blocks. */
struct bridge *bridge_connect(const struct options *options, struct paneld *daemon,
			      const struct memory *memory);
void bridge_free(struct bridge *bridge);
/* Why the connection is of no more use, or NULL. */
const char *bridge_get_failure(const struct bridge *bridge);
/* Returns at a failure, or with true once it has said "offline" because `stop_fd` is readable. */
bool bridge_run(struct bridge *bridge, int stop_fd);
