#include "base/serial.h"

#include "base/blank.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>

char *serial_clean(const char *text)
{
	_free_ char *copy = xstrdup(text);

	return blank_compose_accents(text_trim(blank_tidy(copy, text)));
}

int serial_check(const char *text, struct error *error)
{
	_free_ char *clean = serial_clean(text);
	size_t length = strlen(text);

	if (!*clean || MAX(length, strlen(clean)) > SERIAL_LENGTH_MAX || !text_is_clean(text, "") ||
	    text[0] == ' ' || text[length - 1] == ' ')
		return error_set(
			error, EINVAL,
			"\"%.80s\" is no serial; allowed: one line of 1 to %d bytes with no space at either end",
			text, SERIAL_LENGTH_MAX);
	return 0;
}

static bool same_once_cleaned(const char *one, const char *other)
{
	_free_ char *clean = serial_clean(one), *other_clean = serial_clean(other);

	return strcmp(clean, other_clean) == 0;
}

bool serial_same(const char *one, const char *other)
{
	return strcmp(one, other) == 0 || same_once_cleaned(one, other);
}

/* Steps past the next byte that tells serials apart, and returns it; 0 at the end. */
static int next_telling(const char **at, int previous)
{
	while (**at) {
		size_t blank = blank_length(*at);
		int byte = (unsigned char)**at;

		*at += MAX(blank, 1);
		if (!blank && (byte >= 0x80 || isalnum(byte)) && (byte != '0' || isdigit(previous)))
			return tolower(byte);
	}
	return 0;
}

bool serial_alike(const char *serial, const char *other, size_t *telling)
{
	const char *at = other;
	int ours = 0, theirs = 0;

	do {
		ours = next_telling(&serial, ours);
		theirs = next_telling(&at, theirs);
	} while (ours && ours == theirs);
	/* Half a character may yet turn out to be a blank. */
	while (theirs && (*at & 0xc0) == 0x80)
		at++;
	*telling = theirs ? (size_t)(at - other) : 0;
	return ours == theirs;
}
