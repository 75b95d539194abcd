#include "private.h"

const char *const power_names[] = { "off", "standby", "blank", "on", "fault", NULL };
static const char *const calibration_names[] = { "none", "stored", "trial", "unsupported", NULL };

#define AT(member) offsetof(struct paneld_status, member)

static const struct member status_members[] = {
	{ NULL, "name", MEMBER_TEXT, AT(name) },
	{ NULL, "model", MEMBER_TEXT, AT(model) },
	{ NULL, "simulated", MEMBER_FLAG, AT(simulated) },
	{ "power", "state", MEMBER_ENUM, AT(state), power_names },
	{ "power", "target", MEMBER_ENUM, AT(target), power_names },
	{ "backlight", "percent", MEMBER_DOUBLE, AT(backlight_percent) },
	{ "backlight", "lit", MEMBER_FLAG, AT(lit) },
	{ "backlight", "dimmable", MEMBER_FLAG, AT(dimmable) },
	{ "module", "serial", MEMBER_TEXT, AT(serial) },
	{ "module", "backlight_hours", MEMBER_DOUBLE, AT(backlight_hours) },
	{ "module", "backlight_life_hours", MEMBER_DOUBLE, AT(backlight_life_hours) },
	{ "calibration", "state", MEMBER_ENUM, AT(calibration), calibration_names },
	{ "calibration", "vcom", MEMBER_DOUBLE, AT(vcom) },
	{ NULL, "preset", MEMBER_TEXT, AT(preset) },
	{ "health", "readback", MEMBER_FLAG, AT(readback) },
	{ "health", "recoveries", MEMBER_INT, AT(recoveries) },
	{ "health", "error", MEMBER_TEXT, AT(error) },
	{ "health", "warnings", MEMBER_TEXTS, AT(warnings) },
	{ NULL, "suspended", MEMBER_FLAG, AT(suspended) },
	{ "backlight", "output_percent", MEMBER_DOUBLE, AT(output_percent) },
	{ "calibration", "trial_seconds_left", MEMBER_INT, AT(trial_seconds_left) },
	{ "calibration", "vcom_code", MEMBER_INT, AT(vcom_code) },
	{ NULL, "connector", MEMBER_TEXT, AT(connector) },
	{ NULL, "video_lost", MEMBER_FLAG, AT(video_lost) },
	{ "backlight", "last_lit_percent", MEMBER_DOUBLE, AT(last_lit_percent) },
	{ "control", "by", MEMBER_TEXT, AT(control_by) },
	{ "control", "reason", MEMBER_TEXT, AT(control_reason) },
	{ "control", "until", MEMBER_TEXT, AT(control_until) },
	{ "control", "held", MEMBER_FLAG, AT(held) },
	{ "environment", "lux", MEMBER_DOUBLE, AT(lux) },
	{ "environment", "celsius", MEMBER_DOUBLE, AT(celsius) },
	{ 0 },
};

const struct layout status_layout = { sizeof(struct paneld_status), status_members };

PANELD_EXPORT int paneld_list_panels(struct paneld *ctx, struct paneld_status ***panels)
{
	return object_fetch(ctx, &status_layout, "panels", panels, "/panels", NULL);
}

PANELD_EXPORT int paneld_get_status(struct paneld *ctx, const char *panel,
				    struct paneld_status **status)
{
	return object_fetch(ctx, &status_layout, NULL, status, "/panels/%s", panel);
}

PANELD_EXPORT const char *paneld_power_name(enum paneld_power state)
{
	return state >= PANELD_POWER_OFF && state <= PANELD_POWER_FAULT ? power_names[state]
									: "unknown";
}

PANELD_EXPORT int paneld_hold_power(struct paneld *ctx, const char *panel, enum paneld_power state,
				    unsigned int hold_s, unsigned int flags)
{
	json_t *body = json_pack("{s:s, s:o*, s:o*}", "state", paneld_power_name(state), "hold_s",
				 hold_s ? json_integer(hold_s) : NULL, "until_activity",
				 flags & PANELD_UNTIL_ACTIVITY ? json_true() : NULL);

	return call_with(
		ctx, body, NULL, "PUT",
		flags & PANELD_NO_WAIT ? "/panels/%s/power?wait=false" : "/panels/%s/power", panel);
}

PANELD_EXPORT int paneld_set_power(struct paneld *ctx, const char *panel, enum paneld_power state,
				   unsigned int flags)
{
	return paneld_hold_power(ctx, panel, state, 0, flags & PANELD_NO_WAIT);
}

PANELD_EXPORT int paneld_hold_backlight(struct paneld *ctx, const char *panel, double percent,
					unsigned int fade_ms, unsigned int hold_s)
{
	json_t *body =
		json_pack("{s:f, s:I, s:o*}", "percent", percent, "fade_ms", (json_int_t)fade_ms,
			  "hold_s", hold_s ? json_integer(hold_s) : NULL);

	return call_with(ctx, body, NULL, "PUT", "/panels/%s/backlight", panel);
}

PANELD_EXPORT int paneld_set_backlight(struct paneld *ctx, const char *panel, double percent,
				       unsigned int fade_ms)
{
	return paneld_hold_backlight(ctx, panel, percent, fade_ms, 0);
}

PANELD_EXPORT int paneld_step_backlight(struct paneld *ctx, const char *panel, double step,
					unsigned int fade_ms)
{
	return call_with(ctx, json_pack("{s:f, s:I}", "step", step, "fade_ms", (json_int_t)fade_ms),
			 NULL, "PUT", "/panels/%s/backlight", panel);
}

PANELD_EXPORT int paneld_restore_backlight(struct paneld *ctx, const char *panel,
					   unsigned int fade_ms)
{
	return call_with(ctx,
			 json_pack("{s:b, s:I}", "restore", true, "fade_ms", (json_int_t)fade_ms),
			 NULL, "PUT", "/panels/%s/backlight", panel);
}

PANELD_EXPORT int paneld_end_hold(struct paneld *ctx, const char *panel)
{
	return call(ctx, NULL, "DELETE", "/panels/%s/hold", panel);
}

PANELD_EXPORT int paneld_set_module(struct paneld *ctx, const char *panel, const char *serial)
{
	return call_to_write(ctx, json_pack("{s:s}", "serial", serial), "PUT", "/panels/%s/module",
			     panel, NULL);
}
