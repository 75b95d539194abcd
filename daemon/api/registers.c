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

static json_t *fields_to_json(const struct model *model, const struct regs *regs,
			      unsigned int address)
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

static json_t *name_to_json(const struct model *model, unsigned int address)
{
	const struct reg *reg = model_reg_at(model, address);

	return reg ? json_string(reg->name) : json_sprintf("0x%02x", address);
}

json_t *api_register_to_json(const struct model *model, const struct regs *regs,
			     unsigned int address)
{
	const struct reg *reg = model_reg_at(model, address);
	json_t *hex = address < CHIP_ADDRESSES ? json_sprintf("0x%02x", address) : json_null();

	return json_pack("{s:o, s:o, s:s, s:s, s:o, s:o}", "name", name_to_json(model, address),
			 "address", hex, "description", reg ? reg->title : "Not in the datasheet",
			 "access", access_name(reg), "value",
			 register_value_to_json(model, register_value(model, regs, address)),
			 "fields", fields_to_json(model, regs, address));
}

static json_t *shadow_to_json(const struct request *request, unsigned int address)
{
	return api_register_to_json(request->model, &request->slot->panel->regs, address);
}

int api_list_registers(struct request *request)
{
	json_t *list = json_array();

	FOR_EACH(reg, request->model->regs)
		if (register_is_public(reg))
			json_array_append_new(list, shadow_to_json(request, reg->address));
	for (unsigned int address = 0; address < CHIP_ADDRESSES; address++)
		if (request->slot->panel->regs.unlisted[address])
			json_array_append_new(list, shadow_to_json(request, address));
	return request_reply(request, 200, json_pack("{s:o}", "registers", list));
}

/* The reply is made when the write is, since a later one may overtake its completion. */
static void reply_kept(struct request *request)
{
	request_reply_written(request, json_incref(request->kept));
}

static int put_named(struct request *request, const char *name, const json_t *value,
		     struct regs *regs, struct address_list *list)
{
	size_t count = list->count;
	int r = register_find(request->model, name, &request->error);

	if (r < 0)
		return error_code(&request->error, EINVAL);
	r = register_put(request->model, regs, (unsigned int)r, value, request->force, list,
			 &request->error);
	if (r == 0 && list->count == count)
		return error_set(&request->error, EINVAL, "%s is given twice, under two names",
				 name);
	return r;
}

int api_patch_registers(struct request *request)
{
	struct regs regs = request->slot->panel->regs;
	struct address_list list = { 0 };
	json_t *value, *written;
	const char *name;

	json_object_foreach(request->body, name, value) {
		int r = put_named(request, name, value, &regs, &list);

		if (r < 0)
			return r;
	}
	written = json_array();
	for (size_t i = 0; i < list.count; i++)
		json_array_append_new(written,
				      api_register_to_json(request->model, &regs, list.address[i]));
	request->kept = json_pack("{s:o}", "registers", written);
	return slot_write(request->slot, &regs, &list, request->force,
			  request_op(request, reply_kept), &request->error);
}

int api_put_register(struct request *request)
{
	struct regs regs = request->slot->panel->regs;
	struct address_list list = { 0 };
	int address = register_find(request->model, request->name, &request->error);
	int r = address < 0 ? address : json_check_keys(request->body, "value", &request->error);

	if (r == 0)
		r = register_put(request->model, &regs, (unsigned int)address,
				 json_object_get(request->body, "value"), request->force, &list,
				 &request->error);
	if (r < 0)
		return r;
	/* Without the fields: decoding them costs more than the write, and this is the busy route.
	 */
	request->kept = json_object();
	json_object_set_new_nocheck(request->kept, "name",
				    name_to_json(request->model, (unsigned int)address));
	json_object_set_new_nocheck(
		request->kept, "value",
		register_value_to_json(request->model, register_value(request->model, &regs,
								      (unsigned int)address)));
	return slot_write(request->slot, &regs, &list, request->force,
			  request_op(request, reply_kept), &request->error);
}

static void reply_read(struct request *request)
{
	unsigned int address = (unsigned int)json_integer_value(request->kept);
	struct regs regs = request->slot->panel->regs;
	json_t *json;

	regs.value[address] = request->op.op.values[0];
	json = api_register_to_json(request->model, &regs, address);
	json_object_set_new(json, "value",
			    register_value_to_json(request->model, regs.value[address]));
	request_reply(request, 200, json);
}

int api_get_register(struct request *request)
{
	const char *from = "shadow";
	int address = register_find(request->model, request->name, &request->error);
	int r = address < 0 ? address : request_get_choice(request, "from", "shadow, panel", &from);
	const struct reg *reg;
	struct panel_op *op;

	if (r < 0)
		return r;
	reg = model_reg_at(request->model, (unsigned int)address);
	if (reg ? !register_is_public(reg) : !request->slot->panel->regs.unlisted[address])
		return error_set(
			&request->error, ENOENT,
			"register 0x%02x is not in the datasheet, and has not been written",
			address);
	if (strcmp(from, "shadow") == 0)
		return request_reply(request, 200, shadow_to_json(request, (unsigned int)address));

	request->kept = json_integer(address);
	op = request_op(request, reply_read);
	op->values[op->count++] = (uint16_t)address;
	panel_read(request->slot->panel, op);
	return 0;
}
