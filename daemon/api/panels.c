#include "api/handlers.h"
#include "model/settings.h"

#include <math.h>

json_t *api_calibration_to_json(const struct slot *slot)
{
	const struct field *vcom = model_field(slot->model, "vcom");
	const struct regs *regs = &slot->panel->regs;
	bool known = slot->calibration.supported && !isnan(field_value(vcom, regs));
	double volts = known ? model_vcom_volts(slot->model, regs, field_get(vcom, regs)) : NAN;
	unsigned int seconds = calibration_seconds_left(&slot->calibration);

	return json_pack("{s:s, s:o?, s:o*, s:o*}", "state", calibration_state(&slot->calibration),
			 "vcom", json_rounded(volts, FIELD_DECIMALS), "vcom_code",
			 known && (isnan(volts) || calibration_is_passing(&slot->calibration))
				 ? json_integer(field_get(vcom, regs))
				 : NULL,
			 "trial_seconds_left", seconds ? json_integer(seconds) : NULL);
}

json_t *api_panel_status(const struct slot *slot)
{
	const struct panel *panel = slot->panel;
	unsigned int life = slot->model->backlight_life_hours;
	_json_ json_t *problems = slot_problems(slot);

	/* clang-format off */
	return json_pack(
		"{s:s, s:s, s:b, s:s*, s:b, s:b, s:{s:s, s:s}, s:{s:o, s:o, s:o, s:b, s:b}, s:o, s:o,"
		" s:{s:s?, s:o, s:o?}, s:o, s:s?, s:{s:b, s:i, s:O?, s:o}}",
		"name", slot->name,
		"model", slot->model->name,
		"simulated", slot->sim != NULL,
		"connector", slot->config->wiring.drm_connector,
		"suspended", slot->manager->suspended,
		"video_lost", panel_lacks_video(panel),
		"power",
			"state", power_state_name(panel_state(panel)),
			"target", power_state_name(panel->target),
		"backlight",
			"percent", json_rounded(slot_percent(slot), 3),
			"last_lit_percent", json_rounded(slot->control.level.lit_percent, 3),
			"output_percent", json_rounded(panel->backlight.output, 3),
			"lit", panel->backlight.output > 0,
			"dimmable", panel_can_dim(panel),
		"control", api_control_to_json(slot),
		"environment", api_environment_to_json(slot),
		"module",
			"serial", slot->serial,
			"backlight_hours", json_rounded(slot_backlight_hours(slot), 3),
			"backlight_life_hours", life ? json_integer(life) : NULL,
		"calibration", api_calibration_to_json(slot),
		"preset", slot->preset,
		"health",
			"readback", panel_can_verify(panel),
			"recoveries", panel->recoveries,
			"error", json_array_get(problems, 0),
			"warnings", slot_warnings(slot));
	/* clang-format on */
}

void api_reply_status(struct request *request)
{
	const struct status_text *status = api_status_text(request->api, request->slot);

	request_reply_data(request, 200, "application/json", xmemdup(status->text, status->size),
			   status->size);
}

void api_reply_written_status(struct request *request)
{
	request_reply_written(request, api_panel_status(request->slot));
}

int api_list_panels(struct request *request)
{
	json_t *list = json_array();

	for (size_t i = 0; i < request->manager->count; i++)
		json_array_append_new(list, api_panel_status(request->manager->slots[i]));
	return request_reply(request, 200, json_pack("{s:o}", "panels", list));
}

int api_get_panel(struct request *request)
{
	api_reply_status(request);
	return 0;
}

int api_put_module(struct request *request)
{
	const char *serial = NULL;
	int r = json_check_keys(request->body, "serial", &request->error);

	if (r == 0)
		r = json_get_text(request->body, "serial", &serial, &request->error);
	if (r < 0)
		return r;
	request_op(request, api_reply_written_status);
	return slot_fit_module(request->slot, serial, &request->op, &request->error);
}
