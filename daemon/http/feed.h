/* Server-sent events: one text, queued for every client that listens. */
#pragma once

#include "http/request.h"

struct feed {
	struct listener *listeners;
	struct timer heartbeat;
};

/* It needs no finishing once its listeners' requests have been finished. */
void feed_init(struct feed *feed, struct clock *clock);
/* Replies with an endless stream, which opens with `greeting`. */
int feed_join(struct feed *feed, struct http_request *request, const char *greeting,
	      struct error *error);
/* `text` is whole events, each with its blank line. */
void feed_send(struct feed *feed, const char *text);
/* Has each stream look whether its token still holds. */
void feed_wake_all(struct feed *feed);
size_t feed_listener_count(const struct feed *feed);
