/* Opening hours. The input is their text, which is tried around a repeated hour in Berlin. */
#include "fuzz.h"

#include "policy/opening.h"

#include <string.h>
#include <time.h>

#define DAY 20751 /* 25 October 2026 */

static void require_changes(const struct opening *opening, int64_t at_s)
{
	for (int i = 0; i < 6 && at_s != OPENING_NEVER; i++) {
		int64_t next_s = opening_next_change(opening, at_s);
		bool open = opening_is_open(opening, at_s);

		require(next_s > at_s, "the next change is not in the future");
		require(next_s == OPENING_NEVER || (opening_is_open(opening, next_s) != open &&
						    opening_is_open(opening, next_s - 1) == open),
			"nothing changes at a change");
		for (int64_t step_s = 60; step_s < MIN(next_s - at_s, INT32_MAX); step_s *= 3)
			require(opening_is_open(opening, at_s + step_s) == open,
				"a change is missed");
		at_s = next_s;
	}
}

static void require_periods(const struct opening *opening)
{
	_json_ json_t *periods = opening_periods(opening, DAY);
	bool open = false;
	json_t *period;
	size_t i;

	json_array_foreach(periods, i, period)
		open |= strcmp(json_string_value(json_array_get(period, 0)), "12:00") <= 0 &&
			strcmp(json_string_value(json_array_get(period, 1)), "12:00") > 0;
	require(open == opening_is_open(opening, ((int64_t)DAY * 24 + 11) * 3600),
		"the periods and the state disagree about noon");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	_free_ char *text = fuzz_text(data, size);
	_json_ json_t *warning = NULL;
	struct opening *opening;
	struct error error = { 0 };
	int r = opening_parse(text, &opening, &error);

	if (r < 0) {
		require_explained(r, &error);
		require(strstr(error.text, "at character ") || strstr(error.text, "the text "),
			"the error names no place");
		return 0;
	}
	warning = json_string(opening_warning(opening));
	require(warning || !opening_warning(opening), "the warning is not UTF-8");
	setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", 1);
	tzset();
	require_changes(opening, (int64_t)DAY * 86400);
	require_periods(opening);
	opening_free(opening);
	return 0;
}
