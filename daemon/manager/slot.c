#include "manager/slot.h"

#include "base/json.h"
#include "base/log.h"
#include "manager/preset.h"
#include "manager/simulated.h"
#include "model/settings.h"

static void log_arrival(struct slot *slot)
{
	enum power_state state = panel_state(slot->panel);
	char field[32];

	if (state != slot->panel->target || state == slot->logged || !panel_is_at_rest(slot->panel))
		return;
	slot->logged = state;
	snprintf(field, sizeof(field), "POWER_STATE=%s", power_state_name(state));
	log_with_field(LOG_INFO, slot->name, field, "is %s", power_state_name(state));
}

static void on_panel_changed(void *data)
{
	struct slot *slot = data;

	search_follow_panel(&slot->search);
	calibration_follow_power(&slot->calibration);
	slot_follow_hours(slot);
	slot_follow_early_changes(slot);
	log_arrival(slot);
	slot->changed(slot, slot->data);
}

static void on_search_changed(void *data)
{
	struct slot *slot = data;

	slot->changed(slot, slot->data);
}

static bool can_adjust_vcom(const struct slot_config *config)
{
	return model_field(config->panel.model, "vcom") &&
	       (!model_needs_dac(config->panel.model) || config->wiring.dac.channel.device ||
		(config->simulated && !config->lacks_dac));
}

struct slot *slot_new(const struct slot_config *config, struct clock *clock, struct store *store,
		      void (*changed)(struct slot *slot, void *data), void *data)
{
	struct slot *slot = xcalloc(1, sizeof(*slot));

	*slot = (struct slot){
		.config = config,
		.name = config->panel.name,
		.model = config->panel.model,
		.store = store,
		.changed = changed,
		.data = data,
	};
	if (config->simulated)
		slot->board =
			simulated_board_new(&config->panel, config->serial, clock, &slot->sim);
	else
		slot->board = wiring_board_new(&config->wiring, clock);
	if (config->simulated && config->lacks_sensor)
		slot->board->sensor = NULL;
	slot->panel = panel_new(&config->panel, slot->board, &config->defaults, clock,
				on_panel_changed, slot);
	slot->saved_percent = slot->panel->backlight.percent;
	calibration_init(&slot->calibration, slot->panel, clock, can_adjust_vcom(config),
			 config->trial_us);
	search_init(&slot->search, &slot->calibration, slot->board, clock, on_search_changed, slot);
	slot_init_persistence(slot, clock);
	slot_init_hours(slot, clock);
	return slot;
}

void slot_free(struct slot *slot)
{
	timer_stop(&slot->save_timer);
	timer_stop(&slot->hours.timer);
	search_finish(&slot->search);
	calibration_finish(&slot->calibration);
	panel_free(slot->panel);
	slot->board->free(slot->board);
	json_decref(slot->saved);
	json_decref(slot->early.state);
	json_decref(slot->hours.owed);
	free(slot->serial);
	free(slot->preset);
	free(slot);
}

unsigned int slot_setting_groups(const struct slot *slot)
{
	return slot->calibration.supported ? FIELDS_SETTINGS : FIELDS_SAVED;
}

static void name_preset(struct slot *slot, const char *name)
{
	free(slot->preset);
	slot->preset = name ? xstrdup(name) : NULL;
}

int slot_write(struct slot *slot, const struct regs *regs, const struct address_list *always,
	       bool force, struct panel_op *op, struct error *error)
{
	const struct regs *before = &slot->panel->regs;
	int r = regs_check(slot->model, before, regs, force, error);

	if (r == 0 && model_fields_differ(slot->model, FIELD_VCOM, regs, before))
		r = search_check_idle(&slot->search, error);
	if (r < 0)
		return r;
	if (model_fields_differ(slot->model, FIELDS_SAVED, regs, before))
		name_preset(slot, NULL);
	slot_save_soon(slot);
	calibration_write(&slot->calibration, regs, always, op);
	return 0;
}

void slot_set_backlight(struct slot *slot, double percent, uint64_t fade_us, struct panel_op *op)
{
	if (percent != search_lasting_backlight(&slot->search))
		name_preset(slot, NULL);
	/* A kiosk that reboots while it is dimmed to nothing must not come back dark. */
	if (percent > 0)
		slot->saved_percent = percent;
	slot->early.level |= percent > 0;
	slot_save_soon(slot);
	if (!search_defer_backlight(&slot->search, percent)) {
		panel_set_backlight(slot->panel, percent, fade_us, op);
		return;
	}
	slot->changed(slot, slot->data);
	if (op)
		op->done(op, NULL);
}

int slot_apply_preset(struct slot *slot, json_t *preset, bool force, struct panel_op *op,
		      struct error *error)
{
	const struct regs *live = &slot->panel->regs;
	struct regs regs = *live;
	int r = 0;

	/* The default is this panel's own, and undoes what was forced too. */
	if (preset_is_default(json_text(preset, "name"))) {
		regs = slot->config->defaults;
		model_copy_fields(slot->model, FIELD_VCOM | FIELD_POWER, &regs, live);
	} else {
		r = settings_apply(slot->model, &regs, json_object_get(preset, "settings"),
				   FIELDS_SAVED, error);
	}
	if (r == 0)
		r = regs_check(slot->model, live, &regs, force, error);
	if (r < 0)
		return r;

	if (json_has(preset, "backlight"))
		slot_set_backlight(slot, json_number_value(json_object_get(preset, "backlight")), 0,
				   NULL);
	/* That may have moved a power bit, or ended a search. */
	model_copy_fields(slot->model, FIELD_VCOM | FIELD_POWER, &regs, live);
	name_preset(slot, json_text(preset, "name"));
	slot_save_soon(slot);
	panel_write(slot->panel, &regs, NULL, op);
	return 0;
}
