#include "cli.h"

#include <string.h>

#define COMMON_OPTIONS "json url token-file ca-file timeout help"

const struct cli_option cli_options[] = {
	{ "json", NULL, "print the daemon's answer as JSON" },
	{ "url", "URL", "unix:PATH, http://HOST:PORT or https://HOST:PORT; or set PANELD_URL" },
	{ "token-file", "FILE", "read the token for TCP from FILE; or set PANELD_TOKEN" },
	{ "ca-file", "FILE", "trust these certificates; or set PANELD_CA_FILE" },
	{ "timeout", "SECONDS", "give up after this long" },
	{ "help", NULL, "show the usage, with examples" },
	{ "version", NULL, "show the version" },
	{ "no-wait", NULL, "return before the state is reached" },
	{ "fade", "MS", "take this long to get there" },
	{ "force", NULL, "allow reserved codes, fixed bits, and unlisted registers or lengths" },
	{ "from-panel", NULL, "read the chip itself" },
	{ "backlight", "PERCENT", "the preset's backlight level" },
	{ "auto", NULL, "search with the panel's light sensor" },
	{ "meter", "COMMAND", "search with the percent that COMMAND prints for each value" },
	{ "save", NULL, "save what the search finds" },
	{ "inversion", "KIND",
	  "frame, line, column, dot or 2-dot to 8-dot, instead of the panel's own" },
	{ "for", "TIME", "end after this long, such as 90, 5m or 2h" },
	{ "until-activity", NULL, "stay dark only until the next touch" },
	{ "keep-awake", "TIME", "do not idle for this long, such as 90, 5m or 2h; 0 ends that" },
	{ "from", "DATE", "start at 2027-03-22, or at 2027-03-22T08:00:00+01:00, instead of now" },
	{ "days", "N", "so many days instead of 7" },
	{ "hours", "TEXT", "try these opening hours, without setting them" },
	{ "connector", "NAME", "draw on this output of this machine, such as DPI-1" },
	{ "note", "TEXT", "a note for the record" },
	{ "operator", "NAME", "who made the record" },
	{ "lot", "LOT", "the module's lot" },
	{ "dry-run", NULL, "check the file and show what it would add" },
	{ "allow-older", NULL, "let a row displace a record that was measured after it" },
	{ "model", "MODEL", "the model of rows that name none, or the one to export" },
	{ "serial", "SERIAL", "only this module's records" },
	{ "charset", "NAME", "the file's code page, such as windows-1251 or gbk" },
	{ "dates", "ORDER", "how to read 01/02/03: dmy, mdy or ymd" },
	{ "input", "NAME", "the video format" },
	{ "format", "FORMAT", "of a timing: json, dts, rpi or modeline; of records: csv or json" },
	{ "check", "FILE", "check the timing in FILE: JSON, dts, config.txt, a modeline..." },
	{ "vcd", NULL, "write a value change dump, for PulseView" },
	{ "last", "N", "only the last N events" },
	{ "after", "SEQ", "only the events after that one" },
	{ "all", NULL, "with the frames of the periodic check" },
	{ 0 },
};

_Static_assert(sizeof(cli_options) / sizeof(cli_options[0]) <= OPTIONS_MAX, "too many options");

const char *cli_option(const struct cli *cli, const char *name)
{
	for (size_t i = 0; cli_options[i].name; i++)
		if (strcmp(cli_options[i].name, name) == 0)
			return cli->options[i];
	return NULL;
}

static bool has_word(const char *list, const char *word)
{
	_free_ char *haystack = format_text(" %s ", list), *needle = format_text(" %s ", word);

	return strstr(haystack, needle) != NULL;
}

bool command_takes(const struct command *command, const char *option)
{
	return command ? has_word(command->options, option) : has_word(COMMON_OPTIONS, option);
}

const struct command *command_find(char *const *words, int count, int *used)
{
	/* The longer name first: "policy preview" before "policy". */
	for (*used = count < 2 ? count : 2; *used > 0; --*used) {
		_free_ char *name = *used == 1 ? format_text("%s", words[0])
					       : format_text("%s %s", words[0], words[1]);

		for (const struct command *command = commands; command->name; command++)
			if (strcmp(command->name, name) == 0)
				return command;
	}
	return NULL;
}

bool command_argument(const struct command *command, int index, char *word, size_t size,
		      bool *optional)
{
	const char *at = command->arguments;

	*optional = false;
	for (; *at; index--) {
		size_t length = strcspn(at, " ");
		bool repeats = memmem(at, length, "...", 3) != NULL;

		if (index == 0 || repeats) {
			*optional = *at == '[' || index > 0;
			at += *at == '[';
			snprintf(word, size, "%.*s", (int)strcspn(at, " ]."), at);
			return true;
		}
		at += length + (at[length] == ' ');
	}
	return false;
}
