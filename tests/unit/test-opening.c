/* Opening hours against the calendar. 1 March 2027 is a Monday. */
#include "policy/opening.h"
#include "support.h"

#include <time.h>

#define MONDAY 20878

static int64_t utc(const char *text)
{
	struct tm time = { 0 };

	ck_assert_ptr_nonnull(strptime(text, "%Y-%m-%d %H:%M", &time));
	return timegm(&time);
}

static struct opening *parse(const char *zone, const char *text)
{
	struct opening *opening = NULL;
	struct error error = { 0 };

	setenv("TZ", zone, 1);
	tzset();
	ck_assert_msg(opening_parse(text, &opening, &error) == 0, "%s: %s", text, error.text);
	return opening;
}

/* Times are UTC. The changes are consecutive, and "never" says that they end. */
static const struct {
	const char *zone, *text, *from;
	bool open;
	const char *changes[5];
} courses[] = {
	/* clang-format off */
	{ "UTC", "Mo-Fr 18:00-06:00", "2027-03-06 01:00", true,
	  { "2027-03-06 06:00", "2027-03-08 18:00" } },
	{ "UTC", "Mo-Fr 18:00-06:00", "2027-03-01 01:00", false, { "2027-03-01 18:00" } },
	{ "UTC", "Fr 22:00-02:00; Sa 10:00-18:00", "2027-03-05 22:00", true,
	  { "2027-03-06 00:00", "2027-03-06 10:00" } },
	{ "UTC", "Fr 22:00-02:00, Sa 10:00-18:00", "2027-03-05 22:00", true,
	  { "2027-03-06 02:00", "2027-03-06 10:00" } },
	{ "UTC", "Mo-Su 18:00-02:00; Dec 25 off", "2026-12-24 19:00", true,
	  { "2026-12-25 00:00", "2026-12-26 00:00", "2026-12-26 02:00" } },
	{ "UTC", "Sa-Mo", "2027-03-01 12:00", true, { "2027-03-02 00:00", "2027-03-06 00:00" } },
	{ "UTC", "Mo 10:00-10:00", "2027-03-01 10:00", true, { "2027-03-02 10:00" } },
	{ "UTC", "Mo 9:00-17:00; 12:00-13:00 off", "2027-03-01 09:00", true,
	  { "2027-03-01 12:00", "2027-03-01 13:00", "2027-03-01 17:00" } },
	{ "UTC", "Dec 31 22:00-02:00", "2026-12-31 23:00", true,
	  { "2027-01-01 02:00", "2027-12-31 22:00" } },
	{ "UTC", "24/7; Dec 24-Jan 02 off", "2026-07-01 00:00", true,
	  { "2026-12-24 00:00", "2027-01-03 00:00", "2027-12-24 00:00" } },
	{ "UTC", "Jun-Aug Su", "2027-08-29 12:00", true, { "2027-08-30 00:00", "2028-06-04 00:00" } },
	{ "UTC", "2026 Nov-2027 Feb", "2020-01-01 00:00", false,
	  { "2026-11-01 00:00", "2027-03-01 00:00", "never" } },
	{ "UTC", "Feb 29", "2025-01-01 00:00", false, { "2028-02-29 00:00", "2028-03-01 00:00" } },
	{ "UTC", "Feb 20-29", "2027-02-20 00:00", true, { "2027-03-01 00:00" } },
	{ "UTC", "24/7", "2027-03-01 00:00", true, { "never" } },
	{ "UTC", "Dec 24-Dec 23", "2027-03-01 00:00", true, { "never" } },
	{ "UTC", "off", "2027-03-01 00:00", false, { "never" } },
	{ "UTC", "We 23:00-01:00", "1969-12-31 12:00", false,
	  { "1969-12-31 23:00", "1970-01-01 01:00" } },
	/* Berlin skips 02:00 to 03:00 on 28 March 2027, and repeats that hour on 31 October. */
	{ "Europe/Berlin", "02:30-04:00", "2027-03-27 12:00", false,
	  { "2027-03-28 01:00", "2027-03-28 02:00", "2027-03-29 00:30" } },
	{ "Europe/Berlin", "Su 02:15-02:45", "2027-03-22 00:00", false, { "2027-04-04 00:15" } },
	{ "Europe/Berlin", "Mar 25-31 Su 02:00-03:00", "2027-01-01 00:00", false, { "never" } },
	{ "Europe/Berlin", "Su 02:15-02:45", "2027-10-25 00:00", false,
	  { "2027-10-31 00:15", "2027-10-31 00:45", "2027-10-31 01:15", "2027-10-31 01:45" } },
	{ "Europe/Berlin", "2027 Oct 30 22:00-02:30", "2027-01-01 00:00", false,
	  { "2027-10-30 20:00", "2027-10-31 00:30", "2027-10-31 01:00", "2027-10-31 01:30", "never" } },
	{ "Europe/Berlin", "Su 22:00-02:00", "2027-03-28 12:00", false,
	  { "2027-03-28 20:00", "2027-03-29 00:00" } },
	/* Dublin repeats 01:00 to 02:00, and calls its winter the daylight saving time. */
	{ "Europe/Dublin", "Su 01:30-03:00", "2027-10-30 00:00", false,
	  { "2027-10-31 00:30", "2027-10-31 01:00", "2027-10-31 01:30", "2027-10-31 03:00" } },
	/* Lord Howe goes from +11 to +10:30 at 02:00 on 4 April 2027, and back on 3 October. */
	{ "Australia/Lord_Howe", "Su 01:00-01:45", "2027-04-01 00:00", false,
	  { "2027-04-03 14:00", "2027-04-03 14:45", "2027-04-03 15:00", "2027-04-03 15:15" } },
	{ "Australia/Lord_Howe", "Su 02:15-03:00", "2027-10-01 00:00", false,
	  { "2027-10-02 15:30", "2027-10-02 16:00" } },
	/* Samoa went from -10 to +14, and had no Friday 30 December 2011. */
	{ "Pacific/Apia", "Fr 09:00-17:00", "2011-12-26 00:00", false, { "2012-01-05 19:00" } },
	/* clang-format on */
};

START_TEST(changes_follow_the_wall_clock)
{
	struct opening *opening = parse(courses[_i].zone, courses[_i].text);
	int64_t at_s = utc(courses[_i].from);
	bool open = courses[_i].open;

	ck_assert(opening_is_open(opening, at_s) == open);
	for (size_t i = 0; i < ARRAY_SIZE(courses->changes) && courses[_i].changes[i]; i++) {
		const char *change = courses[_i].changes[i];

		at_s = opening_next_change(opening, at_s);
		ck_assert_int_eq(at_s, strcmp(change, "never") ? utc(change) : OPENING_NEVER);
		if (at_s == OPENING_NEVER)
			break;
		ck_assert(opening_is_open(opening, at_s - 1) == open);
		ck_assert_int_eq(opening_next_change(opening, at_s - 1), at_s);
		open = !open;
		ck_assert(opening_is_open(opening, at_s) == open);
	}
	opening_free(opening);
}
END_TEST

START_TEST(far_times_are_found_if_time_t_holds_them)
{
	struct opening *far = parse("UTC", "2199 Dec 31"), *rare = parse("UTC", "Feb 29 Mo");
	bool wide = sizeof(time_t) > 4;

	ck_assert_int_eq(opening_next_change(far, 0), wide ? 7258032000 : OPENING_NEVER);
	/* From 1 March 2072 to 29 February 2112. */
	ck_assert_int_eq(opening_next_change(rare, 3224016000), wide ? 4486147200 : OPENING_NEVER);
	ck_assert_int_eq(opening_next_change(rare, INT64_MAX), OPENING_NEVER);
	ck_assert_int_eq(opening_next_change(rare, INT64_MIN), OPENING_NEVER);
	opening_free(far);
	opening_free(rare);
}
END_TEST

static void assert_periods(const struct opening *opening, int day, const char *expected)
{
	_json_ json_t *periods = opening_periods(opening, day);
	_free_ char *text = json_dumps(periods, JSON_COMPACT);

	ck_assert_str_eq(text, expected);
}

START_TEST(periods_are_joined_and_end_at_midnight)
{
	struct opening *opening = parse("UTC", "Mo,Tu 22:00-02:00, Tu 01:00-03:00,03:00-04:05; Fr");

	assert_periods(opening, MONDAY, "[[\"22:00\",\"24:00\"]]");
	assert_periods(opening, MONDAY + 1, "[[\"00:00\",\"04:05\"],[\"22:00\",\"24:00\"]]");
	assert_periods(opening, MONDAY + 2, "[[\"00:00\",\"02:00\"]]");
	assert_periods(opening, MONDAY + 3, "[]");
	assert_periods(opening, MONDAY + 4, "[[\"00:00\",\"24:00\"]]");
	opening_free(opening);
}
END_TEST

static const char *const typed[][2] = {
	{ "Mon-Fri 9:00-17:00", "Mo-Fr 09:00-17:00" },
	{ " monday - FRIDAY 9:00 - 17:00 ; ", "Mo-Fr 09:00-17:00" },
	{ "Mo\u2013Fr\u00a09:00\u202f\u2013\u202f17:00", "Mo-Fr 09:00-17:00" },
	{ "Mo-Fr: 9:00-17:00;\nSat:10:00-12:00", "Mo-Fr 09:00-17:00; Sa 10:00-12:00" },
	{ "tues, thurs 9-12, 13-17", "Tu,Th 09:00-12:00,13:00-17:00" },
	{ "Fr 22-2", "Fr 22:00-02:00" },
	{ "Mo to Fr 9am to 5:30 PM", "Mo-Fr 09:00-17:30" },
	{ "Mo 12pm-12am; We 12am-12:30am", "Mo 12:00-24:00; We 00:00-00:30" },
	{ "June-Sept 9am-5pm", "Jun 01-Sep 30 09:00-17:00" },
	{ "Dec 24: 9-13", "Dec 24 09:00-13:00" },
	{ "9-17, 25 december closed", "09:00-17:00; Dec 25 off" },
	{ "24-26 Dec, 31 Dec-2 Jan", "Dec 24-26,Dec 31-Jan 02" },
	{ "2026 Dec 24,31", "2026 Dec 24,2026 Dec 31" },
	{ "2026 Dec 24-Jan 02", "2026 Dec 24-2027 Jan 02" },
	{ "2027 Mar 28-Apr 02", "2027 Mar 28-2027 Apr 02" },
	{ "Su 24/7", "Su 00:00-24:00" },
};

START_TEST(typed_forms_mean_the_same)
{
	struct opening *loose = parse("UTC", typed[_i][0]), *strict = parse("UTC", typed[_i][1]);

	for (int day = MONDAY - 500; day < MONDAY + 500; day++) {
		_json_ json_t *a = opening_periods(loose, day), *b = opening_periods(strict, day);

		ck_assert_msg(json_equal(a, b), "%s, on day %d", typed[_i][0], day);
	}
	opening_free(loose);
	opening_free(strict);
}
END_TEST

/* The text, the place, and a part of the advice. */
static const char *const refusals[][3] = {
	{ "", "empty", "allowed: weekdays" },
	{ " \u00a0", "empty", "allowed: weekdays" },
	{ "Mo-Fr 9:00-17:00; PH off", "character 19, \"PH off\"", "list the dates" },
	{ "Mo\u2013Fr,sh off", "character 7, \"sh off\"", "list the dates" },
	{ "sunrise-sunset", "character 1, \"sunrise", "give a time" },
	{ "week 1-10 Mo", "character 1,", "week numbers" },
	{ "Mo[1] 9:00-17:00", "character 3, \"[1]", "nth weekday" },
	{ "Fr 18:00+", "character 9, \"+\"", "closing time" },
	{ "Fr 18:00-", "character 10, the end", "closing time" },
	{ "Fr 18:00", "character 9, the end", "closing time" },
	{ "24/7 \"ring\"", "character 6,", "comments" },
	{ "Mo || Tu", "character 4,", "fallback" },
	{ "Montag 9:00-17:00; Dienstag 9:00-17:00", "\"Montag 9:00-17:00; Diens...\"", "allowed" },
	{ "Apr 31", "character 5, \"31\"", "no such day" },
	{ "Dec 0", "character 5,", "no such day" },
	{ "2027 Feb 29", "character 10,", "no such day" },
	{ "2100 Feb 29", "character 10,", "no such day" },
	{ "2200 Jan 01", "character 1,", "1970 to 2199" },
	{ "2027-03-28 off", "character 1,", "2027 Mar 28" },
	{ "Dec 25 2027 off", "character 8,", "order is year" },
	{ "Dec 26-24", "character 8,", "ends before" },
	{ "2026 Nov-Feb", "character 10,", "2026 Nov-2027 Feb" },
	{ "Dec 24-2027 Jan 02", "character 8,", "needs a year" },
	{ "2027 Mar 26,May 06", "character 13,", "each needs one" },
	{ "Jun-Aug 9-17", "character 5,", "09:00-17:00" },
	{ "Dec 5, 10-14", "character 8,", "another date" },
	{ "Su, Dec 25 off", "character 5,", "another weekday" },
	{ "Mo- 9:00-17:00", "character 5,", "weekday must follow" },
	{ "9:60-17:00", "character 1,", "00:00 to 24:00" },
	{ "9:00-24:01", "character 6,", "00:00 to 24:00" },
	{ "24:00-02:00", "character 1,", "only be an end" },
	{ "9:0-17:00", "character 1,", "no time" },
	{ "9am-13pm", "character 5,", "1 to 12" },
	{ "9.30-17.00", "character 2,", "09:30" },
	{ "Mo 9-5", "character 4,", "misread" },
	{ "Mo 8-10", "character 4,", "misread" },
	{ "Mo 1-5pm", "character 4,", "misread" },
	{ "Mo 9:00-12:00; 13:00-17:00", "character 16,", "need their days" },
	{ "Mo 9:00-12:00 Tu 9:00-12:00", "character 15,", "between rules" },
	{ "Mo;; Tu", "character 4,", "rule must start" },
	{ "Mo off,", "character 8, the end", "rule must start" },
};

START_TEST(a_refusal_names_the_place_and_the_remedy)
{
	struct opening *opening = NULL;
	struct error error;

	ck_assert_int_eq(opening_parse(refusals[_i][0], &opening, &error), -EINVAL);
	ck_assert_ptr_null(opening);
	assert_contains(error.text, refusals[_i][1]);
	assert_contains(error.text, refusals[_i][2]);
}
END_TEST

START_TEST(the_text_is_bounded)
{
	struct opening *opening;
	struct error error;
	char text[1002] = "";

	for (int i = 0; i < 1000; i++)
		text[i] = "Mo;"[i % 3];
	text[999] = ' ';
	opening_free(parse("UTC", text));
	text[1000] = ' ';
	ck_assert_int_eq(opening_parse(text, &opening, &error), -EINVAL);
	assert_contains(error.text, "at most 1000");
}
END_TEST

static const char *const warnings[][2] = {
	{ "Fr 22:00-02:00; Sa 10:00-18:00",
	  "\"Fr 22:00-02:00\" is cut at midnight by \"Sa 10:00-18:00\"" },
	{ "Mo-Su 18:00-02:00; 2150 Jan 01 off", "cut at midnight by \"2150 Jan 01 off\"" },
	{ "Mo-Fr 9:00-12:00; Mo-Fr 13:00-17:00",
	  "\"Mo-Fr 9:00-12:00\" is replaced by the later \"Mo-Fr 13:00-17:00\"" },
	{ "Sa,Su 9:00-12:00; Sa 13:00-17:00; Su off", "\"Sa,Su 9:00-12:00\" is replaced" },
	{ "Dec 25 off; Mo-Fr\t9:00-17:00", "overruled by the later \"Mo-Fr 9:00-17:00\"" },
	{ "Su off", "never open" },
	{ "2027 Mar 01 Tu 9:00-17:00", "never open" },
	{ "Mo 9:00-17:00; 8:00-18:00 off", "never open" },
	{ "Mo-Fr 9:00-5:00", "runs overnight" },
	{ "Mo-Fr 09:00-05:00" },
	{ "Mo-Fr 18:00-6:00" },
	{ "off" },
	{ "24/7" },
	{ "Feb 29 Mo" },
	{ "Fr 22:00-02:00, Sa 10:00-18:00" },
	{ "Fr 22:00-02:00; Sa 00:00-18:00" },
	{ "Fr 22:00-24:00; Sa 10:00-18:00" },
	{ "Sa 10:00-18:00; Fr 22:00-02:00" },
	{ "Mo-Fr 9:00-17:00; We 9:00-12:00; Dec 25 off" },
	{ "24/7; Dec 24-26 off; Dec 24 9:00-12:00" },
};

START_TEST(surprises_draw_a_warning)
{
	struct opening *opening = parse("UTC", warnings[_i][0]);
	const char *warning = opening_warning(opening);

	if (warnings[_i][1])
		assert_contains(warning ? warning : "", warnings[_i][1]);
	else
		ck_assert_pstr_eq(warning, NULL);
	opening_free(opening);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, changes_follow_the_wall_clock, 0, ARRAY_SIZE(courses));
	tcase_add_test(tests, far_times_are_found_if_time_t_holds_them);
	tcase_add_test(tests, periods_are_joined_and_end_at_midnight);
	tcase_add_loop_test(tests, typed_forms_mean_the_same, 0, ARRAY_SIZE(typed));
	tcase_add_loop_test(tests, a_refusal_names_the_place_and_the_remedy, 0,
			    ARRAY_SIZE(refusals));
	tcase_add_test(tests, the_text_is_bounded);
	tcase_add_loop_test(tests, surprises_draw_a_warning, 0, ARRAY_SIZE(warnings));
}
