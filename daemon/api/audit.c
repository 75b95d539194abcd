#include "api/audit.h"

#include "base/log.h"

#include <string.h>

#define BODY_LOGGED_MAX 200

static uint64_t mix(uint64_t hash, uint64_t value)
{
	return (hash ^ value) * 0x100000001b3U;
}

/* Stands for all that a request can change. */
static uint64_t fingerprint(const struct request *request)
{
	const struct slot *slot = request->slot;
	uint64_t hash =
		mix(store_write_count(request->manager->store), request->manager->suspended);

	if (!slot)
		return hash;
	hash = mix(hash, slot->panel->target);
	hash = mix(hash, (uint64_t)(slot->panel->backlight.percent * 1000));
	hash = mix(hash, slot->panel->shadow_changes);
	hash = mix(hash, slot->search.state);
	return mix(hash, calibration_on_trial(&slot->calibration));
}

void audit_begin(struct request *request)
{
	request->audit.open = true;
	request->audit.fingerprint = fingerprint(request);
}

void audit_check(struct request *request)
{
	const struct peer *peer = request->peer;
	const char *token = request->identity.token;
	char field[128];
	int length;

	if (!request->audit.open || request->status / 100 == 4 ||
	    fingerprint(request) == request->audit.fingerprint)
		return;
	request->audit.open = false;

	length = snprintf(field, sizeof(field), "WHO=%s%s%s", *token ? "token " : "", token,
			  *token ? " from " : "");
	if (peer->is_unix)
		snprintf(field + length, sizeof(field) - (size_t)length, "uid %u", peer->uid);
	else
		snprintf(field + length, sizeof(field) - (size_t)length, "%s", peer->address);
	log_with_field(LOG_INFO, request->slot ? request->slot->name : NULL, field,
		       "%s: %s %s%s %.*s", field + strlen("WHO="), request->route->method,
		       request->path, request->force ? " (forced)" : "",
		       request->body ? (int)MIN(request->size, BODY_LOGGED_MAX) : 0,
		       request->data ? request->data : "");
}
