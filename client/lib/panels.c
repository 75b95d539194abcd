#include "private.h"

static const char *const power_names[] = { "off", "standby", "blank", "on", "fault", NULL };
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

PANELD_EXPORT int paneld_set_power(struct paneld *ctx, const char *panel, enum paneld_power state,
				   unsigned int flags)
{
	return call_with(
		ctx, json_pack("{s:s}", "state", paneld_power_name(state)), NULL, "PUT",
		flags & PANELD_NO_WAIT ? "/panels/%s/power?wait=false" : "/panels/%s/power", panel);
}

PANELD_EXPORT int paneld_set_backlight(struct paneld *ctx, const char *panel, double percent,
				       unsigned int fade_ms)
{
	return call_with(
		ctx, json_pack("{s:f, s:I}", "percent", percent, "fade_ms", (json_int_t)fade_ms),
		NULL, "PUT", "/panels/%s/backlight", panel);
}

PANELD_EXPORT int paneld_step_backlight(struct paneld *ctx, const char *panel, double step,
					unsigned int fade_ms)
{
	return call_with(ctx, json_pack("{s:f, s:I}", "step", step, "fade_ms", (json_int_t)fade_ms),
			 NULL, "PUT", "/panels/%s/backlight", panel);
}

PANELD_EXPORT int paneld_set_module(struct paneld *ctx, const char *panel, const char *serial)
{
	return call_to_write(ctx, json_pack("{s:s}", "serial", serial), "PUT", "/panels/%s/module",
			     panel, NULL);
}
