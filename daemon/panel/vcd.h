/* A trace as a value change dump, for PulseView and sigrok-cli. */
#pragma once

#include "panel/panel.h"

#include <stdio.h>

/* The trace times whole frames, so their clock edges are drawn in, at 500 kHz. */
void vcd_write(FILE *file, const struct panel *panel, uint64_t after_seq, bool with_refresh);
