/* What the Linux back ends share: finding devices, and saying why one cannot be used. */
#pragma once

#include "base/error.h"

/* Whether that errno says that the device is not there, or no longer. */
bool device_is_gone(int code);
/* Describes a failure to open or use `path`, with the remedy. `if_missing` is that for ENOENT. */
int device_error(struct error *error, int code, const char *path, const char *if_missing);
/* For the pauses inside a transfer, which are far shorter than any timer. */
void device_spin_ns(uint32_t ns);
