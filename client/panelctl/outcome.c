/* What has become of a change: what is stored, what the chip has, and what will revert. */
#include "cli.h"

#include <string.h>

#define SHELL_SAFE "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+.,/:@"

/* As one word for a shell. */
static void print_word(const char *word)
{
	if (*word && !word[strspn(word, SHELL_SAFE)]) {
		printf(" %s", word);
		return;
	}
	fputs(" '", stdout);
	for (; *word; word++)
		print_text(stdout, PLAIN, *word == '\'' ? "'\\''" : (char[]){ *word, '\0' });
	putchar('\'');
}

void print_how_to_keep(const struct cli *cli)
{
	static const char *const connection[] = { "url", "token-file", "ca-file" };

	fputs("To keep it: panelctl calibration save", stdout);
	print_word(cli->args[0]);
	for (size_t i = 0; i < sizeof(connection) / sizeof(connection[0]); i++) {
		if (!cli_option(cli, connection[i]))
			continue;
		printf(" --%s", connection[i]);
		print_word(cli_option(cli, connection[i]));
	}
	putchar('\n');
}

static void print_trial(const struct cli *cli, const json_t *trial)
{
	const json_t *vcom = member(trial, "vcom");
	_free_ char *value = json_is_number(vcom) ? format_text("%g V", json_number_value(vcom))
						  : format_text("the factory's OTP value");
	_free_ char *line =
		format_text("VCOM is on trial at %s, and reverts in %d s.", value,
			    (int)json_integer_value(member(trial, "trial_seconds_left")));

	print_text(stdout, YELLOW, line);
	putchar('\n');
	print_how_to_keep(cli);
}

void print_written(const struct cli *cli, const json_t *reply)
{
	if (member(reply, "written"))
		printf("(%s)\n", member_text(reply, "written"));
	if (member(reply, "calibration"))
		print_trial(cli, member(reply, "calibration"));
}

void print_stored(const json_t *status)
{
	const char *written = member_text(status, "written");
	bool pending = strcmp(written, "pending") == 0;
	const char *reason = pending ? member_text(status, "health.error") : "";
	const char *chip = pending			  ? "but not on the chip yet"
			   : !strcmp(written, "verified") ? "and read back from the chip"
							  : "and sent to the chip";
	_free_ char *line = format_text("Stored, %s%s%s", chip, *reason ? ": " : ".", reason);

	print_text(stdout, pending ? YELLOW : PLAIN, line);
	putchar('\n');
}
