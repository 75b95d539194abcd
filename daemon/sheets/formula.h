/* The apostrophe that keeps a spreadsheet from running a cell's text, or taking it for a number. */
#pragma once

#include <stdbool.h>

/* A new string. With `keep_digits`, also guards what would lose digits as a number. */
char *formula_guard(const char *text, bool keep_digits);
/* Undoes that in place, and ="0012" too, which is how other programs keep digits. */
void formula_unguard(char *text);
