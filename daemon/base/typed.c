#include "base/typed.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct unit {
	const char *name, *base;
	double per_base;
} units[] = {
	{ "V", "V", 1 },       { "mV", "V", 1e3 }, { "A", "A", 1 },	  { "mA", "A", 1e3 },
	{ "uA", "A", 1e6 },    { "µA", "A", 1e6 }, { "s", "s", 1 },	  { "ms", "s", 1e3 },
	{ "us", "s", 1e6 },    { "µs", "s", 1e6 }, { "Hz", "Hz", 1 },	  { "kHz", "Hz", 1e-3 },
	{ "MHz", "Hz", 1e-6 }, { "%", "%", 1 },	   { "percent", "%", 1 }, { 0 },
};

bool typed_flag(const char *text, bool *flag)
{
	static const char *const words[] = { "no", "yes", "false", "true", "off", "on", "0", "1" };

	for (size_t i = 0; i < sizeof(words) / sizeof(words[0]); i++) {
		if (strcasecmp(words[i], text) == 0) {
			*flag = i % 2;
			return true;
		}
	}
	return false;
}

static const struct unit *find_unit(const char *name)
{
	for (const struct unit *unit = units; unit->name; unit++)
		if (strcasecmp(unit->name, name) == 0)
			return unit;
	return NULL;
}

bool typed_quantity(const char *text, const char *unit, double *number)
{
	const struct unit *from, *to = find_unit(unit);
	char *end;

	*number = strtod(text, &end);
	if (end == text || (size_t)(end - text) > strspn(text, "0123456789+-.eE"))
		return false;
	end += strspn(end, " ");
	from = find_unit(end);
	if (from && to && strcmp(from->base, to->base) == 0)
		*number = from == to ? *number : *number * to->per_base / from->per_base;
	else if (*end && strcasecmp(end, unit) != 0)
		return false;
	return isfinite(*number);
}

bool typed_base_is_unclear(const char *text)
{
	return *text == '0' && !text[strspn(text, "0123456789")] &&
	       strlen(text + strspn(text, "0")) > 1;
}
