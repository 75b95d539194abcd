/* paneld-fleet: shares calibration records and inventory through PostgreSQL. */
#include "fleet.h"

#include <getopt.h>
#include <string.h>

static const char help[] =
	"Usage: " PROGRAM_NAME " [OPTION]... COMMAND\n"
	"\n"
	"Commands:\n"
	"  init                  Create or upgrade the schema\n"
	"  sync                  Exchange this kiosk's records, and send its inventory\n"
	"  report [NAME...]      spread, outliers, conflicts, uncalibrated, backlights and quiet;\n"
	"                        inventory only if named\n"
	"\n"
	"Options:\n"
	"  --database CONNINFO   A libpq connection string or URI; else $PGSERVICE, $PGHOST...\n"
	"  --url URL             sync: the daemon; else $PANELD_URL, or the system's socket\n"
	"  --format FORMAT       report: table, csv or json\n"
	"  --sigmas N            report: how far from its lot an outlier is (3.5)\n"
	"  --life-percent N      report: how much of a backlight's life is near the end (90)\n"
	"  --quiet-hours N       report: how long without a sync is quiet (24)\n"
	"  --help, --version\n"
	"\n"
	"Example:\n"
	"  " PROGRAM_NAME " --database 'host=db dbname=fleet' report outliers --format csv\n";

static const struct option long_options[] = {
	{ "database", required_argument, NULL, 'd' },
	{ "url", required_argument, NULL, 'u' },
	{ "format", required_argument, NULL, 'f' },
	{ "sigmas", required_argument, NULL, 's' },
	{ "life-percent", required_argument, NULL, 'l' },
	{ "quiet-hours", required_argument, NULL, 'q' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

static const struct command {
	const char *name;
	const char *options; /* by their letters above */
	bool takes_args;
	int (*run)(const struct options *options);
} commands[] = {
	{ "init", "d", false, command_init },
	{ "sync", "du", false, command_sync },
	{ "report", "dfslq", true, command_report },
};

static int usage(const char *problem, const char *word)
{
	print_error("%s%s; see " PROGRAM_NAME " --help", problem, word);
	return EXIT_USAGE;
}

static int set_format(struct options *options, const char *text)
{
	static const char *const names[] = {
		[FORMAT_TABLE] = "table", [FORMAT_CSV] = "csv", [FORMAT_JSON] = "json"
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		if (strcmp(names[i], text) == 0) {
			options->format = (enum format)i;
			return 0;
		}
	}
	return usage("--format takes table, csv or json, not ", text);
}

static int set_number(const char **number, const char *name, const char *text)
{
	char *end;

	strtod(text, &end);
	if (*end || end == text || text[strspn(text, "0123456789.")]) {
		print_error("--%s takes a number of 0 or more, not \"%s\"", name, text);
		return EXIT_USAGE;
	}
	*number = text;
	return 0;
}

static int set_option(struct options *options, const struct option *option, const char *text)
{
	switch (option->val) {
	case 'd':
		options->database = text;
		return 0;
	case 'u':
		options->url = text;
		return 0;
	case 'f':
		return set_format(options, text);
	case 's':
		return set_number(&options->sigmas, option->name, text);
	case 'l':
		return set_number(&options->life_percent, option->name, text);
	default:
		return set_number(&options->quiet_hours, option->name, text);
	}
}

/* `values` has a place for each of long_options. */
static int run_command(const struct command *command, const char *const *values, char **args,
		       int count)
{
	struct options options = {
		.sigmas = "3.5",
		.life_percent = "90",
		.quiet_hours = "24",
		.args = args,
		.count = count,
	};
	int r = count && !command->takes_args ? usage("unexpected argument ", args[0]) : 0;

	for (size_t i = 0; long_options[i].name && r == 0; i++) {
		if (values[i] && !strchr(command->options, long_options[i].val))
			r = usage("this command does not take --", long_options[i].name);
		else if (values[i])
			r = set_option(&options, &long_options[i], values[i]);
	}
	return r ? r : command->run(&options);
}

static int run(int argc, char **argv)
{
	const char *values[ARRAY_SIZE(long_options)] = { 0 };

	opterr = 0;
	for (int found, i; (found = getopt_long(argc, argv, ":h", long_options, &i)) != -1;) {
		if (found == 'h')
			return fputs(help, stdout) < 0;
		if (found == 'V')
			return puts(PROGRAM_NAME " " PACKAGE_VERSION) < 0;
		if (found == ':')
			return usage("a value is missing after ", argv[optind - 1]);
		if (found == '?')
			return usage("unknown option ", argv[optind - 1]);
		values[i] = optarg;
	}
	if (optind == argc)
		return usage("the command is missing", "");
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (strcmp(commands[i].name, argv[optind]) == 0)
			return run_command(&commands[i], values, argv + optind + 1,
					   argc - optind - 1);
	return usage("unknown command ", argv[optind]);
}

int main(int argc, char **argv)
{
	int r;

	output_guard_terminal();
	r = run(argc, argv);
	if ((fflush(stdout) != 0 || ferror(stdout)) && r == 0) {
		print_error("cannot write the output");
		return EXIT_FAILURE;
	}
	return r;
}
