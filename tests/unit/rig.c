#include "rig.h"

#include "base/log.h"
#include "model/settings.h"

#include <stdio.h>

struct rig *rig_open(const char *model, const char *keys, const char *database)
{
	_free_ char *text = xasprintf(
		"[panel test]\nmodel = %s\nspi = simulated\nstart = off\n%s\n", model, keys);
	struct rig *rig = xcalloc(1, sizeof(*rig));
	struct error error;

	log_set_level(LOG_CRIT);
	virtual_clock_init(&rig->clock);
	ck_assert_msg(config_parse(&rig->config, "test", text, &error) == 0, "%s", error.text);
	ck_assert_int_eq(store_new(database, &rig->store, &error), 0);
	manager_init(&rig->manager, rig->config.slots, 1, &rig->clock.clock, rig->store);
	manager_start(&rig->manager, NULL, NULL);
	rig->slot = rig->manager.slots[0];
	rig->panel = rig->slot->panel;
	rig->sim = rig->slot->sim;
	rig_advance(rig, SECONDS(2));
	rig_wire(rig);
	return rig;
}

struct rig *rig_new(const char *model, const char *keys)
{
	return rig_open(model, keys, NULL);
}

void rig_free(struct rig *rig)
{
	ck_assert_msg(sim_violation_count(rig->sim) == 0, "%s", sim_violation(rig->sim, 0));
	rig_free_unjudged(rig);
}

void rig_free_unjudged(struct rig *rig)
{
	manager_finish(&rig->manager);
	store_free(rig->store);
	config_finish(&rig->config);
	free(rig);
}

void rig_advance(struct rig *rig, uint64_t delay_us)
{
	virtual_clock_advance(&rig->clock, delay_us);
	store_drain(rig->store);
	virtual_clock_advance(&rig->clock, 0);
}

static void on_done(struct panel_op *op, const struct error *error)
{
	struct outcome *outcome = container_of(op, struct outcome, op.op);

	ck_assert(!outcome->done);
	outcome->done = true;
	if (error)
		outcome->error = *error;
}

struct panel_op *outcome_op(struct outcome *outcome)
{
	*outcome = (struct outcome){ .op.op.done = on_done };
	return &outcome->op.op;
}

int rig_await(struct rig *rig, struct outcome *outcome)
{
	uint64_t limit_us = rig->clock.now_us + SECONDS(30);

	for (store_drain(rig->store); !outcome->done;) {
		uint64_t due_us = clock_next_due_us(&rig->clock.clock);

		ck_assert_msg(due_us < limit_us, "the request never ends");
		rig_advance(rig, due_us - MIN(due_us, rig->clock.now_us));
	}
	json_decref(outcome->op.result);
	outcome->op.result = NULL;
	json_decref(outcome->op.mishap);
	outcome->op.mishap = NULL;
	return outcome->error.code;
}

void rig_backlight(struct rig *rig, double percent, uint64_t fade_us, struct panel_op *op)
{
	slot_request_level(rig->slot, percent, fade_us, (struct tenure){ 0 }, op);
}

uint64_t rig_power(struct rig *rig, enum power_state target)
{
	uint64_t start_us = rig->clock.now_us;
	struct outcome outcome;

	panel_set_power(rig->panel, target, outcome_op(&outcome));
	ck_assert_msg(rig_await(rig, &outcome) == 0, "%s", outcome.error.text);
	ck_assert_int_eq(panel_state(rig->panel), target);
	return rig->clock.now_us - start_us;
}

int rig_try_set(struct rig *rig, const char *settings, bool force, struct outcome *outcome)
{
	_json_ json_t *json = quoted_json(settings);
	struct panel_op *op = outcome_op(outcome);
	struct regs regs = rig->panel->regs;
	_layer_ struct layer edit = { 0 };
	int r = settings_read(rig->slot->model, &regs, json, FIELDS_SETTINGS, &edit,
			      &outcome->error);

	if (r == 0)
		r = slot_write(rig->slot, &edit, force, op, &outcome->error);
	return r < 0 ? -r : rig_await(rig, outcome);
}

int rig_start_write(struct rig *rig, const char *name, unsigned int value, bool force,
		    struct outcome *outcome)
{
	_json_ json_t *json = json_integer(value);
	struct panel_op *op = outcome_op(outcome);
	_layer_ struct layer edit = { 0 };
	int r = register_find(rig->slot->model, name, &outcome->error);

	if (r >= 0)
		r = register_read(rig->slot->model, (uint32_t)r, json, force, &edit,
				  &outcome->error);
	if (r == 0)
		r = slot_write(rig->slot, &edit, force, op, &outcome->error);
	rig_advance(rig, 0);
	return r < 0 ? -r : 0;
}

int rig_try_write(struct rig *rig, const char *name, unsigned int value, bool force,
		  struct outcome *outcome)
{
	int code = rig_start_write(rig, name, value, force, outcome);

	return code ? code : rig_await(rig, outcome);
}

enum written rig_set(struct rig *rig, const char *settings)
{
	struct outcome outcome;

	ck_assert_msg(rig_try_set(rig, settings, false, &outcome) == 0, "%s", outcome.error.text);
	return outcome.op.op.written;
}

void rig_inject(struct rig *rig, const char *kind, unsigned int count)
{
	struct error error;

	rig_advance(rig, 0);
	ck_assert_msg(sim_inject(rig->sim, kind, count, &error) == 0, "%s", error.text);
}

static void describe(const struct trace_event *event, char word[32])
{
	if (event->kind == TRACE_LINE)
		snprintf(word, 32, "%s=%d", event->line.name, event->line.level);
	else if (event->kind == TRACE_FRAME)
		snprintf(word, 32, "%0*X%s", (event->frame.parts->tx_bits + 3) / 4,
			 event->frame.parts->tx, event->frame.parts->rx_bits ? "?" : "");
	else
		snprintf(word, 32, "%s=%g", event->kind == TRACE_DAC ? "dac" : "light",
			 event->value);
}

const char *rig_wire(struct rig *rig)
{
	const struct trace_event *event;
	size_t length = 0;
	char word[32];

	rig->wire[0] = '\0';
	while ((event = trace_next(&rig->panel->trace, rig->seen, true))) {
		rig->seen = event->seq;
		describe(event, word);
		length += (size_t)snprintf(rig->wire + length, sizeof(rig->wire) - length, "%s%s",
					   length ? " " : "", word);
		ck_assert_uint_lt(length, sizeof(rig->wire));
	}
	return rig->wire;
}

uint64_t rig_time_of(struct rig *rig, const char *wanted)
{
	uint64_t us = 0;
	char word[32];

	for (const struct trace_event *event = trace_next(&rig->panel->trace, 0, true); event;
	     event = trace_next(&rig->panel->trace, event->seq, true)) {
		describe(event, word);
		if (strcmp(word, wanted) == 0)
			us = event->us;
	}
	ck_assert_msg(us, "%s is not in the trace", wanted);
	return us;
}

json_t *quoted_json(const char *text)
{
	_free_ char *copy = xstrdup(text);
	json_t *json;

	for (char *quote = copy; (quote = strchr(quote, '\''));)
		*quote = '"';
	json = json_loads(copy, JSON_DECODE_ANY, NULL);
	ck_assert_msg(json, "bad JSON in the test: %s", copy);
	return json;
}

size_t model_count(void)
{
	size_t count = 0;

	while (models[count])
		count++;
	return count;
}
