/* Text as it looks, without what pasting brings along unseen. */
#pragma once

#include <stddef.h>

/* The length of the invisible mark or special space that the text begins with, or 0. */
size_t blank_length(const char *text);
/* Copies the text without such marks, and with plain spaces. It never grows. Returns `copy`. */
char *blank_tidy(char *copy, const char *text);
/* A new string, in which each accent is one character with its letter. */
char *blank_compose_accents(const char *text);
