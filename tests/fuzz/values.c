/*
 * Settings and register values. The first line names a model. Each further line is a write to its
 * shadow: s for settings or r for registers, in upper case if forced, and then a JSON object.
 */
#include "fuzz.h"

#include "model/registers.h"
#include "model/settings.h"

#include <ctype.h>
#include <string.h>

static int put_registers(const struct model *model, struct regs *regs, json_t *values, bool force,
			 struct error *error)
{
	_layer_ struct layer edit = { 0 };
	const char *name;
	json_t *value;

	json_object_foreach(values, name, value) {
		int r = register_find(model, name, error);

		if (r >= 0)
			r = register_read(model, (uint32_t)r, value, force, &edit, error);
		if (r < 0)
			return r;
	}
	FOR_EACH_CHANGE(change, &edit)
		change_drop_groups(model, change, FIELD_POWER);
	layer_apply(model, &edit, regs);
	return 0;
}

static void require_showable(const struct model *model, const struct regs *regs)
{
	FOR_EACH(field, model->fields) {
		_json_ json_t *shown = setting_to_json(field, regs);

		require(shown, "%s cannot be shown", field->name);
	}
}

static void try_write(const struct model *model, struct regs *shadow, const char *line)
{
	_json_ json_t *values = json_loads(line + 1, JSON_DECODE_ANY, NULL);
	int kind = (unsigned char)*line, r;
	bool force = isupper(kind);
	struct regs regs = *shadow;
	struct error error = { 0 };

	if (!values)
		return;
	r = tolower(kind) == 'r' ? put_registers(model, &regs, values, force, &error)
				 : settings_apply(model, &regs, values, FIELDS_SETTINGS, &error);
	if (r == 0)
		r = regs_check(model, shadow, &regs, force, &error);
	if (r < 0) {
		require_explained(r, &error);
		return;
	}
	require_within_limits(model, &regs);
	require(!model_fields_differ(model, FIELD_POWER, shadow, &regs),
		"a write has moved a field of the power state machine");
	require_showable(model, &regs);
	*shadow = regs;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	_free_ char *text = fuzz_text(data, size);
	char *rest = text;
	struct error error;
	const struct model *model = model_find(strsep(&rest, "\n"), &error);
	struct regs shadow;

	if (!model)
		return 0;
	model_initial_regs(model, &shadow);
	for (const char *line; (line = strsep(&rest, "\n"));)
		if (*line)
			try_write(model, &shadow, line);
	return 0;
}
