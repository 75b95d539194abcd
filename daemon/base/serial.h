/* A module's serial: the one rule that cleans it, and when two are the same or look alike. */
#pragma once

#include "base/error.h"

#define SERIAL_LENGTH_MAX 64

/* A new string: what is visible of the text, with composed accents and no space at either end. */
char *serial_clean(const char *text);
/* Whether the text can be stored, and leaves a serial once it is cleaned. */
int serial_check(const char *text, struct error *error);
/* Whether both are one serial once they are cleaned. */
bool serial_same(const char *one, const char *other);
/*
 * Whether they differ in no more than letter case, punctuation and leading zeros. If they do,
 * nothing that begins with the first *telling bytes of `other` is alike either; 0 tells nothing.
 */
bool serial_alike(const char *serial, const char *other, size_t *telling);
