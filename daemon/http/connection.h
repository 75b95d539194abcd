/* What server.c, which has the sockets, shares with exchange.c, which has the requests on them. */
#pragma once

#include "http/request.h"
#include "http/server.h"

#include <microhttpd.h>

/* libmicrohttpd's own time-out starts afresh with each byte, and so does not stop a slow drip. */
#define REQUEST_TIME_US SECONDS(10)
#define UPLOAD_TIME_US SECONDS(120)
#define IDLE_TIME_US SECONDS(60)

struct server {
	struct MHD_Daemon *daemon;
	struct loop *loop;
	struct service *service;
	struct address address;
	sd_event_source *io, *again;
	struct connection *connections;
	struct timer deadline_timer;
	struct connection *uploading;
	bool closing;
};

struct connection {
	struct server *server;
	struct MHD_Connection *handle;
	struct connection *next;
	int fd;
	struct peer peer;
	uint64_t deadline_us;
	sd_event_source *handshake_io; /* while it is suspended in its TLS handshake */
	bool handshake_done;

	/* About the request that it carries now. */
	size_t received, capacity;
	uint64_t body_due_us;
	sd_event_source *hangup;
	bool hung_up;
	struct http_request request; /* last, as the rest of a struct request follows */
};

/* server.c */
/* The connection is cut unless this is called again within that time, which may be TIME_NEVER. */
void connection_allow(struct connection *connection, uint64_t time_us);
void server_run_soon(struct server *server);

/* handshake.c: neither does anything to a connection that is in no TLS handshake. */
/* Only after a run of libmicrohttpd. It is resumed when its socket is ready. */
void handshake_suspend(struct connection *connection);
void handshake_resume(struct connection *connection);

/* exchange.c: libmicrohttpd's callbacks. */
enum MHD_Result exchange_continue(void *data, struct MHD_Connection *handle, const char *path,
				  const char *method, const char *version, const char *upload,
				  size_t *upload_size, void **state);
void exchange_end(void *data, struct MHD_Connection *handle, void **state,
		  enum MHD_RequestTerminationCode code);
