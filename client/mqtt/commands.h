/* What comes on the command topics: checked, and turned into an operator's requests. */
#pragma once

#include "kiosk.h"

#include <mosquitto.h>

/*
 * `complaints` has what has been logged about each topic, so that it is not logged again. Returns
 * false if a well-formed command was refused.
 */
bool commands_obey(struct kiosk *kiosk, json_t *complaints, const char *panel, const char *key,
		   const struct mosquitto_message *message);
