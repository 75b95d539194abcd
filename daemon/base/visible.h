/*
 * Characters that a terminal obeys or hides instead of showing them. The clients link this too, so
 * it needs libc alone.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The most bytes that visible_copy() makes of one. */
#define VISIBLE_GROWTH 8

/* The length of the UTF-8 character that starts here, and its code point; 0 if it is broken. */
size_t visible_decode(const char *text, uint32_t *point);
/* Whether it is a control, a format character such as a bidi override, or a line separator. */
bool visible_is_hidden(uint32_t point);
/*
 * Copies as many whole characters as fit. A hidden one becomes <U+202E> unless it is in `kept`,
 * which is ASCII, and a broken one becomes '?'.
 */
void visible_copy(char *out, size_t size, const char *text, const char *kept);
