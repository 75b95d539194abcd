#include "say.h"

#include "base/visible.h"

#include <stdarg.h>
#include <string.h>

void say(FILE *out, const char *format, ...)
{
	char text[4096], shown[sizeof(text) * VISIBLE_GROWTH];
	va_list arguments;
	size_t length;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	for (length = strlen(text); length && text[length - 1] == ' ';)
		length--;
	text[length] = '\0';
	visible_copy(shown, sizeof(shown), text, "");
	fprintf(out, "%s\n", shown);
}

void say_error(const struct error *error)
{
	say(stderr, "paneld-model: %s", error->text);
}
