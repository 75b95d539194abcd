#include "calib/search.h"

#include "base/json.h"
#include "model/settings.h"

#include <math.h>

/* The crystal needs up to 50 ms to follow. */
#define SETTLE_US MS(70)
#define SAMPLE_US MS(1)
#define READING_TIMEOUT_US SECONDS(60)
/* A probe must not be reverted while it is being read. */
#define PROBE_TRIAL_US (2 * READING_TIMEOUT_US)
#define STRIDE_VOLTS 0.12
/* In percent. A meter is trusted to be steadier than a bare photodiode. */
#define SENSOR_NOISE 0.5
#define METER_NOISE 0.05

static bool is_active(const struct search *search)
{
	return search->state == SEARCH_RUNNING || search->state == SEARCH_AWAITING_READING;
}

static struct panel *panel_of(const struct search *search)
{
	return search->calibration->panel;
}

static const struct field *vcom_field(const struct search *search)
{
	return model_field(panel_of(search)->model, "vcom");
}

static void enter(struct search *search, enum search_state state)
{
	search->state = state;
	search->changed(search->data);
	if (state != SEARCH_RUNNING)
		ops_finish(&search->ops, state == SEARCH_FAILED ? &search->error : NULL);
}

/* Other settings may have been changed meanwhile, and are left as they are. */
static void write_vcom(struct search *search, const struct regs *from, uint64_t trial_us,
		       json_t *details, struct panel_op *op)
{
	struct regs regs = panel_of(search)->regs;

	model_copy_fields(panel_of(search)->model, FIELD_VCOM, &regs, from);
	calibration_try(search->calibration, trial_us, json_incref(details));
	panel_write(panel_of(search), &regs, NULL, op);
}

static void restore_backlight(struct search *search)
{
	if (panel_of(search)->backlight.percent == 100)
		panel_set_backlight(panel_of(search), search->percent, 0, NULL);
}

static void fail(struct search *search, const struct error *error)
{
	uint64_t now_us = clock_now_us(search->timer.clock);

	search->error = *error;
	search->state = SEARCH_FAILED;
	timer_stop(&search->timer);
	if (now_us < search->trial_end_us && calibration_on_trial(search->calibration))
		write_vcom(search, &search->before, search->trial_end_us - now_us,
			   search->trial_details, NULL);
	else
		calibration_revert(search->calibration, NULL);
	restore_backlight(search);
	enter(search, SEARCH_FAILED);
}

static void succeed(struct search *search)
{
	search->state = SEARCH_DONE;
	calibration_try(search->calibration, search->calibration->trial_us,
			json_pack("{s:s, s:o}", "method", search->external ? "meter" : "sensor",
				  "flicker_percent", json_rounded(search->valley.best_value, 2)));
	restore_backlight(search);
	enter(search, SEARCH_DONE);
}

static void on_written(struct panel_op *op, const struct error *error)
{
	struct search *search = container_of(op, struct search, write_op);

	search->writing = false;
	if (!is_active(search))
		return;
	if (error)
		fail(search, error);
	else if (search->phase == PHASE_RESULT)
		succeed(search);
	else
		timer_set_after(&search->timer, SETTLE_US);
}

static bool select_otp(const struct search *search, struct regs *regs)
{
	const struct model *model = panel_of(search)->model;
	const struct field *source = model_field(model, "vcom_source");
	_json_ json_t *otp = json_string("otp");
	struct regs changed = *regs;
	struct error ignored;

	if (!source || setting_put(model, source, &changed, otp, &ignored) < 0 ||
	    regs_check(model, regs, &changed, false, &ignored) < 0)
		return false;
	*regs = changed;
	return true;
}

static void go_on(struct search *search)
{
	struct regs regs = search->regs;
	struct error error;
	int r = search->phase == PHASE_VALLEY ? valley_next(&search->valley, &search->code, &error)
					      : 0;

	if (r < 0) {
		fail(search, &error);
		return;
	}
	if (r == 0)
		search->code = search->valley.best;
	field_put(vcom_field(search), &regs, (unsigned int)search->code);
	if (r == 0)
		search->phase = search->phase == PHASE_VALLEY && select_otp(search, &regs)
					? PHASE_OTP
					: PHASE_RESULT;
	search->sampling = false;
	search->writing = true;
	enter(search, SEARCH_RUNNING);
	write_vcom(search, &regs, PROBE_TRIAL_US, NULL, &search->write_op);
}

static void take_reading(struct search *search, double percent)
{
	timer_stop(&search->timer);
	if (search->phase == PHASE_OTP)
		search->otp_percent = percent;
	else
		valley_add(&search->valley, search->code, percent);
	go_on(search);
}

static void sample(struct search *search)
{
	struct sensor *sensor = search->board->sensor;
	struct clock *clock = search->timer.clock;
	struct error error;
	double level, percent = 0;
	int r = sensor->sample(sensor, &level, &error);

	if (!search->sampling)
		flicker_begin(&search->flicker, clock_now_us(clock),
			      panel_frame_us(panel_of(search)));
	search->sampling = true;
	if (r == 0 && flicker_add(&search->flicker, clock_now_us(clock), level)) {
		timer_set_after(&search->timer, SAMPLE_US);
		return;
	}
	if (r == 0)
		r = flicker_percent(&search->flicker, &percent, &error);
	if (r == 0) {
		take_reading(search, percent);
		return;
	}
	error.code = EIO;
	fail(search, &error);
}

static void on_timer(void *data)
{
	struct search *search = data;

	if (search->state == SEARCH_AWAITING_READING) {
		search_cancel(search, "no reading came for a minute");
	} else if (search->external) {
		timer_set_after(&search->timer, READING_TIMEOUT_US);
		enter(search, SEARCH_AWAITING_READING);
	} else {
		sample(search);
	}
}

void search_init(struct search *search, struct calibration *calibration, struct board *board,
		 struct clock *clock, void (*changed)(void *data), void *data)
{
	*search = (struct search){ .calibration = calibration,
				   .board = board,
				   .changed = changed,
				   .data = data,
				   .write_op.done = on_written,
				   .otp_percent = NAN };
	timer_init(&search->timer, clock, on_timer, search);
}

void search_finish(struct search *search)
{
	timer_stop(&search->timer);
	json_decref(search->trial_details);
}

bool search_defer_backlight(struct search *search, double percent)
{
	if (!is_active(search) || percent == 0)
		return false;
	search->percent = percent;
	return true;
}

double search_lasting_backlight(const struct search *search)
{
	return is_active(search) ? search->percent : panel_of(search)->backlight.percent;
}

int search_check_idle(const struct search *search, struct error *error)
{
	if (is_active(search) || search->writing)
		return error_set(error, EBUSY,
				 "a search for VCOM is under way; wait for it, or cancel it");
	return 0;
}

static bool is_lit(const struct panel *panel)
{
	return panel->target == POWER_ON && panel_state(panel) == POWER_ON &&
	       panel_is_at_rest(panel) && panel->backlight.output > 0 &&
	       panel->backlight.percent > 0;
}

/* The safe codes lie side by side. */
static void plan(struct search *search)
{
	const struct field *vcom = vcom_field(search);
	struct regs *regs = &search->regs;
	struct range range;
	int min, max;

	*regs = panel_of(search)->regs;
	setting_put_code(panel_of(search)->model, vcom, regs, field_get(vcom, regs));
	range = field_range(vcom, regs);
	min = field_nearest(vcom, regs, range.min);
	max = field_nearest(vcom, regs, range.max);
	search->valley = (struct valley){
		.min = min,
		.max = max,
		.start = (int)field_get(vcom, regs),
		.stride = (int)fmax(
			2, round(STRIDE_VOLTS * (max - min) / fmax(range.max - range.min, 0.01))),
		.least_rise = search->external ? METER_NOISE : SENSOR_NOISE,
	};
}

int search_start(struct search *search, bool external, struct panel_op *op, struct error *error)
{
	struct panel *panel = panel_of(search);

	if (calibration_check_supported(search->calibration, error) < 0 ||
	    search_check_idle(search, error) < 0)
		return -EBUSY;
	if (!is_lit(panel))
		return error_set(error, EBUSY,
				 "the panel is dark; it must be on and lit for a search");
	if (!external && !search->board->sensor)
		return error_set(
			error, EBUSY,
			"the panel has no light sensor; configure one, or use an external meter");

	search->external = external;
	search->before = panel->regs;
	search->trial_end_us = calibration_on_trial(search->calibration)
				       ? search->calibration->trial_timer.due_us
				       : 0;
	json_decref(search->trial_details);
	search->trial_details = json_incref(search->calibration->trial_details);
	search->percent = panel->backlight.percent;
	search->phase = PHASE_VALLEY;
	search->otp_percent = NAN;
	plan(search);
	if (search->valley.max - search->valley.min < 2)
		return error_set(error, EBUSY, "the safe range of VCOM is too narrow for a search");
	/* A dimmed backlight flickers by itself. */
	panel_set_backlight(panel, 100, 0, NULL);
	ops_append(&search->ops, op);
	go_on(search);
	return 0;
}

int search_give_reading(struct search *search, double percent, struct panel_op *op,
			struct error *error)
{
	if (search->state != SEARCH_AWAITING_READING)
		return error_set(error, EBUSY, "no search is waiting for a reading%s%s",
				 search->state == SEARCH_FAILED ? ": " : "",
				 search->state == SEARCH_FAILED ? search->error.text : "");
	ops_append(&search->ops, op);
	take_reading(search, percent);
	return 0;
}

void search_cancel(struct search *search, const char *reason)
{
	struct error error;

	(void)error_set(&error, EBUSY, "the search has ended: %s", reason);
	if (is_active(search))
		fail(search, &error);
}

void search_forget(struct search *search)
{
	search->valley.count = 0;
	search->state = SEARCH_IDLE;
}

void search_follow_panel(struct search *search)
{
	if (is_active(search) && !is_lit(panel_of(search)))
		search_cancel(search, "the panel went dark");
}

static json_t *volts_to_json(const struct search *search, int code)
{
	return json_rounded(field_value_of(vcom_field(search), &search->regs, (unsigned int)code),
			    FIELD_DECIMALS);
}

/* Good enough is no worse than one code beside the best. */
static json_t *otp_to_json(const struct search *search)
{
	const struct valley *valley = &search->valley;

	if (search->state != SEARCH_DONE || isnan(search->otp_percent))
		return NULL;
	return json_pack("{s:o, s:b}", "flicker_percent", json_rounded(search->otp_percent, 2),
			 "good_enough", search->otp_percent <= valley->best_value + valley->slope);
}

json_t *search_to_json(const struct search *search)
{
	static const char *const states[] = { "idle", "running", "awaiting-reading", "done",
					      "failed" };
	bool done = search->state == SEARCH_DONE;
	bool has_code = done || (is_active(search) && search->phase != PHASE_OTP);
	json_t *readings = json_array();

	for (size_t i = 0; i < search->valley.count; i++) {
		const struct valley_reading *reading = &search->valley.readings[i];

		json_array_append_new(readings,
				      json_pack("{s:o, s:i, s:o}", "vcom",
						volts_to_json(search, reading->code), "vcom_code",
						reading->code, "flicker_percent",
						json_rounded(reading->value, 2)));
	}
	/* clang-format off */
	return json_pack("{s:s, s:o?, s:o?, s:o?, s:o, s:o?, s:s?}",
		"state", states[search->state],
		"vcom", has_code ? volts_to_json(search, search->code) : NULL,
		"vcom_code", has_code ? json_integer(search->code) : NULL,
		"flicker_percent", done ? json_rounded(search->valley.best_value, 2) : NULL,
		"readings", readings,
		"otp", otp_to_json(search),
		"error", search->state == SEARCH_FAILED ? search->error.text : NULL);
	/* clang-format on */
}
