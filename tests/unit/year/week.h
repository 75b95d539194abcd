/* Hours as plain data, which are printed for the daemon and never parsed. */
#pragma once

#include "base/util.h"

struct week {
	/* In quarters of an hour from midnight. An empty one is unused; one may end after 96. */
	struct period {
		unsigned int start, end;
	} periods[2], exception;
	unsigned int days, exception_days; /* bit 0 is Sunday. With no days, there are no hours */
	struct {
		int month, day; /* from 0 and 1 */
	} holidays[3];
	size_t holiday_count;
};

void week_make_up(struct week *week, uint64_t *dice, int64_t wall_us);
/* A new JSON string, or null. */
json_t *week_to_json(const struct week *week);
bool week_covers(const struct week *week, int64_t wall_us);
/* The first time after that one at which the answer is another. The week must have days. */
int64_t week_next_change_us(const struct week *week, int64_t wall_us);
