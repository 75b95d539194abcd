/*
 * The log of who changed what. The first change of a burst to one value is logged at once, and
 * the rest ever more seldom, as the last of them with a count. Lines keep the order of their
 * changes.
 */
#pragma once

#include "http/request.h"

#define AUDIT_BURSTS_MAX 16

struct audit_log {
	struct burst *bursts[AUDIT_BURSTS_MAX]; /* in the order of their last changes */
	size_t count;
	uint64_t gather_us;
	struct timer timer;
};

void audit_log_init(struct audit_log *log, struct clock *clock);
/* Logs what it still holds. */
void audit_log_finish(struct audit_log *log);
/* `body` is the request's, parsed, and `subject` heads the line. Either may be NULL. */
void audit_log_add(struct audit_log *log, const struct http_request *request, json_t *body,
		   const char *subject, bool forced);
