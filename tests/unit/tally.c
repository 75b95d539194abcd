#include "tally.h"

#include "manager/internal.h"
#include "model/field.h"

#include <math.h>

static const struct field *vcom_of(const struct rig *rig)
{
	return model_field(rig->slot->model, "vcom");
}

int best_code(struct rig *rig)
{
	struct regs regs;

	model_initial_regs(rig->slot->model, &regs);
	return field_nearest(vcom_of(rig), &regs, sim_best_vcom_volts(rig->sim));
}

void fit_module(struct rig *rig, unsigned int number)
{
	_json_ json_t *module = json_pack("{s:o}", "serial", json_sprintf("M%u", number));
	struct outcome outcome;

	slot_use_module(rig->slot, module);
	panel_await_chip(rig->panel, NULL, outcome_op(&outcome));
	ck_assert_int_eq(rig_await(rig, &outcome), 0);
}

int run_search(struct rig *rig, struct outcome *outcome)
{
	struct panel_op *op = outcome_op(outcome);
	int r = search_start(&rig->slot->search, false, op, &outcome->error);

	return r < 0 ? -r : rig_await(rig, outcome);
}

/* Both return the code that they find, or -1. */
static int search(struct rig *rig, unsigned int *readings)
{
	struct outcome outcome;
	int r = run_search(rig, &outcome);

	*readings += rig->slot->search.valley.count + !isnan(rig->slot->search.otp_percent);
	return r ? -1 : (int)field_get(vcom_of(rig), &rig->panel->regs);
}

static double measure(struct rig *rig)
{
	struct sensor *sensor = sim_sensor(rig->sim);
	struct flicker flicker;
	struct error error;
	double level, percent = NAN;

	flicker_begin(&flicker, rig->clock.now_us, panel_frame_us(rig->panel));
	do {
		virtual_clock_advance(&rig->clock, MS(1));
		sensor->sample(sensor, &level, &error);
	} while (flicker_add(&flicker, rig->clock.now_us, level));
	flicker_percent(&flicker, &percent, &error);
	return percent;
}

static int sweep(struct rig *rig, unsigned int *readings)
{
	struct regs regs = rig->panel->regs;
	double least = INFINITY;
	int best = -1;

	for (unsigned int code = 0; code <= field_code_max(vcom_of(rig)); code++) {
		struct layer probe = { 0 };
		double percent;

		if (!field_allows(vcom_of(rig), &regs, code))
			continue;
		layer_put_setting(&probe, vcom_of(rig), code);
		panel_set_layer(rig->panel, LAYER_TRIAL, probe);
		virtual_clock_advance(&rig->clock, MS(70));
		percent = measure(rig);
		++*readings;
		if (percent < least) {
			least = percent;
			best = (int)code;
		}
	}
	return best;
}

static struct search_tally tally(const char *model, unsigned int modules,
				 int (*find)(struct rig *rig, unsigned int *readings))
{
	struct rig *rig = rig_new(model, "refresh_interval_s = 0");
	struct search_tally result = { .modules = modules };

	rig_power(rig, POWER_ON);
	for (unsigned int number = 1; number <= modules; number++) {
		fit_module(rig, number);
		result.within_one_code += abs(find(rig, &result.readings) - best_code(rig)) <= 1;
	}
	rig_free(rig);
	return result;
}

struct search_tally tally_searches(const char *model, unsigned int modules)
{
	return tally(model, modules, search);
}

struct search_tally tally_sweeps(const char *model, unsigned int modules)
{
	return tally(model, modules, sweep);
}
