#include "http/audit-log.h"

#include "base/log.h"

#include <string.h>

#define BODY_LOGGED_MAX 200
/* The journal may be on the card, and a client may change a value every second for good. */
#define GATHER_MIN_US SECONDS(2)
#define GATHER_MAX_US SECONDS(60)

/* One client's changes to one value. */
struct burst {
	struct peer peer;
	struct identity identity;
	const struct route *route;
	char *path, *subject;
	bool forced;
	json_t *patch; /* the first body, if its keys say which value is meant */

	unsigned int unlogged;
	char last_body[BODY_LOGGED_MAX];
	size_t last_size;
};

static struct burst *burst_new(const struct http_request *request, json_t *body,
			       const char *subject, bool forced)
{
	struct burst *burst = xcalloc(1, sizeof(*burst));

	*burst = (struct burst){
		.peer = *request->peer,
		.identity = request->identity,
		.route = request->route,
		.path = xstrdup(request->path),
		.subject = subject ? xstrdup(subject) : NULL,
		.forced = forced,
		.patch = strcmp(request->route->method, "PATCH") == 0 ? json_incref(body) : NULL,
	};
	return burst;
}

static void burst_free(struct burst *burst)
{
	json_decref(burst->patch);
	free(burst->path);
	free(burst->subject);
	free(burst);
}

static bool have_same_keys(json_t *one, json_t *other)
{
	const char *key;
	json_t *value;

	if (!other || json_object_size(one) != json_object_size(other))
		return false;
	json_object_foreach(one, key, value)
		if (!have_same_keys(value, json_object_get(other, key)))
			return false;
	return true;
}

static bool burst_matches(const struct burst *burst, const struct http_request *request,
			  json_t *body, bool forced)
{
	return burst->route == request->route && burst->forced == forced &&
	       burst->peer.uid == request->peer->uid &&
	       strcmp(burst->peer.address, request->peer->address) == 0 &&
	       strcmp(burst->identity.token, request->identity.token) == 0 &&
	       strcmp(burst->path, request->path) == 0 &&
	       (!burst->patch || have_same_keys(burst->patch, body));
}

static void burst_note(struct burst *burst, const struct http_request *request, const json_t *body)
{
	burst->unlogged++;
	burst->last_size = body ? MIN(request->size, BODY_LOGGED_MAX) : 0;
	if (burst->last_size)
		memcpy(burst->last_body, request->data, burst->last_size);
}

static void burst_log(struct burst *burst)
{
	const char *token = burst->identity.token;
	char field[128], count[48] = "";
	int length;

	if (!burst->unlogged)
		return;
	length = snprintf(field, sizeof(field), "WHO=%s%s%s", *token ? "token " : "", token,
			  *token ? " from " : "");
	if (burst->peer.is_unix)
		snprintf(field + length, sizeof(field) - (size_t)length, "uid %u", burst->peer.uid);
	else
		snprintf(field + length, sizeof(field) - (size_t)length, "%s", burst->peer.address);
	/* Before the body, which is the client's text and could pose as a count. */
	if (burst->unlogged > 1)
		snprintf(count, sizeof(count), " (last of %u)", burst->unlogged);
	log_with_field(LOG_INFO, burst->subject, field, "%s: %s %s%s%s %.*s",
		       field + strlen("WHO="), burst->route->method, burst->path,
		       burst->forced ? " (forced)" : "", count, (int)burst->last_size,
		       burst->last_body);
	burst->unlogged = 0;
}

static void log_all(struct audit_log *log)
{
	for (size_t i = 0; i < log->count; i++)
		burst_log(log->bursts[i]);
}

static struct burst *take_out(struct audit_log *log, size_t index)
{
	struct burst *burst = log->bursts[index];

	for (log->count--; index < log->count; index++)
		log->bursts[index] = log->bursts[index + 1];
	return burst;
}

static void on_timer(void *data)
{
	struct audit_log *log = data;

	for (size_t i = log->count; i-- > 0;)
		if (!log->bursts[i]->unlogged)
			burst_free(take_out(log, i));
	log_all(log);
	log->gather_us = MIN(2 * log->gather_us, GATHER_MAX_US);
	if (log->count)
		timer_set_after(&log->timer, log->gather_us);
}

static void begin_burst(struct audit_log *log, struct burst *burst)
{
	log_all(log);
	burst_log(burst);
	/* Each of these does a thing of its own, such as making a token, and replaces no value. */
	if (text_in_list("POST, DELETE", burst->route->method)) {
		burst_free(burst);
		return;
	}
	if (log->count == AUDIT_BURSTS_MAX)
		burst_free(take_out(log, 0));
	log->bursts[log->count++] = burst;
	log->gather_us = GATHER_MIN_US;
	timer_set_after(&log->timer, log->gather_us);
}

void audit_log_add(struct audit_log *log, const struct http_request *request, json_t *body,
		   const char *subject, bool forced)
{
	struct burst *burst;

	for (size_t i = log->count; i-- > 0;) {
		if (burst_matches(log->bursts[i], request, body, forced)) {
			burst = take_out(log, i);
			log->bursts[log->count++] = burst;
			burst_note(burst, request, body);
			return;
		}
	}
	burst = burst_new(request, body, subject, forced);
	burst_note(burst, request, body);
	begin_burst(log, burst);
}

void audit_log_init(struct audit_log *log, struct clock *clock)
{
	*log = (struct audit_log){ 0 };
	timer_init(&log->timer, clock, on_timer, log);
}

void audit_log_finish(struct audit_log *log)
{
	log_all(log);
	while (log->count)
		burst_free(take_out(log, 0));
	timer_stop(&log->timer);
}
