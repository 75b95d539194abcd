#include "http/connection.h"
#include "http/tls.h"

#include <string.h>

#define CONNECTIONS_MAX 128
#define CONNECTIONS_PER_ADDRESS_MAX 48
/* For a request's headers and the buffers of its connection. */
#define CONNECTION_MEMORY ((size_t)16 * 1024)

/* With no time-outs of its own, libmicrohttpd asks for one only when it has work left. */
static void run(struct server *server)
{
	MHD_UNSIGNED_LONG_LONG timeout_ms;

	MHD_run(server->daemon);
	for (struct connection *each = server->connections; each; each = each->next)
		handshake_suspend(each);
	if (MHD_get_timeout(server->daemon, &timeout_ms) == MHD_YES)
		server_run_soon(server);
}

static int on_io(sd_event_source *source, int fd, uint32_t events, void *data)
{
	run(data);
	return 0;
}

static int on_again(sd_event_source *source, void *data)
{
	struct server *server = data;

	server->again = sd_event_source_disable_unref(server->again);
	run(server);
	return 0;
}

/*
 * A new source each time. One that is only enabled again keeps its place at the head of sd-event's
 * queue, so that a busy server would shut out the other listeners, the store and the signals.
 */
void server_run_soon(struct server *server)
{
	if (!server->again)
		sd_event_add_defer(server->loop->event, &server->again, on_again, server);
}

void connection_allow(struct connection *connection, uint64_t time_us)
{
	struct timer *timer = &connection->server->deadline_timer;

	connection->deadline_us =
		time_us == TIME_NEVER ? time_us : clock_now_us(timer->clock) + time_us;
	/* A timer that is early only looks again, so requests need not move it. */
	if (connection->deadline_us < timer->due_us)
		timer_set(timer, connection->deadline_us);
}

static void on_deadline(void *data)
{
	struct server *server = data;
	uint64_t now_us = clock_now_us(&server->loop->clock), next_us = TIME_NEVER;

	for (struct connection *each = server->connections; each; each = each->next) {
		if (each->deadline_us <= now_us) {
			shutdown(each->fd, SHUT_RDWR);
			each->deadline_us = TIME_NEVER;
		}
		next_us = MIN(next_us, each->deadline_us);
	}
	timer_set(&server->deadline_timer, next_us);
}

static void identify_peer(struct connection *connection)
{
	const struct address *own = &connection->server->address;
	struct peer *peer = &connection->peer;
	struct ucred credentials = { .uid = (uid_t)-1 };
	struct address other = { 0 };
	socklen_t size = sizeof(credentials);

	peer->is_unix = address_is_unix(own);
	peer->is_loopback = address_is_loopback(own);
	peer->is_tls = address_uses_tls(own);
	if (peer->is_unix) {
		getsockopt(connection->fd, SOL_SOCKET, SO_PEERCRED, &credentials, &size);
	} else {
		_free_ char *text = NULL;

		size = sizeof(other.ipv6);
		getpeername(connection->fd, &other.any, &size);
		text = address_to_text(&other);
		snprintf(peer->address, sizeof(peer->address), "%.*s",
			 (int)(strrchr(text, ':') - text), text);
	}
	peer->uid = credentials.uid;
}

static void on_connection(void *data, struct MHD_Connection *handle, void **context,
			  enum MHD_ConnectionNotificationCode code)
{
	struct server *server = data;
	struct connection *connection = *context, **link = &server->connections;

	if (code == MHD_CONNECTION_NOTIFY_STARTED) {
		*context = connection = xcalloc(1, offsetof(struct connection, request) +
							   server->service->ops->request_size);
		connection->server = server;
		connection->handle = handle;
		connection->fd = MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CONNECTION_FD)
					 ->connect_fd;
		connection->next = server->connections;
		server->connections = connection;
		identify_peer(connection);
		connection_allow(connection, REQUEST_TIME_US);
		return;
	}
	while (*link != connection)
		link = &(*link)->next;
	*link = connection->next;
	free(connection);
	if (!server->connections)
		timer_stop(&server->deadline_timer);
	/* At the limit it has stopped accepting, and only its next run takes that up again. */
	server_run_soon(server);
}

/* Decoded whole, %00 would cut the URL short and %2F would split it. The router does it by parts.
 */
static size_t keep_encoded(void *data, struct MHD_Connection *handle, char *text)
{
	return strlen(text);
}

static struct MHD_Daemon *start_daemon(struct server *server, int fd)
{
	bool tls = address_uses_tls(&server->address);
	bool remote = !address_is_unix(&server->address) && !address_is_loopback(&server->address);

	/* clang-format off */
	return MHD_start_daemon(
		MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | MHD_USE_TURBO | (tls ? MHD_USE_TLS : 0),
		0, NULL, NULL, exchange_continue, server,
		MHD_OPTION_LISTEN_SOCKET, fd,
		MHD_OPTION_NOTIFY_CONNECTION, on_connection, server,
		MHD_OPTION_NOTIFY_COMPLETED, exchange_end, NULL,
		MHD_OPTION_UNESCAPE_CALLBACK, keep_encoded, NULL,
		MHD_OPTION_CONNECTION_LIMIT, CONNECTIONS_MAX,
		MHD_OPTION_PER_IP_CONNECTION_LIMIT, remote ? CONNECTIONS_PER_ADDRESS_MAX : 0,
		MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY,
		tls ? MHD_OPTION_HTTPS_CERT_CALLBACK2 : MHD_OPTION_END, tls_retrieve,
		MHD_OPTION_HTTPS_PRIORITIES, TLS_PRIORITIES,
		MHD_OPTION_END);
	/* clang-format on */
}

int server_new(int fd, const struct address *address, struct loop *loop, struct service *service,
	       struct server **out, struct error *error)
{
	struct server *server = xcalloc(1, sizeof(*server));
	int r = -EIO;

	*server = (struct server){ .loop = loop, .service = service, .address = *address };
	timer_init(&server->deadline_timer, &loop->clock, on_deadline, server);
	server->daemon = start_daemon(server, fd);
	if (server->daemon)
		r = sd_event_add_io(
			loop->event, &server->io,
			MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
			EPOLLIN, on_io, server);
	if (r < 0) {
		server_free(server);
		return error_set(error, -r, "cannot start the HTTP server: %s", strerror(-r));
	}
	server_run_soon(server);
	*out = server;
	return 0;
}

void server_free(struct server *server)
{
	server->closing = true;
	/* Stopping with a suspended connection aborts. */
	for (struct connection *each = server->connections; each; each = each->next) {
		handshake_resume(each);
		http_wake(&each->request);
	}
	if (server->daemon) {
		/* One run takes back the connections that were resumed, the next sends their
		 * replies. */
		MHD_run(server->daemon);
		MHD_run(server->daemon);
		/* Left to the library, the socket would be shut down for the service manager too.
		 */
		close(MHD_quiesce_daemon(server->daemon));
		MHD_stop_daemon(server->daemon);
	}
	timer_stop(&server->deadline_timer);
	sd_event_source_unref(server->io);
	sd_event_source_unref(server->again);
	free(server);
}
