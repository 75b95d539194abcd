#include "base/error.h"

#include "base/text.h"
#include "base/visible.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _printf_(3, 0) void write_at(struct error *error, size_t offset, const char *format,
				    va_list args)
{
	char text[sizeof(error->text)];

	vsnprintf(text, sizeof(text), format, args);
	/* The text quotes users' input, and goes into JSON and the log. */
	text_sanitize(text);
	visible_copy(error->text + offset, sizeof(error->text) - offset, text, "");
}

void error_format(struct error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	write_at(error, 0, format, args);
	va_end(args);
}

void error_append(struct error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	write_at(error, strlen(error->text), format, args);
	va_end(args);
}

void error_prefix(struct error *error, const char *format, ...)
{
	struct error inner = *error;
	va_list args;

	va_start(args, format);
	write_at(error, 0, format, args);
	va_end(args);
	error_append(error, ": %s", inner.text);
}

void error_offer(struct error *error, const char *typed, const char *list)
{
	char offer[NAMES_OFFER_SIZE];

	names_offer(offer, typed, list);
	error_append(error, "%s", offer);
}

void error_list(struct error *error, const char *item)
{
	size_t length = strlen(error->text);

	error_append(error, "%s %s", length > 0 && error->text[length - 1] == ':' ? "" : ",", item);
}
