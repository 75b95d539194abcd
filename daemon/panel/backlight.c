#include "model/field.h"
#include "panel/internal.h"

#define FADE_STEP_US MS(20)

bool panel_can_dim(const struct panel *panel)
{
	return panel->options.own_backlight ||
	       (panel->board->backlight && panel->board->backlight->dimmable);
}

uint64_t panel_lit_us(const struct panel *panel)
{
	uint64_t since_us = panel->backlight.lit_since_us;

	return panel->backlight.lit_total_us + (since_us ? panel_now_us(panel) - since_us : 0);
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
	/* Dark is always sent, since after a start or a fault the shadow cannot be trusted. */
	if (percent == 0 || !field_get(enable, &panel->regs))
		sync_set_field(panel, enable->name, percent > 0);
}

static void set_output(struct panel *panel, double percent)
{
	bool was_lit = panel->backlight.output > 0;

	if (!wire_set_backlight(panel, percent))
		return;
	if (panel->options.own_backlight && panel->rung > POWER_OFF)
		set_own_driver(panel, percent);

	panel->backlight.lit_total_us = panel_lit_us(panel);
	panel->backlight.lit_since_us = percent > 0 ? panel_now_us(panel) : 0;
	panel->backlight.output = percent;
	if (was_lit && percent == 0)
		panel->marks[MARK_DARK] = panel_now_us(panel);
}

void backlight_switch(struct panel *panel, bool enabled)
{
	timer_stop(&panel->backlight.fade_timer);
	panel->backlight.enabled = enabled;
	set_output(panel, enabled ? panel->backlight.percent : 0);
}

static void fade(struct panel *panel)
{
	uint64_t elapsed_us = panel_now_us(panel) - panel->backlight.fade_start_us;
	double from = panel->backlight.fade_from, percent = panel->backlight.percent;

	if (elapsed_us < panel->backlight.fade_us) {
		percent = from +
			  (percent - from) * (double)elapsed_us / (double)panel->backlight.fade_us;
		timer_set_after(&panel->backlight.fade_timer,
				MIN(FADE_STEP_US, panel->backlight.fade_us - elapsed_us));
	}
	if (percent != panel->backlight.output && !panel->restarting)
		set_output(panel, percent);
}

static void on_fade_timer(void *data)
{
	fade(data);
	power_run(data);
}

void backlight_init(struct panel *panel)
{
	panel->backlight.percent = 100;
	timer_init(&panel->backlight.fade_timer, panel->clock, on_fade_timer, panel);
}

void panel_set_backlight(struct panel *panel, double percent, uint64_t fade_us, struct panel_op *op)
{
	unsigned int faults = panel->faults;

	timer_stop(&panel->backlight.fade_timer);
	panel->backlight.percent = percent;
	panel->backlight.fade_from = panel->backlight.output;
	panel->backlight.fade_start_us = panel_now_us(panel);
	panel->backlight.fade_us = panel_can_dim(panel) ? fade_us : 0;
	if (panel->backlight.enabled)
		fade(panel);

	if (op && panel->options.own_backlight) {
		panel_write(panel, &panel->regs, NULL, op);
		return;
	}
	power_run(panel);
	if (op)
		op->done(op, panel->faults != faults ? &panel->error : NULL);
}
