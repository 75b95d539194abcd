#include "local.h"

#include "../virtual-clock.h"
#include "api/api.h"
#include "base/log.h"
#include "config/config.h"
#include "http/router.h"
#include "model/catalogue.h"
#include "sim/sim.h"

#include <string.h>

#define STOP_TIME_US SECONDS(300)

struct local {
	struct virtual_clock clock;
	struct config config;
	struct store *store;
	struct manager manager;
	struct api api;
	struct panel_op stop_op;
	struct peer peers[OPERATOR + 1];
	int64_t requests;
};

static void on_slot_changed(struct manager *manager, struct slot *slot)
{
	api_slot_changed(&container_of(manager, struct local, manager)->api, slot);
}

static void on_store_recovered(void *manager)
{
	manager_catch_up(manager);
}

void local_add_model(const char *name, const char *text)
{
	_free_ char *path = xasprintf("%s.panel", name);

	catalogue_add(path, text);
}

const char *local_load_models(void)
{
	catalogue_build();
	return catalogue_warnings()[0];
}

void local_free_models(void)
{
	catalogue_free();
}

struct local *local_start(const char *configuration, const char *state_dir, struct error *error)
{
	struct virtual_clock clock;

	virtual_clock_init(&clock);
	return local_start_at(&clock, configuration, state_dir, error);
}

struct local *local_start_at(const struct virtual_clock *clock, const char *configuration,
			     const char *state_dir, struct error *error)
{
	_free_ char *path = state_dir ? xasprintf("%s/" STORE_FILE, state_dir) : NULL;
	struct local *local = xcalloc(1, sizeof(*local));
	struct config *config = &local->config;

	log_set_level(getenv("PANELD_TEST_VERBOSE") ? LOG_INFO : LOG_CRIT);
	if (config_parse(config, "paneld.conf", configuration, error) < 0 ||
	    config_simulate(config, NULL, error) < 0 || store_new(path, &local->store, error) < 0) {
		config_finish(config);
		free(local);
		return NULL;
	}
	local->peers[TECHNICIAN] = (struct peer){ .is_unix = true };
	local->peers[OPERATOR] = (struct peer){ .is_unix = true, .uid = geteuid() + 1 };
	virtual_clock_init_from(&local->clock, clock);
	store_watch(local->store, &local->clock.clock, on_store_recovered, &local->manager);
	manager_init(&local->manager, config->slots, config->slot_count, &local->clock.clock,
		     local->store);
	api_init(&local->api, &local->manager, &(struct access_options){ .all_simulated = true });
	local->manager.changed = on_slot_changed;
	manager_start(&local->manager, NULL, state_dir);
	return local;
}

static void on_stopped(struct panel_op *op, const struct error *error)
{
}

bool local_stop(struct local *local)
{
	uint64_t limit_us = local->clock.now_us + STOP_TIME_US;

	local->stop_op.done = on_stopped;
	manager_stop(&local->manager, false, &local->stop_op);
	do
		local_advance(local, MS(10));
	while (!manager_has_stopped(&local->manager) && local->clock.now_us < limit_us);
	manager_end_ops(&local->manager);
	return manager_has_stopped(&local->manager);
}

void local_free(struct local *local)
{
	manager_finish(&local->manager);
	api_finish(&local->api);
	store_free(local->store);
	config_finish(&local->config);
	free(local);
}

/* The database's thread is waited for at every timer, or a seed would not decide the run. */
void local_advance(struct local *local, uint64_t delay_us)
{
	struct virtual_clock *clock = &local->clock;
	uint64_t end_us = clock->now_us + delay_us, due_us;

	store_drain(local->store);
	while ((due_us = clock_next_due_us(&clock->clock)) <= end_us) {
		virtual_clock_advance(clock, due_us - MIN(due_us, clock->now_us));
		store_drain(local->store);
	}
	virtual_clock_advance(clock, end_us - clock->now_us);
}

struct virtual_clock *local_clock(struct local *local)
{
	return &local->clock;
}

uint64_t local_write_count(const struct local *local)
{
	return store_write_count(local->store);
}

int64_t local_surplus_replies(const struct local *local)
{
	int64_t replies = 0;

	for (size_t i = 0; i < ARRAY_SIZE(local->api.service.replies); i++)
		replies += (int64_t)local->api.service.replies[i];
	return replies - local->requests;
}

const char *local_violation(const struct local *local)
{
	return sim_violation(local->manager.slots[0]->sim, 0);
}

struct http_request *local_send(struct local *local, enum client client, const char *method,
				const char *target, const char *body)
{
	struct service *service = &local->api.service;
	/* The path must last as long as the request, and so lies behind it. */
	struct http_request *request = xcalloc(1, service->ops->request_size + strlen(target) + 1);
	char *query =
		memcpy((char *)request + service->ops->request_size, target, strlen(target) + 1);
	const struct request_head head = { .method = method, .path = strsep(&query, "?") };

	local->requests++;
	http_request_init(request, service, &local->peers[client]);
	route_resolve(request, &head);
	for (char *value; (value = strsep(&query, "&"));) {
		const char *name = strsep(&value, "=");

		route_add_parameter(request, name, value);
	}
	if (request->status)
		return request;
	request->size = body ? strlen(body) : 0;
	request->data = body ? xmemdup(body, request->size) : NULL;
	route_dispatch(request);
	return request;
}

unsigned int reply_status(const struct http_request *request)
{
	return request->status;
}

json_t *reply_json(const struct http_request *request)
{
	return request->reply ? json_loadb(request->reply, request->reply_size, 0, NULL) : NULL;
}

bool reply_has_header(const struct http_request *request, const char *name)
{
	return json_object_get(request->headers, name);
}

void reply_free(struct http_request *request)
{
	http_request_finish(request);
	free(request);
}
