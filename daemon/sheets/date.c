#include "sheets/date.h"

#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <time.h>

/* Spreadsheets count days from the end of 1899. These are 1970, and about 1982 and 2119. */
#define SERIAL_EPOCH 25569
#define SERIAL_MIN 30000
#define SERIAL_MAX 80000

struct parts {
	int value[3];
	int digits[3]; /* 0 for a month's name */
	bool dotted;
	const char *rest;
};

/* Returns how many digits there were. */
static int scan_number(const char **at, int digits_max, int *value)
{
	int digits = 0;

	for (*value = 0; digits < digits_max && isdigit((unsigned char)**at); digits++)
		*value = *value * 10 + *(*at)++ - '0';
	return digits;
}

static bool scan_word(const char **at, const char *word)
{
	bool found = strncasecmp(*at, word, strlen(word)) == 0;

	*at += found ? strlen(word) : 0;
	return found;
}

static bool scan_month(const char **at, int *month)
{
	static const char *const names[] = { "january",	  "february", "march",	  "april",
					     "may",	  "june",     "july",	  "august",
					     "september", "october",  "november", "december" };
	size_t length = 0;

	while (isalpha((unsigned char)(*at)[length]))
		length++;
	for (*month = 1; *month <= 12 && length >= 3; ++*month) {
		if (strncasecmp(*at, names[*month - 1], length) == 0) {
			*at += length;
			return true;
		}
	}
	return false;
}

static bool split(const char *at, struct parts *parts)
{
	bool compact = strspn(at, "0123456789") == 8;

	for (int i = 0; i < 3; i++) {
		if (i == 1)
			parts->dotted = *at == '.';
		if (i > 0)
			at += strspn(at, "-/., ");
		parts->digits[i] = scan_number(&at, compact && i ? 2 : 4, &parts->value[i]);
		if (!parts->digits[i] && (i == 2 || !scan_month(&at, &parts->value[i])))
			return false;
		if (!compact && isdigit((unsigned char)*at) && parts->digits[i])
			return false;
	}
	parts->rest = at;
	return true;
}

static enum date_order shown_order(const struct parts *parts)
{
	if (parts->digits[2] != 4 || !parts->digits[0] || !parts->digits[1] ||
	    (parts->value[0] > 12) == (parts->value[1] > 12))
		return DATES_UNKNOWN;
	return parts->value[0] > 12 ? DATES_DMY : DATES_MDY;
}

enum date_order date_shown_order(const char *text)
{
	struct parts parts;

	return split(text, &parts) ? shown_order(&parts) : DATES_UNKNOWN;
}

static enum date_order choose_order(const struct parts *parts, enum date_order given)
{
	if (parts->digits[0] == 4)
		return DATES_YMD;
	if (!parts->digits[0])
		return DATES_MDY;
	if (given == DATES_YMD && parts->digits[2] != 4)
		return DATES_YMD;
	if (!parts->digits[1])
		return DATES_DMY;
	if (given == DATES_DMY || given == DATES_MDY)
		return given;
	if (parts->digits[2] != 4)
		return DATES_UNKNOWN;
	if (shown_order(parts))
		return shown_order(parts);
	/* No country that writes dots puts the month first. */
	return parts->dotted || parts->value[0] == parts->value[1] ? DATES_DMY : DATES_UNKNOWN;
}

static bool to_midnight(const struct parts *parts, enum date_order order, time_t *time)
{
	int year = order == DATES_YMD ? 0 : 2, month = order == DATES_MDY ? 0 : 1;
	int day = 3 - year - month;
	struct tm tm = { .tm_year = parts->value[year] + (parts->digits[year] == 2 ? 100 : -1900),
			 .tm_mon = parts->value[month] - 1,
			 .tm_mday = parts->value[day] };

	*time = timegm(&tm);
	return parts->digits[day] && (parts->digits[year] == 2 || parts->digits[year] == 4) &&
	       tm.tm_mon == parts->value[month] - 1 && tm.tm_mday == parts->value[day];
}

static bool apply_zone(const char *at, time_t *time)
{
	int sign, hours, minutes;

	at += strspn(at, " ");
	if (!scan_word(&at, "Z") && !scan_word(&at, "UTC"))
		scan_word(&at, "GMT");
	if (*at != '+' && *at != '-')
		return !*at;
	sign = *at++ == '+' ? 1 : -1;
	if (!scan_number(&at, 2, &hours))
		return false;
	scan_word(&at, ":");
	scan_number(&at, 2, &minutes);
	*time -= (time_t)sign * (hours * 60 + minutes) * 60;
	return !*at && hours <= 14 && minutes < 60;
}

static bool add_time(const char *at, time_t *time)
{
	int hour, minute, second = 0;
	bool is_pm;

	at += strspn(at, "Tt, ");
	if (!*at)
		return true;
	if (!scan_number(&at, 2, &hour) || !scan_word(&at, ":") ||
	    scan_number(&at, 2, &minute) != 2)
		return false;
	if (scan_word(&at, ":") && scan_number(&at, 2, &second) != 2)
		return false;
	if (scan_word(&at, ".") || scan_word(&at, ","))
		at += strspn(at, "0123456789");
	at += strspn(at, " ");
	is_pm = scan_word(&at, "PM");
	if (is_pm || scan_word(&at, "AM")) {
		if (hour > 12)
			return false;
		hour = hour % 12 + (is_pm ? 12 : 0);
	}
	*time += (hour * 60 + minute) * 60 + second;
	return hour < 24 && minute < 60 && second <= 60 && apply_zone(at, time);
}

static bool read_serial(const char *text, time_t *time)
{
	_free_ char *copy = strspn(text, "0123456789") == 5 ? xstrdup(text) : NULL;
	double days;

	if (copy && copy[5] == ',')
		copy[5] = '.';
	if (!copy || !text_to_double(copy, &days) || days < SERIAL_MIN || days > SERIAL_MAX)
		return false;
	*time = (time_t)llround((days - SERIAL_EPOCH) * 86400);
	return true;
}

int date_read(const char *text, enum date_order order, char date[DATE_SIZE], struct error *error)
{
	struct parts parts;
	struct tm utc;
	time_t time;
	bool valid = read_serial(text, &time);

	if (!valid && split(text, &parts)) {
		order = choose_order(&parts, order);
		if (!order)
			return error_set(
				error, EINVAL,
				"the date \"%.80s\" is ambiguous; write it as 2026-01-31, or give the option dates: dmy, mdy or ymd",
				text);
		valid = to_midnight(&parts, order, &time) && add_time(parts.rest, &time);
	}
	if (!valid || !gmtime_r(&time, &utc) || utc.tm_year < 0 ||
	    !strftime(date, DATE_SIZE, "%Y-%m-%dT%H:%M:%SZ", &utc))
		return error_set(
			error, EINVAL,
			"\"%.80s\" is no date%s; allowed: the likes of 2026-01-31, 31 Jan 2026 and 2026-01-31T09:30:00Z",
			text,
			order == DATES_DMY   ? " with the day first"
			: order == DATES_MDY ? " with the month first"
					     : "");
	return 0;
}

/* A spreadsheet keeps a time as a share of the day. */
static bool add_day_share(const char *text, time_t *time)
{
	_free_ char *copy = xstrdup(text);
	double share;

	if (!text_after(text, "0.") && !text_after(text, "0,"))
		return false;
	copy[1] = '.';
	if (!text_to_double(copy, &share) || share >= 1)
		return false;
	*time += (time_t)llround(share * 86400);
	return true;
}

int date_add_time(char date[DATE_SIZE], const char *text, struct error *error)
{
	struct parts parts;
	struct tm utc;
	time_t time;

	if (!strstr(date, "T00:00:00Z"))
		return 0;
	if (!split(date, &parts) || !to_midnight(&parts, DATES_YMD, &time) ||
	    !(add_day_share(text, &time) || add_time(text, &time)) || !gmtime_r(&time, &utc) ||
	    !strftime(date, DATE_SIZE, "%Y-%m-%dT%H:%M:%SZ", &utc))
		return error_set(
			error, EINVAL,
			"\"%.80s\" is no time of day; allowed: the likes of 15:00, 15:00:30+01:00 and 3:00 PM; rename a column that holds something else",
			text);
	return 0;
}
