/* A light sensor on the glass of a simulated module that shows the flicker pattern. */
#pragma once

#include "base/util.h"

enum photodiode_fault {
	PHOTODIODE_FINE,
	PHOTODIODE_DARK,
	PHOTODIODE_SATURATED,
	PHOTODIODE_MISPLACED, /* it sees light, but not the pattern */
};

struct photodiode {
	enum photodiode_fault fault;
	uint64_t noise_state;
};

struct light {
	uint32_t module; /* a hash, from which the module's own traits come */
	double backlight_percent;
	double vcom_error_volts; /* NaN where VCOM makes no flicker */
	uint64_t now_us, frame_us;
};

/* What a 12-bit converter reads, as a fraction of full scale. */
double photodiode_sample(struct photodiode *diode, const struct light *light);
