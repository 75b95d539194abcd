#include "manager/preset.h"

#include "base/json.h"
#include "base/text.h"
#include "model/settings.h"

#include <string.h>

#define DEFAULT_NAME "default"

bool preset_is_default(const char *name)
{
	return strcmp(name, DEFAULT_NAME) == 0;
}

static json_t *pack(const char *name, json_t *settings, json_t *backlight, bool builtin)
{
	return json_pack("{s:s, s:o, s:o?, s:b}", "name", name, "settings", settings, "backlight",
			 backlight, "builtin", builtin);
}

json_t *preset_list_builtin(const struct model *model)
{
	json_t *presets = json_array();
	struct regs regs;

	model_initial_regs(model, &regs);
	json_array_append_new(presets,
			      pack(DEFAULT_NAME, settings_to_json(model, &regs, FIELDS_SAVED),
				   json_integer(100), true));
	FOR_EACH(preset, model->presets)
		json_array_append_new(
			presets,
			pack(preset->name, json_loads(preset->settings, 0, NULL), NULL, true));
	return presets;
}

json_t *preset_pick(json_t *presets, const char *name)
{
	json_t *preset;
	size_t i;

	json_array_foreach(presets, i, preset)
		if (strcmp(json_text(preset, "name"), name) == 0)
			return preset;
	return NULL;
}

int preset_check_name(const struct model *model, const char *name, struct error *error)
{
	_json_ json_t *builtin = preset_list_builtin(model);

	if (preset_pick(builtin, name))
		return error_set(error, EBUSY, "the preset %s is built in; choose another name",
				 name);
	return text_check_name("preset", name, error);
}

int preset_make(const struct model *model, const char *name, json_t *body, bool force,
		json_t **preset, struct error *error)
{
	json_t *given = json_object_get(body, "settings"), *settings, *value;
	struct regs initial, regs;
	const char *key;
	double percent = 0;
	int r = 0;

	model_initial_regs(model, &initial);
	regs = initial;
	if (!given && !json_has(body, "backlight"))
		return error_set(
			error, EINVAL,
			"the preset is empty; allowed: settings, backlight or both, or from_panel");
	if (given)
		r = settings_apply(model, &regs, given, FIELDS_SAVED, error);
	if (r == 0)
		r = regs_check(model, &initial, &regs, force, error);
	if (r == 0 && json_has(body, "backlight"))
		r = json_get_number(body, "backlight", 0, 100, &percent, error);
	if (r < 0)
		return r;

	settings = json_object();
	json_object_foreach(given, key, value) {
		const struct field *field = model_field(model, key);

		json_object_set_new(settings, field->name, setting_to_json(field, &regs));
	}
	*preset = pack(name, settings,
		       json_has(body, "backlight") ? json_rounded(percent, 3) : NULL, false);
	return 0;
}

json_t *preset_capture(const struct slot *slot, unsigned int groups)
{
	return json_pack("{s:o, s:f}", "settings",
			 settings_to_json(slot->model, &slot->panel->regs, groups), "backlight",
			 slot->control.level.lit_percent);
}
