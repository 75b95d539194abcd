/*
 * The sockets that the daemon serves. A network address that cannot be served yet holds nothing
 * up: it is a problem, and is tried again until it works.
 */
#pragma once

#include "http/certificate.h"
#include "http/server.h"

struct listeners {
	struct loop *loop;
	struct service *service;
	const struct certificate_options *certificate;
	struct timer retry_timer;
	struct listener {
		struct address address;
		int inherited_fd; /* or -1 */
		struct server *server; /* NULL until it is served */
		struct error problem;
		bool given_up;
	} all[2 * LISTENERS_MAX];
	size_t count;
};

/* The arguments must outlive it. */
void listeners_init(struct listeners *listeners, struct loop *loop, struct service *service,
		    const struct certificate_options *certificate);
/* Serves the service manager's sockets, and returns how many there are. */
int listeners_inherit(struct listeners *listeners, struct error *error);
/* Fails only for a Unix socket. An address that was inherited is skipped. */
int listeners_add(struct listeners *listeners, const struct address *address, struct error *error);
/* Fails if nothing is served because another program has every address. */
int listeners_check_taken(const struct listeners *listeners, struct error *error);
/* Appends a text for each address that is not served. */
void listeners_add_problems(const struct listeners *listeners, json_t *problems);
/* Takes a zeroed one too. */
void listeners_finish(struct listeners *listeners);
