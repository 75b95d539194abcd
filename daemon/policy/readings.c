#include "policy/readings.h"

#include <math.h>

/* Wide enough for a swing of 10 % either way, from either of its ends. */
#define BAND_RATIO 1.25
#define BAND_LUX 2
#define BRIGHTER_US SECONDS(4)
#define DARKER_US SECONDS(8)

/* No datasheet has a derating curve, so all of these are assumed. */
#define CAP_LEAST_PERCENT 20
#define RAMP_CELSIUS 15
#define EASE_CELSIUS 2
#define RECOVERY_CELSIUS 5

uint64_t ambient_settle(struct ambient *ambient, uint64_t now_us)
{
	uint64_t due_us = ambient->since_us + (ambient->side > 0 ? BRIGHTER_US : DARKER_US);

	if (ambient->side && now_us >= due_us) {
		ambient->lux = ambient->latest_lux;
		ambient->side = 0;
	}
	return ambient->side ? due_us : TIME_NEVER;
}

void ambient_add(struct ambient *ambient, double lux, uint64_t now_us)
{
	int side;

	if (isnan(ambient->lux))
		ambient->lux = lux;
	side = (lux > ambient->lux * BAND_RATIO + BAND_LUX) -
	       (lux < ambient->lux / BAND_RATIO - BAND_LUX);
	if (side != ambient->side)
		ambient->since_us = now_us;
	ambient->side = side;
	ambient->latest_lux = lux;
}

double ambient_percent(const struct ambient_curve *curve, double lux)
{
	size_t i = 0;
	double from, to;

	while (i < curve->count && curve->points[i].lux <= lux)
		i++;
	if (i == 0 || i == curve->count)
		return curve->points[i ? i - 1 : 0].percent;
	from = log1p(curve->points[i - 1].lux);
	to = log1p(curve->points[i].lux);
	return curve->points[i - 1].percent +
	       (curve->points[i].percent - curve->points[i - 1].percent) * (log1p(lux) - from) /
		       (to - from);
}

void heat_add(struct heat *heat, double celsius)
{
	double *recent = heat->recent;

	recent[2] = recent[1];
	recent[1] = recent[0];
	recent[0] = celsius;
	heat->count = MIN(heat->count + 1, ARRAY_SIZE(heat->recent));
	if (heat->count == 1)
		return;
	heat->celsius = fmin(recent[0], recent[1]);
	if (heat->count == 3)
		heat->celsius = fmax(heat->celsius, fmin(fmax(recent[0], recent[1]), recent[2]));
	if (isnan(heat->cap_celsius) || heat->celsius > heat->cap_celsius ||
	    heat->celsius <= heat->cap_celsius - EASE_CELSIUS)
		heat->cap_celsius = heat->celsius;
}

void heat_judge(struct heat *heat, const struct policy *policy)
{
	heat->is_cut_off = heat->is_cut_off
				   ? heat->celsius > policy->cutoff_celsius - RECOVERY_CELSIUS
				   : heat->celsius >= policy->cutoff_celsius;
}

double heat_cap(const struct heat *heat, const struct policy *policy)
{
	double ramp = isnan(policy->cutoff_celsius)
			      ? RAMP_CELSIUS
			      : policy->cutoff_celsius - policy->derate_celsius;
	double share = (heat->cap_celsius - policy->derate_celsius) / ramp;

	return share > 0 ? 100 - (100 - CAP_LEAST_PERCENT) * fmin(share, 1) : 100;
}
