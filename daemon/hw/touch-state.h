/*
 * The kernel's memory of a touchscreen: its contacts, and the last value of each axis.
 *
 * The kernel sends a value only when it changes. Readers that a grab has kept from a gesture would
 * therefore put the next tap on the same spot where the one before the grab was, or in the wrong
 * slot. Writing the old values back, still under the grab, makes it as if nothing had happened.
 *
 * What is written comes back as events, and the device's state follows once they are read.
 */
#pragma once

#include "base/util.h"

#include <libevdev/libevdev.h>

struct touch_state;

/* Whether a finger or a button is down, by the events read so far. */
bool touch_state_is_down(const struct libevdev *device);
/* Ends every contact. If one is real, its driver begins it anew with the next report. */
void touch_state_lift(const struct libevdev *device);
/* The caller frees it. */
struct touch_state *touch_state_save(const struct libevdev *device);
void touch_state_restore(const struct libevdev *device, const struct touch_state *saved);
