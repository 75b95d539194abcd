#include "http/form.h"

#include <string.h>

#define BOUNDARY_LENGTH_MAX 70 /* RFC 2046 */
#define HEAD_SIZE_MAX ((size_t)4096)

static char *find(char *from, const char *end, const char *text)
{
	return memmem(from, (size_t)(end - from), text, strlen(text));
}

/* Returns where the first part's contents begin, or NULL if this is no form. */
static char *skip_head(char *data, size_t size, char **delimiter)
{
	_free_ char *head = xasprintf("%.*s", (int)MIN(size, HEAD_SIZE_MAX), data);
	char *blank = strstr(head, "\r\n\r\n");
	size_t length = strcspn(head, "\r\n");
	const char *disposition;

	if (!blank || strncmp(head, "--", 2) != 0 || length > 2 + BOUNDARY_LENGTH_MAX)
		return NULL;
	*blank = '\0';
	disposition = strcasestr(head, "\r\nContent-Disposition:");
	if (!disposition || !strcasestr(disposition, "form-data"))
		return NULL;
	*delimiter = xasprintf("\r\n%.*s", (int)length, head);
	return data + (blank - head) + 4;
}

int form_unwrap(char **data, size_t *size, struct error *error)
{
	_free_ char *delimiter = NULL;
	char *start = *size ? skip_head(*data, *size, &delimiter) : NULL;
	char *end, *stop, *rest;

	if (!start)
		return 0;
	end = *data + *size;
	stop = find(start, end, delimiter);
	rest = stop ? stop + strlen(delimiter) : end;
	if (end - rest < 2)
		return error_set(error, EBADMSG,
				 "the form is cut short: its last boundary is missing");
	/* To pass over a field such as dry_run would do what the user has asked not to. */
	if (memcmp(rest, "--", 2) != 0)
		return error_set(
			error, EBADMSG,
			"the form has several parts; allowed: one file, with any options in the query");
	*data = start;
	*size = (size_t)(stop - start);
	return 0;
}
