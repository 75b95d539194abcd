/* An HTTP server on one socket: libmicrohttpd, run from the event loop. */
#pragma once

#include "base/address.h"
#include "base/loop.h"
#include "http/service.h"

struct server;

/* Takes over the listening socket, which is bound to that address. */
int server_new(int fd, const struct address *address, struct loop *loop, struct service *service,
	       struct server **server, struct error *error);
/* A request that still waits is failed and freed, so no completion may come for it afterwards. */
void server_free(struct server *server);
