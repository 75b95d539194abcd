/* panelctl: paneld's command line. */
#include "cli.h"

#include <errno.h>
#include <getopt.h>
#include <string.h>

/* Keeps getopt's own return values apart from places in the table. */
#define FIRST_OPTION 256

static int parse_options(struct cli *cli, int argc, char **argv)
{
	struct option options[OPTIONS_MAX] = { 0 };

	for (int i = 0; cli_options[i].name; i++)
		options[i] =
			(struct option){ cli_options[i].name,
					 cli_options[i].value ? required_argument : no_argument,
					 NULL, FIRST_OPTION + i };
	opterr = 0;
	for (int found; (found = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
		for (int i = 0; found == 'h' && options[i].name; i++)
			if (strcmp(options[i].name, "help") == 0)
				found = options[i].val;
		if (found == ':')
			return cli_usage(cli, "%s needs a value", argv[optind - 1]);
		if (found < FIRST_OPTION && optopt && optopt < FIRST_OPTION)
			return cli_usage(cli, "unknown option -%c", optopt);
		if (found < FIRST_OPTION)
			return cli_usage(cli, "unknown option %s", argv[optind - 1]);
		cli->options[found - FIRST_OPTION] = optarg ? optarg : "";
	}
	cli->json = cli_option(cli, "json") != NULL;
	return 0;
}

static int check_usage(const struct cli *cli)
{
	char word[32];
	bool optional;

	for (size_t i = 0; cli_options[i].name; i++)
		if (cli->options[i] && !command_takes(NULL, cli_options[i].name) &&
		    !command_takes(cli->command, cli_options[i].name))
			return cli_usage(cli, "%s does not take --%s", cli->command->name,
					 cli_options[i].name);
	if (command_argument(cli->command, cli->count, word, sizeof(word), &optional) && !optional)
		return cli_usage(cli, "%s is missing", word);
	if (cli->count &&
	    !command_argument(cli->command, cli->count - 1, word, sizeof(word), &optional))
		return cli_usage(cli, "there are too many arguments");
	for (int i = 0; i < cli->count; i++)
		if (!*cli->args[i])
			return cli_usage(cli, "an argument is empty");
	return 0;
}

static int explain_missing_command(const struct cli *cli, char **words, int count)
{
	_free_ char *group = format_text("%s%s", count ? words[0] : "", count ? " " : "");
	bool asked = cli_option(cli, "help") != NULL;

	for (const struct command *command = commands; command->name && count <= 1; command++) {
		if (strncmp(command->name, group, strlen(group)) == 0) {
			help_overview(asked ? stdout : stderr, group);
			return asked ? EXIT_SUCCESS : EXIT_USAGE;
		}
	}
	return cli_usage(cli, "unknown command \"%s%s\"", count > 1 ? group : "", words[count > 1]);
}

static int run(struct cli *cli, int argc, char **argv)
{
	int used, r;

	if (argc > 1 && strcmp(argv[1], "--complete") == 0)
		return complete(cli, argv + 2, argc - 2);
	r = parse_options(cli, argc, argv);
	if (r)
		return r;
	if (cli_option(cli, "version"))
		return puts("panelctl " PACKAGE_VERSION) < 0;

	cli->command = command_find(argv + optind, argc - optind, &used);
	if (!cli->command)
		return explain_missing_command(cli, argv + optind, argc - optind);
	if (cli_option(cli, "help")) {
		help_command(cli->command);
		return EXIT_SUCCESS;
	}
	cli->args = argv + optind + used;
	cli->count = argc - optind - used;
	r = check_usage(cli);
	if (r == 0)
		r = cli_connect(cli);
	return r ? r : cli->command->run(cli);
}

int main(int argc, char **argv)
{
	struct cli cli = { 0 };
	int r = run(&cli, argc, argv);

	paneld_free(cli.ctx);
	errno = 0;
	if ((fflush(stdout) != 0 || ferror(stdout)) && r == 0) {
		print_error("cannot write the output%s%s", errno ? ": " : "",
			    errno ? strerror(errno) : "");
		return EXIT_FAILURE;
	}
	return r;
}
