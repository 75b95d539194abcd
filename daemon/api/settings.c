#include "model/settings.h"
#include "api/handlers.h"

static json_t *settings_reply(const struct slot *slot, const struct regs *regs)
{
	return json_pack("{s:o}", "settings",
			 settings_to_json(slot->model, regs, slot_setting_groups(slot)));
}

int api_get_settings(struct request *request)
{
	return request_reply(request, 200,
			     settings_reply(request->slot, &request->slot->panel->regs));
}

int api_check_settings_role(struct request *request, json_t *settings)
{
	const char *name;
	json_t *value;

	json_object_foreach(settings, name, value) {
		const struct field *field = model_field(request->model, name);

		if (field && (field->group & (FIELD_DRIVE | FIELD_VCOM)) &&
		    request_need_role(request, ROLE_TECHNICIAN, field->name) < 0)
			return -EPERM;
	}
	return 0;
}

int api_patch_settings(struct request *request)
{
	struct regs regs = request->slot->panel->regs;
	_layer_ struct layer edit = { 0 };
	const char *name;
	json_t *value;
	int r;

	r = api_check_settings_role(request, request->body);
	json_object_foreach(request->body, name, value) {
		const struct field *field = model_field(request->model, name);

		if (r == 0 && field && field->group == FIELD_VCOM)
			r = calibration_check_supported(&request->slot->calibration,
							&request->error);
	}
	if (r == 0)
		r = settings_read(request->model, &regs, request->body, FIELDS_SETTINGS, &edit,
				  &request->error);
	if (r < 0)
		return r;
	request->kept = settings_reply(request->slot, &regs);
	return api_write(request, &edit);
}
