/* A policy's values as people type them. What is shown can be typed in again. */
#include "base/typed.h"
#include "cli.h"

#include <math.h>
#include <string.h>

/* The largest first. Of two names for one unit, the first is shown. */
static const struct {
	const char *name;
	double seconds;
} time_units[] = { { "d", 86400 }, { "h", 3600 }, { "m", 60 }, { "min", 60 }, { "s", 1 } };

#define TIME_UNITS (sizeof(time_units) / sizeof(time_units[0]))

/* Takes a plain decimal number off the front. strtod() alone would take "nan" and "0x1d" too. */
static bool take_number(const char **text, double *number)
{
	size_t length = strspn(*text, "0123456789.");
	char *end;

	*number = strtod(*text, &end);
	*text += length;
	return length > 0 && end == *text && isfinite(*number);
}

static bool take_word(const char **text, const char *word)
{
	const char *start = *text + strspn(*text, " ");

	if (strncasecmp(start, word, strlen(word)) != 0)
		return false;
	start += strlen(word);
	*text = start + strspn(start, " ");
	return true;
}

bool seconds_from_text(const char *text, double *seconds)
{
	if (typed_quantity(text, "s", seconds))
		return *seconds >= 0;
	*seconds = 0;
	do {
		size_t unit = TIME_UNITS;
		double number;

		if (!take_number(&text, &number))
			return false;
		/* Backwards, so that "min" is tried before "m". */
		while (unit > 0 && !take_word(&text, time_units[unit - 1].name))
			unit--;
		if (unit == 0)
			return false;
		*seconds += number * time_units[unit - 1].seconds;
	} while (*text);
	/* 1.1h is 3960, and not a hair more. */
	*seconds = round(*seconds * 1000) / 1000;
	return isfinite(*seconds);
}

static char *seconds_text(double seconds)
{
	for (size_t i = 0; i < TIME_UNITS && seconds > 0; i++)
		if (fmod(seconds, time_units[i].seconds) == 0)
			return format_text("%g%s", seconds / time_units[i].seconds,
					   time_units[i].name);
	return seconds > 0 ? format_text("%.12gs", seconds) : format_text("never");
}

/* "0:5,50:30", "none" or JSON. NULL for anything else. */
static json_t *curve_from_text(const char *text)
{
	json_auto_t *curve = json_array();
	double lux, percent;

	if (*text == '[')
		return json_loads(text, 0, NULL);
	if (strcmp(text, "none") == 0)
		return json_array();
	do {
		if (!take_number(&text, &lux) || !take_word(&text, ":") ||
		    !take_number(&text, &percent))
			return NULL;
		take_word(&text, "%");
		json_array_append_new(curve, json_pack("[f, f]", lux, percent));
	} while (take_word(&text, ","));
	return *text ? NULL : json_incref(curve);
}

static char *curve_text(const json_t *curve)
{
	char *text = format_text("%s", json_array_size(curve) ? "" : "none");
	const json_t *point;
	size_t i;

	json_array_foreach(curve, i, point) {
		_free_ char *so_far = text;

		text = format_text("%s%s%.12g:%.12g", so_far, i ? "," : "",
				   json_number_value(json_array_get(point, 0)),
				   json_number_value(json_array_get(point, 1)));
	}
	return text;
}

static bool ends_with(const char *text, const char *end)
{
	return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

static bool means_never(const char *text)
{
	return strcmp(text, "never") == 0 || strcmp(text, "none") == 0 || strcmp(text, "off") == 0;
}

/* The daemon judges the keys, and whatever has no special form here. */
int policy_put_value(const char *text, json_t *object, const char *key)
{
	json_t *value;
	bool flag;

	if (!*text || strcmp(text, "null") == 0)
		value = json_null();
	else if (ends_with(key, "_s"))
		return cli_put_seconds(means_never(text) ? "0" : text, object, key);
	else if (ends_with(key, "_percent"))
		return cli_put_quantity(text, "%", object, key);
	else if (ends_with(key, "celsius"))
		return cli_put_quantity(text, ends_with(text, "°C") ? "°C" : "C", object, key);
	else if (strcmp(key, "lux") == 0)
		return cli_put_quantity(text, ends_with(text, "lux") ? "lux" : "lx", object, key);
	else if (strcmp(key, "ambient") == 0)
		value = curve_from_text(text);
	else if (strcmp(key, "trust_clock") == 0 && typed_flag(text, &flag))
		value = json_boolean(flag);
	else if (ends_with(key, "hours"))
		value = json_string(strcmp(text, "none") == 0 ? "" : text);
	else
		value = cli_value(text);
	if (json_object_set_new(object, key, value) == 0)
		return 0;
	print_error("%s: \"%s\" is not LUX:PERCENT pairs, such as 0:5,50:30,1000:100", key, text);
	return EXIT_REFUSED;
}

char *policy_value_text(const char *key, const json_t *value)
{
	double number = json_number_value(value);

	if (json_is_array(value))
		return curve_text(value);
	if (json_is_string(value) && !json_string_length(value))
		return format_text("none");
	if (!json_is_number(value))
		return value_text(value);
	if (ends_with(key, "_s"))
		return seconds_text(number);
	return format_text("%.12g%s", number,
			   ends_with(key, "_percent")  ? "%"
			   : ends_with(key, "celsius") ? "°C"
						       : "");
}
