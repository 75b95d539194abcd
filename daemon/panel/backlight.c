/* The output is a function of the level that was asked for and of the time. */
#include "model/field.h"
#include "panel/internal.h"

#include <math.h>

#define FADE_STEP_US MS(20)

struct light {
	bool enabled; /* by the power sequence */
	bool full;
	double fade_from;
	double sent; /* the level behind the last duty that was queued */
	uint64_t fade_start_us, fade_us;
	uint64_t next_us; /* the output stays as it is until then, unless someone asks */
	uint64_t struck_us; /* from when a lamp may be dimmed */
	uint64_t lit_since_us, lit_total_us;
	struct panel_op *ops;
};

struct light *backlight_new(void)
{
	return xcalloc(1, sizeof(struct light));
}

bool panel_can_dim(const struct panel *panel)
{
	const struct backlight *port = wire_ports(panel)->backlight;

	return panel->options.own_backlight || (port && port->dimmable);
}

uint64_t panel_lit_us(const struct panel *panel)
{
	uint64_t since_us = panel->light->lit_since_us;

	return panel->light->lit_total_us + (since_us ? panel_now_us(panel) - since_us : 0);
}

static double level_at(const struct panel *panel, uint64_t now_us)
{
	const struct light *light = panel->light;
	uint64_t elapsed_us = now_us - light->fade_start_us;

	if (elapsed_us >= light->fade_us)
		return panel->backlight.percent;
	return light->fade_from + (panel->backlight.percent - light->fade_from) *
					  (double)elapsed_us / (double)light->fade_us;
}

static struct curve curve_of(const struct panel *panel)
{
	const struct backlight *port = wire_ports(panel)->backlight;
	struct curve curve = panel->options.curve;

	curve.perceptual &= !(port && port->is_perceptual);
	return curve;
}

static double output_at(const struct panel *panel, uint64_t now_us)
{
	const struct light *light = panel->light;
	double level = light->enabled ? level_at(panel, now_us) : 0;
	struct curve curve = curve_of(panel);
	bool striking = panel->model->backlight.strike_us &&
			(panel->backlight.output == 0 || now_us < light->struck_us);

	if (level == 0)
		return 0;
	return light->full || striking
		       ? 100
		       : fmax(level, curve_level(&curve, panel->options.least_percent));
}

bool panel_is_fading(const struct panel *panel)
{
	return panel->light->enabled &&
	       (panel_now_us(panel) - panel->light->fade_start_us < panel->light->fade_us ||
		panel->backlight.output != output_at(panel, panel_now_us(panel)));
}

static void plan_next(struct panel *panel, uint64_t now_us)
{
	struct light *light = panel->light;
	uint64_t fade_end_us = light->fade_start_us + light->fade_us;

	light->next_us =
		now_us < fade_end_us ? MIN(now_us + FADE_STEP_US, fade_end_us) : TIME_NEVER;
	if (now_us < light->struck_us)
		light->next_us = MIN(light->next_us, light->struck_us);
}

static void set_own_driver(struct panel *panel, double percent)
{
	const struct model *model = panel->model;
	const struct field *level = model_field(model, model->backlight.level);
	const struct field *enable = model_field(model, model->backlight.enable);

	if (percent > 0) {
		unsigned int code = (unsigned int)field_nearest(level, &panel->regs, percent);

		/* The least light that was asked for is still light. */
		if (field_value_of(level, &panel->regs, code) == 0)
			code++;
		if (code != field_get(level, &panel->regs))
			sync_set_field(panel, level->name, code);
	}
	/* Dark is always sent, since after a start or a fault the chip's state is unknown. */
	if (percent == 0 || !field_get(enable, &panel->regs))
		sync_set_field(panel, enable->name, percent > 0);
}

static void set_output(struct panel *panel, double percent)
{
	struct curve curve = curve_of(panel);
	double duty =
		percent > 0 ? fmax(curve_duty(&curve, percent), panel->options.least_percent) : 0;

	panel->light->sent = percent;
	wire_set_backlight(panel, duty);
	if (panel->options.own_backlight && panel->machine->rung > POWER_OFF)
		set_own_driver(panel, duty);
}

void backlight_note_output(struct panel *panel, double duty)
{
	struct light *light = panel->light;
	double percent = duty > 0 ? light->sent : 0;
	uint64_t now_us = panel_now_us(panel);
	bool was_lit = panel->backlight.output > 0;

	light->lit_total_us = panel_lit_us(panel);
	light->lit_since_us = percent > 0 ? now_us : 0;
	panel->backlight.output = percent;
	panel->backlight.duty = duty;
	if (was_lit && percent == 0)
		panel->machine->marks[MARK_DARK] = now_us;
	if (!was_lit && percent > 0 && panel->model->backlight.strike_us)
		light->struck_us = now_us + panel->model->backlight.strike_us + 1;
	/* Unless it has been overtaken, by a request or by the end of a fade. */
	if (light->next_us != 0 &&
	    (percent == output_at(panel, now_us) || now_us < light->fade_start_us + light->fade_us))
		plan_next(panel, now_us);
}

void backlight_switch(struct panel *panel, bool enabled)
{
	struct light *light = panel->light;

	light->enabled = enabled;
	light->fade_us = 0;
	light->next_us = panel_now_us(panel);
	set_output(panel, output_at(panel, light->next_us));
}

void backlight_release(struct panel *panel, const struct error *error)
{
	outbox_post_all(&panel->outbox, &panel->light->ops, error);
}

void backlight_follow(struct panel *panel, bool may_rise)
{
	struct light *light = panel->light;

	if (light->enabled && panel_is_serving(panel) && light->next_us != TIME_NEVER &&
	    (may_rise || output_at(panel, panel_now_us(panel)) <= panel->backlight.output) &&
	    panel_reached(panel, light->next_us)) {
		double output;

		light->next_us = panel_now_us(panel);
		output = output_at(panel, light->next_us);
		if (output != panel->backlight.output) {
			set_output(panel, output);
			return;
		}
		plan_next(panel, light->next_us);
		panel_reached(panel, light->next_us);
	}
	while (light->ops && panel->options.own_backlight) {
		struct panel_op *op = light->ops;

		light->ops = op->next;
		sync_await(panel, NULL, op);
	}
	backlight_release(panel, NULL);
}

void panel_set_backlight(struct panel *panel, double percent, uint64_t fade_us, struct panel_op *op)
{
	struct light *light = panel->light;
	uint64_t now_us = panel_now_us(panel);

	light->fade_from = level_at(panel, now_us);
	light->fade_start_us = now_us;
	light->fade_us = panel_can_dim(panel) ? fade_us : 0;
	light->next_us = 0;
	panel->backlight.percent = percent;
	panel_announce(panel);
	if (light->enabled && panel_is_serving(panel))
		ops_append(&light->ops, op);
	else
		outbox_post(&panel->outbox, op, NULL);
}

void panel_set_full_light(struct panel *panel, bool full)
{
	panel->light->full = full;
	panel->light->next_us = 0;
	panel_announce(panel);
}
