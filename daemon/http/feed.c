#include "http/feed.h"

#include <string.h>

#define HEARTBEAT_US SECONDS(15)
/* Counted apart for TCP and the Unix socket, so that the one cannot lock out the other. */
#define STREAMS_MAX 16
#define QUEUE_SIZE_MAX ((size_t)64 * 1024)

struct listener {
	struct stream stream;
	struct http_request *request;
	struct feed *feed;
	struct listener *next;
	char *queue;
	size_t size, taken;
	bool overflowed;
};

static void enqueue(struct listener *listener, const char *text)
{
	size_t length = strlen(text), waiting = listener->size - listener->taken;
	char *queue;

	listener->overflowed |= waiting + length > QUEUE_SIZE_MAX;
	if (!listener->overflowed) {
		queue = xcalloc(waiting + length + 1, 1);
		if (waiting)
			memcpy(queue, listener->queue + listener->taken, waiting);
		memcpy(queue + waiting, text, length + 1);
		free(listener->queue);
		listener->queue = queue;
		listener->size = waiting + length;
		listener->taken = 0;
	}
	http_wake(listener->request);
}

void feed_send(struct feed *feed, const char *text)
{
	for (struct listener *listener = feed->listeners; listener; listener = listener->next)
		enqueue(listener, text);
}

static void on_heartbeat(void *data)
{
	struct feed *feed = data;

	feed_send(feed, ": heartbeat\n\n");
	timer_set_after(&feed->heartbeat, HEARTBEAT_US);
}

/* A client that has fallen behind is cut off. It is greeted afresh when it comes back. */
static ssize_t listener_read(struct stream *stream, char *buffer, size_t size)
{
	struct listener *listener = container_of(stream, struct listener, stream);

	if (!access_still_holds(&listener->request->service->access, &listener->request->identity))
		return STREAM_BROKEN;
	size = MIN(size, listener->size - listener->taken);
	if (size == 0)
		return listener->overflowed ? STREAM_END : 0;
	memcpy(buffer, listener->queue + listener->taken, size);
	listener->taken += size;
	return (ssize_t)size;
}

static void listener_free(struct stream *stream)
{
	struct listener *listener = container_of(stream, struct listener, stream);
	struct listener **link = &listener->feed->listeners;

	while (*link != listener)
		link = &(*link)->next;
	*link = listener->next;
	if (!listener->feed->listeners)
		timer_stop(&listener->feed->heartbeat);
	free(listener->queue);
	free(listener);
}

int feed_join(struct feed *feed, struct http_request *request, const char *greeting,
	      struct error *error)
{
	struct listener *listener;
	size_t alike = 0;

	for (listener = feed->listeners; listener; listener = listener->next)
		alike += listener->request->peer->is_unix == request->peer->is_unix;
	if (alike >= STREAMS_MAX)
		return error_set(error, EMFILE, "there are too many event streams; allowed: %d",
				 STREAMS_MAX);

	listener = xcalloc(1, sizeof(*listener));
	*listener =
		(struct listener){ .stream = { listener_read, listener_free, .is_endless = true },
				   .request = request,
				   .feed = feed,
				   .next = feed->listeners };
	if (!feed->listeners)
		timer_set_after(&feed->heartbeat, HEARTBEAT_US);
	feed->listeners = listener;

	enqueue(listener, "retry: 1000\n\n");
	enqueue(listener, greeting);
	http_set_header(request, "Cache-Control", "no-store");
	return http_reply_stream(request, "text/event-stream", &listener->stream);
}

void feed_wake_all(struct feed *feed)
{
	for (struct listener *listener = feed->listeners; listener; listener = listener->next)
		http_wake(listener->request);
}

size_t feed_listener_count(const struct feed *feed)
{
	size_t count = 0;

	for (const struct listener *listener = feed->listeners; listener; listener = listener->next)
		count++;
	return count;
}

void feed_init(struct feed *feed, struct clock *clock)
{
	*feed = (struct feed){ 0 };
	timer_init(&feed->heartbeat, clock, on_heartbeat, feed);
}
