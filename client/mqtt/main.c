/* paneld-mqtt: shows the panels in Home Assistant, by way of an MQTT broker. */
#include "../panelctl/output.h"
#include "bridge.h"
#include "waiting.h"

#include <mosquitto.h>
#include <string.h>
#include <unistd.h>

#define DAEMON_TIMEOUT_MS 5000
#define RETRY_MAX_S 30
/* A connection that ends sooner counts as a failed attempt, as when two kiosks share an id. */
#define STEADY_MS 5000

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

static void run(const struct options *options, struct paneld *daemon)
{
	json_auto_t *complaints = json_object();
	_free_ char *logged = NULL;
	bool is_news = true;

	for (unsigned int delay_s = 1;;
	     delay_s = delay_s * 2 < RETRY_MAX_S ? delay_s * 2 : RETRY_MAX_S) {
		struct bridge *bridge = bridge_connect(options, daemon, complaints);
		int64_t start_ms = waiting_now_ms();

		if (!bridge_get_failure(bridge)) {
			if (is_news)
				print_error("connected to %s as %s", options->broker, options->id);
			is_news = false;
			if (bridge_run(bridge, waiting_defer_stop())) {
				bridge_free(bridge);
				return;
			}
			waiting_hasten_stop();
		}
		if (waiting_now_ms() - start_ms >= STEADY_MS) {
			delay_s = 1;
			free(logged);
			logged = NULL;
		}
		if (!logged || strcmp(logged, bridge_get_failure(bridge)) != 0) {
			free(logged);
			logged = format_text("%s", bridge_get_failure(bridge));
			print_error("%s: %s", options->broker, logged);
			is_news = true;
		}
		bridge_free(bridge);
		sleep(delay_s);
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
