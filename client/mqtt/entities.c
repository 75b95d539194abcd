#include "entities.h"

#include "../panelctl/output.h"

#include <strings.h>

struct device {
	const json_t *panel, *status;
	char *identifier, *topic;
	json_t *components, *states;
};

enum traits {
	TAKES_COMMANDS = 1 << 0,
	IS_CONFIG = 1 << 1,
	IS_DIAGNOSTIC = 1 << 2,
};

static json_t *component(struct device *device, const char *key)
{
	return json_object_get(device->components, key);
}

static void set_topic(struct device *device, const char *key, const char *name, const char *end)
{
	json_object_set_new(component(device, key), name,
			    json_sprintf("%s/%s%s", device->topic, key, end));
}

/* Takes over `state`. A string is the payload itself. */
static void set_state(struct device *device, const char *key, const char *name, const char *end,
		      json_t *state)
{
	_free_ char *payload = value_text(state);

	set_topic(device, key, name, end);
	json_object_set_new(device->states, member_text(component(device, key), name),
			    json_string(payload));
	json_decref(state);
}

/* Takes over `config` and `state`. No key may have an underscore, or ids could collide. */
static void add(struct device *device, const char *key, const char *platform, const char *name,
		unsigned int traits, json_t *config, json_t *state)
{
	json_t *entity =
		json_pack("{s:s, s:s?, s:o, s:s*}", "platform", platform, "name", name, "unique_id",
			  json_sprintf("%s_%s", device->identifier, key), "entity_category",
			  traits & IS_CONFIG	   ? "config"
			  : traits & IS_DIAGNOSTIC ? "diagnostic"
						   : NULL);

	json_object_update_new(entity, config);
	json_object_set_new(device->components, key, entity);
	if (traits & TAKES_COMMANDS)
		set_topic(device, key, "command_topic", "/set");
	if (state)
		set_state(device, key, "state_topic", "", state);
}

static void set_attributes(struct device *device, const char *key, json_t *attributes)
{
	if (attributes)
		set_state(device, key, "json_attributes_topic", "/attributes", attributes);
}

/* An empty payload would leave the stale value on show. */
static json_t *reading(const json_t *number, int decimals)
{
	return json_is_number(number) ? json_sprintf("%.*f", decimals, json_number_value(number))
				      : json_string("None");
}

static void add_light(struct device *device)
{
	double percent = json_number_value(member(device->status, "backlight.output_percent"));
	bool dimmable = json_is_true(member(device->status, "backlight.dimmable"));
	bool on = json_is_true(member(device->status, "backlight.lit")) && percent > 0;
	/* A brightness of 0 would be ignored. */
	json_int_t brightness = percent < 1 ? 1 : (json_int_t)(percent + 0.5);

	add(device, "light", "light", NULL, TAKES_COMMANDS,
	    json_pack("{s:s, s:[s], s:o*, s:b, s:b, s:s}", "schema", "json",
		      "supported_color_modes", dimmable ? "brightness" : "onoff",
		      "brightness_scale", dimmable ? json_integer(100) : NULL, "transition",
		      dimmable, "flash", false, "icon", "mdi:monitor"),
	    json_pack("{s:s, s:o*}", "state", on ? "ON" : "OFF", "brightness",
		      on && dimmable ? json_integer(brightness) : NULL));
}

static json_t *preset_option(const char *name)
{
	return json_sprintf("%s%s", name, strcasecmp(name, "none") == 0 ? NONE_SUFFIX : "");
}

static void add_preset(struct device *device)
{
	json_t *options = json_array(), *name, *state = NULL;
	size_t i;

	json_array_foreach(member(device->panel, "presets"), i, name) {
		json_array_append_new(options, preset_option(json_string_value(name)));
		/* The status may still name one that has been deleted. */
		if (!state && json_equal(name, member(device->status, "preset")))
			state = preset_option(json_string_value(name));
	}
	add(device, "preset", "select", "Preset", TAKES_COMMANDS,
	    json_pack("{s:o}", "options", options), state ? state : json_string("None"));
}

static void add_idle_time(struct device *device, const char *key, const char *name,
			  const char *path)
{
	add(device, key, "number", name, TAKES_COMMANDS | IS_CONFIG,
	    json_pack("{s:i, s:i, s:i, s:s, s:s, s:s}", "min", 0, "max", IDLE_MAX_S, "step", 1,
		      "mode", "box", "device_class", "duration", "unit_of_measurement", "s"),
	    json_sprintf("%.10g", json_number_value(member(device->panel, path))));
}

static json_t *quantity(const char *class, const char *unit, const char *state_class)
{
	return json_pack("{s:s, s:s, s:s}", "device_class", class, "unit_of_measurement", unit,
			 "state_class", state_class);
}

static void add_vcom(struct device *device)
{
	const json_t *calibration = member(device->status, "calibration");
	json_t *volts;

	if (strcasecmp(member_text(calibration, "state"), "unsupported") == 0)
		return;
	if (strcasecmp(member_text(device->panel, "vcom_unit"), "code") == 0) {
		add(device, "vcom", "sensor", "VCOM code", IS_DIAGNOSTIC,
		    json_pack("{s:s}", "state_class", "measurement"),
		    reading(member(calibration, "vcom_code"), 0));
		return;
	}
	volts = quantity("voltage", "V", "measurement");
	json_object_set_new(volts, "suggested_display_precision", json_integer(3));
	add(device, "vcom", "sensor", "VCOM", IS_DIAGNOSTIC, volts,
	    reading(member(calibration, "vcom"), 3));
}

static void add_sensors(struct device *device)
{
	const json_t *status = device->status;
	const json_t *control = member(status, "control"), *health = member(status, "health");
	const json_t *lux = member(status, "environment.lux");
	const json_t *celsius = member(status, "environment.celsius");

	add(device, "control", "sensor", "Controlled by", 0, json_object(),
	    json_string(member_text(control, "by")));
	set_attributes(device, "control",
		       json_pack("{s:O, s:O, s:O}", "reason", member(control, "reason"), "until",
				 member(control, "until"), "held", member(control, "held")));
	if (lux)
		add(device, "lux", "sensor", "Illuminance", 0,
		    quantity("illuminance", "lx", "measurement"), reading(lux, 1));
	if (celsius)
		add(device, "temperature", "sensor", "Temperature", 0,
		    quantity("temperature", "°C", "measurement"), reading(celsius, 1));
	/* Not total_increasing: a used module that is swapped in would count as time lit here. */
	add(device, "backlight-hours", "sensor", "Backlight hours", IS_DIAGNOSTIC,
	    quantity("duration", "h", "measurement"),
	    reading(member(status, "module.backlight_hours"), 1));
	add_vcom(device);
	add(device, "problem", "binary_sensor", "Problem", IS_DIAGNOSTIC,
	    json_pack("{s:s}", "device_class", "problem"),
	    json_string(json_is_string(member(health, "error")) ? "ON" : "OFF"));
	set_attributes(device, "problem",
		       json_pack("{s:O, s:O}", "error", member(health, "error"), "warnings",
				 member(health, "warnings")));
}

json_t *entities_describe(const char *id, const json_t *panel, json_t *states)
{
	const char *name = member_text(panel, "status.name");
	_free_ char *identifier = format_text("paneld_%s_%s", id, name);
	_free_ char *topic = format_text("paneld/%s/%s", id, name);
	struct device device = { panel, member(panel, "status"), identifier,
				 topic, json_object(),		 states };

	add_light(&device);
	add_preset(&device);
	add_idle_time(&device, "dim-after", "Dim after", "policy.dim_after_s");
	add_idle_time(&device, "sleep-after", "Sleep after", "policy.sleep_after_s");
	add_sensors(&device);
	add(&device, "release", "button", "End hold", TAKES_COMMANDS, json_object(), NULL);
	add(&device, "wake", "button", "Wake", TAKES_COMMANDS, json_object(), NULL);
	return json_pack("{s:{s:[s], s:o, s:s}, s:{s:s, s:s}, s:o, s:i, s:o}", "device",
			 "identifiers", identifier, "name", json_sprintf("%s %s", id, name),
			 "model", member_text(panel, "status.model"), "origin", "name",
			 PROGRAM_NAME, "sw_version", PACKAGE_VERSION, "availability_topic",
			 json_sprintf("paneld/%s/status", id), "qos", 1, "components",
			 device.components);
}
