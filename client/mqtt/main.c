/* paneld-mqtt: shows the panels in Home Assistant, by way of an MQTT broker. */
#include "../panelctl/output.h"
#include "bridge.h"
#include "waiting.h"

#include <mosquitto.h>
#include <string.h>
#include <unistd.h>

#define DAEMON_TIMEOUT_MS 5000
#define RETRY_MAX_S 30
/* Two kiosks with one id throw each other off, each after the other's delay. */
#define STEADY_MS ((int64_t)(RETRY_MAX_S + 5) * 1000)
#define BRIEF_CONNECTIONS_MAX 3

struct retry {
	unsigned int delay_s;
	unsigned int brief_connections; /* in a row, with no failed attempt among them */
	char *logged;
};

static struct paneld *open_daemon(const struct options *options)
{
	const char *token = *options->token ? options->token : getenv("PANELD_TOKEN");
	struct paneld *daemon;

	if (paneld_new(&daemon, options->url) < 0) {
		print_error("--url takes unix:PATH, http://HOST:PORT or https://HOST:PORT");
		exit(EXIT_USAGE);
	}
	if (paneld_set_token(daemon, token) < 0 ||
	    paneld_set_ca_file(daemon, getenv("PANELD_CA_FILE")) < 0) {
		print_error("%s", paneld_get_error(daemon));
		paneld_free(daemon);
		exit(EXIT_FAILURE);
	}
	paneld_set_timeout_ms(daemon, DAEMON_TIMEOUT_MS);
	return daemon;
}

static void forget_failures(struct retry *retry)
{
	free(retry->logged);
	*retry = (struct retry){ .delay_s = 1 };
}

/* Returns whether a signal has ended it. */
static bool serve(struct bridge *bridge, const struct options *options, struct retry *retry)
{
	int64_t start_ms = waiting_now_ms();

	if (retry->brief_connections == 0)
		forget_failures(retry);
	if (retry->brief_connections < BRIEF_CONNECTIONS_MAX)
		print_error("connected to %s as %s", options->broker, options->id);
	if (bridge_run(bridge, waiting_defer_stop()))
		return true;
	waiting_hasten_stop();
	if (waiting_now_ms() - start_ms >= STEADY_MS)
		forget_failures(retry);
	else
		retry->brief_connections++;
	return false;
}

static void log_failure(const struct options *options, struct retry *retry, const char *cause)
{
	if (retry->brief_connections >= BRIEF_CONNECTIONS_MAX)
		cause = "each connection is soon lost; has another kiosk the same --id?";
	if (!retry->logged || strcmp(retry->logged, cause) != 0) {
		print_error("%s: %s", options->broker, cause);
		free(retry->logged);
		retry->logged = format_text("%s", cause);
	}
}

static void run(const struct options *options, struct paneld *daemon)
{
	json_auto_t *announced = json_object(), *complaints = json_object();
	const struct memory memory = { announced, complaints };
	struct retry retry = { .delay_s = 1 };

	for (;;) {
		struct bridge *bridge = bridge_connect(options, daemon, &memory);

		if (bridge_get_failure(bridge)) {
			retry.brief_connections = 0;
		} else if (serve(bridge, options, &retry)) {
			bridge_free(bridge);
			free(retry.logged);
			return;
		}
		log_failure(options, &retry, bridge_get_failure(bridge));
		bridge_free(bridge);
		sleep(retry.delay_s);
		retry.delay_s = retry.delay_s * 2 < RETRY_MAX_S ? retry.delay_s * 2 : RETRY_MAX_S;
	}
}

int main(int argc, char **argv)
{
	struct options options;
	struct paneld *daemon;
	int r = waiting_catch_signals();

	if (r < 0) {
		print_error("cannot start: %s", strerror(-r));
		return EXIT_FAILURE;
	}
	/* So that each line reaches the journal whole. */
	setvbuf(stderr, NULL, _IOLBF, 0);
	options_read(&options, argc, argv);
	daemon = open_daemon(&options);
	mosquitto_lib_init();
	run(&options, daemon);
	paneld_free(daemon);
	mosquitto_lib_cleanup();
	return EXIT_SUCCESS;
}
