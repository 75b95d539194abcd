#include "calib/flicker.h"

#include <math.h>

/* Long enough to average noise, and short enough for a frame rate that is a few percent off. */
#define PERIODS 8
#define DARK_LEVEL 0.02
#define CLIPPED_LEVEL 0.995

void flicker_begin(struct flicker *flicker, uint64_t now_us, uint64_t frame_us)
{
	*flicker = (struct flicker){ .start_us = now_us,
				     .period_us = 2 * frame_us,
				     .length_us = 2 * frame_us * PERIODS };
}

bool flicker_add(struct flicker *flicker, uint64_t now_us, double level)
{
	double elapsed_us = (double)(now_us - flicker->start_us);
	double phase = 2 * M_PI * elapsed_us / (double)flicker->period_us;
	const double basis[] = { 1, cos(phase), sin(phase) };
	/* A Hann window keeps the hum of the room's lamps out. */
	double weight = 1 - cos(2 * M_PI * elapsed_us / (double)flicker->length_us);

	if (now_us - flicker->start_us >= flicker->length_us)
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(basis); i++) {
		flicker->weight[i] += weight * basis[i];
		flicker->level[i] += weight * basis[i] * level;
	}
	flicker->samples++;
	flicker->clipped += level >= CLIPPED_LEVEL;
	return true;
}

int flicker_percent(const struct flicker *flicker, double *percent, struct error *error)
{
	double mean = flicker->level[0] / flicker->weight[0];

	if (flicker->samples < 4 * PERIODS)
		return error_set(error, EIO,
				 "the sensor is too slow: it gave %u samples of the %d needed",
				 flicker->samples, 4 * PERIODS);
	if (flicker->clipped > flicker->samples / 50)
		return error_set(error, EIO,
				 "the sensor is saturated; lower its gain, or correct sensor_max");
	if (mean < DARK_LEVEL)
		return error_set(
			error, EIO,
			"the sensor is dark, at %.1f %% of full scale; put it on the glass, and show the flicker pattern",
			100 * mean);
	*percent = 200 *
		   hypot(flicker->level[1] - mean * flicker->weight[1],
			 flicker->level[2] - mean * flicker->weight[2]) /
		   flicker->level[0];
	return 0;
}
