/* A video timing in any of the forms that hosts and vendors write it in. */
#pragma once

#include "input.h"

/*
 * Leaves a new object with the device tree's names, as GET /timing has them, which lacks whatever
 * the file does not say; it is empty if there is none. Adds strings for the user to `remarks`.
 * Where there are several, `near_line`, if not 0, is that of the list which it should belong to.
 * Fails, naming file and line, on a timing that it cannot read or several that it cannot choose
 * from. With `near_line` that is only a remark, since the list is of use without a timing.
 */
int host_timing_find(const struct input *input, unsigned int near_line, json_t **timing,
		     json_t *remarks, struct error *error);
