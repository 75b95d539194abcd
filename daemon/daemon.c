#include "daemon.h"

#include "api/server.h"
#include "base/log.h"
#include "hw/device.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>

struct daemon {
	const struct config *config;
	struct loop loop;
	int state_fd;
	struct store *store;
	struct manager manager;
	struct server *servers[LISTENERS_MAX];
	size_t server_count;
};

static int checked(int r, const char *what, struct error *error)
{
	return r < 0 ? error_set(error, -r, "cannot %s: %s", what, strerror(-r)) : 0;
}

static void on_stopped(struct manager *manager)
{
	sd_event_exit(container_of(manager, struct daemon, manager)->loop.event, 0);
}

static int on_stop_signal(sd_event_source *source, const struct signalfd_siginfo *info, void *data)
{
	struct daemon *daemon = data;

	if (!daemon->manager.stopping) {
		log_message(LOG_INFO, NULL, "powering down");
		manager_stop(&daemon->manager, on_stopped);
	}
	return 0;
}

static int watch_signals(struct daemon *daemon, struct error *error)
{
	static const int stop_signals[] = { SIGTERM, SIGINT, SIGHUP };
	int r = 0;

	signal(SIGPIPE, SIG_IGN);
	for (size_t i = 0; i < ARRAY_SIZE(stop_signals) && r >= 0; i++) {
		sigset_t set;

		sigemptyset(&set);
		sigaddset(&set, stop_signals[i]);
		sigprocmask(SIG_BLOCK, &set, NULL);
		r = sd_event_add_signal(daemon->loop.event, NULL, stop_signals[i], on_stop_signal,
					daemon);
	}
	return checked(r, "watch signals", error);
}

static int on_store_ready(sd_event_source *source, int fd, uint32_t events, void *store)
{
	store_dispatch(store);
	return 0;
}

/* A directory that cannot be had is the store's to report: the panels must light without it. */
static int open_store(struct daemon *daemon, struct error *error)
{
	const char *directory = daemon->config->state_dir;
	_free_ char *path = directory ? xasprintf("%s/paneld.db", directory) : NULL;
	int r = 0;

	if (directory) {
		mkdir(directory, 0750);
		daemon->state_fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	} else {
		log_message(LOG_INFO, NULL, "without --state-dir, nothing is kept after the stop");
	}
	if (daemon->state_fd >= 0)
		r = device_lock(daemon->state_fd, directory, error);
	if (r == 0)
		r = store_new(path, &daemon->store, error);
	if (r < 0)
		return r;
	r = sd_event_add_io(daemon->loop.event, NULL, store_fd(daemon->store), EPOLLIN,
			    on_store_ready, daemon->store);
	return checked(r, "watch the store", error);
}

static int serve(struct daemon *daemon, int fd, struct error *error)
{
	_free_ char *text = NULL;
	struct address address;
	int r = address_of_socket(fd, &address, error);

	if (r == 0)
		r = server_new(fd, &daemon->loop, &daemon->manager,
			       &daemon->servers[daemon->server_count], error);
	if (r < 0)
		return r;
	daemon->server_count++;
	text = address_to_text(&address);
	log_message(LOG_INFO, NULL, "listening on %s", text);
	return 0;
}

static int start(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;
	int r = checked(loop_init(&daemon->loop), "make the event loop", error);

	if (r == 0)
		r = watch_signals(daemon, error);
	if (r == 0)
		r = open_store(daemon, error);
	for (size_t i = 0; i < config->listen_count && r == 0; i++) {
		int fd = address_listen(&config->listen[i], error);

		r = fd < 0 ? fd : serve(daemon, fd, error);
	}
	/* Only now that nothing else can fail does a pin move. */
	if (r == 0) {
		manager_init(&daemon->manager, config->slots, config->slot_count,
			     &daemon->loop.clock, daemon->store);
		manager_start(&daemon->manager);
	}
	return r;
}

static void finish(struct daemon *daemon)
{
	if (daemon->store)
		store_drain(daemon->store);
	for (size_t i = 0; i < daemon->server_count; i++) {
		server_free(daemon->servers[i]);
		if (address_is_unix(&daemon->config->listen[i]))
			unlink(daemon->config->listen[i].local.sun_path);
	}
	manager_finish(&daemon->manager);
	store_free(daemon->store);
	close_pointer(&daemon->state_fd);
	loop_finish(&daemon->loop);
}

int daemon_run(const struct config *config, struct error *error)
{
	struct daemon daemon = { .config = config, .state_fd = -1 };
	int r = start(&daemon, error);

	if (r == 0)
		r = checked(sd_event_loop(daemon.loop.event), "run the event loop", error);
	finish(&daemon);
	return r;
}
