#include "calib/search.h"

#include "base/json.h"
#include "model/settings.h"

#include <math.h>
#include <string.h>

/* The crystal needs up to 50 ms to follow. */
#define SETTLE_US MS(70)
#define SAMPLE_US MS(1)
#define READING_TIMEOUT_US SECONDS(60)
#define STRIDE_VOLTS 0.12
#define STRIDE_CODES 8
/* In percent. A meter is trusted to be steadier than a bare photodiode. */
#define SENSOR_NOISE 0.5
#define METER_NOISE 0.05

bool search_is_active(const struct search *search)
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
	struct panel *panel = panel_of(search);

	search->state = state;
	/* A dimmed backlight flickers by itself. */
	panel_set_full_light(panel, search_is_active(search));
	if (!search_is_active(search)) {
		timer_stop(&search->timer);
		panel_set_layer(panel, LAYER_PROBE, (struct layer){ 0 });
	}
	if (state != SEARCH_RUNNING)
		outbox_post_all(&panel->outbox, &search->ops,
				state == SEARCH_FAILED ? &search->error : NULL);
}

static void fail(struct search *search, const struct error *error)
{
	search->error = *error;
	enter(search, SEARCH_FAILED);
}

/* The last probe joins the trial. */
static void succeed(struct search *search)
{
	const struct layers *layers = &panel_of(search)->layers;
	struct layer trial = layer_copy(&layers->of[LAYER_TRIAL]);

	FOR_EACH_CHANGE(change, &layers->of[LAYER_PROBE])
		layer_put(&trial, change);
	calibration_try(search->calibration, trial, search->calibration->trial_us,
			json_pack("{s:s, s:o}", "method", search->external ? "meter" : "sensor",
				  "flicker_percent", json_rounded(search->valley.best_value, 2)));
	enter(search, SEARCH_DONE);
}

/*
 * Where the chip cannot be read, the first probe may have woken it from a reset. Its picture is
 * then blank for a while, and a blank picture flickers less than the best VCOM.
 */
static uint64_t settle_us(const struct search *search)
{
	const struct panel *panel = panel_of(search);
	bool may_be_waking = search->valley.count == 0 && !panel_can_verify(panel);

	return SETTLE_US + (may_be_waking ? panel_wake_us(panel) : 0);
}

static void on_probed(struct panel_op *op, const struct error *error)
{
	struct search *search = container_of(op, struct search, op);

	search->busy = false;
	if (!search_is_active(search))
		return;
	if (error)
		fail(search, error);
	else if (op->written == WRITTEN_PENDING)
		search_cancel(search, "the chip had lost its state");
	else if (search->phase == PHASE_RESULT)
		succeed(search);
	else
		timer_set_after(&search->timer, settle_us(search));
}

static struct panel_op *take_op(struct search *search,
				void (*done)(struct panel_op *op, const struct error *error))
{
	search->busy = true;
	search->op.done = done;
	return &search->op;
}

static bool select_otp(const struct search *search, struct regs *regs)
{
	const struct model *model = panel_of(search)->model;
	const struct field *source = model_field(model, "vcom_source");
	_json_ json_t *otp = json_string("otp");
	struct regs changed = *regs;
	struct error ignored;

	if (!source || model->otp_until_written ||
	    setting_put(model, source, &changed, otp, &ignored) < 0 ||
	    regs_check(model, regs, &changed, false, &ignored) < 0)
		return false;
	*regs = changed;
	return true;
}

static void go_on(struct search *search)
{
	struct regs regs = search->regs;
	struct layer probe = { 0 };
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
	enter(search, SEARCH_RUNNING);
	layer_put_fields(panel_of(search)->model, &probe, &regs, FIELD_VCOM);
	panel_set_layer(panel_of(search), LAYER_PROBE, probe);
	/* A reading says something about this code only if the rest of the chip is as it should be.
	 */
	panel_await_check(panel_of(search), take_op(search, on_probed));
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

static void on_sampled(struct panel_op *op, const struct error *failure)
{
	struct search *search = container_of(op, struct search, op);
	struct error error;
	double percent = 0;

	search->busy = false;
	if (!search_is_active(search))
		return;
	if (!search->sampling)
		flicker_begin(&search->flicker, op->us, panel_frame_us(panel_of(search)));
	search->sampling = true;
	if (failure) {
		error = *failure;
	} else if (flicker_add(&search->flicker, op->us, op->level)) {
		timer_set(&search->timer, op->us + SAMPLE_US);
		return;
	} else if (flicker_percent(&search->flicker, &percent, &error) == 0) {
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
		panel_sample(panel_of(search), take_op(search, on_sampled));
	}
}

static bool is_lit(const struct panel *panel)
{
	return panel->target == POWER_ON && panel_state(panel) == POWER_ON &&
	       panel_is_at_rest(panel) && panel->backlight.output > 0 &&
	       panel->backlight.percent > 0;
}

static void on_panel_changed(struct watcher *watcher)
{
	struct search *search = container_of(watcher, struct search, watcher);
	const struct panel *panel = panel_of(search);

	if (!search_is_active(search))
		return;
	if (panel->faults != search->faults && panel_problem(panel)) {
		(void)error_set(&search->error, EIO, "%s", panel_problem(panel));
		enter(search, SEARCH_FAILED);
	} else if (!is_lit(panel)) {
		search_cancel(search, "the panel went dark");
	} else if (panel->changes != search->changes &&
		   model_rest_differs(panel->model, FIELD_EVERYDAY | FIELD_VCOM | FIELD_POWER,
				      &search->regs, &panel->regs)) {
		search_cancel(search, "the drive was changed under it, which spoils its readings");
	}
	search->changes = panel->changes;
}

void search_init(struct search *search, struct calibration *calibration)
{
	search->calibration = calibration;
	search->otp_percent = NAN;
	timer_init(&search->timer, calibration->panel->clock, on_timer, search);
	panel_watch(calibration->panel, &search->watcher, on_panel_changed);
}

void search_finish(struct search *search)
{
	timer_stop(&search->timer);
}

int search_check_idle(const struct search *search, struct error *error)
{
	if (search_is_active(search))
		return error_set(error, EBUSY,
				 "a search for VCOM is under way; wait for it, or cancel it");
	return 0;
}

/* The safe codes lie side by side. */
static void plan(struct search *search)
{
	const struct field *vcom = vcom_field(search);
	struct regs *regs = &search->regs;
	double stride = strcmp(vcom->unit, UNIT_CODE) == 0 ? STRIDE_CODES : STRIDE_VOLTS;
	struct range range;
	int low, high, min, max;

	*regs = panel_of(search)->regs;
	setting_put_code(panel_of(search)->model, vcom, regs, field_get(vcom, regs));
	range = field_range(vcom, regs);
	low = field_nearest(vcom, regs, range.min);
	high = field_nearest(vcom, regs, range.max);
	min = MIN(low, high);
	max = MAX(low, high);
	search->valley = (struct valley){
		.min = min,
		.max = max,
		.start = (int)field_get(vcom, regs),
		.stride = (int)fmax(
			2, round(stride * (max - min) / fmax(range.max - range.min, 0.01))),
		.least_rise = search->external ? METER_NOISE : SENSOR_NOISE,
	};
}

int search_start(struct search *search, bool external, struct panel_op *op, struct error *error)
{
	struct panel *panel = panel_of(search);

	if (calibration_check_supported(search->calibration, error) < 0 ||
	    search_check_idle(search, error) < 0)
		return -EBUSY;
	if (search->busy)
		return error_set(error, EBUSY, "the last search is still ending; try again");
	if (!is_lit(panel))
		return error_set(error, EBUSY,
				 "the panel is dark; it must be on and lit for a search");
	if (!external && !panel_has_sensor(panel))
		return error_set(
			error, EBUSY,
			"the panel has no light sensor; configure one, or use an external meter");

	search->external = external;
	search->faults = panel->faults;
	search->phase = PHASE_VALLEY;
	search->otp_percent = NAN;
	plan(search);
	for (int code = search->valley.min; code < search->valley.max; code++)
		if (!field_allows(vcom_field(search), &search->regs, (unsigned int)code))
			return error_set(
				error, EBUSY,
				"code %d lies inside the safe range of VCOM and is reserved; narrow the range",
				code);
	if (search->valley.max - search->valley.min < 2)
		return error_set(error, EBUSY, "the safe range of VCOM is too narrow for a search");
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
	if (search_is_active(search))
		fail(search, &error);
}

void search_forget(struct search *search)
{
	search->valley.count = 0;
	search->state = SEARCH_IDLE;
}

static json_t *volts_to_json(const struct search *search, int code)
{
	return json_rounded(
		model_vcom_volts(panel_of(search)->model, &search->regs, (unsigned int)code),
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
	bool has_code = done || (search_is_active(search) && search->phase != PHASE_OTP);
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
