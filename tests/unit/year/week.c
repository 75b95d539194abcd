#include "week.h"

#include "../support.h"

#include <stdio.h>
#include <time.h>

/* Every period, and every zone's offset, is a multiple of this. */
#define QUARTER_US 900000000
#define DAY 96

static struct tm local_time(int64_t wall_us)
{
	time_t seconds = (time_t)(wall_us / 1000000);
	struct tm local;

	localtime_r(&seconds, &local);
	return local;
}

static struct period period_within(uint64_t *dice, unsigned int first, unsigned int last)
{
	unsigned int start = first + random_below(dice, last - first);

	return (struct period){ start, start + 1 + random_below(dice, last - start) };
}

void week_make_up(struct week *week, uint64_t *dice, int64_t wall_us)
{
	*week = (struct week){ .days = random_below(dice, 2) ? 0x7f
							     : 1 + random_below(dice, 0x7f) };
	switch (random_below(dice, 4)) {
	case 0: /* overnight, to the hours that daylight saving skips or repeats */
		week->periods[0] = (struct period){ 60 + random_below(dice, 36),
						    DAY + 1 + random_below(dice, 16) };
		break;
	case 1: /* from those hours */
		week->periods[0] =
			(struct period){ random_below(dice, 16), DAY - 1 - random_below(dice, 40) };
		break;
	default:
		week->periods[0] = period_within(dice, 4, 52);
		week->periods[1] = period_within(dice, 53, DAY);
		week->exception_days = random_below(dice, 0x80) & 0x41;
		week->exception = period_within(dice, 1, DAY);
	}
	week->holiday_count = random_below(dice, ARRAY_SIZE(week->holidays) + 1);
	for (size_t i = 0; i < week->holiday_count; i++) {
		struct tm soon =
			local_time(wall_us + (int64_t)random_below(dice, 10 * DAY) * QUARTER_US);

		week->holidays[i].month = soon.tm_mon;
		week->holidays[i].day = soon.tm_mday;
	}
}

static void print_days(FILE *file, unsigned int days)
{
	for (size_t day = 0; days >> day; day++)
		if (days >> day & 1)
			fprintf(file, "%.2s%s", &"SuMoTuWeThFrSa"[2 * day],
				days >> day == 1 ? " " : ",");
}

static void print_period(FILE *file, struct period period)
{
	unsigned int end = period.end > DAY ? period.end - DAY : period.end;

	fprintf(file, "%02u:%02u-%02u:%02u", period.start / 4, period.start % 4 * 15, end / 4,
		end % 4 * 15);
}

json_t *week_to_json(const struct week *week)
{
	char text[200];
	FILE *file;

	if (!week->days)
		return json_null();
	file = fmemopen(text, sizeof(text), "w");
	print_days(file, week->days);
	print_period(file, week->periods[0]);
	if (week->periods[1].end) {
		fputs(",", file);
		print_period(file, week->periods[1]);
	}
	if (week->exception_days) {
		fputs("; ", file);
		print_days(file, week->exception_days);
		print_period(file, week->exception);
	}
	for (size_t i = 0; i < week->holiday_count; i++)
		fprintf(file, "; %.3s %02d off",
			&"JanFebMarAprMayJunJulAugSepOctNovDec"[3 *
								(size_t)week->holidays[i].month],
			week -> holidays[i].day);
	fclose(file);
	return json_string(text);
}

static bool is_in(struct period period, unsigned int quarter)
{
	return period.start <= quarter && quarter < period.end;
}

/* A later rule replaces its whole calendar day, and no more than that. */
bool week_covers(const struct week *week, int64_t wall_us)
{
	struct tm local = local_time(wall_us);
	unsigned int quarter = (unsigned int)(local.tm_hour * 4 + local.tm_min / 15);
	unsigned int today = 1U << local.tm_wday, yesterday = 1U << (local.tm_wday + 6) % 7;

	for (size_t i = 0; i < week->holiday_count; i++)
		if (week->holidays[i].month == local.tm_mon &&
		    week->holidays[i].day == local.tm_mday)
			return false;
	if (week->exception_days & today)
		return is_in(week->exception, quarter);
	if (week->days & yesterday && is_in(week->periods[0], quarter + DAY))
		return true;
	return week->days & today &&
	       (is_in(week->periods[0], quarter) || is_in(week->periods[1], quarter));
}

int64_t week_next_change_us(const struct week *week, int64_t wall_us)
{
	bool now = week_covers(week, wall_us);

	wall_us -= wall_us % QUARTER_US;
	do
		wall_us += QUARTER_US;
	while (week_covers(week, wall_us) == now);
	return wall_us;
}
