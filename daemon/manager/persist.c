/*
 * Settings are saved as raw codes under their names, and only where they differ from the panel's
 * defaults, so that a changed configuration or a corrected table reaches the rest.
 */
#include "base/json.h"
#include "base/log.h"
#include "base/text.h"
#include "manager/slot.h"
#include "model/field.h"
#include "store/actions.h"

#include <stdio.h>

/* Gathers a slider's many writes into one. */
#define SAVE_DELAY_US SECONDS(1)
#define RETRY_US SECONDS(10)

static unsigned int loose_bits(const struct model *model, const struct regs *regs,
			       unsigned int address)
{
	return regs->value[address] & ~model_mask(model, address, ~0U);
}

static json_t *current_state(const struct slot *slot)
{
	const struct regs *regs = &slot->panel->regs, *defaults = &slot->config->defaults;
	json_t *codes = json_object(), *forced = json_object();

	FOR_EACH(field, slot->model->fields)
		if ((field->group & FIELDS_SAVED) &&
		    field_get(field, regs) != field_get(field, defaults))
			json_object_set_new(codes, field->name,
					    json_integer(field_get(field, regs)));

	for (unsigned int address = 0; address < CHIP_ADDRESSES; address++) {
		unsigned int bits = loose_bits(slot->model, regs, address);
		char key[8];

		snprintf(key, sizeof(key), "0x%02x", address);
		if (regs->unlisted[address] || bits != loose_bits(slot->model, defaults, address))
			json_object_set_new(forced, key, json_integer(bits));
	}
	return json_pack("{s:o, s:o, s:o, s:s?}", "codes", codes, "forced", forced,
			 "backlight_percent", json_rounded(slot->saved_percent, 3), "preset",
			 slot->preset);
}

static void restore_forced(const struct model *model, json_t *forced, struct regs *regs)
{
	const char *key;
	json_t *bits;

	json_object_foreach(forced, key, bits) {
		const struct reg *reg;
		uint64_t address;
		uint16_t mask;

		if (!text_to_unsigned(key, model->address_max, &address))
			continue;
		reg = model_reg_at(model, (unsigned int)address);
		if (reg && reg->kind != REG_CONFIG)
			continue;
		mask = model_mask(model, (unsigned int)address, ~0U);
		regs->unlisted[address] = !reg;
		regs->value[address] = (uint16_t)((regs->value[address] & mask) |
						  (json_integer_value(bits) & ~mask &
						   ((1 << model->value_bits) - 1)));
	}
}

static void restore(struct slot *slot, json_t *state)
{
	double percent = json_number_value(json_object_get(state, "backlight_percent"));
	const char *preset = json_text(state, "preset");
	struct regs regs = slot->panel->regs;
	struct error error;

	FOR_EACH(field, slot->model->fields) {
		const json_t *code = json_object_get(json_object_get(state, "codes"), field->name);

		if (code && (field->group & FIELDS_SAVED))
			field_put(field, &regs, (unsigned int)json_integer_value(code));
	}
	restore_forced(slot->model, json_object_get(state, "forced"), &regs);

	/* What is stored passes the same limits as what is sent. */
	if (slot_write(slot, &regs, NULL, true, NULL, &error) < 0) {
		log_message(LOG_ERR, slot->name, "the saved settings are not used: %s", error.text);
		return;
	}
	if (percent > 0 && percent <= 100) {
		slot->saved_percent = percent;
		/* A panel that has been dimmed to nothing meanwhile stays so. */
		if (slot->panel->backlight.percent > 0)
			slot_set_backlight(slot, percent, 0, NULL);
	}
	free(slot->preset);
	slot->preset = preset ? xstrdup(preset) : NULL;
}

void slot_follow_early_changes(struct slot *slot)
{
	_json_ json_t *state = slot->loaded ? NULL : current_state(slot);

	json_object_update_recursive(slot->early.state, state);
}

/* Lays the early changes, as they are `now`, over the stored state. Returns whether there are any.
 */
static bool keep_changes(const struct slot *slot, json_t *stored, json_t *now)
{
	static const char *const keys[] = { "codes", "forced" };
	bool changed = slot->early.level;
	const char *name;
	json_t *value;

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		json_t *kept = json_object_get(stored, keys[i]);

		json_object_foreach(json_object_get(slot->early.state, keys[i]), name, value) {
			json_object_del(kept, name);
			changed = true;
		}
		json_object_update(kept, json_object_get(now, keys[i]));
	}
	if (slot->early.level)
		json_object_set(stored, "backlight_percent",
				json_object_get(now, "backlight_percent"));
	if (changed)
		json_object_del(stored, "preset");
	return changed;
}

static void on_loaded(void *data, json_t *result, const struct error *error)
{
	struct slot *slot = data;
	_json_ json_t *state = current_state(slot);
	json_t *stored = json_object_get(result, "state");

	slot->saving = false;
	if (error) {
		timer_set_after(&slot->save_timer, RETRY_US);
		return;
	}
	slot->loaded = true;
	/* If the store comes up late, what users have set meanwhile is newer than what it holds. */
	if (stored) {
		bool changed = keep_changes(slot, stored, state);

		restore(slot, stored);
		json_decref(slot->saved);
		slot->saved = changed ? NULL : current_state(slot);
	}
	slot_save_soon(slot);
	slot_use_module(slot, result, NULL);
}

void slot_load(struct slot *slot)
{
	slot->saving = true;
	store_submit(slot->store, store_load_panel,
		     json_pack("{s:s, s:s, s:s?}", "panel", slot->name, "model", slot->model->name,
			       "configured_serial", slot->config->serial),
		     on_loaded, slot);
}

static void on_saved(void *data, json_t *result, const struct error *error)
{
	struct slot *slot = data;

	slot->saving = false;
	if (error) {
		json_decref(slot->saved);
		slot->saved = NULL;
		timer_set_after(&slot->save_timer, RETRY_US);
	}
}

void slot_save_now(struct slot *slot)
{
	_json_ json_t *state = current_state(slot);
	json_t *args;

	timer_stop(&slot->save_timer);
	/* Saving what could not be loaded would replace it with the defaults. */
	if (!slot->loaded || json_equal(state, slot->saved))
		return;
	json_decref(slot->saved);
	slot->saved = json_incref(state);
	slot->saving = true;

	args = json_deep_copy(state);
	json_object_update_new(
		args, json_pack("{s:s, s:s}", "panel", slot->name, "model", slot->model->name));
	store_submit(slot->store, store_save_panel, args, on_saved, slot);
}

void slot_save_soon(struct slot *slot)
{
	if (!timer_is_running(&slot->save_timer))
		timer_set_after(&slot->save_timer, SAVE_DELAY_US);
}

void slot_catch_up(struct slot *slot)
{
	timer_stop(&slot->save_timer);
	slot_save_owed_hours(slot);
	if (slot->saving)
		slot_save_soon(slot);
	else if (slot->loaded)
		slot_save_now(slot);
	else
		slot_load(slot);
}

static void on_save_timer(void *data)
{
	slot_catch_up(data);
}

void slot_init_persistence(struct slot *slot, struct clock *clock)
{
	slot->saved = current_state(slot);
	slot->early.state = json_object();
	timer_init(&slot->save_timer, clock, on_save_timer, slot);
}
