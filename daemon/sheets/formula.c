#include "sheets/formula.h"

#include "base/util.h"

#include <ctype.h>
#include <string.h>

#define DIGITS_SHOWN_MAX 11

static bool is_one_of(char character, const char *set)
{
	return character && strchr(set, character);
}

/* A spreadsheet that expects another separator begins a cell in the middle of ours. */
static bool may_run(char before, char first)
{
	if (!before)
		return is_one_of(first, "=+-@'\" \t\r\n");
	return is_one_of(before, ";\t\r\n") && is_one_of(first, "=+-@'\"");
}

static bool loses_digits(const char *text)
{
	size_t digits = strspn(text, "0123456789");

	if (!digits || text[strspn(text, "0123456789.,eE+-/:")])
		return false;
	return text[digits] || text[0] == '0' || digits > DIGITS_SHOWN_MAX;
}

char *formula_guard(const char *text, bool keep_digits)
{
	char *guarded = xcalloc(strlen(text) + 1, 2), *to = guarded;

	if (keep_digits && loses_digits(text))
		*to++ = '\'';
	for (char before = '\0'; *text; before = *text++) {
		if (may_run(before, *text))
			*to++ = '\'';
		*to++ = *text;
	}
	return guarded;
}

void formula_unguard(char *text)
{
	size_t length = strlen(text);
	char *to = text, before = '\0';

	if (length >= 3 && text[0] == '=' && text[1] == '"' &&
	    strchr(text + 2, '"') == text + length - 1) {
		memmove(text, text + 2, length - 3);
		text[length - 3] = '\0';
		return;
	}
	if (!memchr(text, '\'', length))
		return;
	for (const char *at = text; *at; at++) {
		if (*at == '\'' &&
		    (may_run(before, at[1]) || (!before && isdigit((unsigned char)at[1]))))
			at++;
		before = *to++ = *at;
	}
	*to = '\0';
}
