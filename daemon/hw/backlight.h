/* The Linux back ends of the backlight port. */
#pragma once

#include "hw/ports.h"
#include "hw/sysfs.h"

/*
 * A backlight that a line switches, and that `dimmer` dims unless that is NULL. Takes over both.
 * A line is never toggled to dim.
 */
struct backlight *backlight_switched(struct line *line, struct backlight *dimmer);
/* With `inverted`, a low output is light. `hz` is 0 for a default that the chip can make. */
int backlight_pwm_open(const struct sysfs_spec *spec, double hz, bool inverted,
		       struct backlight **backlight, struct error *error);
int backlight_class_open(const char *name, struct backlight **backlight, struct error *error);
