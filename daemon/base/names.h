/* What to offer for a name that is unknown. The clients link this too, so it needs libc alone. */
#pragma once

#include <stdbool.h>

#define NAMES_OFFER_SIZE 512

/* Adds to a list that reads "one, two" and starts as NULL. The caller frees it. */
void names_add(char **list, const char *name);
/* Whether a slip or two, or typing only a part, would explain the difference. */
bool names_are_near(const char *typed, const char *name);
/*
 * Writes "; nearest: a, b; allowed: a, b, c". The first part is there if any name is near what was
 * typed. A long list is cut to a few names from around the nearest, and a count of the rest.
 */
void names_offer(char text[static NAMES_OFFER_SIZE], const char *typed, const char *list);
