#include "calib/valley.h"

#include <math.h>

#define NONE (-1)

enum {
	STAGE_BRACKET,
	STAGE_FLANKS,
	STAGE_NEIGHBOURS
};

struct fit {
	double bottom, slope, misfit, spread;
};

void valley_add(struct valley *valley, int code, double value)
{
	valley->readings[valley->count++] = (struct valley_reading){ code, value };
}

/* The reading nearest to that code, if it is within `distance`. */
static const struct valley_reading *reading_near(const struct valley *valley, int code,
						 int distance)
{
	const struct valley_reading *nearest = NULL;

	for (size_t i = 0; i < valley->count; i++) {
		if (abs(valley->readings[i].code - code) <= distance) {
			nearest = &valley->readings[i];
			distance = abs(nearest->code - code);
		}
	}
	return nearest;
}

static const struct valley_reading *lowest(const struct valley *valley)
{
	const struct valley_reading *low = valley->readings;

	for (size_t i = 1; i < valley->count; i++)
		if (valley->readings[i].value < low->value)
			low = &valley->readings[i];
	return low;
}

/* Whether some reading on that side of the lowest is clearly higher. *end is the outermost code. */
static bool rises(const struct valley *valley, int direction, int *end)
{
	const struct valley_reading *low = lowest(valley);
	bool found = false;

	*end = low->code;
	for (size_t i = 0; i < valley->count; i++) {
		const struct valley_reading *other = &valley->readings[i];

		if ((other->code - low->code) * direction <= 0)
			continue;
		found |= other->value > 1.15 * low->value + valley->least_rise;
		if ((other->code - *end) * direction > 0)
			*end = other->code;
	}
	return found;
}

static int clamp(const struct valley *valley, int code)
{
	return MAX(valley->min, MIN(code, valley->max));
}

/* Steps grow with the distance from the start, so that a flat curve is soon seen to its ends. */
static int next_to_bracket(const struct valley *valley)
{
	if (valley->count == 0)
		return clamp(valley, valley->start);
	for (int direction = -1; direction <= 1; direction += 2) {
		int end, step;

		if (rises(valley, direction, &end) ||
		    end == (direction < 0 ? valley->min : valley->max))
			continue;
		step = MAX(valley->stride, abs(end - valley->start));
		return clamp(valley, end + direction * step);
	}
	return NONE;
}

/* High readings count for less: noise grows with them, and a real flank bends over. */
static struct fit fit_at(const struct valley *valley, double bottom)
{
	double scale = valley->least_rise + lowest(valley)->value;
	double w = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0, slope;

	for (size_t i = 0; i < valley->count; i++) {
		double distance = fabs(valley->readings[i].code - bottom),
		       value = valley->readings[i].value;
		double weight = 1 / (9 * scale * scale + value * value);

		w += weight;
		x += weight * distance;
		y += weight * value;
		xx += weight * distance * distance;
		xy += weight * distance * value;
		yy += weight * value * value;
	}
	xx -= x * x / w;
	xy -= x * y / w;
	yy -= y * y / w;
	slope = xx > 0 && xy > 0 ? xy / xx : 0;
	return (struct fit){ bottom, slope, yy - slope * xy, yy };
}

/* The V that suits the readings best, to a tenth of a code. */
static struct fit fit(const struct valley *valley)
{
	struct fit best = fit_at(valley, lowest(valley)->code);

	for (int tenths = valley->min * 10; tenths <= valley->max * 10; tenths++) {
		struct fit other = fit_at(valley, tenths / 10.0);

		if (other.misfit < best.misfit - 1e-12)
			best = other;
	}
	return best;
}

/* The first of the two codes at that distance from the centre which has no reading near it. */
static int next_beside(const struct valley *valley, int distance, int near_enough)
{
	for (int direction = -1; direction <= 1; direction += 2) {
		int code = clamp(valley, valley->centre + direction * distance);

		if (!reading_near(valley, code, near_enough))
			return code;
	}
	return NONE;
}

static int advance(struct valley *valley)
{
	int code = valley->stage == STAGE_BRACKET ? next_to_bracket(valley) : NONE, end;

	if (code != NONE || !(rises(valley, -1, &end) || rises(valley, 1, &end)))
		return code;
	if (valley->stage == STAGE_BRACKET) {
		valley->stage = STAGE_FLANKS;
		valley->centre = (int)lround(fit(valley).bottom);
	}
	if (valley->stage == STAGE_FLANKS)
		code = next_beside(valley, (valley->stride + 1) / 2, valley->stride / 5);
	if (code != NONE)
		return code;

	/* The bottom may move with each reading, and the neighbours with it. */
	valley->stage = STAGE_NEIGHBOURS;
	valley->centre = (int)lround(fit(valley).bottom);
	code = next_beside(valley, 0, 0);
	return code != NONE ? code : next_beside(valley, 1, 0);
}

int valley_next(struct valley *valley, int *code, struct error *error)
{
	struct fit result;

	*code = advance(valley);
	if (*code != NONE && valley->count < VALLEY_READINGS_MAX)
		return 1;

	result = fit(valley);
	if (*code != NONE || valley->stage == STAGE_BRACKET || result.misfit > result.spread / 3)
		return error_set(
			error, EBUSY,
			"the flicker curve is flat, or only noise; put the sensor on the glass, and show the flicker pattern");
	if (valley->centre == valley->min || valley->centre == valley->max)
		return error_set(
			error, EBUSY,
			"the flicker is least at the %s edge of the safe range, which is no result",
			valley->centre == valley->min ? "lower" : "upper");
	valley->best = valley->centre;
	valley->best_value = reading_near(valley, valley->best, 0)->value;
	valley->slope = result.slope;
	return 0;
}
