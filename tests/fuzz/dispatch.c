/*
 * Requests to a fresh daemon without its server, on a virtual clock and a store in memory. Each
 * model that the input mentions has a simulated panel of the same name. A line is one of these:
 *
 *   METHOD TARGET BODY    a request, whose reply is awaited
 *   &METHOD TARGET BODY   one that those after it may overtake
 *   +MILLISECONDS         time passes
 *   Host: VALUE           a header of the later requests; also Origin and Authorization
 *   operator              the later requests come from another user
 */
#include "fuzz.h"

#include "../unit/virtual-clock.h"
#include "api/request.h"
#include "config/config.h"
#include "http/router.h"

#include <stdio.h>
#include <string.h>

#define STEPS_MAX 24
#define PAUSE_MS_MAX 70000
#define REPLY_TIME_US SECONDS(300)

struct bench {
	struct virtual_clock clock;
	struct manager manager;
	struct api api;
	struct request_head head;
	const struct peer *peer;
	struct request *requests[STEPS_MAX];
	size_t count;
};

/* Starting a panel costs more than most requests, so those that no request can name are left out.
 */
static void configure(struct config *config, const char *input)
{
	struct error error;

	for (size_t i = 0; models[i]; i++) {
		_free_ char *text = xasprintf(
			"[panel %s]\nmodel = %s\nspi = simulated\nserial = A1\nstart = off\n"
			"trial_timeout_s = 20\n",
			models[i]->name, models[i]->name);

		if (strstr(input, models[i]->name) && config->slot_count < SLOTS_MAX)
			require(config_parse(config, "fuzz.conf", text, &error) == 0, "%s",
				error.text);
	}
}

static void on_slot_changed(struct manager *manager, struct slot *slot)
{
	api_slot_changed(&container_of(manager, struct bench, manager)->api, slot);
}

static void advance(struct bench *bench, uint64_t delay_us)
{
	virtual_clock_advance(&bench->clock, delay_us);
	store_drain(bench->manager.store);
}

static void await_reply(struct bench *bench, const struct request *request)
{
	uint64_t limit_us = bench->clock.now_us + REPLY_TIME_US;

	for (store_drain(bench->manager.store); !request->http.status;) {
		uint64_t due_us = clock_next_due_us(&bench->clock.clock);

		require(due_us < limit_us, "no reply to %s", request->http.path);
		advance(bench, due_us - MIN(due_us, bench->clock.now_us));
	}
}

static void read_stream(struct bench *bench, struct request *request)
{
	struct stream *stream = request->http.stream;
	FILE *file = open_memstream(&request->http.reply, &request->http.reply_size);
	char block[512];
	ssize_t length;

	require(file, "out of memory");
	while ((length = stream->read(stream, block, sizeof(block))) >= 0) {
		if (length == 0 && stream->is_endless)
			break;
		fwrite(block, 1, (size_t)length, file);
		store_drain(bench->manager.store);
	}
	fclose(file);
	require(length != STREAM_BROKEN, "the stream of %s broke", request->http.path);
}

static void require_well_formed(const struct request *request)
{
	bool is_json = request->http.content_type && strstr(request->http.content_type, "json");
	_json_ json_t *body =
		is_json ? json_loadb(request->http.reply, request->http.reply_size, 0, NULL) : NULL;

	require(!is_json || body, "the reply to %s is not JSON", request->http.path);
	require(request->http.content_type || request->http.status == 204, "%u to %s has no body",
		request->http.status, request->http.path);
	if (request->http.status >= 400)
		require(json_string_length(json_object_get(body, "detail")) > 0,
			"%u to %s gives no cause", request->http.status, request->http.path);
}

static bool is_refused_write(const struct request *request)
{
	return request->http.status / 100 == 4 && strcmp(request->http.route->method, "GET") != 0 &&
	       (strstr(request->http.route->path, "/settings") ||
		strstr(request->http.route->path, "/registers"));
}

static void send_request(struct bench *bench, char *line, bool waits)
{
	struct request *request = bench->requests[bench->count++] = xcalloc(1, sizeof(*request));
	struct regs before = { 0 };
	char *query;

	bench->head.method = strsep(&line, " ");
	query = strsep(&line, " ");
	bench->head.path = query ? strsep(&query, "?") : "";
	http_request_init(&request->http, &bench->api.service, bench->peer);
	route_resolve(&request->http, &bench->head);
	for (char *value; (value = strsep(&query, "&"));) {
		const char *name = strsep(&value, "=");

		route_add_parameter(&request->http, name, value);
	}
	if (request->http.status)
		return;

	/* As from the server, a body has no terminator. */
	request->http.size = line ? strlen(line) : 0;
	request->http.data = request->http.size ? xmemdup(line, request->http.size) : NULL;
	if (request->slot)
		before = request->slot->panel->regs;
	route_dispatch(&request->http);
	store_drain(bench->manager.store);
	if (waits)
		await_reply(bench, request);
	if (request->slot && is_refused_write(request))
		require(!model_rest_differs(request->model, FIELD_POWER, &before,
					    &request->slot->panel->regs),
			"%u to %s has changed the shadow", request->http.status,
			request->http.path);
}

static void run_line(struct bench *bench, char *line)
{
	static struct peer other_user = { .is_unix = true };
	const char *value;

	other_user.uid = geteuid() + 1;
	if (*line == '+')
		advance(bench, MS(strtoul(line + 1, NULL, 10) % PAUSE_MS_MAX));
	else if ((value = text_after(line, "Host: ")))
		bench->head.host = value;
	else if ((value = text_after(line, "Origin: ")))
		bench->head.origin = value;
	else if ((value = text_after(line, "Authorization: ")))
		bench->head.authorization = value;
	else if (strcmp(line, "operator") == 0)
		bench->peer = &other_user;
	else if (*line)
		send_request(bench, line + (*line == '&'), *line != '&');
	for (size_t i = 0; i < bench->manager.count; i++) {
		const struct slot *slot = bench->manager.slots[i];
		struct regs lasting;

		layers_compose(slot->model, &slot->panel->layers, LAYER_RECORD, &lasting);
		require_within_limits(slot->model, &slot->panel->regs);
		require(calibration_is_passing(&slot->calibration) ||
				!model_fields_differ(slot->model, FIELD_VCOM, &slot->panel->regs,
						     &lasting),
			"the VCOM of %s is neither its record's nor on trial", slot->name);
	}
}

static void finish_requests(struct bench *bench)
{
	uint64_t replies = 0;

	for (size_t i = 0; i < bench->count; i++) {
		await_reply(bench, bench->requests[i]);
		if (bench->requests[i]->http.stream)
			read_stream(bench, bench->requests[i]);
		require_well_formed(bench->requests[i]);
	}
	/* A second reply would come from something that is still under way. */
	advance(bench, SECONDS(1));
	for (size_t i = 0; i < ARRAY_SIZE(bench->api.service.replies); i++)
		replies += bench->api.service.replies[i];
	require(replies == bench->count, "%zu replies to %zu requests", (size_t)replies,
		bench->count);
	for (size_t i = 0; i < bench->count; i++) {
		http_request_finish(&bench->requests[i]->http);
		free(bench->requests[i]);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct peer root = { .is_unix = true };
	_free_ struct config *config = xcalloc(1, sizeof(*config));
	_free_ char *text = fuzz_text(data, size);
	struct bench bench = { .peer = &root };
	struct store *store;
	struct error error;
	char *rest = text;

	configure(config, text);
	virtual_clock_init(&bench.clock);
	require(store_new(NULL, &store, &error) == 0, "%s", error.text);
	manager_init(&bench.manager, config->slots, config->slot_count, &bench.clock.clock, store);
	api_init(&bench.api, &bench.manager,
		 &(struct access_options){ .all_simulated = config->all_simulated });
	bench.manager.changed = on_slot_changed;
	manager_start(&bench.manager, NULL, NULL);
	advance(&bench, SECONDS(2));

	for (size_t i = 0; rest && i < STEPS_MAX; i++)
		run_line(&bench, strsep(&rest, "\n"));
	finish_requests(&bench);

	manager_finish(&bench.manager);
	api_finish(&bench.api);
	store_free(store);
	config_finish(config);
	return 0;
}
