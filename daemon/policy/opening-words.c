#include "policy/opening-words.h"

#include <string.h>
#include <strings.h>

#define LOOK_AHEAD 5
#define QUOTE_BYTES 24
#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define ALLOWED                                                                                    \
	"allowed: weekdays (Mo-Fr), dates (Dec 25, 2027 Mar 28), times (09:00-17:00), off and "    \
	"24/7, in rules joined by ';' or ','"
#define NO_HOLIDAYS "holidays are not known here; list the dates, as in Dec 25,Jan 01 off"
#define NO_SUN "the sun's times are not supported; give a time, as in 18:00-06:00"
#define NO_COMMENTS "comments are not supported; leave it out"

/* The last three are no-break, thin and narrow no-break spaces, which come with pasted text. */
static const char *const spaces[] = { " ", "\t", "\r", "\n", "\u00a0", "\u2009", "\u202f" };
static const char *const weekdays[] = { "monday", "tuesday",  "wednesday", "thursday",
					"friday", "saturday", "sunday" };
static const char *const months[] = { "january",   "february", "march",	   "april",
				      "may",	   "june",     "july",	   "august",
				      "september", "october",  "november", "december" };

static const struct {
	const char *name;
	enum word_kind kind;
	int value;
} known[] = {
	{ "24/7", WORD_ALWAYS, 0 },
	{ "open", WORD_OPEN, 0 },
	{ "off", WORD_OFF, 0 },
	{ "closed", WORD_OFF, 0 },
	{ "am", WORD_HALF, 0 },
	{ "pm", WORD_HALF, 12 },
	{ ":", WORD_COLON, 0 },
	{ ",", WORD_COMMA, 0 },
	{ ";", WORD_SEMICOLON, 0 },
	{ "-", WORD_DASH, 0 },
	{ "to", WORD_DASH, 0 },
	/* The hyphen, no-break hyphen, en dash, em dash and minus. */
	{ "\u2010", WORD_DASH, 0 },
	{ "\u2011", WORD_DASH, 0 },
	{ "\u2013", WORD_DASH, 0 },
	{ "\u2014", WORD_DASH, 0 },
	{ "\u2212", WORD_DASH, 0 },
	{ 0 },
};

static const struct {
	const char *name, *why;
} refused[] = {
	{ "ph", NO_HOLIDAYS },
	{ "sh", NO_HOLIDAYS },
	{ "easter", NO_HOLIDAYS },
	{ "sunrise", NO_SUN },
	{ "sunset", NO_SUN },
	{ "dawn", NO_SUN },
	{ "dusk", NO_SUN },
	{ "week", "week numbers are not supported; give dates, as in Jun 01-Jun 14" },
	{ "[", "the nth weekday is not supported; give dates, as in Mar 01-07 Mo" },
	{ "+", "an open end is not supported; give a closing time, as in 18:00-23:00" },
	{ "\"", NO_COMMENTS },
	{ "\u201c", NO_COMMENTS },
	{ "||", "fallback rules are not supported; join rules with ';' or ','" },
	{ ".", "a dot is not allowed; write times as 09:30, dates as Dec 25 and weekdays as Mo" },
	{ 0 },
};

static bool continues_character(char byte)
{
	return (byte & 0xc0) == 0x80;
}

void opening_describe(struct error *error, const char *text, size_t offset, const char *why)
{
	const char *rest = text + offset;
	size_t position = 1, length = strnlen(rest, QUOTE_BYTES);

	for (size_t i = 0; i < offset; i++)
		position += !continues_character(text[i]);
	while (length > 1 && continues_character(rest[length]))
		length--;
	if (*rest)
		error_format(error, "at character %zu, \"%.*s%s\": %s", position, (int)length, rest,
			     rest[length] ? "..." : "", why);
	else
		error_format(error, "at character %zu, the end: %s", position, why);
}

/* The length of the name if the text starts with it, and not with a longer word; otherwise 0. */
static size_t match(const char *text, const char *name)
{
	size_t length = strlen(name), letters = strspn(text, LETTERS);

	return (!letters || letters == length) && !strncasecmp(text, name, length) ? length : 0;
}

static size_t space_at(const char *text)
{
	for (size_t i = 0; i < ARRAY_SIZE(spaces); i++)
		if (match(text, spaces[i]))
			return strlen(spaces[i]);
	return 0;
}

/* These return the word's length, or 0 if it is not of their kind. */
static size_t read_known(const char *text, struct word *word)
{
	size_t letters = strspn(text, LETTERS);

	FOR_EACH(row, known)
		if (match(text, row->name)) {
			*word = (struct word){ .kind = row->kind, .value = row->value };
			return strlen(row->name);
		}
	for (size_t i = 0; letters >= 2 && i < ARRAY_SIZE(weekdays); i++)
		if (!strncasecmp(text, weekdays[i], letters)) {
			*word = (struct word){ .kind = WORD_WEEKDAY, .value = (int)i };
			return letters;
		}
	for (size_t i = 0; letters >= 3 && i < ARRAY_SIZE(months); i++)
		if (!strncasecmp(text, months[i], letters)) {
			*word = (struct word){ .kind = WORD_MONTH, .value = (int)i };
			return letters;
		}
	return 0;
}

static size_t read_number(const char *text, struct word *word)
{
	size_t digits = strspn(text, DIGITS);
	const char *after = text + digits;

	if (digits != 1 && digits != 2 && digits != 4)
		return 0;
	word->kind = digits == 4 ? WORD_YEAR : WORD_NUMBER;
	word->value = (int)strtol(text, NULL, 10);
	if (digits == 4 || *after != ':' || !strspn(after + 1, DIGITS))
		return digits;
	if (strspn(after + 1, DIGITS) != 2)
		return 0;
	word->kind = WORD_CLOCK;
	word->value = word->value * 100 + (int)strtol(after + 1, NULL, 10);
	return digits + 3;
}

static const char *why_refused(const char *text)
{
	FOR_EACH(row, refused)
		if (match(text, row->name))
			return row->why;
	if (strspn(text, DIGITS))
		return "this is no time or date; write them as 09:00 and Dec 25";
	return "this is not understood; " ALLOWED;
}

int opening_split(const char *text, struct word **words, struct error *error)
{
	size_t size = strlen(text), count = 0;

	if (size > OPENING_TEXT_MAX)
		return error_set(error, EINVAL, "the text has %zu bytes; at most %d are allowed",
				 size, OPENING_TEXT_MAX);
	*words = xcalloc(size + LOOK_AHEAD, sizeof(**words));
	for (size_t at = 0, length; at < size; at += length) {
		struct word *word = *words + count;

		length = space_at(text + at);
		if (length)
			continue;
		length = read_known(text + at, word);
		if (!length)
			length = read_number(text + at, word);
		if (!length) {
			opening_describe(error, text, at, why_refused(text + at));
			return error_code(error, EINVAL);
		}
		word->start = (uint16_t)at;
		word->end = (uint16_t)(at + length);
		count++;
	}
	if (!count)
		return error_set(error, EINVAL, "the text is empty; " ALLOWED);
	(*words)[count].start = (uint16_t)size;
	return 0;
}
