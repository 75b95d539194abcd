#include "calib/calibration.h"

#include "base/json.h"
#include "base/log.h"
#include "calib/record.h"
#include "model/field.h"

static void on_trial_end(void *data)
{
	struct calibration *calibration = data;

	log_message(LOG_INFO, calibration->panel->options.name,
		    "the VCOM trial was not saved, and is reverted");
	calibration_revert(calibration, NULL);
}

void calibration_init(struct calibration *calibration, struct panel *panel, struct clock *clock,
		      bool supported, uint64_t trial_us)
{
	*calibration = (struct calibration){
		.panel = panel, .supported = supported, .trial_us = trial_us, .was_off = true
	};
	model_initial_regs(panel->model, &calibration->baseline);
	timer_init(&calibration->trial_timer, clock, on_trial_end, calibration);
}

void calibration_finish(struct calibration *calibration)
{
	timer_stop(&calibration->trial_timer);
	json_decref(calibration->record);
	json_decref(calibration->trial_details);
}

const char *calibration_state(const struct calibration *calibration)
{
	if (!calibration->supported)
		return "unsupported";
	if (calibration_on_trial(calibration))
		return "trial";
	return calibration->record ? "stored" : "none";
}

int calibration_check_supported(const struct calibration *calibration, struct error *error)
{
	const struct model *model = calibration->panel->model;

	if (calibration->supported)
		return 0;
	return error_set(error, EBUSY, "calibration is unsupported: the VCOM of a %s is %s",
			 model->name,
			 model_field(model, "vcom") ? "a pin, and no dac is configured for it"
						    : "trimmed at the factory");
}

int calibration_check_trial(const struct calibration *calibration, unsigned int code,
			    struct error *error)
{
	const struct panel *panel = calibration->panel;

	if (calibration_on_trial(calibration) &&
	    field_get(model_field(panel->model, "vcom"), &panel->regs) == code)
		return 0;
	return error_set(
		error, EBUSY,
		"the trial of code %u has ended, by its time limit, a power-off, a swap, a restart or another user",
		code);
}

void calibration_use_record(struct calibration *calibration, json_t *record, struct panel_op *op)
{
	const struct panel *panel = calibration->panel;
	struct regs regs;
	struct error error;

	model_initial_regs(panel->model, &calibration->baseline);
	regs = calibration->baseline;
	if (!calibration->supported) {
		record = NULL;
	} else if (record && record_apply(panel->model, record, &regs, &error) < 0) {
		log_message(LOG_ERR, panel->options.name, "record %s is not used: %s",
			    json_text(record, "id"), error.text);
		record = NULL;
	} else {
		calibration->baseline = regs;
	}
	json_incref(record);
	json_decref(calibration->record);
	calibration->record = record;
	calibration_revert(calibration, op);
}

void calibration_try(struct calibration *calibration, uint64_t timeout_us, json_t *details)
{
	json_decref(calibration->trial_details);
	calibration->trial_details = details;
	timer_set_after(&calibration->trial_timer, timeout_us);
}

unsigned int calibration_seconds_left(const struct calibration *calibration)
{
	const struct timer *timer = &calibration->trial_timer;
	uint64_t now_us = clock_now_us(timer->clock);

	if (!timer_is_running(timer) || timer->due_us <= now_us)
		return 0;
	return (unsigned int)((timer->due_us - now_us - 1) / SECONDS(1) + 1);
}

void calibration_write(struct calibration *calibration, const struct regs *regs,
		       const struct address_list *always, struct panel_op *op)
{
	struct panel *panel = calibration->panel;

	if (model_fields_differ(panel->model, FIELD_VCOM, regs, &panel->regs))
		calibration_try(calibration, calibration->trial_us, NULL);
	panel_write(panel, regs, always, op);
}

void calibration_revert(struct calibration *calibration, struct panel_op *op)
{
	struct panel *panel = calibration->panel;
	struct regs regs = panel->regs;

	timer_stop(&calibration->trial_timer);
	model_copy_fields(panel->model, FIELD_VCOM, &regs, &calibration->baseline);
	panel_write(panel, &regs, NULL, op);
}

void calibration_follow_power(struct calibration *calibration)
{
	enum power_state state = panel_state(calibration->panel);
	bool is_off = state == POWER_OFF || state == POWER_FAULT;
	bool went_off = is_off && !calibration->was_off;

	calibration->was_off = is_off;
	if (went_off && calibration_on_trial(calibration))
		on_trial_end(calibration);
}
