/*
 * The event stream, without blocking. libcurl says which socket and time-out it waits for, and
 * both are put behind one epoll descriptor, which stays the same across reconnections.
 */
#include "private.h"

#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define RECONNECT_MS 500
/* The daemon sends a heartbeat every 15 s. */
#define SILENCE_MS 40000
#define PENDING_MAX ((size_t)1 << 20)

struct paneld_watch {
	struct paneld *ctx;
	CURLM *multi;
	CURL *curl;
	int epoll_fd;
	int curl_timer, own_timer; /* the second is for a reconnection, or for silence */
	int more; /* readable while `pending` may hold another event */
	bool connected;
	bool heard; /* in this call */
	char detail[CURL_ERROR_SIZE];
	char *pending;
	size_t size;
};

#define AT(member) offsetof(struct paneld_event, member)

static const struct member members[] = {
	{ NULL, "type", MEMBER_TEXT, AT(type) },
	{ "status", "name", MEMBER_TEXT, AT(panel) },
	{ NULL, "json", MEMBER_TEXT, AT(json) },
	{ NULL, "status", MEMBER_STRUCT, AT(status), .layout = &status_layout },
	{ 0 },
};

static const struct layout layout = { sizeof(struct paneld_event), members };

/* A negative time stops it. */
static void set_timer(int fd, long ms)
{
	struct itimerspec when = { .it_value = { ms / 1000, ms % 1000 * 1000000 + 1 } };

	timerfd_settime(fd, 0, ms < 0 ? &(struct itimerspec){ 0 } : &when, NULL);
}

static int on_curl_timer(CURLM *multi, long ms, void *data)
{
	set_timer(((struct paneld_watch *)data)->curl_timer, ms);
	return 0;
}

static int on_curl_socket(CURL *curl, curl_socket_t fd, int what, void *data, void *unused)
{
	const struct paneld_watch *watch = data;
	struct epoll_event event = { .events = (what & CURL_POLL_IN ? EPOLLIN : 0) |
					       (what & CURL_POLL_OUT ? EPOLLOUT : 0),
				     .data.fd = fd };

	epoll_ctl(watch->epoll_fd, EPOLL_CTL_DEL, fd, NULL);
	if (what != CURL_POLL_REMOVE)
		epoll_ctl(watch->epoll_fd, EPOLL_CTL_ADD, fd, &event);
	return 0;
}

static size_t on_data(char *data, size_t one, size_t size, void *target)
{
	struct paneld_watch *watch = target;
	char *grown = watch->size + size < PENDING_MAX
			      ? realloc(watch->pending, watch->size + size + 1)
			      : NULL;

	if (!grown)
		return 0;
	memcpy(grown + watch->size, data, size);
	watch->pending = grown;
	watch->size += size;
	watch->pending[watch->size] = '\0';
	watch->heard = true;
	set_timer(watch->own_timer, SILENCE_MS);
	return size;
}

static void connect_stream(struct paneld_watch *watch)
{
	watch->size = 0;
	watch->detail[0] = '\0';
	watch->connected = curl_multi_add_handle(watch->multi, watch->curl) == CURLM_OK;
	set_timer(watch->own_timer, watch->connected ? SILENCE_MS : RECONNECT_MS);
}

/* Returns why the stream has ended. */
static int drop_stream(struct paneld_watch *watch, CURLcode code)
{
	struct paneld *ctx = watch->ctx;
	long status = 0;
	int r;

	curl_easy_getinfo(watch->curl, CURLINFO_RESPONSE_CODE, &status);
	ctx->http_status = code == CURLE_OK && status != 200 ? (int)status : 0;
	if (ctx->http_status)
		r = http_refusal(ctx, watch->pending, watch->size);
	else if (code == CURLE_OK || code == CURLE_PARTIAL_FILE)
		r = context_fail(ctx, ECONNRESET, "paneld at %s has closed the event stream",
				 ctx->url);
	else
		r = http_fail(ctx, watch->curl, code, watch->detail);
	curl_multi_remove_handle(watch->multi, watch->curl);
	watch->connected = false;
	watch->size = 0;
	set_timer(watch->own_timer, RECONNECT_MS);
	return r;
}

/* Takes one message off the front. Returns 1 for an event, 0 if none is whole, or an error. */
static int take_event(struct paneld_watch *watch, struct paneld_event **event)
{
	char *end;

	while (watch->size && (end = strstr(watch->pending, "\n\n"))) {
		const char *type = watch->pending + strlen("event: ");
		const char *data = strstr(watch->pending, "\ndata: ");
		bool is_event = strncmp(watch->pending, "event: ", strlen("event: ")) == 0 &&
				data && data < end;
		json_auto_t *json = NULL;

		if (is_event) {
			const char *text = data + strlen("\ndata: ");
			size_t length = (size_t)(end - text);

			json = json_pack("{s:s%, s:s%, s:o}", "type", type, (size_t)(data - type),
					 "json", text, length, "status",
					 json_loadb(text, length, 0, NULL));
		}
		watch->size -= (size_t)(end + 2 - watch->pending);
		memmove(watch->pending, end + 2, watch->size + 1);
		if (is_event) {
			int r = object_from_json(watch->ctx, &layout, json, event);

			eventfd_write(watch->more, 1);
			return r < 0 ? r : 1;
		}
	}
	return 0;
}

/* Returns whether the stream has been silent for too long. */
static bool pump(struct paneld_watch *watch)
{
	struct epoll_event ready[8];
	int count = epoll_wait(watch->epoll_fd, ready, sizeof(ready) / sizeof(ready[0]), 0),
	    running;
	bool own_time = false;

	watch->heard = false;
	for (int i = 0; i < count; i++) {
		int fd = ready[i].data.fd;
		bool is_timer = fd == watch->curl_timer || fd == watch->own_timer;
		uint64_t ticks;

		if ((is_timer || fd == watch->more) && read(fd, &ticks, sizeof(ticks)) < 0)
			continue;
		if (fd == watch->own_timer)
			own_time = true;
		else if (fd != watch->more)
			curl_multi_socket_action(watch->multi, is_timer ? CURL_SOCKET_TIMEOUT : fd,
						 0, &running);
	}
	if (own_time && !watch->connected) {
		connect_stream(watch);
		return false;
	}
	return own_time && !watch->heard;
}

PANELD_EXPORT int paneld_watch_next(struct paneld_watch *watch, struct paneld_event **event)
{
	const CURLMsg *message;
	bool silent;
	int r = watch ? take_event(watch, event) : -EINVAL, left;

	if (r)
		return r;
	silent = pump(watch);
	r = take_event(watch, event);
	if (r)
		return r;
	message = curl_multi_info_read(watch->multi, &left);
	if (message || silent)
		return drop_stream(watch, message ? message->data.result : CURLE_RECV_ERROR);
	return 0;
}

PANELD_EXPORT int paneld_watch_get_fd(const struct paneld_watch *watch)
{
	return watch ? watch->epoll_fd : -EINVAL;
}

static int add_fd(const struct paneld_watch *watch, int fd)
{
	if (fd >= 0)
		epoll_ctl(watch->epoll_fd, EPOLL_CTL_ADD, fd,
			  &(struct epoll_event){ .events = EPOLLIN, .data.fd = fd });
	return fd;
}

static bool set_up(struct paneld_watch *watch)
{
	char *url;

	watch->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	watch->curl_timer =
		add_fd(watch, timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK));
	watch->own_timer =
		add_fd(watch, timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK));
	watch->more = add_fd(watch, eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
	watch->curl = http_new_handle(watch->ctx);
	watch->multi = curl_multi_init();
	if (watch->epoll_fd < 0 || watch->curl_timer < 0 || watch->own_timer < 0 ||
	    watch->more < 0 || !watch->curl || !watch->multi ||
	    asprintf(&url, "%s/v1/events", watch->ctx->base) < 0)
		return false;

	curl_easy_setopt(watch->curl, CURLOPT_URL, url);
	free(url);
	curl_easy_setopt(watch->curl, CURLOPT_WRITEFUNCTION, on_data);
	curl_easy_setopt(watch->curl, CURLOPT_WRITEDATA, watch);
	curl_easy_setopt(watch->curl, CURLOPT_ERRORBUFFER, watch->detail);
	curl_multi_setopt(watch->multi, CURLMOPT_SOCKETFUNCTION, on_curl_socket);
	curl_multi_setopt(watch->multi, CURLMOPT_SOCKETDATA, watch);
	curl_multi_setopt(watch->multi, CURLMOPT_TIMERFUNCTION, on_curl_timer);
	curl_multi_setopt(watch->multi, CURLMOPT_TIMERDATA, watch);
	return true;
}

PANELD_EXPORT int paneld_watch_new(struct paneld *ctx, struct paneld_watch **out)
{
	struct paneld_watch *watch = ctx && out ? calloc(1, sizeof(*watch)) : NULL;

	if (!watch)
		return ctx && out ? context_fail(ctx, ENOMEM, "out of memory") : -EINVAL;
	watch->ctx = ctx;
	if (!set_up(watch)) {
		paneld_watch_free(watch);
		return context_fail(ctx, ENOMEM, "out of memory or descriptors");
	}
	connect_stream(watch);
	*out = watch;
	return 0;
}

PANELD_EXPORT void paneld_watch_free(struct paneld_watch *watch)
{
	if (!watch)
		return;
	if (watch->connected)
		curl_multi_remove_handle(watch->multi, watch->curl);
	curl_easy_cleanup(watch->curl);
	curl_multi_cleanup(watch->multi);
	close(watch->more);
	close(watch->own_timer);
	close(watch->curl_timer);
	close(watch->epoll_fd);
	free(watch->pending);
	free(watch);
}
