/* An HTTP server on one socket: libmicrohttpd, run from the event loop. */
#pragma once

#include "api/address.h"
#include "api/api.h"
#include "base/loop.h"

struct server;

/* Takes over the listening socket, which is bound to that address. */
int server_new(int fd, const struct address *address, struct loop *loop, struct api *api,
	       struct server **server, struct error *error);
/* No request may still be waiting for a panel or the store. */
void server_free(struct server *server);
