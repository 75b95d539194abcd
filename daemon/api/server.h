/* An HTTP server on one socket: libmicrohttpd, run from the event loop. */
#pragma once

#include "base/loop.h"
#include "manager/manager.h"

struct server;

/* Takes over the listening socket. */
int server_new(int fd, struct loop *loop, struct manager *manager, struct server **server,
	       struct error *error);
/* No request may still be waiting for its reply. */
void server_free(struct server *server);
