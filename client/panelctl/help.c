#include "cli.h"

#include <stdarg.h>
#include <string.h>

/* Those of the command, or with none the common ones. */
static void print_options(FILE *file, const struct command *command)
{
	for (const struct cli_option *option = cli_options; option->name; option++) {
		_free_ char *usage =
			format_text("--%s %s", option->name, option->value ? option->value : "");

		if (command_takes(command, option->name))
			fprintf(file, "  %-22s %s\n", usage, option->help);
	}
}

void help_overview(FILE *file, const char *group)
{
	fprintf(file, "Usage: panelctl [OPTION]... COMMAND [ARGUMENT]...\n\nCommands:\n");
	for (const struct command *command = commands; command->name; command++) {
		_free_ char *usage = format_text("%s %s", command->name, command->arguments);

		if (strncmp(command->name, group, strlen(group)) == 0)
			fprintf(file, "  %-42s %s\n", usage, command->summary);
	}
	fputs("\nOptions of every command:\n", file);
	print_options(file, NULL);
	fputs("\nExit status: 0 done, 1 refused, 2 usage, 3 no daemon, 4 hardware or database fault.\n"
	      "Each command has more, with examples:\n  panelctl preset save --help\n",
	      file);
}

void help_command(const struct command *command)
{
	printf("Usage: panelctl %s%s%s\n%s.\n\nOptions:\n", command->name,
	       *command->arguments ? " " : "", command->arguments, command->summary);
	print_options(stdout, command);
	print_options(stdout, NULL);
	puts("\nExamples:");
	for (const char *line = command->examples; *line;) {
		int length = (int)strcspn(line, "\n");

		printf("  panelctl %s%s%.*s\n", command->name, length ? " " : "", length, line);
		line += length + (line[length] == '\n');
	}
}

int cli_usage(const struct cli *cli, const char *format, ...)
{
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	print_error("%s", text);
	if (cli->command)
		fprintf(stderr, "Usage: panelctl %s %s; see panelctl %s --help\n",
			cli->command->name, cli->command->arguments, cli->command->name);
	else
		fputs("See panelctl --help\n", stderr);
	return EXIT_USAGE;
}
