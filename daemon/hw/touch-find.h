/* Finds a touchscreen through sysfs, so that no other input device is ever opened. */
#pragma once

#include "base/error.h"

/* Gives its node in /dev/input, which the caller frees. ENODEV says that there is none. */
int touch_find(const char *name, char **node, struct error *error);
