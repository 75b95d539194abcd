#include "base/util.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void *or_abort(void *pointer)
{
	if (!pointer) {
		fputs("out of memory\n", stderr);
		abort();
	}
	return pointer;
}

void *xcalloc(size_t count, size_t size)
{
	return or_abort(calloc(MAX(count, 1), size));
}

void *xrealloc(void *pointer, size_t count, size_t size)
{
	return or_abort(reallocarray(pointer, MAX(count, 1), size));
}

void *xmemdup(const void *data, size_t size)
{
	return memcpy(or_abort(malloc(MAX(size, 1))), data, size);
}

char *xstrdup(const char *text)
{
	return or_abort(strdup(text));
}

char *xasprintf(const char *format, ...)
{
	char *text;
	va_list args;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		text = NULL;
	va_end(args);
	return or_abort(text);
}
