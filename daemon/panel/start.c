/* Where a panel stands when paneld first meets it, or meets it again after a fault. */
#include "base/log.h"
#include "model/field.h"
#include "panel/internal.h"

static const struct step rewrite[] = { { .op = STEP_REWRITE }, { 0 } };

/* Returns whether every rail may be on. */
static bool read_levels(struct panel *panel)
{
	struct video *video = panel->board->video;
	struct error error;
	int level = video && video->is_enabled ? video->is_enabled(video, &error) : -1;
	bool powered = true;

	panel->levels[LEVEL_VIDEO] = (int8_t)MAX(level, -1);
	for (size_t i = 0; panel->model->pins[i].name; i++) {
		struct line *line = panel->board->lines[i];

		level = line ? line->get(line, &error) : -1;
		panel->levels[i] = (int8_t)MAX(level, -1);
		if (level == 0 && panel->model->pins[i].rail)
			powered = false;
	}
	return powered;
}

/* Notes what the steps would leave on the lines and in the shadow. */
static void replay(const struct model *model, const struct step *step, int8_t *levels,
		   struct regs *regs)
{
	for (; step->op != STEP_END; step++) {
		if (step->op == STEP_LINE || step->op == STEP_VIDEO)
			levels[step->op == STEP_LINE ? step->target : LEVEL_VIDEO] =
				(int8_t)step->value;
		if (step->op == STEP_SET)
			field_put(model_field(model, step->field), regs, step->value);
	}
}

/* Takes the panel as the last daemon left it, if every line bears that out. */
static bool adopt(struct panel *panel, enum power_state rung, bool lit)
{
	bool was_lit = rung == POWER_ON && panel->backlight.percent > 0;
	int8_t expected[ARRAY_SIZE(panel->levels)] = { 0 };
	struct regs regs = panel->regs;

	if (rung == POWER_OFF || (lit && !was_lit))
		return false;
	replay(panel->model, panel->model->power_up, expected, &regs);
	if (rung > POWER_STANDBY)
		replay(panel->model, panel->model->wake, expected, &regs);
	for (size_t i = 0; i < ARRAY_SIZE(expected); i++)
		if (panel->levels[i] >= 0 && panel->levels[i] != expected[i])
			return false;

	panel->regs = panel->sync.chip = regs;
	panel->rung =
		rung == POWER_ON && was_lit && !lit && panel->board->backlight ? POWER_BLANK : rung;
	panel->shown = panel->rung;
	panel->dac_on = rung > POWER_STANDBY;
	/* The settings may have changed on the way, and a trial has ended. */
	sequence_start(panel, rung > POWER_STANDBY ? panel->model->refresh : rewrite, panel->rung);
	if (panel->rung == POWER_ON)
		backlight_switch(panel, true);
	log_message(LOG_INFO, panel->options.name, "taken over while %s",
		    power_state_name(panel->rung));
	return true;
}

void start_assess(struct panel *panel)
{
	struct backlight *port = panel->board->backlight;
	enum power_state inherited = panel->inherited;
	bool powered = read_levels(panel);
	struct error error;
	bool lit = port && port->is_lit(port, &error) != 0;

	panel->assessed = true;
	panel->inherited = POWER_OFF;
	/* Whatever a wait guards may have happened just now. */
	for (size_t i = 0; powered && i < MARK_COUNT; i++)
		if (i != MARK_DARK || inherited != POWER_OFF)
			panel->marks[i] = panel_now_us(panel);
	if (adopt(panel, inherited, lit))
		return;

	/* Otherwise it is taken down from the highest state that it can be in, and only then up. */
	panel->restarting = true;
	if (lit)
		panel->backlight.output = 100;
	if (!powered)
		backlight_switch(panel, false);
	panel->rung = panel->job.to = powered ? POWER_ON : POWER_STANDBY;
}
