/*
 * A whole daemon in this process, without sockets and on a virtual clock. This is the only part of
 * the suites on it that knows the daemon's inside.
 */
#pragma once

#include "base/error.h"

struct local;
struct http_request;
struct virtual_clock;

enum client {
	TECHNICIAN,
	OPERATOR,
};

/* Adds a module file to the next local_load_models(). */
void local_add_model(const char *name, const char *text);
/* Returns what is wrong with the first broken file, or NULL. */
const char *local_load_models(void);
void local_free_models(void);

/* As under --simulate. Returns NULL if the configuration is refused. Without a directory, nothing
 * is kept; one must last as long as the daemon. */
struct local *local_start(const char *configuration, const char *state_dir, struct error *error);
/* The same, on a clock that goes on from that one. */
struct local *local_start_at(const struct virtual_clock *clock, const char *configuration,
			     const char *state_dir, struct error *error);
/* As SIGTERM does. Returns whether the panels went down in time. */
bool local_stop(struct local *local);
/* No request may be left. */
void local_free(struct local *local);

/* Lets the database finish, and then time pass. */
void local_advance(struct local *local, uint64_t delay_us);
struct virtual_clock *local_clock(struct local *local);
/* The transactions that have changed the database since the start. */
uint64_t local_write_count(const struct local *local);
/* The replies so far, less the requests. */
int64_t local_surplus_replies(const struct local *local);
/* The first that the first panel's simulator has seen, or NULL. */
const char *local_violation(const struct local *local);

/* `body` may be NULL. No time passes, and the database does not answer yet. */
struct http_request *local_send(struct local *local, enum client client, const char *method,
				const char *target, const char *body);
/* 0 until there is a reply. */
unsigned int reply_status(const struct http_request *request);
/* A new value, or NULL if the reply is not JSON. */
json_t *reply_json(const struct http_request *request);
bool reply_has_header(const struct http_request *request, const char *name);
void reply_free(struct http_request *request);
