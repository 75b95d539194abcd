/* Prometheus' text format. */
#include "api/handlers.h"
#include "model/field.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static double backlight_ratio(const struct slot *slot)
{
	return slot->panel->backlight.duty / 100;
}

static double lit_seconds(const struct slot *slot)
{
	return slot_backlight_hours(slot) * 3600;
}

static double life_seconds(const struct slot *slot)
{
	return slot->model->backlight_life_hours ? slot->model->backlight_life_hours * 3600.0 : NAN;
}

static double vcom_volts(const struct slot *slot)
{
	const struct regs *regs = &slot->panel->regs;

	if (!slot->calibration.supported)
		return NAN;
	return model_vcom_volts(slot->model, regs,
				field_get(model_field(slot->model, "vcom"), regs));
}

static double is_calibrated(const struct slot *slot)
{
	return slot->calibration.supported ? slot->calibration.record != NULL : (double)NAN;
}

static double is_healthy(const struct slot *slot)
{
	_json_ json_t *problems = slot_problems(slot);

	return json_array_size(problems) == 0;
}

static double faults(const struct slot *slot)
{
	return slot->panel->faults;
}

static double recoveries(const struct slot *slot)
{
	return slot->panel->recoveries;
}

static double is_held(const struct slot *slot)
{
	return slot_is_held(slot);
}

static double is_open(const struct slot *slot)
{
	return slot->control.policy.hours ? !slot->control.verdict.is_closed : (double)NAN;
}

static double ambient_lux(const struct slot *slot)
{
	return slot->control.readings[GAUGE_LUX].value;
}

static double temperature_celsius(const struct slot *slot)
{
	return slot->control.readings[GAUGE_CELSIUS].value;
}

static double heat_cap_ratio(const struct slot *slot)
{
	const struct control *control = &slot->control;

	if (!policy_limits_heat(&control->policy))
		return NAN;
	return control->heat.is_cut_off ? 0 : heat_cap(&control->heat, &control->policy) / 100;
}

/* A panel for which the value is NaN is left out. */
static const struct {
	const char *name, *help;
	double (*value)(const struct slot *slot);
} panel_metrics[] = {
	{ "panel_healthy", "Whether the panel has no error.", is_healthy },
	{ "faults_total", "Hardware errors that took the panel down.", faults },
	{ "recoveries_total", "Times the chip was found reset, and restored.", recoveries },
	{ "backlight_ratio", "The backlight's duty; 0 while dark.", backlight_ratio },
	{ "backlight_lit_seconds_total", "How long the fitted module has been lit.", lit_seconds },
	{ "backlight_life_seconds", "The backlight's rated life.", life_seconds },
	{ "vcom_volts", "The VCOM in use.", vcom_volts },
	{ "calibrated", "Whether the fitted module has a calibration record.", is_calibrated },
	{ "held", "Whether a manual request outranks the policy.", is_held },
	{ "open", "Whether it is within the opening hours.", is_open },
	{ "ambient_lux", "The last reading of the ambient light.", ambient_lux },
	{ "temperature_celsius", "The last reading of the temperature.", temperature_celsius },
	{ "heat_cap_ratio", "The share of the light that the heat allows.", heat_cap_ratio },
	{ 0 },
};

static void begin(FILE *file, const char *name, const char *help)
{
	fprintf(file, "# HELP paneld_%s %s\n# TYPE paneld_%s %s\n", name, help, name,
		strstr(name, "_total") ? "counter" : "gauge");
}

static void write_info(FILE *file, const struct slot *slot)
{
	fprintf(file, "paneld_panel_info{panel=\"%s\",model=\"%s\",serial=\"", slot->name,
		slot->model->name);
	for (const char *at = slot->serial; at && *at; at++)
		fprintf(file, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
	fputs("\"} 1\n", file);
}

static void write_panels(FILE *file, const struct manager *manager)
{
	begin(file, "panel_info", "The module that is fitted.");
	for (size_t i = 0; i < manager->count; i++)
		write_info(file, manager->slots[i]);

	begin(file, "power_state", "1 for the state that the panel is in.");
	for (size_t i = 0; i < manager->count; i++)
		for (enum power_state state = POWER_OFF; state <= POWER_FAULT; state++)
			fprintf(file, "paneld_power_state{panel=\"%s\",state=\"%s\"} %d\n",
				manager->slots[i]->name, power_state_name(state),
				panel_state(manager->slots[i]->panel) == state);

	begin(file, "control", "1 for who has the say over power and light.");
	for (size_t i = 0; i < manager->count; i++)
		for (enum ruler by = 0; by < RULERS; by++)
			fprintf(file, "paneld_control{panel=\"%s\",by=\"%s\"} %d\n",
				manager->slots[i]->name, ruler_name(by),
				manager->slots[i]->control.verdict.by == by);

	FOR_EACH(metric, panel_metrics) {
		begin(file, metric->name, metric->help);
		for (size_t i = 0; i < manager->count; i++)
			if (!isnan(metric->value(manager->slots[i])))
				fprintf(file, "paneld_%s{panel=\"%s\"} %.10g\n", metric->name,
					manager->slots[i]->name, metric->value(manager->slots[i]));
	}
}

int api_get_metrics(struct request *request)
{
	char *text;
	size_t size;
	FILE *file = open_memstream(&text, &size);

	if (!file)
		return error_set(&request->error, ENOMEM, "out of memory");
	begin(file, "build_info", "The daemon's version.");
	fputs("paneld_build_info{version=\"" PACKAGE_VERSION "\"} 1\n", file);
	begin(file, "store_healthy", "Whether the database works.");
	fprintf(file, "paneld_store_healthy %d\n", !store_problem(request->manager->store));
	begin(file, "suspended", "Whether the panels are kept off for a system suspend.");
	fprintf(file, "paneld_suspended %d\n", request->manager->suspended);
	begin(file, "event_streams", "Clients that listen for events.");
	fprintf(file, "paneld_event_streams %zu\n", feed_listener_count(&request->api->feed));
	begin(file, "http_replies_total", "Replies, by the class of their status.");
	for (size_t digit = 2; digit < ARRAY_SIZE(request->api->service.replies); digit++)
		fprintf(file, "paneld_http_replies_total{code=\"%zuxx\"} %" PRIu64 "\n", digit,
			request->api->service.replies[digit]);
	write_panels(file, request->manager);
	fclose(file);
	return request_reply_data(request, 200, "text/plain; version=0.0.4; charset=utf-8", text,
				  size);
}
