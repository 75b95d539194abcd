/* What sheets have in place of a serial: a label of totals, a dash or a formula's error. */
#pragma once

#include <stdbool.h>

bool summary_is_label(const char *serial);
