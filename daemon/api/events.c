#include "api/events.h"

#include "api/handlers.h"
#include "model/settings.h"

#include <string.h>

#define HEARTBEAT_US SECONDS(15)
/* Counted apart for TCP and the Unix socket, so that the one cannot lock out the other. */
#define STREAMS_MAX 16
#define QUEUE_SIZE_MAX ((size_t)64 * 1024)

struct listener {
	struct stream stream;
	struct request *request;
	struct events *events;
	struct listener *next;
	char *queue;
	size_t size, taken;
	bool overflowed;
};

/* What the last events have said about a slot. */
struct seen {
	enum power_state state, target;
	double percent;
	bool lit;
	unsigned int shadow_changes;
	char preset[NAME_LENGTH_MAX + 1], serial[SERIAL_LENGTH_MAX + 1], record[40];
	bool on_trial;
	enum search_state search;
	size_t readings;
	double vcom;
	int error;
	unsigned int faults, recoveries;
};

struct events {
	struct api *api;
	struct listener *listeners;
	struct timer heartbeat;
	struct seen seen[SLOTS_MAX];
};

static void enqueue(struct listener *listener, const char *text)
{
	size_t length = strlen(text), waiting = listener->size - listener->taken;
	char *queue;

	listener->overflowed |= waiting + length > QUEUE_SIZE_MAX;
	if (!listener->overflowed) {
		queue = xcalloc(waiting + length + 1, 1);
		if (waiting)
			memcpy(queue, listener->queue + listener->taken, waiting);
		memcpy(queue + waiting, text, length + 1);
		free(listener->queue);
		listener->queue = queue;
		listener->size = waiting + length;
		listener->taken = 0;
	}
	request_wake(listener->request);
}

static void broadcast(struct events *events, const char *text)
{
	for (struct listener *listener = events->listeners; listener; listener = listener->next)
		enqueue(listener, text);
}

/* The data is the panel's status, with `extra`, which it takes over. The caller frees the text. */
static char *event_text(const char *type, const struct slot *slot, json_t *extra)
{
	_json_ json_t *status = api_panel_status(slot);
	_free_ char *data = NULL;

	json_object_update_new(status, extra);
	data = json_to_text(status);
	return xasprintf("event: %s\ndata: %s\n\n", type, data);
}

static void emit(struct events *events, const char *type, const struct slot *slot, json_t *extra)
{
	_free_ char *text = event_text(type, slot, extra);

	broadcast(events, text);
}

static struct seen look_at(const struct slot *slot)
{
	const struct panel *panel = slot->panel;
	const char *record = json_text(slot->calibration.record, "id");
	struct seen seen = {
		.state = panel_state(panel),
		.target = panel->target,
		.percent = panel->backlight.percent,
		.lit = panel->backlight.output > 0,
		.shadow_changes = panel->shadow_changes,
		.on_trial = calibration_on_trial(&slot->calibration),
		.search = slot->search.state,
		.readings = slot->search.valley.count,
		.vcom = slot->calibration.supported
				? field_get(model_field(slot->model, "vcom"), &panel->regs)
				: 0,
		.error = panel->error.code,
		.faults = panel->faults,
		.recoveries = panel->recoveries,
	};

	snprintf(seen.preset, sizeof(seen.preset), "%s", slot->preset ? slot->preset : "");
	snprintf(seen.serial, sizeof(seen.serial), "%s", slot->serial ? slot->serial : "");
	snprintf(seen.record, sizeof(seen.record), "%s", record ? record : "");
	return seen;
}

void events_follow(struct events *events, const struct slot *slot)
{
	struct seen was, is;

	if (!events->listeners)
		return;
	was = events->seen[slot->index];
	is = events->seen[slot->index] = look_at(slot);

	if (is.error != was.error || is.faults != was.faults || is.recoveries != was.recoveries)
		emit(events, "fault", slot, NULL);
	if (is.state != was.state || is.target != was.target)
		emit(events, "power", slot, NULL);
	if (is.percent != was.percent || is.lit != was.lit)
		emit(events, "backlight", slot, NULL);
	if (is.shadow_changes != was.shadow_changes || strcmp(is.preset, was.preset) != 0)
		emit(events, "settings", slot,
		     json_pack("{s:o}", "settings",
			       settings_to_json(slot->model, &slot->panel->regs,
						slot_setting_groups(slot))));
	if (is.on_trial != was.on_trial || is.vcom != was.vcom || is.search != was.search ||
	    is.readings != was.readings || strcmp(is.serial, was.serial) != 0 ||
	    strcmp(is.record, was.record) != 0)
		emit(events, "calibration", slot,
		     json_pack("{s:o}", "search", search_to_json(&slot->search)));
}

static void on_heartbeat(void *data)
{
	struct events *events = data;

	broadcast(events, ": heartbeat\n\n");
	timer_set_after(&events->heartbeat, HEARTBEAT_US);
}

/* A client that has fallen behind is cut off. It starts from a whole status when it comes back. */
static ssize_t listener_read(struct stream *stream, char *buffer, size_t size)
{
	struct listener *listener = container_of(stream, struct listener, stream);

	if (!access_still_holds(&listener->events->api->access, &listener->request->identity))
		return STREAM_BROKEN;
	size = MIN(size, listener->size - listener->taken);
	if (size == 0)
		return listener->overflowed ? STREAM_END : 0;
	memcpy(buffer, listener->queue + listener->taken, size);
	listener->taken += size;
	return (ssize_t)size;
}

static void listener_free(struct stream *stream)
{
	struct listener *listener = container_of(stream, struct listener, stream);
	struct listener **link = &listener->events->listeners;

	while (*link != listener)
		link = &(*link)->next;
	*link = listener->next;
	if (!listener->events->listeners)
		timer_stop(&listener->events->heartbeat);
	free(listener->queue);
	free(listener);
}

int api_get_events(struct request *request)
{
	struct events *events = request->api->events;
	struct listener *listener;
	size_t alike = 0;

	for (listener = events->listeners; listener; listener = listener->next)
		alike += listener->request->peer->is_unix == request->peer->is_unix;
	if (alike >= STREAMS_MAX)
		return error_set(&request->error, EMFILE,
				 "there are too many event streams; allowed: %d", STREAMS_MAX);

	listener = xcalloc(1, sizeof(*listener));
	*listener =
		(struct listener){ .stream = { listener_read, listener_free, .is_endless = true },
				   .request = request,
				   .events = events,
				   .next = events->listeners };
	if (!events->listeners)
		timer_set_after(&events->heartbeat, HEARTBEAT_US);
	events->listeners = listener;

	enqueue(listener, "retry: 1000\n\n");
	for (size_t i = 0; i < request->manager->count; i++) {
		_free_ char *text = event_text("status", request->manager->slots[i], NULL);

		events->seen[i] = look_at(request->manager->slots[i]);
		enqueue(listener, text);
	}
	request_set_header(request, "Cache-Control", "no-store");
	return request_reply_stream(request, "text/event-stream", &listener->stream);
}

void events_wake_all(struct events *events)
{
	for (struct listener *listener = events->listeners; listener; listener = listener->next)
		request_wake(listener->request);
}

size_t events_stream_count(const struct events *events)
{
	size_t count = 0;

	for (const struct listener *listener = events->listeners; listener;
	     listener = listener->next)
		count++;
	return count;
}

struct events *events_new(struct api *api)
{
	struct events *events = xcalloc(1, sizeof(*events));

	events->api = api;
	timer_init(&events->heartbeat, api->manager->clock, on_heartbeat, events);
	return events;
}

void events_free(struct events *events)
{
	free(events);
}
