#include "api/handlers.h"
#include "model/settings.h"
#include "model/snapshot.h"

#include <math.h>
#include <string.h>

/* A number with no more values than this has them listed. */
#define VALUES_LISTED_MAX 16

static json_t *choices_to_json(const struct field *field)
{
	json_t *choices = json_array();

	for (const struct span *span = field->spans; span->count; span++)
		if (field_offers(field, span))
			json_array_append_new(choices, json_string(span->label));
	return choices;
}

static json_t *number_to_json(const struct field *field, const struct regs *regs)
{
	struct range range = field_range(field, regs);
	_json_ json_t *values = json_array();
	double step = INFINITY, previous = NAN;

	for (unsigned int code = 0; code <= field_code_max(field); code++) {
		double value = field_value_of(field, regs, code);

		if (!field_allows(field, regs, code) || value == previous)
			continue;
		step = fmin(step, fabs(value - previous));
		previous = value;
		json_array_append_new(values, json_rounded(value, FIELD_DECIMALS));
	}
	return json_pack("{s:s, s:o, s:o, s:o, s:O*}", "unit", field->unit, "min",
			 json_rounded(range.min, FIELD_DECIMALS), "max",
			 json_rounded(range.max, FIELD_DECIMALS), "step", json_rounded(step, 8),
			 "values", json_array_size(values) <= VALUES_LISTED_MAX ? values : NULL);
}

static json_t *parts_to_json(const struct model *model, const struct field *field)
{
	json_t *parts = json_array();

	for (size_t i = 0; i < field_part_count(field); i++) {
		const struct bits *part = &field->parts[i];
		const struct reg *reg = model_reg_at(model, part->address);

		if (register_is_public(reg))
			json_array_append_new(parts,
					      json_pack("{s:s, s:s, s:i, s:i}", "name", part->name,
							"register", reg->name, "high", part->high,
							"low", part->low));
	}
	return parts;
}

static json_t *field_to_json(const struct model *model, const struct field *field,
			     const struct regs *regs)
{
	static const char *const types[] = { "boolean", "number", "choice" };
	const char *group = field->group == FIELD_EVERYDAY ? "everyday"
			    : field->group == FIELD_DRIVE  ? "drive"
							   : "vcom";
	json_t *json =
		json_pack("{s:s, s:s, s:s, s:s, s:o, s:o}", "name", field->name, "description",
			  field->help, "group", group, "type", types[field->type], "default",
			  setting_to_json(field, regs), "bits", parts_to_json(model, field));

	if (field->type == FIELD_CHOICE)
		json_object_set_new(json, "choices", choices_to_json(field));
	if (field->type == FIELD_NUMBER) {
		struct regs set;

		/* VCOM has values only once it has been set, which selects the register. */
		regs_copy(&set, regs);
		setting_put_code(model, field, &set, field_get(field, regs));
		json_object_update_new(json, number_to_json(field, &set));
	}
	return json;
}

static json_t *summary(const struct model *model)
{
	unsigned int life = model->backlight_life_hours;

	return json_pack("{s:s, s:s, s:i, s:i, s:o, s:b, s:b, s:o?, s:s?}", "name", model->name,
			 "title", model->title, "width", model->width, "height", model->height,
			 "inputs", choices_to_json(model_field(model, "input")), "adjustable_vcom",
			 model_field(model, "vcom") != NULL, "gamma", model->gamma != NULL,
			 "backlight_life_hours", life ? json_integer(life) : NULL, "controller",
			 model->controller);
}

int api_list_models(struct request *request)
{
	json_t *list = json_array();

	for (size_t i = 0; models[i]; i++)
		json_array_append_new(list, summary(models[i]));
	return request_reply(request, 200, json_pack("{s:o}", "models", list));
}

int api_get_model(struct request *request)
{
	const struct model *model = request->model;
	json_t *json = summary(model);
	json_t *pins = json_array(), *registers = json_array(), *settings = json_array();
	const struct field *vcom = model_field(model, "vcom");
	json_t *notes = json_array();
	struct regs regs;

	model_initial_regs(model, &regs);
	for (const char *const *note = model->notes; note && *note; note++)
		json_array_append_new(notes, json_string(*note));
	json_object_update_new(json, json_pack("{s:o, s:s?}", "notes", notes, "vcom_unit",
					       vcom ? vcom->unit : NULL));
	FOR_EACH(pin, model->pins)
		json_array_append_new(pins, json_string(pin->name));
	FOR_EACH(reg, model->regs)
		if (register_is_public(reg))
			json_array_append_new(registers,
					      api_register_to_json(model, &regs, reg->address));
	FOR_EACH(field, model->fields)
		if (field->group & FIELDS_SETTINGS)
			json_array_append_new(settings, field_to_json(model, field, &regs));
	json_object_update_new(json, json_pack("{s:o, s:i, s:i, s:o, s:o}", "lines", pins,
					       "spi_write_hz", model->formats->write_hz,
					       "spi_read_hz", model->formats->read_hz, "registers",
					       registers, "settings", settings));
	return request_reply(request, 200, json);
}

int api_get_description(struct request *request)
{
	char *text;

	if (snapshot_make(request->model, &request->slot->panel->regs, &text, &request->error) < 0)
		return -request->error.code;
	return request_reply_data(request, 200, "text/plain; charset=utf-8", text, strlen(text));
}
