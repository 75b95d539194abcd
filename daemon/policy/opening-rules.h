/* Opening hours between their parser and their evaluation. */
#pragma once

#include "base/error.h"

#define DAY_MINUTES 1440
#define EVERY_WEEKDAY 0x7f
/* Dates in order, with room for 31 days in each month. January is 0; year 0 is every year. */
#define DATE_KEY(year, month, day) ((year)*512 + (month)*32 + (day))
#define KEY_YEAR(key) ((key) / 512)

/* Both ends count. Without years, it may wrap round the new year. */
struct date_range {
	int from, to;
};

/* Minutes since midnight, without the end, which is past DAY_MINUTES if it is on the next day. */
struct time_range {
	uint16_t from, to;
};

struct opening_rule {
	struct date_range *dates; /* none for any date */
	struct time_range *times; /* none for a whole day off */
	uint16_t date_count, time_count;
	uint16_t start, end; /* offsets in the text */
	uint8_t weekdays; /* Monday is bit 0 */
	bool off;
	bool replaces; /* what earlier rules say of its days */
	bool twelve_hour; /* it has a range like 9:00-5:00 */
};

struct opening_rules {
	struct opening_rule *list;
	int count;
};

/* The caller clears the rules, also after a failure. */
int opening_rules_parse(const char *text, struct opening_rules *rules, struct error *error);
void opening_rules_clear(struct opening_rules *rules);

static inline int days_in_month(int year, int month)
{
	if (month == 1)
		return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28;
	return month == 3 || month == 5 || month == 8 || month == 10 ? 30 : 31;
}
