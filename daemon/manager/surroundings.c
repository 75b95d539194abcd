/* A slot's readings of light, heat and presence, from its gauges or the API, and their absence. */
#include "manager/internal.h"
#include "manager/simulated.h"

#include <math.h>

#define GAUGE_LIFE_US SECONDS(10)
#define SENT_LIFE_US SECONDS(300)

bool slot_opens_sensors(const struct slot *slot)
{
	return !slot->sim || !simulated_board_is_rehearsal(slot->config);
}

static bool is_needed(const struct slot *slot, enum gauge_kind kind)
{
	const struct policy *policy = &slot->control.policy;

	return slot->control.readings[kind].gauge || (kind == GAUGE_LUX && policy->ambient.count) ||
	       (kind == GAUGE_CELSIUS && policy_limits_heat(policy));
}

bool slot_has_reading(const struct slot *slot, enum gauge_kind kind)
{
	return is_needed(slot, kind) || slot->control.readings[kind].has_been_sent;
}

static void await_next(struct reading *reading, uint64_t now_us)
{
	reading->stale_us = now_us + (reading->gauge ? GAUGE_LIFE_US : SENT_LIFE_US);
	reading->is_overdue = false;
}

static void take_reading(struct slot *slot, enum gauge_kind kind, double value)
{
	struct control *control = &slot->control;
	struct reading *reading = &control->readings[kind];
	uint64_t now_us = clock_now_us(slot->panel->clock);
	bool repeats = value == reading->value;

	reading->value = value;
	await_next(reading, now_us);
	if (kind == GAUGE_LUX)
		ambient_add(&control->ambient, value, now_us);
	else if (kind == GAUGE_CELSIUS)
		heat_add(&control->heat, value);

	if (kind == GAUGE_PRESENCE && value > 0 && !repeats)
		slot_note_activity(slot);
	else if (kind == GAUGE_CELSIUS || !repeats)
		control_decide(slot, AUTOMATIC_FADE_US);
}

void slot_add_reading(struct slot *slot, enum gauge_kind kind, double value)
{
	slot->control.readings[kind].has_been_sent = true;
	take_reading(slot, kind, value);
}

static void on_read(void *data, double value, const struct error *error)
{
	struct reading *reading = data;
	struct slot *slot = reading->slot;
	bool is_news = error && !reading->failure;

	free(reading->failure);
	reading->failure = error ? xstrdup(error->text) : NULL;
	if (!error)
		take_reading(slot, (enum gauge_kind)(reading - slot->control.readings), value);
	else if (is_news)
		panel_announce(slot->panel);
}

uint64_t surroundings_review(struct slot *slot, uint64_t now_us)
{
	struct control *control = &slot->control;
	uint64_t review_us;

	for (enum gauge_kind kind = 0; kind < GAUGE_KINDS; kind++) {
		struct reading *reading = &control->readings[kind];

		if (now_us >= reading->stale_us) {
			reading->value = NAN;
			reading->stale_us = TIME_NEVER;
			reading->is_overdue = true;
		}
		if (!is_needed(slot, kind))
			reading->is_overdue = false;
		else if (reading->stale_us == TIME_NEVER && !reading->is_overdue)
			await_next(reading, now_us);
	}
	if (isnan(control->readings[GAUGE_LUX].value))
		control->ambient = AMBIENT_NONE;
	heat_judge(&control->heat, &control->policy);

	review_us = ambient_settle(&control->ambient, now_us);
	for (enum gauge_kind kind = 0; kind < GAUGE_KINDS; kind++)
		review_us = MIN(review_us, control->readings[kind].stale_us);
	return review_us;
}

void surroundings_add_problems(const struct slot *slot, json_t *problems)
{
	static const char *const lacks[GAUGE_KINDS] = {
		"there is no reading of the ambient light, so the level does not follow it",
		"there is no reading of the temperature, so the last cap for heat stays",
		"there is no reading of presence",
	};

	for (enum gauge_kind kind = 0; kind < GAUGE_KINDS; kind++) {
		const struct reading *reading = &slot->control.readings[kind];
		const char *cause = reading->gauge
					    ? "its sensor does not answer"
					    : "PUT environment has brought none for 5 minutes";

		if (reading->is_overdue || (reading->failure && isnan(reading->value)))
			json_array_append_new(
				problems,
				json_sprintf("%s: %s", lacks[kind],
					     reading->failure ? reading->failure : cause));
	}
}

void surroundings_init(struct slot *slot)
{
	slot->control.ambient = AMBIENT_NONE;
	slot->control.heat = HEAT_NONE;
	for (size_t kind = 0; kind < GAUGE_KINDS; kind++)
		slot->control.readings[kind] =
			(struct reading){ .slot = slot, .value = NAN, .stale_us = TIME_NEVER };
}

void surroundings_start(struct slot *slot)
{
	for (enum gauge_kind kind = 0; kind < GAUGE_KINDS && slot_opens_sensors(slot); kind++) {
		struct reading *reading = &slot->control.readings[kind];
		const char *source = slot->config->wiring.gauges[kind];

		if (source)
			reading->gauge =
				gauge_new(kind, source, slot->panel->clock, on_read, reading);
	}
	/* The last daemon's counts as a first reading, and so goes stale. */
	if (!isnan(slot->control.ambient.lux))
		take_reading(slot, GAUGE_LUX, slot->control.ambient.lux);
}

void surroundings_finish(struct slot *slot)
{
	for (size_t kind = 0; kind < GAUGE_KINDS; kind++) {
		if (slot->control.readings[kind].gauge)
			gauge_free(slot->control.readings[kind].gauge);
		free(slot->control.readings[kind].failure);
	}
}
