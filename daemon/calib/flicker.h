/* Flicker from a light sensor's samples: the amplitude at half the frame rate, over the mean. */
#pragma once

#include "base/error.h"

struct flicker {
	uint64_t start_us, length_us, period_us;
	/* Sums of the window's weights, and of the weighted levels: plain, by cosine and by sine.
	 */
	double weight[3], level[3];
	unsigned int samples, clipped;
};

void flicker_begin(struct flicker *flicker, uint64_t now_us, uint64_t frame_us);
/* `level` is a fraction of full scale. Samples need not be evenly spaced. Returns whether to go on.
 */
bool flicker_add(struct flicker *flicker, uint64_t now_us, double level);
/* Fails for a sensor that is dark, saturated or too slow. */
int flicker_percent(const struct flicker *flicker, double *percent, struct error *error);
