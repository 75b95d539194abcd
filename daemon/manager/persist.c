/* When what users have set is loaded and saved, whether or not the store works at the time. */
#include "base/json.h"
#include "base/log.h"
#include "manager/internal.h"
#include "manager/saved.h"
#include "store/actions.h"

/* Gathers a slider's many writes into one. */
#define SAVE_DELAY_US SECONDS(1)
#define RETRY_US SECONDS(10)
/* Sparing writes may come so many in a row, and then one for each rest. */
#define SPARING_BURST 5
#define SPARING_REST_US SECONDS(60)

static json_t *current_state(const struct slot *slot)
{
	const struct layers *layers = &slot->panel->layers;
	struct regs base;
	json_t *changes;

	layers_compose(slot->model, layers, LAYER_BOARD, &base);
	changes = saved_from_layer(slot->model, &base, &layers->of[LAYER_USER]);
	json_array_extend(changes, slot->persist.aside);
	/* A kiosk that reboots while it is dimmed to nothing must not come back dark. */
	return json_pack("{s:o, s:o, s:s?, s:o, s:o}", "changes", changes, "backlight_percent",
			 json_rounded(slot->control.level.lit_percent, 3), "preset", slot->preset,
			 "policy", json_copy(slot->control.given), "holds", holds_to_saved(slot));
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
	/* A panel that has been dimmed to nothing meanwhile stays so. */
	if (!slot->persist.has_level && percent > 0 && percent <= 100)
		slot->control.level =
			level_at_rest(slot->control.level.percent > 0 ? percent : 0, percent);
	slot_name_preset(slot,
			 untouched && !slot->persist.problem ? json_text(row, "preset") : NULL);
	json_decref(slot->persist.saved);
	slot->persist.saved = untouched ? current_state(slot) : NULL;
}

static void on_loaded(void *data, json_t *result, const struct error *error)
{
	struct slot *slot = data;
	bool is_behind = json_object_size(slot->control.given) || slot->persist.has_request;

	slot->persist.busy = false;
	if (error) {
		timer_set_after(&slot->persist.timer, RETRY_US);
		return;
	}
	slot->persist.loaded = true;
	if (json_has(result, "control"))
		requests_restore(slot, json_object_get(result, "control"));
	if (json_has(result, "state"))
		restore(slot, json_object_get(result, "state"));
	if (is_behind) {
		json_decref(slot->persist.saved);
		slot->persist.saved = NULL;
	}
	control_decide(slot, 0);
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
	timer_stop(&slot->persist.sparing_timer);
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

void persist_sparingly(struct slot *slot)
{
	uint64_t steady_us = clock_now_us(slot->panel->clock) + LEVEL_STEADY_US;
	uint64_t credit_us = (SPARING_BURST - 1) * SPARING_REST_US;

	timer_set(&slot->persist.sparing_timer,
		  MAX(steady_us + credit_us, slot->persist.rested_us) - credit_us);
}

static void on_sparing_timer(void *data)
{
	struct slot *slot = data;
	uint64_t now_us = clock_now_us(slot->panel->clock);

	slot->persist.rested_us = MAX(slot->persist.rested_us, now_us) + SPARING_REST_US;
	persist_catch_up(slot);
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
	timer_init(&slot->persist.sparing_timer, slot->panel->clock, on_sparing_timer, slot);
}

void persist_finish(struct slot *slot)
{
	timer_stop(&slot->persist.timer);
	timer_stop(&slot->persist.sparing_timer);
	json_decref(slot->persist.saved);
	json_decref(slot->persist.aside);
	free(slot->persist.problem);
}
