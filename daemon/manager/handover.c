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
	const struct control *control = &slot->control;
	/* "Off" promises nothing, and so still carries the target across a step. */
	bool needs_reset =
		panel->model->otp_until_written && calibration_is_passing(&slot->calibration);
	enum power_state state =
		panel_is_at_rest(panel) && !needs_reset ? panel_state(panel) : POWER_OFF;
	_json_ json_t *note = json_pack(
		"{s:s, s:s, s:s, s:f, s:o, s:o*, s:o*, s:b}", "model", slot->model->name, "state",
		power_state_name(state), "target", power_state_name(control->state), "percent",
		control->level.percent, "holds", holds_to_saved(slot), "lux",
		json_real(control->ambient.lux), "celsius", json_real(control->heat.cap_celsius),
		"cut_off", control->heat.is_cut_off);

	if (!slot->handover.path || json_equal(note, slot->handover.note))
		return;
	json_decref(slot->handover.note);
	slot->handover.note = json_copy(note);
	json_object_set_new(note, "list", json_integer(list_hash(panel)));
	write_note(slot->name, slot->handover.path, json_incref(note));
}

/* Without them the panel would be at full light until the next ones have come. */
static void follow_readings(struct control *control, const json_t *note)
{
	const json_t *lux = json_object_get(note, "lux");
	const json_t *celsius = json_object_get(note, "celsius");

	if (json_is_number(lux))
		control->ambient.lux = json_number_value(lux);
	if (json_is_number(celsius))
		control->heat.celsius = control->heat.cap_celsius = json_number_value(celsius);
	control->heat.is_cut_off = json_is_true(json_object_get(note, "cut_off"));
}

static void follow_note(struct slot *slot, const json_t *note)
{
	const char *model = json_text(note, "model"), *state = json_text(note, "state");
	const char *target = json_text(note, "target");
	struct error ignored;
	double percent;
	int rung, wanted;

	if (!model || !state || !target || strcmp(model, slot->model->name) != 0)
		return;
	rung = power_state_find(state, &ignored);
	wanted = power_state_find(target, &ignored);
	if (rung < 0 || wanted < 0 ||
	    json_get_number(note, "percent", 0, 100, &percent, &ignored) < 0)
		return;

	slot->control.state = wanted;
	slot->control.level =
		level_at_rest(percent, percent > 0 ? percent : slot->control.level.lit_percent);
	/* The store's may be a minute older. */
	holds_restore(slot, json_object_get(note, "holds"));
	slot->persist.has_request |= slot_is_held(slot);
	follow_readings(&slot->control, note);
	if (json_integer_value(json_object_get(note, "list")) == list_hash(slot->panel))
		panel_inherit(slot->panel, rung);
}

void handover_begin(struct slot *slot, const char *directory)
{
	_json_ json_t *note = NULL;

	if (!directory || !slot->config->handover || slot->sim)
		return;
	slot->handover.path = xasprintf("%s/%s.json", directory, slot->name);
	note = json_load_file(slot->handover.path, 0, NULL);
	unlink(slot->handover.path);
	panel_watch(slot->panel, &slot->handover.watcher, on_panel_changed);
	follow_note(slot, note);
}

void handover_end(struct slot *slot)
{
	if (slot->handover.path)
		unlink(slot->handover.path);
	free(slot->handover.path);
	slot->handover.path = NULL;
}

json_t *handover_boot_id(void)
{
	sd_id128_t boot = SD_ID128_NULL;

	sd_id128_get_boot(&boot);
	return json_sprintf(SD_ID128_FORMAT_STR, SD_ID128_FORMAT_VAL(boot));
}

/* Its directory may be one that outlasts the boot. */
void handover_note_fact(const char *directory, const char *name, bool holds)
{
	_free_ char *path = directory ? xasprintf("%s/%s", directory, name) : NULL;

	if (path && holds)
		write_note(NULL, path, json_pack("{s:o}", "boot", handover_boot_id()));
	else if (path)
		unlink(path);
}

bool handover_finds_fact(const char *directory, const char *name)
{
	_free_ char *path = directory ? xasprintf("%s/%s", directory, name) : NULL;
	_json_ json_t *found = path ? json_load_file(path, 0, NULL) : NULL;
	_json_ json_t *boot = handover_boot_id();

	return json_equal(json_object_get(found, "boot"), boot);
}
