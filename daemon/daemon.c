#include "daemon.h"

#include "api/api.h"
#include "base/log.h"
#include "base/volatile.h"
#include "http/listeners.h"
#include "http/tls.h"

#include <malloc.h>
#include <signal.h>
#include <string.h>
#include <systemd/sd-daemon.h>

/* The unit's RestartKillSignal. */
#define HANDOVER_SIGNAL SIGUSR2

struct daemon {
	const struct config *config;
	struct loop loop;
	struct store *store;
	struct manager manager;
	struct api api;
	struct panel_op stop_op;
	struct certificate_options certificate;
	struct listeners listeners;
	char *state_warning;
	/* What the service manager was last told about each panel. */
	unsigned int reported[SLOTS_MAX];
};

static int checked(int r, const char *what, struct error *error)
{
	return r < 0 ? error_set(error, -r, "cannot %s: %s", what, strerror(-r)) : 0;
}

static void report_status(struct daemon *daemon, bool differs)
{
	const struct manager *manager = &daemon->manager;
	struct error status;

	for (size_t i = 0; i < manager->count; i++) {
		const struct panel *panel = manager->slots[i]->panel;
		const char *problem = panel_problem(panel);
		unsigned int summary =
			(problem ? (unsigned int)strlen(problem) << 8 : 0) | panel_state(panel);

		differs |= summary != daemon->reported[i];
		daemon->reported[i] = summary;
	}
	if (!differs)
		return;

	error_format(&status, "Panels:");
	for (size_t i = 0; i < manager->count; i++) {
		const struct panel *panel = manager->slots[i]->panel;

		error_list(&status, panel->options.name);
		error_append(&status, " %s", power_state_name(panel_state(panel)));
		if (panel_problem(panel))
			error_append(&status, " (%.200s)", panel_problem(panel));
	}
	sd_notifyf(0, "STATUS=%s", manager->count ? status.text : "No panel is configured");
}

static void on_slot_changed(struct manager *manager, struct slot *slot)
{
	struct daemon *daemon = container_of(manager, struct daemon, manager);

	api_slot_changed(&daemon->api, slot);
	report_status(daemon, false);
}

static void on_stopped(struct panel_op *op, const struct error *error)
{
	sd_event_exit(container_of(op, struct daemon, stop_op)->loop.event, 0);
}

static int on_stop_signal(sd_event_source *source, const struct signalfd_siginfo *info, void *data)
{
	struct daemon *daemon = data;
	bool hand_over = info->ssi_signo == HANDOVER_SIGNAL;

	if (daemon->manager.stopping)
		return 0;
	log_message(LOG_INFO, NULL, hand_over ? "handing over to the next start" : "powering down");
	sd_notify(0, "STOPPING=1");
	daemon->stop_op.done = on_stopped;
	manager_stop(&daemon->manager, hand_over, &daemon->stop_op);
	return 0;
}

static struct certificate_options certificate_options(const struct config *config)
{
	return (struct certificate_options){
		.certificate_path = config->tls_certificate,
		.key_path = config->tls_key,
		.state_dir = config->state_dir,
		.hosts = config->hosts,
		.addresses = config->listen,
		.address_count = config->listen_count,
	};
}

int daemon_check_certificate(const struct config *config, struct error *error)
{
	struct certificate_options options = certificate_options(config);

	return config->tls_key ? certificate_load(&options, error) : 0;
}

static int on_reload_signal(sd_event_source *source, const struct signalfd_siginfo *info,
			    void *data)
{
	struct daemon *daemon = data;
	struct error error;

	access_reload(&daemon->api.service.access);
	if (tls_is_loaded() && certificate_load(&daemon->certificate, &error) < 0)
		log_message(LOG_ERR, NULL, "%s; the old certificate stays in use", error.text);
	else
		log_message(LOG_INFO, NULL, "reloaded tokens and certificate");
	return 0;
}

static int watch_signals(struct daemon *daemon, struct error *error)
{
	static const int numbers[] = { SIGTERM, SIGINT, HANDOVER_SIGNAL, SIGHUP };
	int r = 0;

	signal(SIGPIPE, SIG_IGN);
	for (size_t i = 0; i < ARRAY_SIZE(numbers) && r >= 0; i++) {
		sigset_t set;

		sigemptyset(&set);
		sigaddset(&set, numbers[i]);
		sigprocmask(SIG_BLOCK, &set, NULL);
		r = sd_event_add_signal(daemon->loop.event, NULL, numbers[i],
					numbers[i] == SIGHUP ? on_reload_signal : on_stop_signal,
					daemon);
	}
	return checked(r, "watch signals", error);
}

static int on_store_ready(sd_event_source *source, int fd, uint32_t events, void *store)
{
	store_dispatch(store);
	return 0;
}

static void on_store_recovered(void *data)
{
	struct daemon *daemon = data;

	access_reload(&daemon->api.service.access);
	manager_catch_up(&daemon->manager);
}

static int open_store(struct daemon *daemon, struct error *error)
{
	const char *directory = daemon->config->state_dir;
	_free_ char *path = directory ? xasprintf("%s/" STORE_FILE, directory) : NULL;
	int r = store_new(path, &daemon->store, error);

	if (r < 0)
		return r;
	if (!directory)
		log_message(LOG_INFO, NULL, "without --state-dir, nothing is kept after the stop");
	daemon->state_warning = volatile_state_warning(directory, daemon->config->all_simulated);
	if (daemon->state_warning)
		log_message(LOG_WARNING, NULL, "%s", daemon->state_warning);
	store_watch(daemon->store, &daemon->loop.clock, on_store_recovered, daemon);
	r = sd_event_add_io(daemon->loop.event, NULL, store_fd(daemon->store), EPOLLIN,
			    on_store_ready, daemon->store);
	return checked(r, "watch the store", error);
}

static int open_listeners(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;
	struct listeners *listeners = &daemon->listeners;
	int r;

	daemon->certificate = certificate_options(config);
	listeners_init(listeners, &daemon->loop, &daemon->api.service, &daemon->certificate);
	r = listeners_inherit(listeners, error);
	if (r > 0 && config->default_listen)
		return 0;
	for (size_t i = 0; i < config->listen_count && r >= 0; i++)
		r = listeners_add(listeners, &config->listen[i], error);
	/* A second simulator has no glass to light, and its user would be talking to the first. */
	if (r >= 0 && config->all_simulated)
		r = listeners_check_taken(listeners, error);
	return MIN(r, 0);
}

static void check_health(struct service *service, json_t *problems, json_t *warnings)
{
	const struct daemon *daemon = container_of(service, struct daemon, api.service);

	listeners_add_problems(&daemon->listeners, problems);
	certificate_add_warnings(&daemon->certificate, warnings);
	if (daemon->state_warning)
		json_array_append_new(warnings, json_string(daemon->state_warning));
}

static int start(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;
	int r = checked(loop_init(&daemon->loop), "make the event loop", error);

	if (r == 0)
		r = watch_signals(daemon, error);
	if (r == 0)
		r = open_store(daemon, error);
	if (r == 0)
		r = open_listeners(daemon, error);
	if (r == 0)
		r = checked(sd_event_set_watchdog(daemon->loop.event, true), "start the watchdog",
			    error);
	if (r < 0)
		return r;

	/* Only now that nothing else can fail does a pin move. */
	manager_init(&daemon->manager, config->slots, config->slot_count, &daemon->loop.clock,
		     daemon->store);
	api_init(&daemon->api, &daemon->manager,
		 &(struct access_options){ config->origins, config->hosts, config->all_simulated });
	daemon->api.service.check_health = check_health;
	daemon->manager.changed = on_slot_changed;
	manager_start(&daemon->manager, getenv("RUNTIME_DIRECTORY"), config->state_dir);
#ifdef __GLIBC__
	/* Migrations and description files have needed more memory than running will. */
	malloc_trim(0);
#endif
	report_status(daemon, true);
	sd_notify(0, "READY=1");
	return 0;
}

static void finish(struct daemon *daemon)
{
	/* Whatever can still be finished gets its own reply. */
	manager_end_ops(&daemon->manager);
	listeners_finish(&daemon->listeners);
	manager_finish(&daemon->manager);
	api_finish(&daemon->api);
	store_free(daemon->store);
	free(daemon->state_warning);
	loop_finish(&daemon->loop);
}

int daemon_run(const struct config *config, struct error *error)
{
	/* A worker that hangs outlives this call, and may still look at the clock. */
	static struct daemon daemon;
	int r;

	daemon.config = config;
	r = start(&daemon, error);
	if (r == 0)
		r = checked(sd_event_loop(daemon.loop.event), "run the event loop", error);
	finish(&daemon);
	return r;
}
