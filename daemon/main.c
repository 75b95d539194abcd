/* The command line. */
#include "base/log.h"
#include "base/volatile.h"
#include "daemon.h"
#include "http/tls.h"
#include "model/catalogue.h"
#include "store/backup.h"

#include <getopt.h>
#include <signal.h>
#include <stdio.h>

#define CONFIG_PATH SYSCONFDIR "/paneld/paneld.conf"
#define STATE_DIR LOCALSTATEDIR "/lib/paneld"
#define SYSTEM_ADDRESS "unix:/run/paneld/paneld.sock"
#define SIMULATOR_ADDRESS "127.0.0.1:8235"
#define EXIT_USAGE 2

struct arguments {
	const char *config_path, *state_dir, *model_dir, *models, *backup;
	const char *listen[LISTENERS_MAX + 1];
	size_t listen_count;
	bool simulate, check;
};

static void print_help(void)
{
	printf("Usage: paneld [OPTION]...\n"
	       "Power, configure and calibrate TFT panels over SPI and GPIO, with a REST API.\n"
	       "\n"
	       "  --config FILE            read FILE instead of " CONFIG_PATH "\n"
	       "  --simulate[=MODEL,...]   drive no hardware: simulate those models, or else the panels\n"
	       "                           of --config, or else one panel of each built-in model\n"
	       "  --model-dir DIR          read description files in DIR instead of " MODEL_DIR "\n"
	       "  --listen ADDR            listen on unix:PATH or HOST:PORT; may be repeated\n"
	       "  --state-dir DIR          keep the database in DIR instead of " STATE_DIR "\n"
	       "  --check-config           check the configuration, touch nothing, and exit\n"
	       "  --restore FILE           replace the database with that backup, and exit\n"
	       "  --help                   show this text\n"
	       "  --version                show the version\n"
	       "\n"
	       "With --simulate the default address is " SIMULATOR_ADDRESS
	       ", and nothing is stored\n"
	       "without --state-dir.\n"
	       "\n"
	       "Models:\n");
	catalogue_build();
	for (size_t i = 0; models[i]; i++)
		printf("  %-24s %s\n", models[i]->name, models[i]->title);
}

/* Returns an exit status, or -1 to go on. */
static int parse_arguments(int argc, char **argv, struct arguments *arguments)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "simulate", optional_argument, NULL, 's' },
		{ "listen", required_argument, NULL, 'l' },
		{ "state-dir", required_argument, NULL, 'd' },
		{ "model-dir", required_argument, NULL, 'm' },
		{ "check-config", no_argument, NULL, 't' },
		{ "restore", required_argument, NULL, 'r' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{ 0 },
	};

	for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
		switch (option) {
		case 'c':
			arguments->config_path = optarg;
			break;
		case 's':
			arguments->simulate = true;
			arguments->models = optarg;
			break;
		case 'l':
			if (arguments->listen_count < ARRAY_SIZE(arguments->listen))
				arguments->listen[arguments->listen_count++] = optarg;
			break;
		case 'd':
			arguments->state_dir = optarg;
			break;
		case 'm':
			arguments->model_dir = optarg;
			break;
		case 't':
			arguments->check = true;
			break;
		case 'r':
			arguments->backup = optarg;
			break;
		case 'h':
			print_help();
			return EXIT_SUCCESS;
		case 'v':
			puts(PACKAGE_STRING);
			return EXIT_SUCCESS;
		default:
			log_message(LOG_ERR, NULL, "see paneld --help");
			return EXIT_USAGE;
		}
	}
	if (arguments->backup && (arguments->simulate || arguments->check)) {
		log_message(LOG_ERR, NULL, "--restore goes only with --state-dir or --config");
		return EXIT_USAGE;
	}
	if (optind == argc)
		return -1;
	log_message(LOG_ERR, NULL, "unexpected argument \"%s\"%s", argv[optind],
		    arguments->simulate ? "; write --simulate=MODEL" : "; see paneld --help");
	return EXIT_USAGE;
}

static int choose_listeners(const struct arguments *arguments, struct config *config,
			    struct error *error)
{
	int r = 0;

	/* A simulation keeps off the socket of the service whose configuration it tries. */
	if (arguments->listen_count || arguments->simulate)
		config->listen_count = 0;
	for (size_t i = 0; i < arguments->listen_count && r == 0; i++)
		r = config_add_listener(config, arguments->listen[i], error);
	config->default_listen = config->listen_count == 0;
	if (r == 0 && config->default_listen)
		r = config_add_listener(
			config, arguments->simulate ? SIMULATOR_ADDRESS : SYSTEM_ADDRESS, error);
	return r;
}

static void choose_state_dir(const struct arguments *arguments, struct config *config)
{
	if (arguments->state_dir || arguments->simulate) {
		free(config->state_dir);
		config->state_dir = arguments->state_dir ? xstrdup(arguments->state_dir) : NULL;
	} else if (!config->state_dir) {
		const char *from_systemd = getenv("STATE_DIRECTORY");

		config->state_dir = xstrdup(from_systemd ? from_systemd : STATE_DIR);
	}
}

static int configure(const struct arguments *arguments, struct config *config, struct error *error)
{
	int r = 0;

	if (arguments->config_path || !arguments->simulate)
		r = config_load(config,
				arguments->config_path ? arguments->config_path : CONFIG_PATH,
				error);
	else
		r = config_load_models(config, error);
	if (r == -ENOENT && !arguments->config_path)
		error_append(error, "; write one, name one with --config, or try --simulate");
	if (r == 0 && arguments->simulate)
		r = config_simulate(config, arguments->models, error);
	if (r == 0 && !config->tls_certificate != !config->tls_key)
		r = error_set(error, EINVAL,
			      "tls_certificate and tls_key go together; one is missing");
	for (const char *const *text = catalogue_warnings(); r == 0 && *text; text++)
		log_message(LOG_WARNING, NULL, "warning: %s", *text);
	/* A start goes on without the files, which may yet come: the glass must not wait. */
	if (r == 0 && arguments->check)
		r = daemon_check_certificate(config, error);
	choose_state_dir(arguments, config);
	return r < 0 ? r : choose_listeners(arguments, config, error);
}

static void print_summary(const struct config *config)
{
	_free_ char *warning = volatile_state_warning(config->state_dir, config->all_simulated);

	if (warning)
		log_message(LOG_WARNING, NULL, "warning: %s", warning);
	for (size_t i = 0; i < config->slot_count; i++) {
		const struct slot_config *slot = &config->slots[i];

		printf("panel %s: %s%s, serial %s, starts %s\n", slot->panel.name,
		       slot->simulated ? "simulated " : "", slot->panel.model->name,
		       slot->serial ? slot->serial : "unknown", power_state_name(slot->start));
	}
	printf("The configuration is valid%s.\n", config->slot_count ? "" : ", but has no panel");
}

/* The configuration is needed only to name the directory, and a new card may have none yet. */
static void print_restored(const char *path, const struct replaced *old)
{
	printf("Restored %s.\n", path);
	if (old->path)
		printf("The database that it replaces is now %s.\n", old->path);
	if (old->records > 0)
		printf("That has %d calibration record%s that the backup lacks. To get back what is set aside, restore that file, save the output of panelctl calibration export, restore the backup again, and import the output.\n",
		       old->records, old->records == 1 ? "" : "s");
	else if (old->path)
		puts(old->records == 0
			     ? "It has no calibration record that the backup lacks."
			     : "Its calibration records cannot be read, and some may be newer.");
	if (old->revoked > 0)
		printf("Tokens of the backup that it did not have stay revoked: %d.\n",
		       old->revoked);
	else if (old->revoked < 0)
		puts("If a token has been revoked since the backup, revoke it again: panelctl token revoke NAME");
	if (old->fitted > 0)
		printf("Fitted serials that are kept from it: %d.\n", old->fitted);
	else
		puts("If a module has been swapped since the backup, name it again: panelctl module PANEL SERIAL");
}

static int restore(const struct arguments *arguments, struct config *config, struct error *error)
{
	_free_ char *path = NULL;
	struct replaced replaced;
	int r = 0;

	if (!arguments->state_dir)
		r = config_load(config,
				arguments->config_path ? arguments->config_path : CONFIG_PATH,
				error);
	if (r < 0 && (r != -ENOENT || arguments->config_path))
		return r;
	choose_state_dir(arguments, config);
	path = xasprintf("%s/" STORE_FILE, config->state_dir);
	r = backup_restore(arguments->backup, path, &replaced, error);
	if (r == 0)
		print_restored(path, &replaced);
	free(replaced.path);
	return r;
}

int main(int argc, char **argv)
{
	struct arguments arguments = { 0 };
	_free_ struct config *config = xcalloc(1, sizeof(*config));
	struct error error;
	int r = parse_arguments(argc, argv, &arguments);

	if (r >= 0)
		return r;
	config->usual_model_dir = MODEL_DIR;
	config->model_dir = arguments.model_dir ? xstrdup(arguments.model_dir) : NULL;
	/* A limit on the size of files is a full disk like any other. */
	signal(SIGXFSZ, SIG_IGN);
	r = arguments.backup ? restore(&arguments, config, &error)
			     : configure(&arguments, config, &error);
	if (r == 0 && arguments.check)
		print_summary(config);
	else if (r == 0 && !arguments.backup)
		r = daemon_run(config, &error);
	if (r < 0)
		log_message(LOG_ERR, NULL, "%s", error.text);
	tls_unload();
	config_finish(config);
	catalogue_free();
	return r < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
