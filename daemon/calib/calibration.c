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
	calibration_revert(calibration);
}

/* Power-off ends a trial. */
static void on_panel_changed(struct watcher *watcher)
{
	struct calibration *calibration = container_of(watcher, struct calibration, watcher);
	enum power_state state = panel_state(calibration->panel);
	bool is_off = state == POWER_OFF || state == POWER_FAULT;
	bool went_off = is_off && !calibration->was_off;

	calibration->was_off = is_off;
	if (went_off && calibration_on_trial(calibration))
		on_trial_end(calibration);
}

void calibration_init(struct calibration *calibration, struct panel *panel, bool supported,
		      uint64_t trial_us)
{
	*calibration = (struct calibration){
		.panel = panel, .supported = supported, .trial_us = trial_us, .was_off = true
	};
	timer_init(&calibration->trial_timer, panel->clock, on_trial_end, calibration);
	panel_watch(panel, &calibration->watcher, on_panel_changed);
}

void calibration_finish(struct calibration *calibration)
{
	timer_stop(&calibration->trial_timer);
	json_decref(calibration->record);
	json_decref(calibration->trial_details);
	free(calibration->refusal);
}

const char *calibration_state(const struct calibration *calibration)
{
	if (!calibration->supported)
		return "unsupported";
	if (calibration_is_passing(calibration))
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
			 : model->controller ? "not described; its file needs a [vcom] section"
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

void calibration_use_record(struct calibration *calibration, json_t *record)
{
	struct panel *panel = calibration->panel;
	struct layer layer = { 0 };
	struct regs regs;
	struct error error;

	free(calibration->refusal);
	calibration->refusal = NULL;
	layers_compose(panel->model, &panel->layers, LAYER_USER, &regs);
	if (!calibration->supported) {
		record = NULL;
	} else if (record && record_apply(panel->model, record, &regs, &error) < 0) {
		calibration->refusal =
			xasprintf("record %s is not used: %s", json_text(record, "id"), error.text);
		log_message(LOG_ERR, panel->options.name, "%s", calibration->refusal);
		record = NULL;
	} else if (record) {
		layer_put_fields(panel->model, &layer, &regs, FIELD_VCOM);
	}
	json_incref(record);
	json_decref(calibration->record);
	calibration->record = record;
	panel_set_layer(panel, LAYER_RECORD, layer);
	calibration_revert(calibration);
}

void calibration_try(struct calibration *calibration, struct layer trial, uint64_t timeout_us,
		     json_t *details)
{
	json_decref(calibration->trial_details);
	calibration->trial_details = details;
	timer_set_after(&calibration->trial_timer, timeout_us);
	panel_set_layer(calibration->panel, LAYER_TRIAL, trial);
}

void calibration_revert(struct calibration *calibration)
{
	timer_stop(&calibration->trial_timer);
	panel_set_layer(calibration->panel, LAYER_TRIAL, (struct layer){ 0 });
}

unsigned int calibration_seconds_left(const struct calibration *calibration)
{
	const struct timer *timer = &calibration->trial_timer;
	uint64_t now_us = clock_now_us(timer->clock);

	if (!timer_is_running(timer) || timer->due_us <= now_us)
		return 0;
	return (unsigned int)((timer->due_us - now_us - 1) / SECONDS(1) + 1);
}
