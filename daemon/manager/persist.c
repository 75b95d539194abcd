/* When what users have set is loaded and saved, whether or not the store works at the time. */
#include "base/json.h"
#include "base/log.h"
#include "manager/internal.h"
#include "manager/saved.h"
#include "store/actions.h"

/* Gathers a slider's many writes into one. */
#define SAVE_DELAY_US SECONDS(1)
#define RETRY_US SECONDS(10)

static json_t *current_state(const struct slot *slot)
{
	const struct layers *layers = &slot->panel->layers;
	struct regs base;
	json_t *changes;

	layers_compose(slot->model, layers, LAYER_BOARD, &base);
	changes = saved_from_layer(slot->model, &base, &layers->of[LAYER_USER]);
	json_array_extend(changes, slot->persist.aside);
	return json_pack("{s:o, s:o, s:s?}", "changes", changes, "backlight_percent",
			 json_rounded(slot->saved_percent, 3), "preset", slot->preset);
}

void persist_drop_aside(struct slot *slot)
{
	json_array_clear(slot->persist.aside);
	free(slot->persist.problem);
	slot->persist.problem = NULL;
	persist_soon(slot);
}

/* If the store comes up late, what users have done meanwhile is newer than what it holds. */
static void restore_layer(struct slot *slot, const json_t *row)
{
	struct error why = {
		.text = "saved settings do not fit the configuration, and are set aside:"
	};
	const struct layer *early = &slot->panel->layers.of[LAYER_USER];
	_json_ json_t *stored = NULL, *merged = NULL;
	_layer_ struct layer layer = { 0 };
	struct regs base;

	layers_compose(slot->model, &slot->panel->layers, LAYER_BOARD, &base);
	stored = slot->persist.reset_groups & FIELD_DRIVE ? json_array()
							  : saved_from_row(slot->model, &base, row);
	layer = saved_to_layer(slot->model, &base, stored, slot->persist.aside, &why);
	slot_reset_layer(slot, &layer, slot->persist.reset_groups);
	FOR_EACH_CHANGE(change, early)
		layer_put(&layer, change);
	merged = saved_from_layer(slot->model, &base, &layer);
	panel_set_layer(slot->panel, LAYER_USER,
			saved_to_layer(slot->model, &base, merged, slot->persist.aside, &why));
	if (json_array_size(slot->persist.aside) == 0)
		return;
	slot->persist.problem = xasprintf(
		"%s; a change of any drive setting, or a technician's default preset, drops them",
		why.text);
	log_message(LOG_ERR, slot->name, "%s", slot->persist.problem);
}

static void restore(struct slot *slot, const json_t *row)
{
	double percent = json_number_value(json_object_get(row, "backlight_percent"));
	bool untouched = slot->panel->layers.of[LAYER_USER].count == 0 &&
			 !slot->persist.reset_groups && !slot->persist.has_level;

	restore_layer(slot, row);
	if (!slot->persist.has_level && percent > 0 && percent <= 100) {
		slot->saved_percent = percent;
		/* A panel that has been dimmed to nothing meanwhile stays so. */
		if (slot->panel->backlight.percent > 0)
			panel_set_backlight(slot->panel, percent, 0, NULL);
	}
	slot_name_preset(slot,
			 untouched && !slot->persist.problem ? json_text(row, "preset") : NULL);
	json_decref(slot->persist.saved);
	slot->persist.saved = untouched ? current_state(slot) : NULL;
}

static void on_loaded(void *data, json_t *result, const struct error *error)
{
	struct slot *slot = data;

	slot->persist.busy = false;
	if (error) {
		timer_set_after(&slot->persist.timer, RETRY_US);
		return;
	}
	slot->persist.loaded = true;
	if (json_has(result, "state"))
		restore(slot, json_object_get(result, "state"));
	persist_soon(slot);
	slot_use_module(slot, result);
}

static void load(struct slot *slot)
{
	slot->persist.busy = true;
	store_submit(slot->store, store_load_panel,
		     json_pack("{s:s, s:s, s:s?}", "panel", slot->name, "model", slot->model->name,
			       "configured_serial", slot->config->serial),
		     on_loaded, slot);
}

static void on_saved(void *data, json_t *result, const struct error *error)
{
	struct slot *slot = data;

	slot->persist.busy = false;
	if (error) {
		json_decref(slot->persist.saved);
		slot->persist.saved = NULL;
		timer_set_after(&slot->persist.timer, RETRY_US);
	}
}

void persist_now(struct slot *slot)
{
	_json_ json_t *state = NULL;
	json_t *args;

	/* Saving what could not be loaded would replace it with the defaults. */
	if (!slot->persist.loaded)
		return;
	timer_stop(&slot->persist.timer);
	state = current_state(slot);
	if (json_equal(state, slot->persist.saved))
		return;
	json_decref(slot->persist.saved);
	slot->persist.saved = json_incref(state);
	slot->persist.busy = true;

	args = json_deep_copy(state);
	json_object_update_new(
		args, json_pack("{s:s, s:s}", "panel", slot->name, "model", slot->model->name));
	store_submit(slot->store, store_save_panel, args, on_saved, slot);
}

void persist_soon(struct slot *slot)
{
	if (!timer_is_running(&slot->persist.timer))
		timer_set_after(&slot->persist.timer, SAVE_DELAY_US);
}

void persist_catch_up(struct slot *slot)
{
	timer_stop(&slot->persist.timer);
	hours_save_owed(slot);
	if (slot->persist.busy)
		persist_soon(slot);
	else if (slot->persist.loaded)
		persist_now(slot);
	else
		load(slot);
}

static void on_timer(void *slot)
{
	persist_catch_up(slot);
}

void persist_init(struct slot *slot)
{
	slot->persist.aside = json_array();
	slot->persist.saved = current_state(slot);
	timer_init(&slot->persist.timer, slot->panel->clock, on_timer, slot);
}

void persist_finish(struct slot *slot)
{
	timer_stop(&slot->persist.timer);
	json_decref(slot->persist.saved);
	json_decref(slot->persist.aside);
	free(slot->persist.problem);
}
