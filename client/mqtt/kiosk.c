#include "kiosk.h"

#include "../panelctl/output.h"
#include "waiting.h"

#include <string.h>

/* Presets and backlight hours change without an event. */
#define READ_EVERY_MS 60000
#define READ_RETRY_MS 1000

int kiosk_open(struct kiosk *kiosk, struct paneld *daemon)
{
	*kiosk = (struct kiosk){ .daemon = daemon, .reading_ms = INT64_MAX };
	return paneld_watch_new(daemon, &kiosk->watch);
}

void kiosk_close(struct kiosk *kiosk)
{
	paneld_watch_free(kiosk->watch);
	json_decref(kiosk->panels);
	free(kiosk->failure);
}

static void lose_daemon(struct kiosk *kiosk, int64_t reading_ms)
{
	const char *why = paneld_get_error(kiosk->daemon);

	if (!*why)
		why = "the answer is not paneld's";
	if (!kiosk->failure || strcmp(kiosk->failure, why) != 0) {
		print_error("the panels are offline: %s", why);
		free(kiosk->failure);
		kiosk->failure = format_text("%s", why);
	}
	json_decref(kiosk->panels);
	kiosk->panels = NULL;
	kiosk->reading_ms = reading_ms;
}

/* As JSON, since the library's structs do not tell a missing reading from a missing sensor. */
static json_t *get(struct kiosk *kiosk, const char *start, const char *name, const char *end,
		   const char *key)
{
	_free_ char *path = format_text("/v1/%s%s%s", start, name, end), *text = NULL;
	json_auto_t *reply = NULL;
	size_t size;

	if (paneld_request(kiosk->daemon, "GET", path, NULL, 0, &text, &size) < 0)
		return NULL;
	reply = json_loadb(text, size, 0, NULL);
	return json_incref(json_object_get(reply, key));
}

/* While the database fails, the last list stands. */
static void read_presets(struct kiosk *kiosk, json_t *panel)
{
	struct paneld_preset **presets;
	json_t *names;

	if (paneld_list_presets(kiosk->daemon, member_text(panel, "status.model"), &presets) < 0)
		return;
	names = json_array();
	for (struct paneld_preset **preset = presets; *preset; preset++)
		json_array_append_new(names, json_string((*preset)->name));
	json_object_set_new(panel, "presets", names);
	paneld_release(presets);
}

static bool has_preset(const json_t *panel, const char *name)
{
	const json_t *known;
	size_t i;

	json_array_foreach(member(panel, "presets"), i, known)
		if (strcmp(json_string_value(known), name) == 0)
			return true;
	return false;
}

bool kiosk_find_preset(struct kiosk *kiosk, json_t *panel, const char *name)
{
	if (!has_preset(panel, name))
		read_presets(kiosk, panel);
	return has_preset(panel, name);
}

static json_t *read_panel(struct kiosk *kiosk, json_t *status)
{
	const char *name = member_text(status, "name");
	json_t *panel = json_incref(json_object_get(kiosk->panels, name));

	if (!panel)
		panel = json_pack(
			"{s:o, s:o, s:[s]}", "policy",
			get(kiosk, "panels/", name, "/policy", "policy"), "vcom_unit",
			get(kiosk, "models/", member_text(status, "model"), "", "vcom_unit"),
			"presets", "default");
	if (panel) {
		json_object_set(panel, "status", status);
		read_presets(kiosk, panel);
	}
	return panel;
}

static void read_all(struct kiosk *kiosk)
{
	json_auto_t *list = get(kiosk, "panels", "", "", "panels"), *panels = json_object();
	bool whole = json_is_array(list);

	for (size_t i = 0; whole && i < json_array_size(list); i++) {
		json_t *status = json_array_get(list, i);

		whole = json_object_set_new(panels, member_text(status, "name"),
					    read_panel(kiosk, status)) == 0;
	}
	if (!whole) {
		lose_daemon(kiosk, waiting_now_ms() + READ_RETRY_MS);
		return;
	}
	if (kiosk->failure)
		print_error("the daemon is back");
	free(kiosk->failure);
	kiosk->failure = NULL;
	json_decref(kiosk->panels);
	kiosk->panels = json_incref(panels);
	kiosk->reading_ms = waiting_now_ms() + READ_EVERY_MS;
}

static void take_event(struct kiosk *kiosk, const struct paneld_event *event)
{
	json_auto_t *status = json_loads(event->json, 0, NULL);
	json_t *panel;

	/* Only a stream that has opened shows that there is a daemon to ask. */
	if (kiosk->reading_ms == INT64_MAX)
		read_all(kiosk);
	panel = json_object_get(kiosk->panels, member_text(status, "name"));
	if (!panel)
		return;
	if (event->status->preset &&
	    strcmp(event->status->preset, member_text(panel, "status.preset")) != 0)
		kiosk_find_preset(kiosk, panel, event->status->preset);
	if (member(status, "policy"))
		json_object_set(panel, "policy", member(status, "policy"));
	json_object_set(panel, "status", status);
}

void kiosk_work(struct kiosk *kiosk)
{
	struct paneld_event *event;
	int r;

	while ((r = paneld_watch_next(kiosk->watch, &event)) > 0) {
		take_event(kiosk, event);
		paneld_release(event);
	}
	if (r < 0)
		lose_daemon(kiosk, INT64_MAX);
	else if (waiting_now_ms() >= kiosk->reading_ms)
		read_all(kiosk);
}
