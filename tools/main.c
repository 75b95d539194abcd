/* paneld-model: makes, checks and explains module files. See docs/paneld-model.md. */
#include "base/text.h"
#include "commands.h"
#include "config/config.h"
#include "model/catalogue.h"
#include "say.h"

#include <getopt.h>
#include <limits.h>
#include <string.h>

#define FORMATS "mipi-dbi, mipi-dbi-bin, esphome, c"
#define EXIT_USAGE 2

static const char usage[] =
	"Usage: paneld-model COMMAND [OPTION]...\n"
	"Makes, checks and explains paneld's module files.\n"
	"\n"
	"  import FILE         print a vendor's or another project's list as a module file\n"
	"    --name NAME         its title\n"
	"    --controller NAME   where the list does not tell\n"
	"    --list NAME         which of several lists\n"
	"    --lines A-B         read only these lines\n"
	"    --timing FILE       take the timing from this file\n"
	"  check MODEL         say whether paneld would take it\n"
	"  show MODEL          explain its list by page and register\n"
	"  diff MODEL MODEL    compare what two lists leave on the chip\n"
	"  export MODEL        print its list for a kernel or firmware\n"
	"    --format FORMAT     " FORMATS "\n"
	"\n"
	"  --model-dir DIR     instead of " MODEL_DIR "\n"
	"  --help, --version\n"
	"\n"
	"MODEL is a model's name or a module file. The file - is the standard input.\n";

static const struct option options[] = {
	{ "name", required_argument, NULL, 'n' },
	{ "controller", required_argument, NULL, 'c' },
	{ "list", required_argument, NULL, 'l' },
	{ "lines", required_argument, NULL, 'L' },
	{ "timing", required_argument, NULL, 't' },
	{ "format", required_argument, NULL, 'f' },
	{ "model-dir", required_argument, NULL, 'd' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

static int list_names(const struct arguments *arguments, struct error *error)
{
	_free_ char *names = catalogue_names(strcmp(arguments->operands[0], "controllers") == 0);
	char *rest = names;

	for (const char *name; (name = list_take(&rest));)
		if (text_check_name("model", name, error) == 0)
			puts(name);
	return 0;
}

static const struct command {
	const char *name;
	int (*run)(const struct arguments *arguments, struct error *error);
	int operand_count;
	const char *operands;
	const char *options;
} commands[] = {
	{ "import", command_import, 1, "one file", "nclLtd" },
	{ "check", command_check, 1, "one model or file", "d" },
	{ "show", command_show, 1, "one model or file", "d" },
	{ "diff", command_diff, 2, "two models or files", "d" },
	{ "export", command_export, 1, "one model or file", "fd" },
	/* For the shell's completion. */
	{ "names", list_names, 1, "models or controllers", "d" },
	{ 0 },
};

static int parse_lines(const char *text, struct arguments *arguments, struct error *error)
{
	_free_ char *copy = xstrdup(text);
	char *dash = strchr(copy, '-');
	uint64_t first, last;

	if (dash)
		*dash = '\0';
	if (!dash || !text_to_unsigned(copy, UINT_MAX, &first) ||
	    !text_to_unsigned(dash + 1, UINT_MAX, &last) || first < 1 || last < first)
		return error_set(error, EINVAL,
				 "bad --lines \"%.80s\"; give the first and the last, as 10-250",
				 text);
	arguments->first_line = (unsigned int)first;
	arguments->last_line = (unsigned int)last;
	return 0;
}

/* `given` has each option's value, by its letter. */
static int take_options(const struct command *command, const char *const *given,
			struct arguments *arguments, struct error *error)
{
	FOR_EACH(option, options)
		if (given[option->val] && !strchr(command->options, option->val))
			return error_set(error, EINVAL, "%s takes no --%s", command->name,
					 option->name);
	*arguments = (struct arguments){ .name = given['n'],
					 .controller = given['c'],
					 .list = given['l'],
					 .timing = given['t'],
					 .format = given['f'],
					 .model_dir = given['d'] };
	if (arguments->name &&
	    (strlen(arguments->name) > 200 || strpbrk(arguments->name, ";#") ||
	     !text_is_clean(arguments->name, "") || !arguments->name[strspn(arguments->name, " ")]))
		return error_set(
			error, EINVAL,
			"bad --name; allowed: one line of up to 200 bytes, without ; or #");
	if (command->run == command_export &&
	    !(arguments->format && text_in_list(FORMATS, arguments->format)))
		return error_set(error, EINVAL, "export needs --format, with one of: " FORMATS);
	return given['L'] ? parse_lines(given['L'], arguments, error) : 0;
}

static const struct command *find_command(const char *name, int operand_count, struct error *error)
{
	FOR_EACH(command, commands) {
		if (strcmp(command->name, name) != 0)
			continue;
		if (operand_count == command->operand_count)
			return command;
		error_format(error, "%s takes %s", name, command->operands);
		return NULL;
	}
	error_format(error, "unknown command \"%.80s\"", name);
	error_offer(error, name, "import, check, show, diff, export");
	return NULL;
}

static int refuse_usage(const struct error *error)
{
	say_error(error);
	fputs("Try paneld-model --help.\n", stderr);
	return EXIT_USAGE;
}

static int run(const struct command *command, const struct arguments *arguments)
{
	struct error error = { 0 };
	int r = config_add_models(arguments->model_dir, MODEL_DIR, &error);

	catalogue_add_shipped();
	if (r == 0)
		r = command->run(arguments, &error);
	catalogue_free();
	if (fflush(stdout) != 0 || ferror(stdout))
		r = error_set(&error, EIO, "the output could not be written: %s", strerror(errno));
	if (r < 0)
		say_error(&error);
	return r < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	const char *given[128] = { 0 };
	const struct command *command;
	struct arguments arguments;
	struct error error;

	for (int letter; (letter = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
		if (letter == 'h' || letter == 'V') {
			fputs(letter == 'h' ? usage : "paneld-model " PACKAGE_VERSION "\n", stdout);
			return EXIT_SUCCESS;
		}
		if (letter == '?' || letter == ':') {
			error_format(&error, "%s \"%.80s\"",
				     letter == '?' ? "unknown option" : "a value is missing after",
				     argv[optind - 1]);
			return refuse_usage(&error);
		}
		given[letter] = optarg;
	}
	if (optind == argc) {
		fputs(usage, stderr);
		return EXIT_USAGE;
	}
	command = find_command(argv[optind], argc - optind - 1, &error);
	if (!command || take_options(command, given, &arguments, &error) < 0)
		return refuse_usage(&error);
	arguments.operands = argv + optind + 1;
	return run(command, &arguments);
}
