/* What has become of a change: what is stored, what the chip has, and what will revert. */
#include "cli.h"

#include <string.h>

#define SHELL_SAFE "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+.,/:@"

/* As one word for a shell. */
static void print_word(const char *word)
{
	_free_ char *copy = format_text("%s", word);

	if (*word && !word[strspn(word, SHELL_SAFE)]) {
		printf(" %s", word);
		return;
	}
	fputs(" '", stdout);
	for (char *rest = copy; rest;) {
		print_text(stdout, PLAIN, strsep(&rest, "'"));
		fputs(rest ? "'\\''" : "", stdout);
	}
	putchar('\'');
}

static void print_save_command(const struct cli *cli, const char *purpose, const char *value)
{
	static const char *const carried[] = { "url",  "token-file", "ca-file",
					       "note", "operator",   "lot" };

	printf("%s: panelctl calibration save", purpose);
	print_word(cli->args[0]);
	if (value)
		print_word(value);
	for (size_t i = 0; i < sizeof(carried) / sizeof(carried[0]); i++) {
		if (!cli_option(cli, carried[i]))
			continue;
		printf(" --%s", carried[i]);
		print_word(cli_option(cli, carried[i]));
	}
	putchar('\n');
}

void print_how_to_keep(const struct cli *cli)
{
	print_save_command(cli, "To keep it", NULL);
}

void print_how_to_take_otp(const struct cli *cli)
{
	print_save_command(cli, "To use the OTP value instead", "otp");
}

char *vcom_text(const json_t *object, bool padded)
{
	const json_t *volts = member(object, "vcom"), *code = member(object, "vcom_code");

	if (json_is_number(volts))
		return format_text(padded ? "%.3f V" : "%g V", json_number_value(volts));
	return json_is_integer(code) ? format_text("code %d", (int)json_integer_value(code)) : NULL;
}

static void print_trial(const struct cli *cli, const json_t *trial)
{
	_free_ char *value = vcom_text(trial, false);
	_free_ char *line =
		format_text("VCOM is on trial at %s, and reverts in %d s.",
			    value ? value : "the factory's OTP value",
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
