/* A rule is [dates] [:] [weekdays] [:] [times or 24/7] [off or open], and not empty. */
#include "policy/opening-rules.h"

#include "policy/opening-words.h"

#define FIRST_YEAR 1970
#define LAST_YEAR 2199

struct parser {
	const char *text;
	const struct word *word;
	struct opening_rule *rule;
	struct error *error;
};

struct date {
	int year, month, day; /* year and day are 0 if they are not given */
};

static int refuse(struct parser *p, const struct word *word, const char *why)
{
	opening_describe(p->error, p->text, word->start, why);
	return error_code(p->error, EINVAL);
}

static bool take(struct parser *p, enum word_kind kind)
{
	if (p->word->kind != kind)
		return false;
	p->word++;
	return true;
}

/* 25 Dec, or 24-26 Dec. */
static bool starts_with_day(const struct word *word)
{
	return word[0].kind == WORD_NUMBER &&
	       (word[1].kind == WORD_MONTH ||
		(word[1].kind == WORD_DASH && word[2].kind == WORD_NUMBER &&
		 word[3].kind == WORD_MONTH));
}

static bool starts_date(const struct word *word)
{
	return word->kind == WORD_YEAR || word->kind == WORD_MONTH || starts_with_day(word);
}

static bool starts_time(const struct word *word)
{
	return word->kind == WORD_CLOCK || (word->kind == WORD_NUMBER && !starts_with_day(word));
}

/* Whether a day of the month follows, and not an hour such as 9am. */
static bool is_day(const struct word *word)
{
	return word[0].kind == WORD_NUMBER && word[1].kind != WORD_HALF;
}

static int read_day(struct parser *p, struct date *date)
{
	if (!is_day(p->word))
		return refuse(p, p->word, "a day of the month must follow, as in Dec 24-26");
	date->day = p->word->value;
	if (date->day < 1 || date->day > days_in_month(date->year, date->month))
		return refuse(p, p->word,
			      "that month has no such day; allowed: 1 to its last, as in Apr 30");
	p->word++;
	return 0;
}

/* Keeps the year that the date has, unless the text gives one. */
static int read_date(struct parser *p, struct date *date)
{
	const struct word *first = p->word;
	int r;

	date->day = 0;
	if (starts_with_day(first)) {
		const struct word *month = first + (first[1].kind == WORD_MONTH ? 1 : 3);

		date->month = month->value;
		r = read_day(p, date);
		take(p, WORD_MONTH);
		return r;
	}
	if (take(p, WORD_YEAR)) {
		date->year = first->value;
		if (p->word->kind != WORD_MONTH)
			return refuse(p, first,
				      "write a date as 2027 Mar 28, a whole year as 2027 Jan-Dec, "
				      "and a time as 09:00");
		if (date->year < FIRST_YEAR || date->year > LAST_YEAR)
			return refuse(p, first, "the year must be from 1970 to 2199");
	}
	date->month = p->word->value;
	if (!take(p, WORD_MONTH))
		return refuse(p, p->word, "a date must follow, as in Dec 24-Jan 02 or Jun-Aug");
	return is_day(p->word) ? read_day(p, date) : 0;
}

static int first_key(const struct date *date)
{
	return DATE_KEY(date->year, date->month, date->day ? date->day : 1);
}

static int last_key(const struct date *date)
{
	return DATE_KEY(date->year, date->month, date->day ? date->day : 31);
}

static int read_range_end(struct parser *p, const struct date *from, struct date *to)
{
	const struct word *first = p->word;
	bool day_alone = from->day && !starts_date(first);
	int r;

	/* 2026 Dec 24-Jan 02 can only end in 2027, but OSM keeps 2026 Nov-Feb within 2026. */
	if (from->year && from->day && first->kind == WORD_MONTH && first->value < from->month)
		to->year++;
	r = day_alone ? read_day(p, to) : read_date(p, to);
	if (r < 0)
		return r;
	if (!from->day != !to->day)
		return refuse(p, first,
			      "both ends need a day, or neither, as in Jun 01-Aug 15 or Jun-Aug; "
			      "write times as 09:00-17:00");
	if (to->year && !from->year)
		return refuse(p, first,
			      "the start needs a year too, as in 2026 Dec 24-2027 Jan 02");
	if (last_key(to) < first_key(from) &&
	    (from->year || (first->kind == WORD_NUMBER && to->month == from->month)))
		return refuse(p, first,
			      "the range ends before it starts; write it as Dec 24-Jan 02 or "
			      "2026 Nov-2027 Feb");
	return 0;
}

static void add_dates(struct opening_rule *rule, const struct date *from, const struct date *to)
{
	rule->dates = xrealloc(rule->dates, rule->date_count + 1U, sizeof(*rule->dates));
	rule->dates[rule->date_count++] = (struct date_range){ first_key(from), last_key(to) };
}

static int read_dates(struct parser *p)
{
	struct date from, to = { 0 };

	do {
		const struct word *first = p->word;
		bool had_year = to.year;
		int r;

		/* Dec 24,31 is two dates, but Dec 5, 10-14 may well be a date and its hours. */
		if (to.day && is_day(first) && !starts_date(first) && first[1].kind != WORD_DASH) {
			r = read_day(p, &to);
			if (r < 0)
				return r;
			add_dates(p->rule, &to, &to);
			continue;
		}
		if (!starts_date(first))
			return refuse(p, first,
				      "another date must follow this ',', as in Dec 25,Jan 01; "
				      "weekdays and times follow a space");
		from = (struct date){ 0 };
		r = read_date(p, &from);
		to = from;
		if (r == 0 && take(p, WORD_DASH))
			r = read_range_end(p, &from, &to);
		if (r < 0)
			return r;
		if (had_year && !from.year)
			return refuse(p, first,
				      "after a date with a year, each needs one, as in "
				      "2027 Mar 26,2027 May 06; or start another rule");
		add_dates(p->rule, &from, &to);
	} while (take(p, WORD_COMMA));
	return 0;
}

static int read_weekdays(struct parser *p)
{
	p->rule->weekdays = 0;
	do {
		int day = p->word->value;

		if (!take(p, WORD_WEEKDAY))
			return refuse(p, p->word,
				      "another weekday must follow this ',', as in Sa,Su; "
				      "times follow a space, and dates need a rule of their own");
		if (take(p, WORD_DASH) && !take(p, WORD_WEEKDAY))
			return refuse(p, p->word, "a weekday must follow, as in Mo-Fr");
		for (; day != p->word[-1].value; day = (day + 1) % 7)
			p->rule->weekdays |= 1U << day;
		p->rule->weekdays |= 1U << day;
	} while (take(p, WORD_COMMA));
	return 0;
}

/* Returns minutes since midnight. */
static int read_time(struct parser *p)
{
	const struct word *first = p->word;
	int clock = first->kind == WORD_CLOCK ? first->value : first->value * 100;
	int hour = clock / 100, minute = clock % 100;

	if (!take(p, WORD_CLOCK) && !take(p, WORD_NUMBER))
		return refuse(p, first, "a closing time must follow, as in 09:00-17:00");
	if (take(p, WORD_HALF)) {
		if (hour < 1 || hour > 12)
			return refuse(p, first, "with am or pm, the hour must be from 1 to 12");
		hour = hour % 12 + first[1].value;
	}
	if (minute > 59 || hour * 60 + minute > DAY_MINUTES)
		return refuse(p, first,
			      "there is no such time; allowed: 00:00 to 24:00, and overnight as in "
			      "22:00-02:00");
	return hour * 60 + minute;
}

static void add_times(struct opening_rule *rule, int from, int to)
{
	rule->times = xrealloc(rule->times, rule->time_count + 1U, sizeof(*rule->times));
	rule->times[rule->time_count++] = (struct time_range){ (uint16_t)from, (uint16_t)to };
}

static int read_time_range(struct parser *p)
{
	const struct word *first = p->word, *second;
	int from = read_time(p), to;
	bool halves, bare, small_hours;

	if (from < 0)
		return from;
	if (from == DAY_MINUTES)
		return refuse(p, first, "24:00 can only be an end; a day starts at 00:00");
	if (!take(p, WORD_DASH))
		return refuse(p, p->word, "'-' and a closing time must follow, as in 09:00-17:00");
	second = p->word;
	to = read_time(p);
	if (to < 0)
		return to;
	halves = first[1].kind == WORD_HALF;
	bare = first->kind == WORD_NUMBER || second->kind == WORD_NUMBER;
	/* On a twelve-hour clock, 9-5 and 8-10 would end in the afternoon and the evening. */
	small_hours = !halves && from < 13 * 60 && (to < 12 * 60 || to <= from);
	if (halves != (second[1].kind == WORD_HALF) || (bare && small_hours))
		return refuse(p, first,
			      "this could be misread; write it as 09:00-17:00 or 9am-5pm");
	if (small_hours && to <= from && to >= 60 && second->end - second->start == 4)
		p->rule->twelve_hour = true;
	add_times(p->rule, from, to > from ? to : to + DAY_MINUTES);
	return 0;
}

static int read_times(struct parser *p)
{
	int r;

	do
		r = read_time_range(p);
	while (r == 0 && starts_time(p->word + 1) && take(p, WORD_COMMA));
	return r;
}

static int read_rule(struct parser *p, bool adds)
{
	struct opening_rule *rule = p->rule;
	const struct word *first = p->word;
	int r = starts_date(first) ? read_dates(p) : 0;

	if (r < 0)
		return r;
	if (p->word > first)
		take(p, WORD_COLON);
	if (p->word->kind == WORD_WEEKDAY) {
		r = read_weekdays(p);
		if (r < 0)
			return r;
		take(p, WORD_COLON);
	}
	if (starts_time(p->word))
		r = read_times(p);
	else
		take(p, WORD_ALWAYS);
	if (r < 0)
		return r;
	rule->off = !take(p, WORD_OPEN) && take(p, WORD_OFF);
	if (p->word == first)
		return refuse(p, first,
			      "a rule must start here, as in Mo-Fr 09:00-17:00 or Dec 25 off");
	rule->start = first->start;
	rule->end = p->word[-1].end;
	rule->replaces = rule->off ? !rule->time_count : !adds;
	if (!rule->off && !rule->time_count)
		add_times(rule, 0, DAY_MINUTES);
	return 0;
}

int opening_rules_parse(const char *text, struct opening_rules *rules, struct error *error)
{
	_free_ struct word *words = NULL;
	int r = opening_split(text, &words, error);
	struct parser p = { .text = text, .word = words, .error = error };
	bool adds = false, had_days = false;

	if (r < 0)
		return r;
	do {
		const struct word *first = p.word;

		rules->list = xrealloc(rules->list, rules->count + 1U, sizeof(*rules->list));
		p.rule = &rules->list[rules->count++];
		*p.rule = (struct opening_rule){ .weekdays = EVERY_WEEKDAY };
		r = read_rule(&p, adds);
		if (r < 0)
			return r;
		/* OSM's specification has it replace every day, and its evaluator add to them. */
		if (had_days && starts_time(first) && p.rule->replaces)
			return refuse(&p, first,
				      "times after ';' need their days; for more times on the same "
				      "days, write Mo-Fr 09:00-12:00,13:00-17:00");
		had_days = p.rule->date_count || first->kind == WORD_WEEKDAY;
		adds = take(&p, WORD_COMMA);
		if (!adds && !take(&p, WORD_SEMICOLON) && p.word->kind != WORD_END)
			return refuse(
				&p, p.word,
				"';' or ',' must come between rules, and a rule's order is "
				"year, dates, weekdays, times, as in 2027 Jun-Aug Sa 09:00-14:00");
	} while (adds || p.word->kind != WORD_END);
	return 0;
}

void opening_rules_clear(struct opening_rules *rules)
{
	for (int i = 0; i < rules->count; i++) {
		free(rules->list[i].dates);
		free(rules->list[i].times);
	}
	free(rules->list);
}
