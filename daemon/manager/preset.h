/* Presets, which are JSON objects: {"name", "settings", "backlight", "builtin"}. */
#pragma once

#include "manager/slot.h"

bool preset_is_default(const char *name);
/* A new array of the model's built-in presets. */
json_t *preset_list_builtin(const struct model *model);
/* The one of that name in an array, borrowed, or NULL. */
json_t *preset_pick(json_t *presets, const char *name);
/* Fails unless users may save and delete a preset of that name. */
int preset_check_name(const struct model *model, const char *name, struct error *error);
/* Checks the "settings" and "backlight" of `body`, and makes a preset with canonical names. */
int preset_make(const struct model *model, const char *name, json_t *body, bool force,
		json_t **preset, struct error *error);
/* A new body for preset_make() with the panel's settings of those groups. */
json_t *preset_capture(const struct slot *slot, unsigned int groups);
