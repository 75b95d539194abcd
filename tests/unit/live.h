/* Servers for the library's tests: the real daemon, and one that misbehaves to order. */
#pragma once

#include "paneld.h"
#include "support.h"

#include <sys/types.h>

struct live {
	char directory[32];
	char *url;
	pid_t pid;
	struct paneld *ctx;
};

/* A directory and a context, with nothing listening yet. */
struct live *live_new(void);
void live_free(struct live *live);
/* Runs paneld with a simulated PD035QX2 and ACX567AKM, after a delay. Does not wait for it. */
void live_spawn_daemon(struct live *live, unsigned int delay_ms);
/* The same, and waits until it answers. */
struct live *live_new_daemon(void);
void live_kill(struct live *live, int signal_number);

/*
 * Serves the replies in turn, one for each request. After one that ends in '!' the connection is
 * closed; NULL never answers. Returns a descriptor with a byte for each event: 'c' for a
 * connection, and the method's first letter for a request.
 */
int live_spawn_fake(struct live *live, const char *const *replies, size_t count);
