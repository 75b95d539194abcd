/* Writing that outlasts a power cut. The clients link this too, so it needs libc alone. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Returns true once all of it is on the disk. Otherwise errno says why not. */
bool disk_write(int fd, const void *data, size_t size);
