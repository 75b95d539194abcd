/* What belongs to the board: the keys of a [panel] section that lie under all that users set. */
#include "base/text.h"
#include "config/config.h"
#include "model/settings.h"

#include <string.h>

struct context {
	struct panel_options *panel;
	const char *name; /* of the register or setting */
	json_t *settings;
};

static int parse_register(void *data, const char *value, struct error *error)
{
	const struct context *context = data;
	const struct model *model = context->panel->model;
	struct layer *layer = &context->panel->board;
	_json_ json_t *text = json_string(value);
	size_t count = layer->count;
	int r = register_find(model, context->name, error);

	if (r >= 0)
		r = register_read(model, (uint32_t)r, text, true, layer, error);
	if (r < 0)
		return r;
	if (layer->count == count)
		return error_set(error, EINVAL, "this register is given twice, under two names");
	if (layer->changes[count].size == 0)
		return error_set(error, EINVAL, "this is a command, which leaves no value to keep");
	/* A vendor's list sets these too, but the power sequence has the last word. */
	change_drop_groups(model, &layer->changes[count], FIELD_POWER);
	return 0;
}

static json_t *value_to_json(const struct field *field, const char *value)
{
	json_t *json = *value == '{' ? json_loads(value, 0, NULL) : NULL;
	struct error ignored;
	double number;
	bool flag;

	if (json)
		return json;
	if (field && field->type == FIELD_BOOL && value_to_flag(value, &flag, &ignored) == 0)
		return json_boolean(flag);
	if (field && field->type == FIELD_NUMBER && text_to_double(value, &number))
		return json_real(number);
	return json_string(value);
}

static int parse_setting(void *data, const char *value, struct error *error)
{
	const struct context *context = data;
	const struct field *field = model_field(context->panel->model, context->name);

	if (json_object_get(context->settings, context->name))
		return error_set(error, EINVAL, "this setting is given twice");
	if (json_object_set_new(context->settings, context->name, value_to_json(field, value)) < 0)
		return error_set(error, EINVAL, "this is not UTF-8");
	return 0;
}

static int read_prefixed(struct context *context, struct section *section, const char *prefix,
			 int (*parse)(void *data, const char *value, struct error *error),
			 struct error *error)
{
	int r = 0;

	for (const struct entry *entry = section->entries; entry && r == 0; entry = entry->next) {
		context->name = text_after(entry->key, prefix);
		if (context->name && !entry->used)
			r = section_read_key(section, &(struct key){ entry->key, parse }, context,
					     error);
	}
	return r;
}

static int compose(const struct panel_options *panel, json_t *settings, struct layer *layer,
		   struct error *error)
{
	struct regs initial, forced, regs;

	model_initial_regs(panel->model, &initial);
	regs_copy(&regs, &initial);
	layer_apply(panel->model, layer, &regs);
	regs_copy(&forced, &regs);
	if (settings_read(panel->model, &regs, settings, FIELDS_SETTINGS, layer, error) < 0 ||
	    regs_check(panel->model, &forced, &regs, false, error) < 0)
		return -EINVAL;
	return regs_check(panel->model, &initial, &regs, true, error);
}

/* The layer is judged whole. The key to blame is one without which it passes, or fails otherwise.
 */
static int blame(const struct panel_options *panel, const struct section *section, json_t *settings,
		 struct error *error)
{
	const char *blamed = NULL;

	for (const struct entry *entry = section->entries; entry; entry = entry->next) {
		const char *setting = text_after(entry->key, "set.");
		const char *reg = text_after(entry->key, "register.");
		_json_ json_t *rest = json_copy(settings);
		_layer_ struct layer layer = { 0 };
		struct error other = { 0 };
		int address = reg ? register_find(panel->model, reg, &other) : -1;

		json_object_del(rest, setting ? setting : entry->key);
		FOR_EACH_CHANGE(change, &panel->board)
			if (change->field || (int)change->address != address)
				layer_put(&layer, change);
		if ((setting || reg) && (compose(panel, rest, &layer, &other) == 0 ||
					 strcmp(other.text, error->text) != 0))
			blamed = entry->key;
	}
	return section_blame(section, blamed, error);
}

static int parse_input(void *data, const char *value, struct error *error)
{
	const struct context *context = data;
	_json_ json_t *settings = json_pack("{s:s}", "input", value);

	return compose(context->panel, settings, &context->panel->board, error);
}

/* Registers go over the input, and settings over both. */
int board_layer_read(struct panel_options *panel, struct section *section, struct error *error)
{
	_json_ json_t *settings = json_object();
	struct context context = { .panel = panel, .settings = settings };
	_layer_ struct layer whole = { 0 };
	int r = section_read_key(section, &(struct key){ "input", parse_input }, &context, error);

	if (r == 0)
		r = read_prefixed(&context, section, "register.", parse_register, error);
	if (r == 0)
		r = read_prefixed(&context, section, "set.", parse_setting, error);
	if (r < 0)
		return r;
	whole = layer_copy(&panel->board);
	if (compose(panel, settings, &whole, error) < 0)
		return blame(panel, section, settings, error);
	layer_clear(&panel->board);
	panel->board = layer_take(&whole);
	return 0;
}
