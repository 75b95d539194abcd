#include "daemon.h"

#include "api/api.h"
#include "base/log.h"
#include "http/server.h"
#include "http/tls.h"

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
	struct listener {
		struct server *server;
		struct address address;
		bool inherited;
	} listeners[2 * LISTENERS_MAX];
	size_t listener_count;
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

int daemon_load_tls(const struct config *config, struct error *error)
{
	if (!config->tls_certificate != !config->tls_key)
		return error_set(error, EINVAL,
				 "tls_certificate and tls_key go together; one is missing");
	if (!config->tls_key || tls_load(config->tls_certificate, config->tls_key, error) == 0)
		return 0;
	error_prefix(error, "tls_certificate and tls_key");
	return -error->code;
}

static int on_reload_signal(sd_event_source *source, const struct signalfd_siginfo *info,
			    void *data)
{
	struct daemon *daemon = data;
	struct error error;

	access_reload(&daemon->api.service.access);
	if (daemon_load_tls(daemon->config, &error) < 0)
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
	store_watch(daemon->store, &daemon->loop.clock, on_store_recovered, daemon);
	r = sd_event_add_io(daemon->loop.event, NULL, store_fd(daemon->store), EPOLLIN,
			    on_store_ready, daemon->store);
	return checked(r, "watch the store", error);
}

/* Takes over the socket, which is inherited if it has no configured address. */
static int serve(struct daemon *daemon, int fd, const struct address *configured,
		 struct error *error)
{
	struct listener *listener = &daemon->listeners[daemon->listener_count];
	_free_ char *text = NULL;
	int r = address_of_socket(fd, &listener->address, error);

	listener->address.wants_tls = configured && configured->wants_tls;
	if (r == 0)
		r = config_check_listener(daemon->config, &listener->address, error);
	if (r == 0)
		r = server_new(fd, &listener->address, &daemon->loop, &daemon->api.service,
			       &listener->server, error);
	if (r < 0)
		return r;
	listener->inherited = !configured;
	daemon->listener_count++;
	text = address_to_text(&listener->address);
	log_message(LOG_INFO, NULL, "listening on %s%s", text,
		    address_uses_tls(&listener->address) ? " with TLS" : "");
	return 0;
}

static bool is_inherited(const struct daemon *daemon, const struct address *address)
{
	for (size_t i = 0; i < daemon->listener_count; i++)
		if (daemon->listeners[i].inherited &&
		    address_equals(&daemon->listeners[i].address, address))
			return true;
	return false;
}

static int open_listeners(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;
	int inherited = sd_listen_fds(1), r = 0;

	if (inherited > LISTENERS_MAX)
		return error_set(error, EINVAL, "too many sockets were passed; allowed: %d",
				 LISTENERS_MAX);
	for (int i = 0; i < inherited && r == 0; i++)
		r = serve(daemon, SD_LISTEN_FDS_START + i, NULL, error);
	for (size_t i = 0; i < config->listen_count && r == 0; i++) {
		int fd;

		if (is_inherited(daemon, &config->listen[i]) ||
		    (inherited > 0 && config->default_listen))
			continue;
		fd = address_listen(&config->listen[i], error);
		r = fd < 0 ? fd : serve(daemon, fd, &config->listen[i], error);
	}
	return r;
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
	daemon->manager.changed = on_slot_changed;
	manager_start(&daemon->manager, getenv("RUNTIME_DIRECTORY"), config->state_dir);
	report_status(daemon, true);
	sd_notify(0, "READY=1");
	return 0;
}

static void finish(struct daemon *daemon)
{
	/* Whatever can still be finished gets its own reply. */
	manager_end_ops(&daemon->manager);
	for (size_t i = 0; i < daemon->listener_count; i++) {
		const struct listener *listener = &daemon->listeners[i];

		server_free(listener->server);
		if (address_is_unix(&listener->address) && !listener->inherited)
			unlink(listener->address.local.sun_path);
	}
	manager_finish(&daemon->manager);
	api_finish(&daemon->api);
	store_free(daemon->store);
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
