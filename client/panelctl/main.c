/* panelctl: paneld's command line. */
#include "base/names.h"
#include "cli.h"

#include <errno.h>
#include <getopt.h>
#include <string.h>

/* Keeps getopt's own return values apart from places in the table. */
#define FIRST_OPTION 256

/* In order, so that -10 or -.5, which getopt takes for options, keep their place among the words.
 */
#define SHORT_OPTIONS "-:h0::1::2::3::4::5::6::7::8::9::.::"

static int explain_option(const struct cli *cli, const char *typed)
{
	_free_ char *names = NULL, *name = format_text("%.*s", (int)strcspn(typed, "="), typed);
	char offer[NAMES_OFFER_SIZE];

	for (const struct cli_option *option = cli_options; option->name; option++) {
		_free_ char *dashed = format_text("--%s", option->name);

		names_add(&names, dashed);
	}
	names_offer(offer, name, names);
	return cli_usage(cli, "unknown option %s%s", typed, offer);
}

/* Leaves the words that are no options in cli->args, which is the start of argv. */
static int parse_options(struct cli *cli, int argc, char **argv)
{
	struct option options[OPTIONS_MAX] = { 0 };

	for (int i = 0; cli_options[i].name; i++)
		options[i] =
			(struct option){ cli_options[i].name,
					 cli_options[i].value ? required_argument : no_argument,
					 NULL, FIRST_OPTION + i };
	opterr = 0;
	cli->args = argv;
	for (int found; (found = getopt_long(argc, argv, SHORT_OPTIONS, options, NULL)) != -1;) {
		if (found == 1 || found == '.' || (found >= '0' && found <= '9')) {
			cli->args[cli->count++] = argv[optind - 1];
			continue;
		}
		for (int i = 0; found == 'h' && options[i].name; i++)
			if (strcmp(options[i].name, "help") == 0)
				found = options[i].val;
		if (found == ':')
			return cli_usage(cli, "%s needs a value", argv[optind - 1]);
		if (found < FIRST_OPTION && optopt && optopt < FIRST_OPTION)
			return cli_usage(cli, "unknown option -%c", optopt);
		if (found < FIRST_OPTION)
			return explain_option(cli, argv[optind - 1]);
		cli->options[found - FIRST_OPTION] = optarg ? optarg : "";
	}
	while (optind < argc)
		cli->args[cli->count++] = argv[optind++];
	cli->args[cli->count] = NULL;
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
	bool asked = cli_option(cli, "help") != NULL, in_group = false;
	_free_ char *names = NULL, *typed = NULL;
	char offer[NAMES_OFFER_SIZE];

	for (const struct command *command = commands; command->name && count <= 1; command++) {
		if (strncmp(command->name, group, strlen(group)) == 0) {
			help_overview(asked ? stdout : stderr, group);
			return asked ? EXIT_SUCCESS : EXIT_USAGE;
		}
	}
	for (const struct command *command = commands; command->name; command++) {
		_free_ char *first =
			format_text("%.*s", (int)strcspn(command->name, " "), command->name);

		names_add(&names, command->name);
		in_group |= strchr(command->name, ' ') && names_are_near(words[0], first) &&
			    count > 1 && names_are_near(words[1], strchr(command->name, ' ') + 1);
		in_group |= count > 1 && strcmp(words[0], first) == 0;
	}
	typed = format_text("%s%s", in_group ? group : "", words[in_group]);
	names_offer(offer, typed, names);
	return cli_usage(cli, "unknown command \"%s\"%s", typed, offer);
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

	cli->command = command_find(cli->args, cli->count, &used);
	if (!cli->command)
		return explain_missing_command(cli, cli->args, cli->count);
	if (cli_option(cli, "help")) {
		help_command(cli->command);
		return EXIT_SUCCESS;
	}
	cli->args += used;
	cli->count -= used;
	r = check_usage(cli);
	if (r == 0)
		r = cli_connect(cli);
	return r ? r : cli->command->run(cli);
}

int main(int argc, char **argv)
{
	struct cli cli = { 0 };
	int r;

	output_guard_terminal();
	r = run(&cli, argc, argv);
	paneld_free(cli.ctx);
	errno = 0;
	if ((fflush(stdout) != 0 || ferror(stdout)) && r == 0) {
		print_error("cannot write the output%s%s", errno ? ": " : "",
			    errno ? strerror(errno) : "");
		return EXIT_FAILURE;
	}
	return r;
}
