#pragma once

#include "base/error.h"

/* Takes the lock that keeps two users off a device or a directory, or names its holder. */
int lock_take(int fd, const char *path, struct error *error);
