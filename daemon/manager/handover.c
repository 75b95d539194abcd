/*
 * Notes for the next daemon, so that a restart or a crash need neither flash a panel nor light one
 * that was suspended. A panel's note is withdrawn before a step begins. All end with the boot.
 */
#include "base/json.h"
#include "base/log.h"
#include "manager/internal.h"

#include <stdio.h>
#include <string.h>
#include <systemd/sd-id128.h>

#define SUSPENSION "%s/suspended"

/* Takes over the note. */
static void write_note(const char *panel, const char *path, json_t *note)
{
	_free_ char *draft = xasprintf("%s.new", path);

	if (json_dump_file(note, draft, 0) < 0 || rename(draft, path) < 0) {
		log_message(LOG_WARNING, panel, "cannot write %s: %s", path, strerror(errno));
		unlink(path);
	}
	json_decref(note);
}

/* No check would notice that a lit chip has another list than the model now has. */
static json_int_t list_hash(const struct panel *panel)
{
	struct regs regs;

	if (!panel->model->wakes_with_list)
		return 0;
	layers_compose(panel->model, &panel->layers, LAYER_BOARD, &regs);
	return regs_hash(&regs);
}

static void on_panel_changed(struct watcher *watcher)
{
	struct slot *slot = container_of(watcher, struct slot, handover.watcher);
	const struct panel *panel = slot->panel;
	/* "Off" promises nothing, and so still carries the target across a step. */
	bool needs_reset =
		panel->model->otp_until_written && calibration_is_passing(&slot->calibration);
	enum power_state state =
		panel_is_at_rest(panel) && !needs_reset ? panel_state(panel) : POWER_OFF;

	if (!slot->handover.path || (slot->handover.written && state == slot->handover.state &&
				     panel->target == slot->handover.target &&
				     panel->backlight.percent == slot->handover.percent))
		return;
	slot->handover.written = true;
	slot->handover.state = state;
	slot->handover.target = panel->target;
	slot->handover.percent = panel->backlight.percent;
	write_note(slot->name, slot->handover.path,
		   json_pack("{s:s, s:s, s:s, s:f, s:I}", "model", slot->model->name, "state",
			     power_state_name(state), "target", power_state_name(panel->target),
			     "percent", panel->backlight.percent, "list", list_hash(panel)));
}

static enum power_state follow_note(struct slot *slot, const json_t *note)
{
	const char *model = json_text(note, "model"), *state = json_text(note, "state");
	const char *target = json_text(note, "target");
	struct error ignored;
	double percent;
	int rung, wanted;

	if (!model || !state || !target || strcmp(model, slot->model->name) != 0)
		return slot->config->start;
	rung = power_state_find(state, &ignored);
	wanted = power_state_find(target, &ignored);
	if (rung < 0 || wanted < 0 ||
	    json_get_number(note, "percent", 0, 100, &percent, &ignored) < 0)
		return slot->config->start;

	panel_set_backlight(slot->panel, percent, 0, NULL);
	if (json_integer_value(json_object_get(note, "list")) == list_hash(slot->panel))
		panel_inherit(slot->panel, rung);
	return wanted;
}

enum power_state handover_begin(struct slot *slot, const char *directory)
{
	_json_ json_t *note = NULL;

	if (!directory || !slot->config->handover || slot->sim)
		return slot->config->start;
	slot->handover.path = xasprintf("%s/%s.json", directory, slot->name);
	note = json_load_file(slot->handover.path, 0, NULL);
	unlink(slot->handover.path);
	panel_watch(slot->panel, &slot->handover.watcher, on_panel_changed);
	return follow_note(slot, note);
}

void handover_end(struct slot *slot)
{
	if (slot->handover.path)
		unlink(slot->handover.path);
	free(slot->handover.path);
	slot->handover.path = NULL;
}

/* Its directory may be one that outlasts the boot. */
static json_t *suspension_note(void)
{
	sd_id128_t boot = SD_ID128_NULL;

	sd_id128_get_boot(&boot);
	return json_pack("{s:o}", "boot",
			 json_sprintf(SD_ID128_FORMAT_STR, SD_ID128_FORMAT_VAL(boot)));
}

void handover_note_suspension(const char *directory, bool suspended)
{
	_free_ char *path = directory ? xasprintf(SUSPENSION, directory) : NULL;

	if (path && suspended)
		write_note(NULL, path, suspension_note());
	else if (path)
		unlink(path);
}

bool handover_finds_suspension(const char *directory)
{
	_free_ char *path = directory ? xasprintf(SUSPENSION, directory) : NULL;
	_json_ json_t *found = path ? json_load_file(path, 0, NULL) : NULL;
	_json_ json_t *expected = suspension_note();

	return json_equal(found, expected);
}
