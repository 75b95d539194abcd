/*
 * No datasheet says how much a module flickers, so these figures are assumptions, chosen to make a
 * search's life hard in the ways that a bench does.
 */
#include "sim/photodiode.h"

#include <math.h>

#define LIT_LEVEL 0.5
#define NOISE_LEVEL 0.005 /* per sample, rms */
#define HUM_LEVEL 0.02 /* of the room's lamps, at 100 Hz */
#define DEEPEST_FLICKER 0.4

/* One of a module's traits, somewhere between two values. */
static double trait(uint32_t module, unsigned int index, double low, double high)
{
	uint32_t hash = (module + index * 0x9e3779b9U) * 0x85ebca6bU;

	hash = (hash ^ hash >> 15) * 0xc2b2ae35U;
	return low + (high - low) * (hash >> 8) / 0x1p24;
}

static double uniform(uint64_t *state)
{
	*state = *state * 6364136223846793005U + 1442695040888963407U;
	return ((double)(*state >> 11) + 1) / 0x1p53;
}

static double gaussian(uint64_t *state)
{
	double radius = sqrt(-2 * log(uniform(state)));

	return radius * cos(2 * M_PI * uniform(state));
}

/* A V with a rounded floor, and flanks that differ and bend over. */
static double flicker_depth(const struct light *light, double seconds)
{
	double per_volt = trait(light->module, 1, 0.25, 0.5);
	double lean = trait(light->module, 2, -0.1, 0.1) * (light->vcom_error_volts > 0 ? 1 : -1);
	double flank = per_volt * (1 + lean) * light->vcom_error_volts;
	double drift = 1 + 0.03 * sin(seconds * 4.1);

	if (isnan(flank))
		return 0;
	return drift * hypot(trait(light->module, 3, 0.001, 0.005),
			     DEEPEST_FLICKER * tanh(flank / DEEPEST_FLICKER));
}

double photodiode_sample(struct photodiode *diode, const struct light *light)
{
	double seconds = (double)light->now_us / 1e6;
	/* The real frame rate is up to 1 % off the nominal one. */
	double frames = (double)light->now_us / (double)light->frame_us *
			trait(light->module, 4, 0.99, 1.01);
	double depth = diode->fault == PHOTODIODE_MISPLACED ? 0 : flicker_depth(light, seconds);
	double level =
		LIT_LEVEL * light->backlight_percent / 100 * (1 + depth * sin(M_PI * frames));

	level += HUM_LEVEL * fabs(sin(2 * M_PI * 50 * seconds));
	if (diode->fault == PHOTODIODE_DARK)
		level = 0;
	if (diode->fault == PHOTODIODE_SATURATED)
		level *= 3;
	diode->noise_state += light->module;
	level += NOISE_LEVEL * gaussian(&diode->noise_state);
	return round(fmin(fmax(level, 0), 1) * 4095) / 4095;
}
