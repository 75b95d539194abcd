#include "options.h"

#include "../panelctl/output.h"

#include <errno.h>
#include <getopt.h>
#include <mosquitto.h>
#include <string.h>
#include <unistd.h>

#define WHERE_TO_PUT_IT "put the password in the credential paneld-mqtt.password"
#define BROKER_FORM "--broker takes mqtt://HOST[:PORT] or mqtts://HOST[:PORT]"
#define PREFIX_MAX 200

static const char help[] =
	"Usage: " PROGRAM_NAME " --broker mqtt[s]://HOST[:PORT] [OPTION]...\n"
	"\n"
	"Shows paneld's panels in Home Assistant, and obeys it.\n"
	"\n"
	"Options:\n"
	"  --broker URL              The MQTT broker\n"
	"  --url URL                 The daemon; else $PANELD_URL, or the system's socket\n"
	"  --id ID                   This kiosk, in letters, digits and -; else the host name\n"
	"  --user NAME               The login at the broker\n"
	"  --ca-file FILE            mqtts: trust these certificates, not the system's\n"
	"  --cert-file FILE          mqtts: a client certificate\n"
	"  --discovery-prefix TOPIC  Where Home Assistant looks (homeassistant)\n"
	"  --help, --version\n"
	"\n"
	"Secrets are files in $CREDENTIALS_DIRECTORY: paneld-mqtt.password for --user,\n"
	"paneld-mqtt.key for --cert-file, and paneld-mqtt.token for a daemon on TCP.\n"
	"\n"
	"Example:\n"
	"  " PROGRAM_NAME " --broker mqtts://broker.example.org --user lobby --id lobby\n";

static const struct option long_options[] = {
	{ "broker", required_argument, NULL, 'b' },
	{ "url", required_argument, NULL, 'u' },
	{ "id", required_argument, NULL, 'i' },
	{ "user", required_argument, NULL, 'n' },
	{ "ca-file", required_argument, NULL, 'a' },
	{ "cert-file", required_argument, NULL, 'c' },
	{ "discovery-prefix", required_argument, NULL, 'd' },
	{ "password", optional_argument, NULL, 'p' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

/* `word` ends at "=", since the value of a mistyped option may be a secret. */
static _Noreturn void usage(const char *problem, const char *word)
{
	print_error("%s%.*s; see " PROGRAM_NAME " --help", problem, (int)strcspn(word, "="), word);
	exit(EXIT_USAGE);
}

static _Noreturn void refuse_file(const char *path, const char *why)
{
	print_error("cannot read %s: %s", path, why);
	exit(EXIT_FAILURE);
}

static const char *after(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0 ? text + strlen(start) : NULL;
}

static void set_broker(struct options *options, const char *url)
{
	const char *secure = after(url, "mqtts://"), *at = secure ? secure : after(url, "mqtt://");
	bool bracketed = at && *at == '[';
	size_t length;

	if (strchr(url, '@'))
		usage("--broker takes no login: give --user, and " WHERE_TO_PUT_IT, "");
	if (!at)
		usage(BROKER_FORM, "");
	at += bracketed;
	length = strspn(at, bracketed ? LETTERS_AND_DIGITS ".-_:%" : LETTERS_AND_DIGITS ".-_");
	if (!length || length >= sizeof(options->host) || (bracketed && at[length] != ']'))
		usage(BROKER_FORM, "");
	*(char *)mempcpy(options->host, at, length) = '\0';
	at += length + bracketed;
	options->port = secure ? 8883 : 1883;
	if (*at == ':') {
		length = strspn(++at, "0123456789");
		options->port = length && length <= 5 ? (int)strtol(at, NULL, 10) : 0;
		if (options->port < 1 || options->port > 65535 || (at[length] && at[length] != '/'))
			usage(BROKER_FORM, ", with a port from 1 to 65535");
		at += length;
	}
	if (*at && strcmp(at, "/") != 0)
		usage(BROKER_FORM, *at == '/' ? ", with no path" : "");
	options->broker = url;
	options->tls = secure;
}

static void set_id(struct options *options, const char *id)
{
	char host[HOST_NAME_MAX + 1] = "";

	if (!id) {
		gethostname(host, sizeof(host) - 1);
		host[strcspn(host, ".")] = '\0';
		host[sizeof(options->id) - 1] = '\0';
		for (char *at = host; *at; at++)
			if (!strchr(LETTERS_AND_DIGITS, *at))
				*at = '-';
		id = host;
	}
	/* No underscore, which parts the id from a panel's name. */
	if (!*id || strlen(id) >= sizeof(options->id) || id[strspn(id, LETTERS_AND_DIGITS "-")])
		usage("--id takes 1 to 63 letters, digits and -", "");
	memcpy(options->id, id, strlen(id) + 1);
}

static bool is_mqtt_text(const char *text, size_t most)
{
	return text && *text && strlen(text) <= most &&
	       mosquitto_validate_utf8(text, (int)strlen(text)) == MOSQ_ERR_SUCCESS;
}

static void check(const struct options *options)
{
	const char *prefix = options->prefix;

	if (!options->broker)
		usage("--broker is missing", "");
	if (options->url && !after(options->url, "unix:") && strchr(options->url, '@'))
		usage("--url takes no login: put a token in the credential paneld-mqtt.token", "");
	if (!options->tls && (options->ca_file || options->cert_file))
		usage("--ca-file and --cert-file need an mqtts:// broker", "");
	if (options->user && !is_mqtt_text(options->user, UINT16_MAX))
		usage("--user takes a name in UTF-8", "");
	if (!is_mqtt_text(prefix, PREFIX_MAX) || strpbrk(prefix, "+#") || *prefix == '$' ||
	    prefix[strlen(prefix) - 1] == '/')
		usage("--discovery-prefix takes a topic without +, #, a first $ or a last /", "");
}

static void check_readable(const char *path)
{
	FILE *file = fopen(path, "re");

	if (!file || (fgetc(file) == EOF && ferror(file)))
		refuse_file(path, strerror(errno));
	fclose(file);
}

static void read_secret(const char *directory, const char *name, char *secret, size_t size)
{
	_free_ char *path = format_text("%s/%s", directory, name);
	FILE *file = fopen(path, "re");
	size_t length;

	if (!file && errno == ENOENT)
		return;
	if (!file)
		refuse_file(path, strerror(errno));
	length = fread(secret, 1, size, file);
	if (ferror(file))
		refuse_file(path, strerror(errno));
	fclose(file);
	if (length == size)
		refuse_file(path, "it is too long");
	while (length && (secret[length - 1] == '\n' || secret[length - 1] == '\r'))
		length--;
	secret[length] = '\0';
	if (strcspn(secret, "\r\n") != length)
		refuse_file(path, "it is not one line of text");
}

static void read_files(struct options *options)
{
	const char *directory = getenv("CREDENTIALS_DIRECTORY");

	if (options->ca_file)
		check_readable(options->ca_file);
	if (options->cert_file) {
		check_readable(options->cert_file);
		if (!directory)
			refuse_file("paneld-mqtt.key", "$CREDENTIALS_DIRECTORY is not set");
		snprintf(options->key_file, sizeof(options->key_file), "%s/paneld-mqtt.key",
			 directory);
		check_readable(options->key_file);
	}
	if (!directory)
		return;
	read_secret(directory, "paneld-mqtt.token", options->token, sizeof(options->token));
	read_secret(directory, "paneld-mqtt.password", options->password,
		    sizeof(options->password));
	if (*options->password && !options->user)
		print_error("the credential paneld-mqtt.password is not used without --user");
}

void options_read(struct options *options, int argc, char **argv)
{
	const char *id = NULL;

	*options = (struct options){ .prefix = "homeassistant" };
	opterr = 0;
	for (int found; (found = getopt_long(argc, argv, ":h", long_options, NULL)) != -1;) {
		switch (found) {
		case 'b':
			set_broker(options, optarg);
			break;
		case 'u':
			options->url = optarg;
			break;
		case 'i':
			id = optarg;
			break;
		case 'n':
			options->user = optarg;
			break;
		case 'a':
			options->ca_file = optarg;
			break;
		case 'c':
			options->cert_file = optarg;
			break;
		case 'd':
			options->prefix = optarg;
			break;
		case 'p':
			usage("--password is refused, since any user could read it: " WHERE_TO_PUT_IT,
			      "");
		case 'h':
			exit(fputs(help, stdout) < 0 || fflush(stdout));
		case 'V':
			exit(puts(PROGRAM_NAME " " PACKAGE_VERSION) < 0 || fflush(stdout));
		case ':':
			usage("a value is missing after ", argv[optind - 1]);
		default:
			usage("unknown option ",
			      optopt ? (char[]){ '-', (char)optopt, '\0' } : argv[optind - 1]);
		}
	}
	if (optind < argc)
		usage("unexpected argument: it takes only options", "");
	check(options);
	set_id(options, id);
	read_files(options);
}
