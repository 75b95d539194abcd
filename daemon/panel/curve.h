/* From a level to the duty of a backlight, both in percent. */
#pragma once

#include <stdbool.h>

struct curve {
	double min, max; /* the duty just above level 0, and at 100 */
	bool perceptual;
};

/* CIE 1976 lightness from luminance. */
double curve_lightness(double luminance);

/* Only level 0 is dark. */
double curve_duty(const struct curve *curve, double level);
/* The lowest level that gives so much. */
double curve_level(const struct curve *curve, double duty);
