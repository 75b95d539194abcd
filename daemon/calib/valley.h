/*
 * Finds the bottom of a V from few noisy readings. It walks until the readings rise on both sides,
 * reads each flank near the bottom, and then the codes around it. It does no I/O: ask it for a
 * code, and give it the reading.
 */
#pragma once

#include "base/error.h"

#define VALLEY_READINGS_MAX 32

struct valley {
	int min, max, start; /* codes */
	int stride; /* far enough for a clear change in the reading */
	double least_rise; /* less than this is noise */

	struct valley_reading {
		int code;
		double value;
	} readings[VALLEY_READINGS_MAX];
	size_t count;
	int stage, centre;

	/* The result. */
	int best;
	double best_value, slope; /* per code */
};

/* Set the members up to least_rise, zero the rest, and call this until it returns 0 or an error. */
int valley_next(struct valley *valley, int *code, struct error *error);
void valley_add(struct valley *valley, int code, double value);
