#include "base/json.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

json_t *json_rounded(double value, int decimals)
{
	double scale = pow(10, decimals);

	if (!isfinite(value))
		return json_null();
	value = round(value * scale) / scale;
	if (value == trunc(value) && fabs(value) < 1e15)
		return json_integer((json_int_t)value);
	return json_real(value);
}

char *json_to_text(const json_t *json)
{
	char *text = json_dumps(json, JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));

	return text ? text : xstrdup("null");
}

static bool needs_no_escape(const char *text, size_t length)
{
	for (size_t i = 0; i < length; i++)
		if ((unsigned char)text[i] < ' ' || text[i] == '"' || text[i] == '\\')
			return false;
	return true;
}

/*
 * A small object of plain strings, as jansson would write it; else NULL. That is the reply to a
 * register write, on which jansson's check for cycles would spend more than the write takes.
 */
static char *plain_object_to_text(json_t *json)
{
	char text[256], *end = text;
	const char *key;
	json_t *value;

	json_object_foreach(json, key, value) {
		size_t length = json_string_length(value);

		if (!json_is_string(value) ||
		    strlen(key) + length + 10 > (size_t)(text + sizeof(text) - end) ||
		    !needs_no_escape(key, strlen(key)) ||
		    !needs_no_escape(json_string_value(value), length))
			return NULL;
		end = stpcpy(stpcpy(end, end == text ? "{\"" : ", \""), key);
		end = stpcpy(stpcpy(stpcpy(end, "\": \""), json_string_value(value)), "\"");
	}
	if (end == text)
		return NULL;
	stpcpy(end, "}");
	return xstrdup(text);
}

char *json_to_line(json_t *json, size_t *size)
{
	char *text = plain_object_to_text(json);

	if (!text)
		text = json_to_text(json);
	*size = strlen(text) + 1;
	text[*size - 1] = '\n';
	return text;
}

unsigned int json_depth(json_t *json)
{
	unsigned int deepest = 0, depth;
	const char *key;
	json_t *value;
	size_t i;

	json_array_foreach(json, i, value)
		if ((depth = json_depth(value)) > deepest)
			deepest = depth;
	json_object_foreach(json, key, value)
		if ((depth = json_depth(value)) > deepest)
			deepest = depth;
	return deepest + (json_is_array(json) || json_is_object(json));
}

int json_check_keys(json_t *object, const char *allowed, struct error *error)
{
	const char *key;
	json_t *value;

	json_object_foreach(object, key, value) {
		if (text_in_list(allowed, key))
			continue;
		error_format(error, "unknown key \"%.80s\"", key);
		error_offer(error, key, allowed);
		return error_code(error, EINVAL);
	}
	return 0;
}

int json_get_text(const json_t *object, const char *key, const char **text, struct error *error)
{
	*text = json_text(object, key);
	if (!*text)
		return error_set(error, EINVAL, "%s is missing, or is not a string", key);
	return 0;
}

int json_get_number(const json_t *object, const char *key, double min, double max, double *number,
		    struct error *error)
{
	const json_t *value = json_object_get(object, key);

	*number = json_number_value(value);
	if (!json_is_number(value) || *number < min || *number > max)
		return error_set(error, EINVAL, "%s is %s; allowed: a number from %.10g to %.10g",
				 key,
				 !value			 ? "missing"
				 : json_is_number(value) ? "out of range"
							 : "no number",
				 min, max);
	return 0;
}

int json_get_whole(const json_t *object, const char *key, int min, int max, int *whole,
		   struct error *error)
{
	double number;

	if (json_get_number(object, key, min, max, &number, error) < 0 || number != trunc(number))
		return error_set(error, EINVAL,
				 "%s is refused; allowed: a whole number from %d to %d", key, min,
				 max);
	*whole = (int)number;
	return 0;
}
