/* Files that the build compiles into a program, with scripts/embed. */
#pragma once

#include <stddef.h>

/* Tables of these end with a zeroed row. */
struct embedded_file {
	const char *name;
	const char *data; /* with a NUL after it */
	size_t size;
};
