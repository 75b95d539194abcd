/* The [panel NAME] sections, and those of their keys that are not about wiring. */
#include "base/serial.h"
#include "config/config.h"

#include <math.h>
#include <string.h>

void slot_config_init(struct slot_config *slot, const char *name)
{
	*slot = (struct slot_config){
		.panel = { .name = xstrdup(name),
			   .curve.max = 100,
			   .check_us = SECONDS(5),
			   .video_timeout_us = SECONDS(5) },
		.wiring = { .spi = { .mode = 3, .hz = 1000000 },
			    .dac.gain = 1,
			    .sensor.raw_max = 4095 },
		.handover = true,
		.start = POWER_ON,
		.trial_us = SECONDS(300),
	};
}

void slot_config_set_model(struct slot_config *slot, const struct model *model)
{
	slot->panel.model = model;
	slot->panel.format = model->formats;
	slot->panel.readback = model->readback;
	slot->panel.least_percent = model->backlight.least_percent;
}

void slot_config_finish(struct slot_config *slot)
{
	wiring_finish(&slot->wiring);
	layer_clear(&slot->panel.board);
	free((char *)slot->panel.name);
	free(slot->serial);
	json_decref(slot->policy);
}

static struct slot_config *slot_of(void *context)
{
	return context;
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
	return serial_check(value, error);
}

static int parse_start(void *context, const char *value, struct error *error)
{
	int state = power_state_find(value, error);

	if (state >= 0)
		slot_of(context)->start = state;
	return MIN(state, 0);
}

static int parse_frame_rate(void *context, const char *value, struct error *error)
{
	double hz;
	int r = value_to_quantity(value, "Hz", 10, 120, &hz, error);

	if (r == 0)
		slot_of(context)->panel.frame_us = (uint64_t)ceil(1e6 / hz);
	return r;
}

static int parse_refresh(void *context, const char *value, struct error *error)
{
	uint64_t *check_us = &slot_of(context)->panel.check_us;

	*check_us = 0;
	if (strcmp(value, "0") == 0 ||
	    value_to_time(value, 0.1, 3600, SECONDS(1), check_us, error) == 0)
		return 0;
	error_append(error, ", or 0");
	return -error->code;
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

static int parse_replay(void *context, const char *value, struct error *error)
{
	struct panel_options *panel = &slot_of(context)->panel;

	if (!panel->model->wakes_with_list)
		return error_set(error, EINVAL,
				 "a %s has no list to replay; its check rewrites every register",
				 panel->model->name);
	return value_to_flag(value, &panel->replay, error);
}

static int parse_video_timeout(void *context, const char *value, struct error *error)
{
	return value_to_time(value, 0, 25, SECONDS(1), &slot_of(context)->panel.video_timeout_us,
			     error);
}

static int parse_handover(void *context, const char *value, struct error *error)
{
	return value_to_flag(value, &slot_of(context)->handover, error);
}

static int parse_lamp_min(void *context, const char *value, struct error *error)
{
	struct panel_options *panel = &slot_of(context)->panel;

	if (!panel->model->backlight.least_percent)
		return error_set(error, EINVAL, "a %s has no lamp", panel->model->name);
	return value_to_quantity(value, "%", 0, 100, &panel->least_percent, error);
}

static int parse_backlight_max(void *context, const char *value, struct error *error)
{
	struct panel_options *panel = &slot_of(context)->panel;
	int r = value_to_quantity(value, "%", 1, 100, &panel->curve.max, error);

	if (r == 0 && panel->curve.max < 100 && panel->model->backlight.strike_us)
		return error_set(error, EINVAL,
				 "the lamp of a %s needs full output to strike; allowed: 100",
				 panel->model->name);
	return r;
}

static int parse_backlight_min(void *context, const char *value, struct error *error)
{
	struct curve *curve = &slot_of(context)->panel.curve;
	int r = value_to_quantity(value, "%", 0, 100, &curve->min, error);

	if (r == 0 && curve->min >= curve->max)
		return error_set(error, EINVAL, "this must be less than backlight_max, which is %g",
				 curve->max);
	return r;
}

static int parse_backlight_curve(void *context, const char *value, struct error *error)
{
	bool perceptual = strcasecmp(value, "perceptual") == 0;

	if (!perceptual && strcasecmp(value, "linear") != 0)
		return error_set(error, EINVAL, "\"%.80s\" is refused; allowed: linear, perceptual",
				 value);
	slot_of(context)->panel.curve.perceptual = perceptual;
	return 0;
}

static int parse_compositor_blanks(void *context, const char *value, struct error *error)
{
	return value_to_flag(value, &slot_of(context)->panel.compositor_blanks, error);
}

/* In the order in which they are read. */
static const struct key keys[] = {
	{ "model", parse_model },
	{ "serial", parse_serial },
	{ "start", parse_start },
	{ "frame_rate_hz", parse_frame_rate },
	{ "refresh_interval_s", parse_refresh },
	{ "trial_timeout_s", parse_trial },
	{ "video_timeout_s", parse_video_timeout },
	{ "rail_rise_ms", parse_rail_rise },
	{ "handover", parse_handover },
	{ "frame", parse_frame },
	{ "readback", parse_readback },
	{ "replay", parse_replay },
	{ "lamp_min_percent", parse_lamp_min },
	{ "backlight_max", parse_backlight_max },
	{ "backlight_min", parse_backlight_min },
	{ "backlight_curve", parse_backlight_curve },
	{ "compositor_blanks", parse_compositor_blanks },
	{ 0 },
};

int slot_config_read(struct config *config, struct section *section, struct error *error)
{
	struct slot_config *slot = &config->slots[config->slot_count - 1];
	_free_ char *names = NULL;
	int r = section_read_key(section, &keys[0], slot, error);

	if (r == 0 && !slot->panel.model) {
		error_format(error, "model is missing");
		for (size_t i = 0; models[i]; i++)
			names_add(&names, models[i]->name);
		error_offer(error, "", names);
		return section_blame(section, NULL, error);
	}
	if (r == 0)
		r = section_read_keys(section, &keys[1], slot, error);
	if (r == 0)
		r = board_layer_read(&slot->panel, section, error);
	if (r == 0)
		r = policy_layer_read(slot, section, error);
	if (r == 0)
		r = wiring_read(config, section, error);
	if (r < 0)
		return r;
	/* Whoever shares the lines should not be disturbed for a check that finds nothing. */
	if (slot->wiring.share && slot->panel.model->wakes_with_list && !slot->panel.readback &&
	    !slot->panel.replay && !section_has(section, "refresh_interval_s"))
		slot->panel.check_us = 0;
	names_add(&names, "input, set.NAME, register.NAME");
	policy_layer_list_keys(&names);
	wiring_list_keys(slot->panel.model, &names);
	r = section_check_unused(section, keys, names, error);
	return r < 0 ? r : wiring_check(slot, section, error);
}
