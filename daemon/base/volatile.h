/* Tells a directory that will not outlast a reboot. */
#pragma once

#include <stdbool.h>

/*
 * A new text that says so, or NULL. The state directory may be NULL, or not exist yet. A
 * simulation in the directory for temporary files is meant to be thrown away, and gets none.
 */
char *volatile_state_warning(const char *directory, bool simulated);
