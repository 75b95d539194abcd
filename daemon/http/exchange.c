/* Carries a request from libmicrohttpd to the router, and its reply back. */
#include "http/connection.h"
#include "http/router.h"

#include <string.h>
#include <sys/socket.h>

#define STREAM_BLOCK_SIZE 8192
/* A client that is still sending would not see the refusal, so this much is read and dropped. */
#define DRAIN_SIZE_MAX (4 * MIB)

/* Resuming a connection wakes nothing in libmicrohttpd 0.9.75. */
static void resume(struct http_request *request)
{
	struct connection *connection = container_of(request, struct connection, request);

	request->wake = NULL;
	connection_allow(connection, IDLE_TIME_US);
	MHD_resume_connection(connection->handle);
	server_run_soon(connection->server);
}

static void suspend(struct connection *connection)
{
	connection->request.wake = resume;
	connection_allow(connection, TIME_NEVER);
	MHD_suspend_connection(connection->handle);
}

/* The library does not watch a suspended connection, and an endless stream mostly is one. */
static int on_hangup(sd_event_source *source, int fd, uint32_t events, void *data)
{
	struct connection *connection = data;

	connection->hung_up = true;
	http_wake(&connection->request);
	return sd_event_source_set_enabled(source, SD_EVENT_OFF);
}

static ssize_t read_stream(void *data, uint64_t position, char *buffer, size_t size)
{
	struct connection *connection = data;
	struct http_request *request = &connection->request;
	struct stream *stream = request->stream;
	bool over = connection->hung_up || request->service->ops->state(request) == SERVICE_STOPPED;
	ssize_t length = over ? STREAM_BROKEN : stream->read(stream, buffer, size);

	connection_allow(connection, IDLE_TIME_US);
	if (length == 0)
		suspend(connection);
	if (length >= 0)
		return length;
	/* While it has other connections, the library leaves this one open until it stirs. */
	if (length == STREAM_BROKEN)
		shutdown(connection->fd, SHUT_RDWR);
	return length == STREAM_END ? MHD_CONTENT_READER_END_OF_STREAM
				    : MHD_CONTENT_READER_END_WITH_ERROR;
}

static struct MHD_Response *make_response(struct connection *connection)
{
	struct http_request *request = &connection->request;
	struct MHD_Response *response;

	if (request->stream && request->stream->is_endless)
		sd_event_add_io(connection->server->loop->event, &connection->hangup,
				connection->fd, EPOLLRDHUP, on_hangup, connection);
	if (request->stream)
		return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK_SIZE,
							 read_stream, connection, NULL);
	response = MHD_create_response_from_buffer(request->reply_size, request->reply,
						   MHD_RESPMEM_MUST_FREE);
	if (response)
		request->reply = NULL;
	return response;
}

static enum MHD_Result send_reply(struct connection *connection)
{
	struct http_request *request = &connection->request;
	struct MHD_Response *response = make_response(connection);
	enum MHD_Result result;
	const char *name;
	json_t *value;

	if (!response)
		return MHD_NO;
	if (request->content_type)
		MHD_add_response_header(response, "Content-Type", request->content_type);
	json_object_foreach(request->headers, name, value)
		MHD_add_response_header(response, name, json_string_value(value));
	result = MHD_queue_response(connection->handle, request->status, response);
	MHD_destroy_response(response);
	connection_allow(connection, IDLE_TIME_US);
	return result;
}

static enum MHD_Result add_parameter(void *request, enum MHD_ValueKind kind, const char *name,
				     const char *value)
{
	route_add_parameter(request, name, value);
	return MHD_YES;
}

struct headers {
	struct request_head head;
	const char *length;
	int framings;
	bool expects;
};

static enum MHD_Result take_header(void *data, enum MHD_ValueKind kind, const char *name,
				   const char *value)
{
	struct headers *headers = data;
	bool is_length = strcasecmp(name, "Content-Length") == 0;

	if (strcasecmp(name, "Host") == 0)
		headers->head.host = value;
	else if (strcasecmp(name, "Origin") == 0)
		headers->head.origin = value;
	else if (strcasecmp(name, "Authorization") == 0)
		headers->head.authorization = value;
	else if (strcasecmp(name, "Expect") == 0)
		headers->expects = true;
	else if (is_length || strcasecmp(name, "Transfer-Encoding") == 0)
		headers->framings++;
	if (is_length)
		headers->length = value;
	return MHD_YES;
}

static void check_size(struct http_request *request, uint64_t size)
{
	size_t max = request->route && request->route->upload_max ? request->route->upload_max
								  : BODY_SIZE_MAX;
	bool in_mib = max % MIB == 0;

	if (request->status || size <= max)
		return;
	http_refuse(request, EFBIG, "the body is too large; allowed: %zu %s",
		    in_mib ? max / MIB : max / 1024, in_mib ? "MiB" : "KiB");
}

static uint64_t now_us(const struct connection *connection)
{
	return clock_now_us(&connection->server->loop->clock);
}

/* The library misses a hang-up that comes with data, so a pause must not hold an upload's place. */
static void await_body(struct connection *connection)
{
	uint64_t left_us =
		connection->body_due_us - MIN(connection->body_due_us, now_us(connection));

	connection_allow(connection, MIN(left_us, REQUEST_TIME_US));
}

/* A reply that is queued from here closes the connection, with the body unread. */
static enum MHD_Result begin(struct connection *connection, const char *method, const char *path)
{
	struct http_request *request = &connection->request;
	struct headers headers = { .head = { .method = method, .path = path } };
	uint64_t size = 0;
	bool is_upload;

	http_request_init(request, connection->server->service, &connection->peer);
	connection->received = connection->capacity = 0;
	MHD_get_connection_values(connection->handle, MHD_HEADER_KIND, take_header, &headers);
	if (headers.framings > 1) {
		http_refuse(
			request, EBADMSG,
			"the body's length is given twice; allowed: one Content-Length or Transfer-Encoding");
		return send_reply(connection);
	}
	if (headers.length && !text_to_unsigned(headers.length, UINT64_MAX, &size))
		size = UINT64_MAX;

	route_resolve(request, &headers.head);
	MHD_get_connection_values(connection->handle, MHD_GET_ARGUMENT_KIND, add_parameter,
				  request);
	check_size(request, size);
	is_upload = !request->status && request->route->upload_max;
	if (is_upload && connection->server->uploading)
		http_refuse(request, EBUSY,
			    "another file is being taken in; send this one after it");
	else if (is_upload)
		connection->server->uploading = connection;

	if (request->status && (size > DRAIN_SIZE_MAX || headers.expects))
		return send_reply(connection);
	if (headers.framings) {
		connection->body_due_us =
			now_us(connection) + (is_upload ? UPLOAD_TIME_US : REQUEST_TIME_US);
		await_body(connection);
	}
	return MHD_YES;
}

static enum MHD_Result receive(struct connection *connection, const char *data, size_t size)
{
	struct http_request *request = &connection->request;

	await_body(connection);
	connection->received += size;
	check_size(request, connection->received);
	if (request->status)
		return connection->received - request->size <= DRAIN_SIZE_MAX ? MHD_YES : MHD_NO;
	if (connection->received > connection->capacity) {
		size_t capacity = connection->received + request->size / 2;
		char *grown = realloc(request->data, capacity);

		if (!grown)
			return MHD_NO;
		request->data = grown;
		connection->capacity = capacity;
	}
	memcpy(request->data + request->size, data, size);
	request->size = connection->received;
	return MHD_YES;
}

/* Not while it closes: a completion could then come for a request that has been given up. */
static void fire_timers(struct server *server)
{
	if (!server->closing)
		clock_fire_due(&server->loop->clock);
}

/* Called once the body is in, and again whenever the connection has been woken. */
static enum MHD_Result answer(struct connection *connection)
{
	struct http_request *request = &connection->request;

	route_dispatch(request);
	/* Most completions are due at once, and to suspend a connection costs system calls. */
	if (!request->status)
		fire_timers(connection->server);
	if (!request->status && connection->server->closing) {
		http_set_header(request, "Connection", "close");
		http_refuse(request, ESHUTDOWN,
			    "paneld stopped before this was finished; it may have taken effect");
	}
	if (request->status)
		return send_reply(connection);
	suspend(connection);
	return MHD_YES;
}

enum MHD_Result exchange_continue(void *data, struct MHD_Connection *handle, const char *path,
				  const char *method, const char *version, const char *upload,
				  size_t *upload_size, void **state)
{
	struct connection *connection = *state;
	size_t size = *upload_size;

	if (!connection) {
		/* One run of the library serves every waiting client; timers go between. */
		fire_timers(data);
		*state = MHD_get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)
				 ->socket_context;
		return begin(*state, method, path);
	}
	*upload_size = 0;
	if (size)
		return receive(connection, upload, size);
	return answer(connection);
}

void exchange_end(void *data, struct MHD_Connection *handle, void **state,
		  enum MHD_RequestTerminationCode code)
{
	struct connection *connection = *state;

	if (!connection)
		return;
	if (connection->server->uploading == connection)
		connection->server->uploading = NULL;
	connection->hangup = sd_event_source_disable_unref(connection->hangup);
	connection->hung_up = false;
	http_request_finish(&connection->request);
	*state = NULL;
}
