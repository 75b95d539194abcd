#include "base/log.h"

#include "base/text.h"
#include "base/visible.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* Every message would name this file as its source. */
#define SD_JOURNAL_SUPPRESS_LOCATION
#include <systemd/sd-journal.h>

static int level = LOG_INFO;

void log_set_level(int priority)
{
	level = priority;
}

/* The service manager says which file its stream is; stderr may have been redirected since. */
static bool stderr_is_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	char identity[48];
	struct stat status;

	if (!stream || fstat(STDERR_FILENO, &status) < 0)
		return false;
	snprintf(identity, sizeof(identity), "%ju:%ju", (uintmax_t)status.st_dev,
		 (uintmax_t)status.st_ino);
	return strcmp(identity, stream) == 0;
}

static void send_to_journal(int priority, const char *panel, const char *field, const char *text)
{
	_free_ char *message = xasprintf("MESSAGE=%s", text);
	_free_ char *level_field = xasprintf("PRIORITY=%d", priority);
	_free_ char *panel_field = panel ? xasprintf("PANEL=%s", panel) : NULL;
	const char *fields[] = { message, level_field, "SYSLOG_IDENTIFIER=paneld", panel_field,
				 field };
	struct iovec parts[ARRAY_SIZE(fields)];
	int count = 0;

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		if (fields[i])
			parts[count++] = (struct iovec){ (char *)fields[i], strlen(fields[i]) };
	sd_journal_sendv(parts, count);
}

void log_with_field(int priority, const char *panel, const char *field, const char *format, ...)
{
	char text[1200], shown[2 * sizeof(text)];
	va_list args;
	int length;

	if (priority > level)
		return;
	length = panel ? snprintf(text, sizeof(text), "%s: ", panel) : 0;
	va_start(args, format);
	vsnprintf(text + length, sizeof(text) - (size_t)length, format, args);
	va_end(args);
	text_sanitize(text);
	visible_copy(shown, sizeof(shown), text, "");

	if (stderr_is_journal())
		send_to_journal(priority, panel, field, shown);
	else
		fprintf(stderr, "paneld: %s\n", shown);
}
