/* The [panel NAME] sections. */
#include "base/text.h"
#include "config/config.h"
#include "model/settings.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define SPI_HZ_DEFAULT 1000000

void slot_config_init(struct slot_config *slot, const char *name)
{
	*slot = (struct slot_config){
		.panel = { .name = xstrdup(name),
			   .check_us = SECONDS(5),
			   .video_timeout_us = SECONDS(5) },
		.wiring.spi = { .mode = 3, .hz = SPI_HZ_DEFAULT },
		.start = POWER_ON,
		.trial_us = SECONDS(300),
	};
}

void slot_config_set_model(struct slot_config *slot, const struct model *model)
{
	slot->panel.model = model;
	slot->panel.format = model->formats;
	slot->panel.readback = model->readback;
	model_initial_regs(model, &slot->defaults);
}

void slot_config_finish(struct slot_config *slot)
{
	wiring_finish(&slot->wiring);
	free((char *)slot->panel.name);
	free(slot->serial);
}

/* What a key's parser works on. */
struct context {
	const struct config *config;
	struct slot_config *slot;
	size_t wire; /* for a line's key */
};

static struct slot_config *slot_of(void *context)
{
	return ((struct context *)context)->slot;
}

static int parse_model(void *context, const char *value, struct error *error)
{
	const struct model *model = model_find(value, error);

	if (!model)
		return -EINVAL;
	slot_config_set_model(slot_of(context), model);
	return 0;
}

static int parse_serial(void *context, const char *value, struct error *error)
{
	slot_of(context)->serial = xstrdup(value);
	return text_check_serial(value, error);
}

static int parse_start(void *context, const char *value, struct error *error)
{
	int state = power_state_find(value, error);

	if (state >= 0)
		slot_of(context)->start = state;
	return MIN(state, 0);
}

static int parse_input(void *context, const char *value, struct error *error)
{
	struct slot_config *slot = slot_of(context);
	_json_ json_t *name = json_string(value);

	return setting_put(slot->panel.model, model_field(slot->panel.model, "input"),
			   &slot->defaults, name, error);
}

static int parse_frame_rate(void *context, const char *value, struct error *error)
{
	double hz;
	int r = value_to_number(value, 10, 120, &hz, error);

	if (r == 0)
		slot_of(context)->panel.frame_us = (uint64_t)ceil(1e6 / hz);
	return r;
}

static int parse_refresh(void *context, const char *value, struct error *error)
{
	uint64_t *check_us = &slot_of(context)->panel.check_us;

	if (strcmp(value, "0") != 0)
		return value_to_time(value, 0.1, 3600, SECONDS(1), check_us, error);
	*check_us = 0;
	return 0;
}

static int parse_rail_rise(void *context, const char *value, struct error *error)
{
	return value_to_time(value, 0, 500, MS(1), &slot_of(context)->panel.rail_rise_us, error);
}

static int parse_trial(void *context, const char *value, struct error *error)
{
	return value_to_time(value, 0.1, 3600, SECONDS(1), &slot_of(context)->trial_us, error);
}

static int parse_frame(void *context, const char *value, struct error *error)
{
	struct panel_options *panel = &slot_of(context)->panel;

	error_format(error, "\"%.80s\" is unknown on a %s; allowed:", value, panel->model->name);
	FOR_EACH(format, panel->model->formats) {
		panel->format = format;
		if (strcasecmp(format->name, value) == 0)
			return 0;
		error_list(error, format->name);
	}
	return error_code(error, EINVAL);
}

static int parse_readback(void *context, const char *value, struct error *error)
{
	struct panel_options *panel = &slot_of(context)->panel;
	int r = value_to_flag(value, &panel->readback, error);

	if (r == 0 && panel->readback && !panel->format->read_hz)
		return error_set(error, EINVAL, "a %s cannot be read; allowed: no",
				 panel->model->name);
	return r;
}

static int parse_spi(void *data, const char *value, struct error *error)
{
	const struct context *context = data;

	if (strcasecmp(value, "simulated") == 0) {
		context->slot->simulated = true;
		return 0;
	}
	if (*value != '/')
		return error_set(
			error, EINVAL,
			"\"%.80s\" is refused; allowed: a device such as /dev/spidev0.0, simulated",
			value);
	for (const struct slot_config *other = context->config->slots; other < context->slot;
	     other++)
		if (other->wiring.spidev && strcmp(other->wiring.spidev, value) == 0)
			return error_set(error, EINVAL, "panel %s has this device already",
					 other->panel.name);
	context->slot->wiring.spidev = xstrdup(value);
	return 0;
}

static int parse_spi_mode(void *context, const char *value, struct error *error)
{
	if (!text_in_list("0, 3", value))
		return error_set(error, EINVAL,
				 "the module latches on the rising edge; allowed: 0, 3");
	slot_of(context)->wiring.spi.mode = (unsigned int)(*value - '0');
	return 0;
}

static int parse_spi_hz(void *context, const char *value, struct error *error)
{
	double hz;
	int r = value_to_number(value, 1000, slot_of(context)->panel.format->write_hz, &hz, error);

	if (r == 0)
		slot_of(context)->wiring.spi.hz = (uint32_t)hz;
	return r;
}

static int parse_line(void *data, const char *value, struct error *error)
{
	const struct context *context = data;
	struct gpio_spec *spec = &context->slot->wiring.lines[context->wire];
	int r = spec->name ? error_set(error, EINVAL, "this line is given twice")
			   : gpio_parse(value, spec, error);

	for (const struct slot_config *slot = context->config->slots; slot <= context->slot;
	     slot++) {
		for (size_t i = 0; i < WIRE_COUNT && r == 0; i++) {
			const struct gpio_spec *other = &slot->wiring.lines[i];

			if (other != spec && other->name && other->offset == spec->offset &&
			    strcmp(other->name, spec->name) == 0)
				r = error_set(
					error, EINVAL,
					"panel %s uses this line already; give each line once",
					slot->panel.name);
		}
	}
	return r;
}

static int parse_backlight(void *data, const char *value, struct error *error)
{
	struct context *context = data;
	struct panel_options *panel = &context->slot->panel;
	const char *line = text_after(value, "gpio:");

	context->wire = WIRE_BACKLIGHT;
	if (line)
		return parse_line(context, line, error);
	panel->own_backlight = panel->model->backlight.enable && strcasecmp(value, "panel") == 0;
	if (panel->own_backlight || strcasecmp(value, "none") == 0)
		return 0;
	return error_set(error, EINVAL, "\"%.80s\" is refused; allowed: gpio:LINE, %snone", value,
			 panel->model->backlight.enable ? "panel, " : "");
}

/* In the order in which they are read. */
static const struct key keys[] = {
	{ "model", parse_model },
	{ "serial", parse_serial },
	{ "start", parse_start },
	{ "input", parse_input },
	{ "frame_rate_hz", parse_frame_rate },
	{ "refresh_interval_s", parse_refresh },
	{ "trial_timeout_s", parse_trial },
	{ "rail_rise_ms", parse_rail_rise },
	{ "frame", parse_frame },
	{ "readback", parse_readback },
	{ "spi", parse_spi },
	{ "spi_mode", parse_spi_mode },
	{ "spi_hz", parse_spi_hz },
	{ "backlight", parse_backlight },
	{ 0 },
};

/* The key of a wire, such as "line.vdd". False if this model has no such wire. */
static bool line_key(const struct model *model, size_t wire, char key[32])
{
	FOR_EACH(pin, model->pins)
		if ((size_t)(pin - model->pins) == wire)
			return snprintf(key, 32, "line.%s", pin->name) > 0;
	return false;
}

static int read_lines(struct context *context, struct section *section, struct error *error)
{
	const struct model *model = context->slot->panel.model;
	char name[32];
	int r = 0;

	for (context->wire = 0; context->wire < WIRE_COUNT && r == 0; context->wire++)
		if (line_key(model, context->wire, name))
			r = section_read_key(section, &(struct key){ name, parse_line }, context,
					     error);
	if (r < 0)
		return r;

	r = section_check_unused(section, keys, error);
	for (size_t wire = 0; wire < WIRE_COUNT && r < 0; wire++)
		if (line_key(model, wire, name))
			error_list(error, name);
	return r;
}

static int check_complete(const struct slot_config *slot, const struct section *section,
			  struct error *error)
{
	if (slot->simulated || slot->wiring.spidev)
		return 0;
	error_format(error, "spi is missing; allowed: a device such as /dev/spidev0.0, simulated");
	return section_blame(section, NULL, error);
}

int slot_config_read(struct config *config, struct section *section, struct error *error)
{
	struct slot_config *slot = &config->slots[config->slot_count - 1];
	struct context context = { config, slot };
	int r = section_read_key(section, &keys[0], &context, error);

	if (r == 0 && !slot->panel.model) {
		error_format(error, "model is missing; allowed:");
		for (size_t i = 0; models[i]; i++)
			error_list(error, models[i]->name);
		return section_blame(section, NULL, error);
	}
	if (r == 0)
		r = section_read_keys(section, &keys[1], &context, error);
	if (r == 0)
		r = read_lines(&context, section, error);
	if (r < 0)
		return r;
	slot->wiring.spi.format = slot->panel.format;
	slot->wiring.spi.readback = slot->panel.readback;
	return check_complete(slot, section, error);
}
