/* The Linux back ends of the backlight port. */
#pragma once

#include "hw/ports.h"

/*
 * A backlight that a line switches, and that `dimmer` dims unless that is NULL. Takes over both.
 * A line is never toggled to dim.
 */
struct backlight *backlight_switched(struct line *line, struct backlight *dimmer);
