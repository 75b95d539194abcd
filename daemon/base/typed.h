/* Values as people type them. The clients link this too, so it needs libc alone. */
#pragma once

#include <stdbool.h>

/* yes, true, on or 1, and their opposites, in any case. */
bool typed_flag(const char *text, bool *flag);
/* A number in that unit. It may name the unit, or another of its kind: "1450 mV" for "V". */
bool typed_quantity(const char *text, const char *unit, double *number);
/* Whether it is digits with a leading zero, as datasheets print hex, and not the same in decimal.
 */
bool typed_base_is_unclear(const char *text);
