/* A host's timing from a file in any form. Apart, since its reader's headers clash with cli.h. */
#pragma once

#include <jansson.h>

/*
 * Leaves a new object for POST /timing/check and returns NULL, or returns a new string that says
 * what is wrong. Adds strings for the user to `remarks`.
 */
char *timing_file_read(const char *path, const char *data, size_t size, json_t **timing,
		       json_t *remarks);
