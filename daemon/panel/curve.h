/* From a level to the duty of a backlight, both in percent. */
#pragma once

#include <stdbool.h>

struct curve {
	double min, max; /* the duty just above level 0, and at 100 */
	bool perceptual;
};

/* CIE 1976 lightness from luminance, and back. */
double curve_lightness(double luminance);
double curve_luminance(double lightness);

/* Only level 0 is dark. */
double curve_duty(const struct curve *curve, double level);
/* The lowest level that gives so much. */
double curve_level(const struct curve *curve, double duty);
