#include "api/handlers.h"
#include "model/field.h"

/* Each register is read once, since reading may clear it. */
static void list_addresses(const struct model *model, struct address_list *list)
{
	list->count = 0;
	FOR_EACH(diagnostic, model->diagnostics)
		address_list_add(list, diagnostic->address);
}

static void reply(struct request *request)
{
	json_t *json = json_pack("{s:b}", "readable", request->slot->panel->options.readback);
	struct address_list list;
	struct regs found;

	regs_init(&found);
	list_addresses(request->model, &list);
	for (size_t i = 0; i < MIN(list.count, request->op.op.count); i++)
		model_put_number(request->model, &found, list.address[i], request->op.op.values[i]);
	FOR_EACH(bits, request->op.op.count ? request->model->diagnostics : NULL)
		json_object_set_new(json, bits->name,
				    bits->high == bits->low ? json_boolean(bits_get(bits, &found))
							    : json_integer(bits_get(bits, &found)));
	request_reply(request, 200, json);
}

int api_get_diagnostics(struct request *request)
{
	struct panel_op *op = request_op(request, reply);
	struct address_list list;

	list_addresses(request->model, &list);
	if (!request->slot->panel->options.readback || list.count == 0) {
		reply(request);
		return 0;
	}
	for (; op->count < list.count; op->count++)
		op->values[op->count] = list.address[op->count];
	panel_read(request->slot->panel, op);
	return 0;
}
