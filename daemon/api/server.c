#include "api/server.h"

#include "api/routes.h"
#include "base/text.h"

#include <microhttpd.h>
#include <string.h>

#define CONNECTIONS_MAX 64
#define IDLE_TIMEOUT_S 60
#define STREAM_BLOCK_SIZE 4096
/* A client that is still sending would not see the refusal, so this much is read and dropped. */
#define DRAIN_SIZE_MAX (4 * MIB)

struct server {
	struct MHD_Daemon *daemon;
	struct loop *loop;
	struct manager *manager;
	sd_event_source *io, *timer;
	struct exchange *suspended;
	struct exchange *uploading;
};

struct exchange {
	struct request request;
	struct server *server;
	struct MHD_Connection *connection;
	size_t received, capacity;
	struct exchange *next_suspended;
};

static void run(struct server *server)
{
	MHD_UNSIGNED_LONG_LONG timeout_ms;

	sd_event_source_set_time(server->timer, TIME_NEVER);
	MHD_run(server->daemon);
	if (MHD_get_timeout(server->daemon, &timeout_ms) == MHD_YES) {
		uint64_t due_us = clock_now_us(&server->loop->clock) + MS(timeout_ms), set_us = 0;

		/* Whole seconds, or every request would reprogram the kernel's timer. */
		due_us = timeout_ms ? (due_us / SECONDS(1) + 1) * SECONDS(1) : 0;
		sd_event_source_get_time(server->timer, &set_us);
		sd_event_source_set_time(server->timer, MIN(due_us, set_us));
	}
}

static int on_io(sd_event_source *source, int fd, uint32_t events, void *data)
{
	run(data);
	return 0;
}

static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	run(data);
	return 0;
}

/* Resuming a connection wakes nothing in libmicrohttpd 0.9.75. */
static void resume(struct request *request)
{
	struct exchange *exchange = container_of(request, struct exchange, request);
	struct exchange **link = &exchange->server->suspended;

	while (*link != exchange)
		link = &(*link)->next_suspended;
	*link = exchange->next_suspended;
	request->wake = NULL;
	MHD_resume_connection(exchange->connection);
	sd_event_source_set_time(exchange->server->timer, 0);
}

static void suspend(struct exchange *exchange)
{
	exchange->next_suspended = exchange->server->suspended;
	exchange->server->suspended = exchange;
	exchange->request.wake = resume;
	MHD_suspend_connection(exchange->connection);
}

static ssize_t read_stream(void *data, uint64_t position, char *buffer, size_t size)
{
	struct exchange *exchange = data;
	struct stream *stream = exchange->request.stream;
	ssize_t length = manager_has_stopped(exchange->server->manager)
				 ? STREAM_BROKEN
				 : stream->read(stream, buffer, size);

	if (length == 0)
		suspend(exchange);
	if (length >= 0)
		return length;
	return length == STREAM_END ? MHD_CONTENT_READER_END_OF_STREAM
				    : MHD_CONTENT_READER_END_WITH_ERROR;
}

static enum MHD_Result send_reply(struct exchange *exchange)
{
	struct request *request = &exchange->request;
	struct MHD_Response *response =
		request->stream
			? MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK_SIZE,
							    read_stream, exchange, NULL)
			: MHD_create_response_from_buffer(request->reply_size, request->reply,
							  MHD_RESPMEM_MUST_FREE);
	enum MHD_Result result;
	const char *name;
	json_t *value;

	if (!response)
		return MHD_NO;
	request->reply = NULL;
	if (request->content_type)
		MHD_add_response_header(response, "Content-Type", request->content_type);
	json_object_foreach(request->headers, name, value)
		MHD_add_response_header(response, name, json_string_value(value));
	result = MHD_queue_response(exchange->connection, request->status, response);
	MHD_destroy_response(response);
	return result;
}

static enum MHD_Result add_parameter(void *data, enum MHD_ValueKind kind, const char *name,
				     const char *value)
{
	route_add_parameter(data, name, value);
	return MHD_YES;
}

static enum MHD_Result count_framing(void *data, enum MHD_ValueKind kind, const char *name,
				     const char *value)
{
	*(int *)data +=
		!strcasecmp(name, "Content-Length") || !strcasecmp(name, "Transfer-Encoding");
	return MHD_YES;
}

static const char *header(const struct exchange *exchange, const char *name)
{
	return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

static void check_size(struct request *request, uint64_t size)
{
	size_t max = request->route && request->route->upload_max ? request->route->upload_max
								  : BODY_SIZE_MAX;
	bool in_mib = max % MIB == 0;

	if (request->status || size <= max)
		return;
	(void)error_set(&request->error, EFBIG, "the body is too large; allowed: %zu %s",
			in_mib ? max / MIB : max / 1024, in_mib ? "MiB" : "KiB");
	request_fail(request, &request->error);
}

static void claim_upload(struct exchange *exchange)
{
	struct request *request = &exchange->request;

	if (request->status || !request->route->upload_max)
		return;
	if (!exchange->server->uploading) {
		exchange->server->uploading = exchange;
		return;
	}
	(void)error_set(&request->error, EBUSY,
			"another file is being taken in; send this one after it");
	request_fail(request, &request->error);
}

/* A reply that is queued from here closes the connection, with the body unread. */
static enum MHD_Result begin(struct exchange *exchange, const char *method, const char *path)
{
	struct request *request = &exchange->request;
	const char *length = header(exchange, "Content-Length");
	uint64_t size = 0;
	int framings = 0;

	MHD_get_connection_values(exchange->connection, MHD_HEADER_KIND, count_framing, &framings);
	if (framings > 1) {
		(void)error_set(
			&request->error, EBADMSG,
			"the body's length is given twice; allowed: one Content-Length or Transfer-Encoding");
		request_fail(request, &request->error);
		return send_reply(exchange);
	}
	if (length && !text_to_unsigned(length, UINT64_MAX, &size))
		size = UINT64_MAX;

	route_resolve(request, method, path);
	MHD_get_connection_values(exchange->connection, MHD_GET_ARGUMENT_KIND, add_parameter,
				  request);
	check_size(request, size);
	claim_upload(exchange);
	if (request->status && (size > DRAIN_SIZE_MAX || header(exchange, "Expect")))
		return send_reply(exchange);
	return MHD_YES;
}

static enum MHD_Result receive(struct exchange *exchange, const char *data, size_t size)
{
	struct request *request = &exchange->request;

	exchange->received += size;
	check_size(request, exchange->received);
	if (request->status)
		return exchange->received - request->size <= DRAIN_SIZE_MAX ? MHD_YES : MHD_NO;
	if (exchange->received > exchange->capacity) {
		size_t capacity = exchange->received + request->size / 2;
		char *grown = realloc(request->data, capacity);

		if (!grown)
			return MHD_NO;
		request->data = grown;
		exchange->capacity = capacity;
	}
	memcpy(request->data + request->size, data, size);
	request->size = exchange->received;
	return MHD_YES;
}

static enum MHD_Result on_request(void *data, struct MHD_Connection *connection, const char *path,
				  const char *method, const char *version, const char *upload,
				  size_t *upload_size, void **state)
{
	struct server *server = data;
	struct exchange *exchange = *state;
	size_t size = *upload_size;

	if (!exchange) {
		*state = exchange = xcalloc(1, sizeof(*exchange));
		request_init(&exchange->request, server->manager);
		exchange->server = server;
		exchange->connection = connection;
		return begin(exchange, method, path);
	}
	*upload_size = 0;
	if (size)
		return receive(exchange, upload, size);

	if (!exchange->request.status)
		route_dispatch(&exchange->request);
	if (exchange->request.status)
		return send_reply(exchange);
	suspend(exchange);
	return MHD_YES;
}

static void on_completed(void *data, struct MHD_Connection *connection, void **state,
			 enum MHD_RequestTerminationCode code)
{
	struct exchange *exchange = *state;

	if (!exchange)
		return;
	if (exchange->server->uploading == exchange)
		exchange->server->uploading = NULL;
	request_finish(&exchange->request);
	free(exchange);
	*state = NULL;
}

/* Decoded whole, %00 would cut the URL short and %2F would split it. The router does it by parts.
 */
static size_t keep_encoded(void *data, struct MHD_Connection *connection, char *text)
{
	return strlen(text);
}

int server_new(int fd, struct loop *loop, struct manager *manager, struct server **out,
	       struct error *error)
{
	struct server *server = xcalloc(1, sizeof(*server));
	int r = -EIO;

	server->loop = loop;
	server->manager = manager;
	/* clang-format off */
	server->daemon = MHD_start_daemon(
		MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, server,
		MHD_OPTION_LISTEN_SOCKET, fd,
		MHD_OPTION_NOTIFY_COMPLETED, on_completed, NULL,
		MHD_OPTION_UNESCAPE_CALLBACK, keep_encoded, NULL,
		MHD_OPTION_CONNECTION_LIMIT, CONNECTIONS_MAX,
		MHD_OPTION_CONNECTION_TIMEOUT, IDLE_TIMEOUT_S,
		MHD_OPTION_END);
	/* clang-format on */
	if (server->daemon)
		r = sd_event_add_io(
			loop->event, &server->io,
			MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
			EPOLLIN, on_io, server);
	if (r >= 0)
		r = sd_event_add_time(loop->event, &server->timer, CLOCK_MONOTONIC, TIME_NEVER, 1,
				      on_timer, server);
	if (r >= 0)
		r = sd_event_source_set_enabled(server->timer, SD_EVENT_ON);
	if (r < 0) {
		server_free(server);
		return error_set(error, -r, "cannot start the HTTP server: %s", strerror(-r));
	}
	*out = server;
	return 0;
}

void server_free(struct server *server)
{
	/* Stopping with a suspended connection aborts. By now only streams can be waiting. */
	while (server->suspended)
		resume(&server->suspended->request);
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
	sd_event_source_unref(server->io);
	sd_event_source_unref(server->timer);
	free(server);
}
