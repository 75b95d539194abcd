#include "base/json.h"
#include "base/log.h"
#include "base/serial.h"
#include "calib/record.h"
#include "manager/internal.h"
#include "manager/simulated.h"

#include <string.h>

static void log_arrival(struct slot *slot)
{
	enum power_state state = panel_state(slot->panel);
	char field[32];

	/* A busy kiosk falls asleep and wakes hundreds of times a day. */
	if (state != slot->panel->target || state == slot->slot.logged ||
	    !panel_is_at_rest(slot->panel) || slot->control.verdict.is_idle)
		return;
	slot->slot.logged = state;
	snprintf(field, sizeof(field), "POWER_STATE=%s", power_state_name(state));
	log_with_field(LOG_INFO, slot->name, field, "is %s", power_state_name(state));
}

static void on_panel_changed(struct watcher *watcher)
{
	struct slot *slot = container_of(watcher, struct slot, slot.watcher);

	log_arrival(slot);
	manager_note_change(slot->manager, slot);
}

static bool can_adjust_vcom(const struct slot_config *config)
{
	return model_field(config->panel.model, "vcom") &&
	       (!model_needs_dac(config->panel.model) || config->wiring.dac.channel.device ||
		(config->simulated && simulated_board_has_dac(config)));
}

struct slot *slot_new(const struct slot_config *config, struct manager *manager, size_t index)
{
	struct slot *slot = xcalloc(1, sizeof(*slot));
	struct board *board = config->simulated
				      ? simulated_board_new(config, manager->clock, &slot->sim)
				      : wiring_board_new(&config->wiring, manager->clock);

	slot->config = config;
	slot->manager = manager;
	slot->index = index;
	slot->name = config->panel.name;
	slot->model = config->panel.model;
	slot->store = manager->store;
	slot->panel = panel_new(&config->panel, board, manager->clock);
	calibration_init(&slot->calibration, slot->panel, can_adjust_vcom(config),
			 config->trial_us);
	search_init(&slot->search, &slot->calibration);
	control_init(slot);
	persist_init(slot);
	hours_init(slot);
	/* After the others, so that it tells of what they have done. */
	panel_watch(slot->panel, &slot->slot.watcher, on_panel_changed);
	return slot;
}

void slot_free(struct slot *slot)
{
	hours_finish(slot);
	persist_finish(slot);
	control_finish(slot);
	search_finish(&slot->search);
	calibration_finish(&slot->calibration);
	panel_free(slot->panel);
	free(slot->handover.path);
	json_decref(slot->handover.note);
	free(slot->serial);
	free(slot->module.hint);
	free(slot->preset);
	free(slot);
}

unsigned int slot_setting_groups(const struct slot *slot)
{
	return slot->calibration.supported ? FIELDS_SETTINGS : FIELDS_SAVED;
}

bool slot_holds(const struct slot *slot, const struct model *model, const char *serial)
{
	return slot->model == model && slot->serial && serial && serial_same(slot->serial, serial);
}

json_t *slot_problems(const struct slot *slot)
{
	json_t *problems = json_pack("[s*, s*, s*]", panel_problem(slot->panel),
				     slot->calibration.refusal, slot->persist.problem);

	control_add_problems(slot, problems);
	return problems;
}

json_t *slot_warnings(const struct slot *slot)
{
	json_t *warnings = json_array();
	struct error how;

	for (size_t i = 0; i < slot->manager->count; i++) {
		const struct slot *other = slot->manager->slots[i];

		if (other != slot && slot_holds(other, slot->model, slot->serial))
			json_array_append_new(
				warnings,
				json_sprintf(
					"panel %s has the serial %s too, and so the same calibration; give each module its own",
					other->name, slot->serial));
	}
	if (!slot->calibration.record && slot->module.hint)
		json_array_append_new(warnings, json_string(slot->module.hint));
	if (slot->calibration.record && record_conditions_differ(slot->model, &slot->panel->regs,
								 slot->calibration.record, &how))
		json_array_append_new(warnings, json_string(how.text));
	return warnings;
}
