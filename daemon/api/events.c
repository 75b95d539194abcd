#include "api/events.h"

#include "api/handlers.h"
#include "base/serial.h"
#include "model/settings.h"

#include <string.h>

/* What the last events have said about a slot. */
struct seen {
	enum power_state state, target;
	double percent;
	bool lit;
	unsigned int changes;
	char preset[NAME_LENGTH_MAX + 1], serial[SERIAL_LENGTH_MAX + 1], record[40];
	bool on_trial;
	enum search_state search;
	size_t readings;
	double vcom;
	uint64_t troubles; /* a hash of its problems and warnings */
	double output; /* where the last fade has ended */
	bool suspended;
	unsigned int faults, recoveries;
	bool video_lost;
	uint64_t control, environment; /* hashes */
	unsigned int policy;
};

struct events {
	struct feed *feed;
	struct seen seen[SLOTS_MAX];
};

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

	feed_send(events->feed, text);
}

/* Takes over the value. */
static uint64_t hash_of(json_t *json)
{
	_free_ char *text = json_to_text(json);

	json_decref(json);
	return text_hash(text);
}

static struct seen look_at(const struct slot *slot)
{
	const struct panel *panel = slot->panel;
	const char *record = json_text(slot->calibration.record, "id");
	struct seen seen = {
		.state = panel_state(panel),
		.target = panel->target,
		.percent = slot_percent(slot),
		.output = panel_is_fading(panel) ? -1 : panel->backlight.output,
		.lit = panel->backlight.output > 0,
		.changes = panel->changes,
		.on_trial = calibration_is_passing(&slot->calibration),
		.search = slot->search.state,
		.readings = slot->search.valley.count,
		.vcom = slot->calibration.supported
				? field_get(model_field(slot->model, "vcom"), &panel->regs)
				: 0,
		.troubles = hash_of(json_pack("[o, o]", slot_problems(slot), slot_warnings(slot))),
		.suspended = slot->manager->suspended,
		.faults = panel->faults,
		.recoveries = panel->recoveries,
		.video_lost = panel_lacks_video(panel),
		.control = hash_of(api_control_to_json(slot)),
		.environment = hash_of(api_environment_to_json(slot)),
		.policy = slot->control.revision,
	};

	snprintf(seen.preset, sizeof(seen.preset), "%s", slot->preset ? slot->preset : "");
	snprintf(seen.serial, sizeof(seen.serial), "%s", slot->serial ? slot->serial : "");
	snprintf(seen.record, sizeof(seen.record), "%s", record ? record : "");
	return seen;
}

void events_follow(struct events *events, const struct slot *slot)
{
	struct seen was, is;

	if (!events->feed->listeners)
		return;
	was = events->seen[slot->index];
	is = events->seen[slot->index] = look_at(slot);

	if (is.troubles != was.troubles || is.faults != was.faults ||
	    is.recoveries != was.recoveries)
		emit(events, "fault", slot, NULL);
	if (is.state != was.state || is.target != was.target || is.suspended != was.suspended ||
	    is.video_lost != was.video_lost)
		emit(events, "power", slot, NULL);
	if (is.percent != was.percent || is.lit != was.lit ||
	    (is.output != was.output && is.output >= 0))
		emit(events, "backlight", slot, NULL);
	if (is.policy != was.policy)
		emit(events, "policy", slot,
		     json_pack("{s:o}", "policy", slot_policy_to_json(slot)));
	if (is.control != was.control)
		emit(events, "control", slot, NULL);
	if (is.environment != was.environment)
		emit(events, "environment", slot, NULL);
	if (is.changes != was.changes || strcmp(is.preset, was.preset) != 0)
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

int api_get_events(struct request *request)
{
	struct events *events = request->api->events;
	_free_ char *greeting = xstrdup("");

	for (size_t i = 0; i < request->manager->count; i++) {
		_free_ char *text = event_text("status", request->manager->slots[i], NULL);
		_free_ char *before = greeting;

		events->seen[i] = look_at(request->manager->slots[i]);
		greeting = xasprintf("%s%s", before, text);
	}
	return feed_join(events->feed, &request->http, greeting, &request->error);
}

struct events *events_new(struct feed *feed)
{
	struct events *events = xcalloc(1, sizeof(*events));

	events->feed = feed;
	return events;
}

void events_free(struct events *events)
{
	free(events);
}
