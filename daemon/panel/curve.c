#include "panel/curve.h"

#include <float.h>
#include <math.h>

/* Below this lightness the curve is a straight line, of this slope. */
#define KNEE 8
#define KAPPA 9.033

double curve_lightness(double luminance)
{
	return luminance <= KNEE / KAPPA ? luminance * KAPPA : 116 * cbrt(luminance / 100) - 16;
}

static double curve_luminance(double lightness)
{
	return lightness <= KNEE ? lightness / KAPPA : 100 * pow((lightness + 16) / 116, 3);
}

double curve_duty(const struct curve *curve, double level)
{
	double share = curve->perceptual ? curve_luminance(level) : level;
	double duty = curve->min + share * ((curve->max - curve->min) / 100);

	/* An underflow would be a level that the output never reaches. */
	return level > 0 ? fmax(duty, DBL_MIN) : 0;
}

double curve_level(const struct curve *curve, double duty)
{
	double share = fmax(duty - curve->min, 0) / ((curve->max - curve->min) / 100);

	return curve->perceptual ? curve_lightness(share) : share;
}
