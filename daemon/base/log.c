#include "base/log.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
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

void log_message(int priority, const char *panel, const char *format, ...)
{
	char text[1200];
	va_list args;
	int length;

	if (priority > level)
		return;
	length = panel ? snprintf(text, sizeof(text), "%s: ", panel) : 0;
	va_start(args, format);
	vsnprintf(text + length, sizeof(text) - (size_t)length, format, args);
	va_end(args);
	text_sanitize(text);

	if (!stderr_is_journal())
		fprintf(stderr, "paneld: %s\n", text);
	else
		sd_journal_send("MESSAGE=%s", text, "PRIORITY=%d", priority,
				"SYSLOG_IDENTIFIER=paneld", panel ? "PANEL=%s" : NULL, panel, NULL);
}
