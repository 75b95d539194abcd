/*
 * The rules' times cut each day into the same slices. A month is worked out at once, with a bit for
 * each of its days, so that a search through decades stays cheap.
 */
#include "policy/opening.h"

#include "policy/opening-rules.h"
#include "policy/opening-words.h"

#include <string.h>
#include <time.h>

#define DAY_S 86400
/* Each date falls on each weekday within so many years: 29 February takes 40 around 2100. */
#define CYCLE_YEARS 41
/* Longer than any change of a zone's offset, and shorter than the time between two. */
#define ZONE_WINDOW_S ((int64_t)26 * 3600)
/* The calendar here starts with the year 1, and ends long before its sums overflow. */
#define FIRST_DAY (-719162)
#define LAST_DAY 10000000
/* A rule or a time takes at least two bytes of the text. */
#define PARTS_MAX (OPENING_TEXT_MAX / 2 + 1)

struct opening {
	struct opening_rules
		rules; /* their times are numbers of slices, which go on into the next day */
	uint16_t *starts; /* each slice's first minute, and then DAY_MINUTES */
	int slices;
	bool has_dates;
	int first_year, last_year; /* of those that are named, or 0 */
	char *warning;
};

/* Months are numbered year * 12 + month. In these masks bit 1 is the first of the month, and bit 0
 * the day before. */
struct month {
	int day_before; /* since 1970 */
	uint32_t days;
	uint32_t named[PARTS_MAX],
		kept[PARTS_MAX]; /* by rule; kept if no later rule replaces them */
	uint32_t open[PARTS_MAX]; /* by slice */
};

static int first_day_of(int number)
{
	/* Years from March have their leap day last. */
	int year = (number - 2) / 12, month = (number - 2) % 12;

	return year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 719468;
}

static int month_of(int day)
{
	/* 400 years have 4800 months and 146097 days. */
	int number = (int)((int64_t)(day - FIRST_DAY) * 4800 / 146097) + 13;

	while (first_day_of(number) > day)
		number--;
	return number;
}

/* Bits from..to, of those that there are. */
static uint32_t bits(int from, int to)
{
	if (from > 31 || to < 0)
		return 0;
	return UINT32_MAX << MAX(from, 0) & UINT32_MAX >> (31 - MIN(to, 31));
}

static uint32_t dates_in_month(const struct opening_rule *rule, int number)
{
	int yearly = DATE_KEY(0, number % 12, 0), dated = DATE_KEY(number / 12, number % 12, 0);
	uint32_t days = rule->date_count ? 0 : UINT32_MAX;

	for (int i = 0; i < rule->date_count; i++) {
		int base = KEY_YEAR(rule->dates[i].from) ? dated : yearly;
		int from = rule->dates[i].from - base, to = rule->dates[i].to - base;

		days |= from <= to ? bits(from, to) : bits(from, 31) | bits(0, to);
	}
	return days;
}

static void paint(uint32_t *open, int from, int to, uint32_t days, bool off)
{
	uint32_t set = off ? 0 : days;

	for (int slice = from; days && slice < to; slice++)
		open[slice] = (open[slice] & ~days) | set;
}

static void month_fill(const struct opening *opening, int number, struct month *month)
{
	int length_before = days_in_month((number - 1) / 12, (number - 1) % 12), weekday;
	int slices = opening->slices;
	uint32_t kept;

	month->day_before = first_day_of(number) - 1;
	month->days = kept = bits(1, days_in_month(number / 12, number % 12));
	weekday = (month->day_before % 7 + 10) % 7;
	for (int i = opening->rules.count - 1; i >= 0; i--) {
		const struct opening_rule *rule = &opening->rules.list[i];
		/* The product is six weeks in a row. */
		uint32_t weekdays = (uint32_t)(rule->weekdays * UINT64_C(0x810204081) >> weekday);
		uint32_t dates = (dates_in_month(rule, number) & month->days) |
				 (dates_in_month(rule, number - 1) >> length_before & 1);

		month->named[i] = dates & weekdays;
		month->kept[i] = kept;
		if (rule->replaces)
			kept &= ~month->named[i];
	}
	memset(month->open, 0, (size_t)slices * sizeof(*month->open));
	for (int i = 0; i < opening->rules.count; i++) {
		const struct opening_rule *rule = &opening->rules.list[i];
		uint32_t days = month->named[i] & month->kept[i];
		uint32_t mornings = month->named[i] << 1 & month->kept[i];

		for (int j = 0; j < rule->time_count; j++) {
			int from = rule->times[j].from, to = rule->times[j].to;

			paint(month->open, from, MIN(to, slices), days, rule->off);
			paint(month->open, 0, to - slices, mornings, rule->off);
		}
	}
}

static bool month_is_open(const struct month *month, int day, int slice)
{
	return month->open[slice] >> (day - month->day_before) & 1;
}

/* If nothing has changed from that month until this one, nothing will. */
static int last_month(const struct opening *opening, int number)
{
	if (!opening->has_dates)
		return number + 2;
	return (MAX(number / 12, opening->last_year) + CYCLE_YEARS + 1) * 12;
}

static int slice_at(const struct opening *opening, int minute)
{
	int slice = 0;

	while (opening->starts[slice + 1] <= minute)
		slice++;
	return slice;
}

/* Wall times are seconds since 1970 on the local clock. */
static int day_of(int64_t wall_s)
{
	return (int)((wall_s - (int64_t)FIRST_DAY * DAY_S) / DAY_S) + FIRST_DAY;
}

static int slice_of(const struct opening *opening, int64_t wall_s)
{
	return slice_at(opening, (int)(wall_s - (int64_t)day_of(wall_s) * DAY_S) / 60);
}

/* The first wall time from that one on with that state, or OPENING_NEVER. */
static int64_t wall_find(const struct opening *opening, int64_t wall_s, bool open, int last)
{
	int day = day_of(wall_s), first_slice = slice_of(opening, wall_s);
	struct month month;

	for (int number = month_of(day); number <= last; number++) {
		int64_t found_s = OPENING_NEVER;

		month_fill(opening, number, &month);
		for (int slice = 0; slice < opening->slices; slice++) {
			uint32_t days =
				(open ? month.open[slice] : ~month.open[slice]) & month.days;
			int64_t start_s;

			days &= bits(day - month.day_before + (slice < first_slice), 31);
			if (!days)
				continue;
			start_s = (int64_t)(month.day_before + __builtin_ctz(days)) * DAY_S +
				  (int64_t)opening->starts[slice] * 60;
			found_s = MIN(found_s, start_s);
		}
		if (found_s != OPENING_NEVER)
			return MAX(found_s, wall_s);
	}
	return OPENING_NEVER;
}

/* OPENING_NEVER if time_t or the calendar cannot hold it. */
static int64_t wall_at(int64_t at_s)
{
	time_t time = (time_t)at_s;
	struct tm local;

	if (time != at_s || at_s < (int64_t)(FIRST_DAY + 2) * DAY_S ||
	    at_s > (int64_t)LAST_DAY * DAY_S || !localtime_r(&time, &local))
		return OPENING_NEVER;
	return at_s + local.tm_gmtoff;
}

static bool wall_is_open(const struct opening *opening, int64_t wall_s)
{
	struct month month;

	month_fill(opening, month_of(day_of(wall_s)), &month);
	return month_is_open(&month, day_of(wall_s), slice_of(opening, wall_s));
}

bool opening_is_open(const struct opening *opening, int64_t at_s)
{
	int64_t wall_s = wall_at(at_s);

	return wall_s != OPENING_NEVER && wall_is_open(opening, wall_s);
}

/* The first time up to the limit at which the zone has another offset; the limit has one. */
static int64_t offset_change(int64_t at_s, int64_t limit_s, int64_t offset_s)
{
	while (limit_s - at_s > 1) {
		int64_t middle_s = at_s + (limit_s - at_s) / 2;

		if (wall_at(middle_s) == middle_s + offset_s)
			at_s = middle_s;
		else
			limit_s = middle_s;
	}
	return limit_s;
}

int64_t opening_next_change(const struct opening *opening, int64_t after_s)
{
	int64_t at_s = after_s, wall_s = wall_at(at_s);
	bool wanted;
	int last;

	if (wall_s == OPENING_NEVER)
		return OPENING_NEVER;
	wanted = !wall_is_open(opening, wall_s);
	last = last_month(opening, month_of(day_of(wall_s)));
	for (; wall_s != OPENING_NEVER; wall_s = wall_at(at_s)) {
		int64_t found_s = wall_find(opening, wall_s, wanted, last),
			offset_s = wall_s - at_s;
		int64_t change_s = found_s == OPENING_NEVER ? found_s : found_s - offset_s;
		int64_t limit_s = MIN(change_s, at_s + ZONE_WINDOW_S);

		/*
		 * The state is the same all the way to what was found, so a jump of the wall clock
		 * matters only near either end.
		 */
		if (wall_at(limit_s) != limit_s + offset_s)
			at_s = offset_change(at_s, limit_s, offset_s);
		else if (change_s == limit_s || change_s == OPENING_NEVER)
			return change_s;
		else
			at_s = MAX(limit_s, change_s - ZONE_WINDOW_S);
	}
	return OPENING_NEVER;
}

json_t *opening_clock_to_json(int minute)
{
	return json_sprintf("%02d:%02d", minute / 60, minute % 60);
}

json_t *opening_periods(const struct opening *opening, int day)
{
	json_t *periods = json_array();
	struct month month;

	if (day < FIRST_DAY || day > LAST_DAY)
		return periods;
	month_fill(opening, month_of(day), &month);
	for (int from = 0, to; from < opening->slices; from = to + 1) {
		for (to = from; to < opening->slices && month_is_open(&month, day, to);)
			to++;
		if (to > from)
			json_array_append_new(
				periods,
				json_pack("[oo]", opening_clock_to_json(opening->starts[from]),
					  opening_clock_to_json(opening->starts[to])));
	}
	return periods;
}

static void cut_slices(struct opening *opening)
{
	const struct opening_rule *end = opening->rules.list + opening->rules.count;
	bool cut[DAY_MINUTES + 1] = { [0] = true, [DAY_MINUTES] = true };
	uint16_t starts[DAY_MINUTES + 1];
	size_t count = 0;

	for (const struct opening_rule *rule = opening->rules.list; rule < end; rule++)
		for (int i = 0; i < rule->time_count; i++)
			cut[rule->times[i].from] = cut[rule->times[i].to % DAY_MINUTES] = true;
	for (int minute = 0; minute <= DAY_MINUTES; minute++)
		if (cut[minute])
			starts[count++] = (uint16_t)minute;
	opening->starts = xmemdup(starts, count * sizeof(*starts));
	opening->slices = (int)count - 1;
	for (const struct opening_rule *rule = opening->rules.list; rule < end; rule++)
		for (int i = 0; i < rule->time_count; i++) {
			struct time_range *time = &rule->times[i];

			time->from = (uint16_t)slice_at(opening, time->from);
			time->to = (uint16_t)(slice_at(opening, time->to % DAY_MINUTES) +
					      time->to / DAY_MINUTES * opening->slices);
		}
}

static void find_years(struct opening *opening)
{
	for (int i = 0; i < opening->rules.count; i++) {
		const struct opening_rule *rule = &opening->rules.list[i];

		for (int j = 0; j < rule->date_count; j++) {
			int year = KEY_YEAR(rule->dates[j].from);

			opening->has_dates = true;
			if (year && (!opening->first_year || year < opening->first_year))
				opening->first_year = year;
			opening->last_year = MAX(opening->last_year, KEY_YEAR(rule->dates[j].to));
		}
	}
}

/* The first rule after that one which replaces any of these days, or 0. */
static int replacer(const struct opening *opening, const struct month *month, int rule,
		    uint32_t days)
{
	days &= month->days & ~month->kept[rule];
	for (int i = rule + 1; days && i < opening->rules.count; i++)
		if (opening->rules.list[i].replaces && month->named[i] & days)
			return i;
	return 0;
}

/* What becomes of a rule over the years. The numbers are of later rules, or 0. */
struct fate {
	bool kept;
	uint16_t replaced_by, cut_by, reopened_by;
};

static void follow_rule(const struct opening *opening, const struct month *month, int i,
			struct fate *fate)
{
	const struct opening_rule *rule = &opening->rules.list[i];
	uint32_t named = month->named[i], closed = 0;
	int tail = 0, by;

	fate->kept |= (named & month->kept[i]) != 0;
	if (!fate->replaced_by)
		fate->replaced_by = (uint16_t)replacer(opening, month, i, named);
	if (rule->off && rule->date_count && !fate->reopened_by) {
		by = replacer(opening, month, i, named);
		if (by && !opening->rules.list[by].off && !opening->rules.list[by].date_count)
			fate->reopened_by = (uint16_t)by;
	}
	if (rule->off || fate->cut_by)
		return;
	for (int j = 0; j < rule->time_count; j++)
		tail = MAX(tail, rule->times[j].to - opening->slices);
	for (int slice = 0; slice < tail; slice++)
		closed |= ~month->open[slice];
	fate->cut_by = (uint16_t)replacer(opening, month, i, named << 1 & closed);
}

#define QUOTED(rule) (rule)->end - (rule)->start, text + (rule)->start

static char *find_warning(const struct opening *opening, const char *text)
{
	const struct opening_rule *rules = opening->rules.list;
	int first = (opening->first_year ? opening->first_year : 2001) * 12;
	struct fate fates[PARTS_MAX] = { 0 };
	struct month month;
	uint32_t open = 0;

	for (int number = first; number <= last_month(opening, first); number++) {
		month_fill(opening, number, &month);
		for (int slice = 0; slice < opening->slices; slice++)
			open |= month.open[slice];
		for (int i = 0; i < opening->rules.count; i++)
			follow_rule(opening, &month, i, &fates[i]);
	}
	/* A plain "off" means it. */
	if (!open && (opening->rules.count > 1 || opening->has_dates || opening->slices > 1 ||
		      rules->weekdays != EVERY_WEEKDAY))
		return xstrdup("it is never open; say when it is first, as in 24/7; Dec 25 off");
	for (int i = 0; i < opening->rules.count; i++) {
		const struct fate *fate = &fates[i];

		if (fate->reopened_by)
			return xasprintf("\"%.*s\" is overruled by the later \"%.*s\"; put it last",
					 QUOTED(&rules[i]), QUOTED(&rules[fate->reopened_by]));
		if (fate->replaced_by && !fate->kept)
			return xasprintf(
				"\"%.*s\" is replaced by the later \"%.*s\"; "
				"a rule after ';' replaces its days, and one after ',' adds",
				QUOTED(&rules[i]), QUOTED(&rules[fate->replaced_by]));
		if (fate->cut_by)
			return xasprintf(
				"\"%.*s\" is cut at midnight by \"%.*s\", which replaces "
				"its whole day; %s",
				QUOTED(&rules[i]), QUOTED(&rules[fate->cut_by]),
				rules[fate->cut_by].off
					? "to keep the night, give that day its hours, as in "
					  "Su 00:00-02:00"
					: "to keep the night, join them with ','");
		if (rules[i].twelve_hour)
			return xasprintf(
				"\"%.*s\" runs overnight; for the afternoon, write 17:00 or 5pm",
				QUOTED(&rules[i]));
	}
	return NULL;
}

int opening_parse(const char *text, struct opening **opening, struct error *error)
{
	struct opening *made = xcalloc(1, sizeof(*made));
	int r = opening_rules_parse(text, &made->rules, error);

	if (r < 0) {
		opening_free(made);
		return r;
	}
	cut_slices(made);
	find_years(made);
	made->warning = find_warning(made, text);
	/* It quotes the text, whose spaces may be tabs and line ends. */
	for (char *c = made->warning; c && (c = strpbrk(c, "\t\r\n"));)
		*c = ' ';
	*opening = made;
	return 0;
}

void opening_free(struct opening *opening)
{
	if (!opening)
		return;
	opening_rules_clear(&opening->rules);
	free(opening->starts);
	free(opening->warning);
	free(opening);
}

const char *opening_warning(const struct opening *opening)
{
	return opening->warning;
}
