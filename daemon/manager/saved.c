#include "manager/saved.h"

#include "base/json.h"
#include "base/text.h"
#include "model/registers.h"
#include "model/settings.h"

/* In units, unless that would not lead back to the same code. */
static json_t *setting_to_saved(const struct model *model, const struct regs *before,
				const struct regs *after, const struct change *change)
{
	json_t *value = setting_to_json(change->field, after);
	struct error ignored;
	struct regs again;

	regs_copy(&again, before);
	if (setting_put(model, change->field, &again, value, &ignored) < 0 ||
	    field_get(change->field, &again) != change->code) {
		json_decref(value);
		value = json_pack("{s:i}", "code", change->code);
	}
	return json_pack("{s:s, s:o}", "setting", change->field->name, "value", value);
}

static json_t *register_to_saved(const struct model *model, const struct change *change)
{
	char bytes[2 * REG_SIZE_MAX + 1], mask[2 * REG_SIZE_MAX + 1];

	text_from_bytes(bytes, change->bytes, change->size);
	text_from_bytes(mask, change->bytes + change->size, change->size);
	return json_pack("{s:o, s:s, s:s, s:b}", "register",
			 register_name_to_json(model, change->address), "bytes", bytes, "mask",
			 mask, "forced", change->forced);
}

json_t *saved_from_layer(const struct model *model, const struct regs *base,
			 const struct layer *layer)
{
	json_t *changes = json_array();
	struct regs before, after;

	regs_copy(&after, base);
	FOR_EACH_CHANGE(change, layer) {
		regs_copy(&before, &after);
		change_apply(model, change, &after);
		json_array_append_new(
			changes, change->field ? setting_to_saved(model, &before, &after, change)
					       : register_to_saved(model, change));
	}
	return changes;
}

static int read_register(const struct model *model, const json_t *saved, struct layer *edit,
			 struct error *error)
{
	const char *name = json_text(saved, "register"), *mask = json_text(saved, "mask");
	const char *value = json_text(saved, "bytes");
	uint8_t bytes[2 * REG_SIZE_MAX];
	int size = name && value && mask ? text_to_bytes(value, bytes, REG_SIZE_MAX) : -1;
	struct change change = { .size = (uint8_t)size,
				 .forced = json_is_true(json_object_get(saved, "forced")),
				 .bytes = bytes };
	int r;

	if (size <= 0 || text_to_bytes(mask, bytes + size, REG_SIZE_MAX) != size)
		return error_set(error, EINVAL, "it is damaged");
	r = register_find(model, name, error);
	change.address = (uint32_t)r;
	if (r < 0 || register_check_writable(model, change.address, true, error) < 0 ||
	    register_check_size(model, change.address, change.size, change.forced, error) < 0)
		return -EINVAL;
	change_drop_groups(model, layer_put(edit, &change), FIELD_VCOM | FIELD_POWER);
	return 0;
}

/* Applies one saved change to `regs`, and adds it to the layer. */
static int read_change(const struct model *model, const json_t *saved, struct regs *regs,
		       struct layer *layer, struct error *error)
{
	const char *name = json_text(saved, "setting");
	_json_ json_t *settings =
		json_pack("{s:O?}", name ? name : "", json_object_get(saved, "value"));

	if (name)
		return settings_read(model, regs, settings, FIELDS_SAVED, layer, error);
	if (read_register(model, saved, layer, error) < 0)
		return -EINVAL;
	change_apply(model, &layer->changes[layer->count - 1], regs);
	return 0;
}

/* Adds so many of the changes to the layer, if all that it then comes to passes. */
static int try_changes(const struct model *model, const struct regs *base, json_t *changes,
		       size_t first, size_t end, struct layer *layer, struct error *error)
{
	_layer_ struct layer longer = layer_copy(layer);
	struct regs regs;

	regs_copy(&regs, base);
	layer_apply(model, layer, &regs);
	for (size_t i = first; i < end; i++)
		if (read_change(model, json_array_get(changes, i), &regs, &longer, error) < 0)
			return -EINVAL;
	regs_copy(&regs, base);
	layer_apply(model, &longer, &regs);
	if (regs_check(model, base, &regs, true, error) < 0)
		return -EINVAL;
	layer_clear(layer);
	*layer = layer_take(&longer);
	return 0;
}

/* A change may pass only together with a later one, so the rest is always tried whole first. */
struct layer saved_to_layer(const struct model *model, const struct regs *base, json_t *changes,
			    json_t *aside, struct error *why)
{
	size_t count = json_array_size(changes);
	struct layer layer = { 0 };
	struct error error;

	for (size_t i = 0; try_changes(model, base, changes, i, count, &layer, &error) < 0; i++) {
		json_t *change = json_array_get(changes, i);
		const char *name =
			json_text(change, json_has(change, "setting") ? "setting" : "register");

		if (try_changes(model, base, changes, i, i + 1, &layer, &error) == 0)
			continue;
		error_append(why, "%s %.40s (%.200s)", json_array_size(aside) ? "," : "",
			     name ? name : "a change", error.text);
		json_array_append(aside, change);
	}
	return layer;
}

/* By address: the whole of an unlisted register, or the bits outside every field of another. */
static void read_forced(const struct model *model, json_t *forced, struct layer *layer)
{
	const char *key;
	json_t *bits;

	json_object_foreach(forced, key, bits) {
		size_t unit = model->value_bits / 8U;
		const struct reg *reg;
		uint64_t address;
		uint8_t bytes[2];

		if (!text_to_unsigned(key, model->address_max, &address))
			continue;
		reg = model_reg_at(model, (uint32_t)address);
		parameter_put(bytes, unit, (unsigned int)json_integer_value(bits));
		if (!reg || reg->kind == REG_CONFIG)
			change_drop_groups(
				model,
				layer_put_register(layer, (uint32_t)address, bytes, unit, true),
				~0U);
	}
}

/* Schema 1 has the codes that differed from the base, with nothing following from them. */
static json_t *from_codes(const struct model *model, const struct regs *base, const json_t *codes,
			  json_t *forced)
{
	_layer_ struct layer layer = { 0 };
	struct regs regs = *base;

	FOR_EACH(field, model->fields) {
		const json_t *stored = json_object_get(codes, field->name);
		unsigned int code =
			stored ? (unsigned int)json_integer_value(stored) & field_code_max(field)
			       : field_get(field, base);

		if (!(field->group & FIELDS_SAVED) || (!stored && code == field_get(field, &regs)))
			continue;
		layer_put_setting(&layer, field, code);
		setting_put_code(model, field, &regs, code);
	}
	read_forced(model, forced, &layer);
	return saved_from_layer(model, base, &layer);
}

json_t *saved_from_row(const struct model *model, const struct regs *base, const json_t *row)
{
	if (json_has(row, "changes"))
		return json_incref(json_object_get(row, "changes"));
	return from_codes(model, base, json_object_get(row, "codes"),
			  json_object_get(row, "forced"));
}
