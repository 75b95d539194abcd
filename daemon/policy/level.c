#include "policy/level.h"

#define FADE_STEPS_MIN 3

void level_set(struct level *level, double percent, uint64_t now_us)
{
	if (percent == level->percent)
		return;
	if (percent > level->percent || now_us - level->set_us >= LEVEL_STEADY_US) {
		level->top_percent = MAX(percent, level->percent);
		level->steps = 0;
	}
	if (percent > 0) {
		level->steps += percent < level->percent;
		level->lit_percent = percent;
	} else if (level->steps >= FADE_STEPS_MIN) {
		level->lit_percent = level->top_percent;
	}
	level->percent = percent;
	level->set_us = now_us;
}
