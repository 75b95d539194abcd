#include "api/handlers.h"
#include "model/settings.h"

#include <string.h>

static const char *access_name(const struct reg *reg)
{
	switch (reg ? reg->kind : REG_CONFIG) {
	case REG_CONFIG:
		return "value";
	case REG_STATUS:
		return "read-only";
	case REG_POWER:
		return "power";
	default:
		return "command";
	}
}

static json_t *fields_to_json(const struct model *model, const struct regs *regs, uint32_t address)
{
	json_t *fields = json_array();

	FOR_EACH(field, model->fields) {
		bool is_setting = field->group != FIELD_POWER;

		for (size_t i = 0; i < field_part_count(field); i++) {
			const struct bits *part = &field->parts[i];

			if (part->address != address)
				continue;
			json_array_append_new(
				fields,
				json_pack("{s:s, s:i, s:i, s:i, s:s?, s:o?}", "name", part->name,
					  "high", part->high, "low", part->low, "code",
					  bits_get(part, regs), "setting",
					  is_setting ? field->name : NULL, "value",
					  is_setting ? setting_to_json(field, regs) : NULL));
		}
	}
	return fields;
}

json_t *api_register_to_json(const struct model *model, const struct regs *regs, uint32_t address)
{
	const struct reg *reg = model_reg_at(model, address);
	char text[COMMAND_TEXT_SIZE];
	const char *hex =
		address_is_host(address) ? NULL : register_address_to_text(model, address, text);

	return json_pack("{s:o, s:s?, s:s, s:s, s:o, s:o}", "name",
			 register_name_to_json(model, address), "address", hex, "description",
			 reg ? reg->title : "Not in the datasheet", "access", access_name(reg),
			 "value", register_value_to_json(model, regs, address), "fields",
			 fields_to_json(model, regs, address));
}

static json_t *shadow_to_json(const struct request *request, uint32_t address)
{
	return api_register_to_json(request->model, &request->slot->panel->regs, address);
}

int api_list_registers(struct request *request)
{
	const struct regs *regs = &request->slot->panel->regs;
	json_t *list = json_array();

	FOR_EACH(reg, request->model->regs)
		if (register_is_public(reg))
			json_array_append_new(list, shadow_to_json(request, reg->address));
	for (size_t i = 0; i < regs->count; i++)
		if (!model_reg_at(request->model, regs->values[i].address))
			json_array_append_new(list,
					      shadow_to_json(request, regs->values[i].address));
	return request_reply(request, 200, json_pack("{s:o}", "registers", list));
}

/* The reply is made when the write is, since a later one may overtake its completion. */
static void reply_kept(struct request *request)
{
	request_reply_written(request, json_incref(request->kept));
}

int api_write(struct request *request, const struct layer *edit)
{
	int r = slot_write(request->slot, edit, request->force, request_op(request, reply_kept),
			   &request->error);

	if (r > 0)
		json_object_set_new(request->kept, "calibration",
				    api_calibration_to_json(request->slot));
	return MIN(r, 0);
}

static int read_named(struct request *request, const char *name, const json_t *value,
		      struct layer *edit)
{
	size_t count = edit->count;
	int r = register_find(request->model, name, &request->error);

	if (r < 0)
		return error_code(&request->error, EINVAL);
	r = register_read(request->model, (uint32_t)r, value, request->force, edit,
			  &request->error);
	if (r == 0 && edit->count == count)
		return error_set(&request->error, EINVAL, "%s is given twice, under two names",
				 name);
	return r;
}

int api_patch_registers(struct request *request)
{
	_layer_ struct layer edit = { 0 };
	json_t *value, *written = json_array();
	const char *name;
	int r = 0;

	request->kept = json_pack("{s:o}", "registers", written);
	json_object_foreach(request->body, name, value)
		if (r == 0)
			r = read_named(request, name, value, &edit);
	if (r == 0)
		r = api_write(request, &edit);
	for (size_t i = 0; i < edit.count && r == 0; i++)
		json_array_append_new(written, shadow_to_json(request, edit.changes[i].address));
	return r;
}

int api_put_register(struct request *request)
{
	const struct model *model = request->model;
	_layer_ struct layer edit = { 0 };
	int address = register_find(model, request->name, &request->error);
	bool is_bytes = model->addressing && json_has(request->body, "bytes");
	int r = address < 0 ? address
			    : json_check_keys(request->body, is_bytes ? "bytes" : "value",
					      &request->error);

	request->kept = json_object();
	if (r == 0)
		r = register_read(model, (uint32_t)address,
				  is_bytes ? request->body
					   : json_object_get(request->body, "value"),
				  request->force, &edit, &request->error);
	if (r == 0)
		r = api_write(request, &edit);
	if (r < 0)
		return r;
	/* Without the fields: decoding them costs more than the write, and this is the busy route.
	 */
	json_object_set_new_nocheck(request->kept, "name",
				    register_name_to_json(model, (uint32_t)address));
	json_object_set_new_nocheck(
		request->kept, "value",
		register_value_to_json(model, &request->slot->panel->regs, (uint32_t)address));
	return 0;
}

static void reply_read(struct request *request)
{
	uint32_t address = (uint32_t)json_integer_value(request->kept);
	struct regs regs = request->slot->panel->regs;

	model_put_number(request->model, &regs, address, request->op.op.values[0]);
	request_reply(request, 200, api_register_to_json(request->model, &regs, address));
}

int api_get_register(struct request *request)
{
	const char *from = "shadow";
	int address = register_find(request->model, request->name, &request->error);
	int r = address < 0 ? address : request_get_choice(request, "from", "shadow, panel", &from);
	char text[COMMAND_TEXT_SIZE];
	const struct reg *reg;
	struct panel_op *op;

	if (r < 0)
		return r;
	reg = model_reg_at(request->model, (uint32_t)address);
	if (reg ? !register_is_public(reg)
		: !regs_find(&request->slot->panel->regs, (uint32_t)address))
		return error_set(&request->error, ENOENT,
				 "register %s is not in the %s, and has not been written",
				 register_address_to_text(request->model, (uint32_t)address, text),
				 request->model->addressing ? "list" : "datasheet");
	if (strcmp(from, "shadow") == 0)
		return request_reply(request, 200, shadow_to_json(request, (uint32_t)address));

	request->kept = json_integer(address);
	op = request_op(request, reply_read);
	op->values[op->count++] = (uint32_t)address;
	panel_read(request->slot->panel, op);
	return 0;
}
