#include "api/audit.h"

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
	hash = mix(hash, slot->control.requests);
	hash = mix(hash, slot->control.revision);
	hash = mix(hash, slot->panel->changes);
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
	if (!request->audit.open || request->http.status / 100 == 4 ||
	    fingerprint(request) == request->audit.fingerprint)
		return;
	request->audit.open = false;
	audit_log_add(&request->api->audit_log, &request->http, request->body,
		      request->slot ? request->slot->name : NULL, request->force);
}
