/* Output for people. What comes from a file or its name can neither steer a terminal nor add a
 * line. */
#pragma once

#include "base/error.h"

#include <stdio.h>

/* One line; the line end is added. */
void say(FILE *out, const char *format, ...) _printf_(2, 3);
/* On stderr, after the program's name. */
void say_error(const struct error *error);

#define say_warning(...) say(stderr, "warning: " __VA_ARGS__)
