/* Where a panel stands when paneld first meets it, or meets it again after a fault. */
#include "base/log.h"
#include "panel/internal.h"

/* How long a device that has just been exported may take to get its permissions. */
#define OPEN_PATIENCE_US SECONDS(2)
#define OPEN_POLL_US MS(50)

static const struct step rewrite[] = { { .op = STEP_REWRITE }, { 0 } };

static bool may_be_powered(const struct panel *panel)
{
	for (size_t i = 0; panel->model->pins[i].name; i++)
		if (panel->model->pins[i].rail && wire_level(panel, i) == 0)
			return false;
	return true;
}

/* Notes what the steps would leave on the lines and in the power sequence's layer. */
static void replay(const struct model *model, const struct step *step, int8_t *levels,
		   struct layer *layer)
{
	for (; step->op != STEP_END; step++) {
		if (step->op == STEP_LINE || step->op == STEP_VIDEO)
			levels[step->op == STEP_LINE ? step->target : LEVEL_VIDEO] =
				(int8_t)step->value;
		if (step->op == STEP_SET)
			layer_put_setting(layer, model_field(model, step->field), step->value);
	}
}

/* Takes the panel as the last daemon left it, if every line bears that out. */
static bool adopt(struct panel *panel, enum power_state rung, bool lit)
{
	const struct model *model = panel->model;
	struct machine *machine = panel->machine;
	bool was_lit = rung == POWER_ON && panel->backlight.percent > 0;
	int8_t expected[LEVEL_VIDEO + 1] = { 0 };
	_layer_ struct layer layer = { 0 };

	if (rung == POWER_OFF || (lit && !was_lit))
		return false;
	replay(model, model->power_up, expected, &layer);
	if (rung > POWER_STANDBY)
		replay(model, model->wake, expected, &layer);
	for (size_t i = 0; i < ARRAY_SIZE(expected); i++)
		if (wire_level(panel, i) >= 0 && wire_level(panel, i) != expected[i])
			return false;

	panel_set_layer(panel, LAYER_POWER, layer_take(&layer));
	sync_assume(panel);
	machine->phase = PHASE_SERVING;
	machine->shown = machine->rung =
		was_lit && !lit && wire_ports(panel)->backlight ? POWER_BLANK : rung;
	machine->dac_on = rung > POWER_STANDBY;
	/* The settings may have changed on the way, and a trial has ended. */
	sequence_start(panel, JOB_STEP,
		       rung > POWER_STANDBY && model->refresh ? model->refresh : rewrite,
		       machine->rung);
	if (machine->rung == POWER_ON)
		backlight_switch(panel, true);
	log_message(LOG_INFO, panel->options.name, "taken over while %s",
		    power_state_name(machine->rung));
	return true;
}

static void assess(struct panel *panel, bool lit)
{
	struct machine *machine = panel->machine;
	enum power_state inherited = machine->inherited;
	bool powered = may_be_powered(panel);

	machine->inherited = POWER_OFF;
	/* Whatever a wait guards may have happened just now. */
	for (size_t i = 0; powered && i < MARK_COUNT; i++)
		if (i != MARK_DARK || inherited != POWER_OFF)
			machine->marks[i] = panel_now_us(panel);
	if (lit)
		panel->backlight.output = panel->backlight.duty = 100;
	if (adopt(panel, inherited, lit))
		return;

	/* Otherwise it is taken down from the highest state that it can be in, and only then up. */
	machine->phase = PHASE_RESTARTING;
	if (!powered)
		backlight_switch(panel, false);
	machine->rung = machine->job.to = powered ? POWER_ON : POWER_STANDBY;
}

bool start_continue(struct panel *panel)
{
	struct machine *machine = panel->machine;
	const struct burst *opening = wire_take_opening(panel);

	if (!machine->patience_end_us)
		machine->patience_end_us = panel_now_us(panel) + OPEN_PATIENCE_US;
	if (opening && !opening->error.code) {
		assess(panel, opening->lit);
		return true;
	}
	if (opening &&
	    (opening->error.code != EAGAIN || panel_now_us(panel) >= machine->patience_end_us)) {
		fault_raise(panel, &opening->error);
		fault_arrive(panel);
		return true;
	}
	if (opening)
		machine->retry_us = panel_now_us(panel) + OPEN_POLL_US;
	if (panel_reached(panel, machine->retry_us))
		wire_open(panel);
	return false;
}
