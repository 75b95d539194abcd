/*
 * A note for the next daemon on where the panel rests, so that a restart or a crash need not flash
 * it. The note is withdrawn before a step begins. It is in /run, and ends with the boot.
 */
#include "base/json.h"
#include "base/log.h"
#include "manager/slot.h"

#include <stdio.h>
#include <string.h>

/* The caller frees it. */
static char *note_path(const struct slot *slot, const char *suffix)
{
	return xasprintf("%s/%s.json%s", slot->handover.directory, slot->name, suffix);
}

bool slot_can_hand_over(const struct slot *slot)
{
	return slot->handover.directory && slot->config->handover && !slot->sim;
}

enum power_state slot_take_over(struct slot *slot)
{
	_free_ char *path = slot_can_hand_over(slot) ? note_path(slot, "") : NULL;
	_json_ json_t *note = path ? json_load_file(path, 0, NULL) : NULL;
	const char *model = json_text(note, "model"), *state = json_text(note, "state");
	const char *target = json_text(note, "target");
	struct error ignored;
	double percent;
	int rung, wanted;

	if (path)
		unlink(path);
	if (!model || !state || !target || strcmp(model, slot->model->name) != 0)
		return slot->config->start;
	rung = power_state_find(state, &ignored);
	wanted = power_state_find(target, &ignored);
	if (rung < 0 || wanted < 0 ||
	    json_get_number(note, "percent", 0, 100, &percent, &ignored) < 0)
		return slot->config->start;

	panel_set_backlight(slot->panel, percent, 0, NULL);
	panel_inherit(slot->panel, rung);
	return wanted;
}

static void write_note(const struct slot *slot)
{
	_free_ char *path = note_path(slot, ""), *draft = note_path(slot, ".new");
	_json_ json_t *note = json_pack("{s:s, s:s, s:s, s:f}", "model", slot->model->name, "state",
					power_state_name(slot->handover.state), "target",
					power_state_name(slot->handover.target), "percent",
					slot->handover.percent);

	if (json_dump_file(note, draft, 0) < 0 || rename(draft, path) < 0) {
		log_message(LOG_WARNING, slot->name, "cannot write %s: %s", path, strerror(errno));
		unlink(path);
	}
}

void slot_follow_handover(struct slot *slot)
{
	const struct panel *panel = slot->panel;
	/* "Off" promises nothing, and so still carries the target across a step. */
	enum power_state state = panel_is_at_rest(panel) ? panel_state(panel) : POWER_OFF;
	double percent = search_lasting_backlight(&slot->search);

	if (!slot_can_hand_over(slot) ||
	    (slot->handover.written && state == slot->handover.state &&
	     panel->target == slot->handover.target && percent == slot->handover.percent))
		return;
	slot->handover.written = true;
	slot->handover.state = state;
	slot->handover.target = panel->target;
	slot->handover.percent = percent;
	write_note(slot);
}

void slot_end_handover(struct slot *slot)
{
	_free_ char *path = slot->handover.directory ? note_path(slot, "") : NULL;

	if (path)
		unlink(path);
	slot->handover.directory = NULL;
}
