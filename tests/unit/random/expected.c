/*
 * The settings, level and power target that the clients may expect, from what they asked for and
 * was not refused. The status could be wrong about these, and the glass with it.
 */
#include "run.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

static json_t *find_named(const json_t *list, const char *name)
{
	json_t *item;
	size_t i;

	json_array_foreach(list, i, item)
		if (text_is(item, "name", name))
			return item;
	return NULL;
}

json_t *model_setting(const struct fitting *fitting, const char *name)
{
	return find_named(at(fitting->model, "settings"), name);
}

bool follows_input(const struct fitting *fitting, const char *name)
{
	return fitting->module->followers && text_in_list(fitting->module->followers, name);
}

static unsigned int width_of(const json_t *bits)
{
	return (unsigned int)(number_at(bits, "high") - number_at(bits, "low")) + 1;
}

/* Bits of a further parameter are named as in "B6.1[5]". */
static unsigned int shift_of(const json_t *bits)
{
	const char *dot = strchr(text_at(bits, "name"), '.');

	return (unsigned int)number_at(bits, "low") + (dot ? 8 * (dot[1] - '0') : 0);
}

static unsigned int mask_of(const json_t *bits)
{
	return ((1U << width_of(bits)) - 1) << shift_of(bits);
}

/* As much of a setting's code as is in registers: its low bits, which *mask gets. */
static json_int_t code_in(const json_t *setting, const json_t *registers, json_int_t *mask)
{
	json_int_t code = 0;
	json_t *bits;
	size_t i;

	*mask = 0;
	json_array_foreach(at(setting, "bits"), i, bits) {
		json_t *value = json_object_get(registers, text_at(bits, "register"));

		code = code << width_of(bits) |
		       (json_integer_value(value) & mask_of(bits)) >> shift_of(bits);
		*mask = ((*mask + 1) << width_of(bits)) - 1;
	}
	return code;
}

static json_t *code_to_json(const json_t *setting, const json_t *registers)
{
	json_int_t mask;

	return json_pack("{s:I}", "code", code_in(setting, registers, &mask));
}

static json_int_t loose_bits(const struct fitting *fitting, const char *name, json_int_t value)
{
	json_t *bits;
	size_t i;

	json_array_foreach(at(find_named(at(fitting->model, "registers"), name), "fields"), i, bits)
		value &= ~(json_int_t)mask_of(bits);
	return value;
}

/* Takes over the value. With NULL, the key goes. */
static void note(struct fitting *fitting, json_t *object, const char *key, json_t *value)
{
	json_object_set_new(fitting->unsaved, key, json_true());
	if (value)
		json_object_set_new(object, key, value);
	else
		json_object_del(object, key);
}

void leave_open(struct fitting *fitting, const char *name)
{
	json_object_set_new(fitting->set, name, json_null());
	json_object_set_new(fitting->forced, name, json_null());
}

static void reset_loose_bits(struct fitting *fitting)
{
	json_t *reg;
	size_t i;

	json_object_clear(fitting->loose);
	json_array_foreach(at(fitting->model, "registers"), i, reg)
		if (text_is(reg, "access", "value") && json_has(reg, "address"))
			note(fitting, fitting->loose, text_at(reg, "name"),
			     json_integer(loose_bits(fitting, text_at(reg, "name"),
						     hex_value(at(reg, "value")))));
}

void expected_init(struct fitting *fitting)
{
	reset_loose_bits(fitting);
	json_object_clear(fitting->unsaved);
	fitting->level = fitting->lit_level = 100;
}

/* With `open` nothing is known of them; otherwise they are as the input has them. */
static void note_followers(struct fitting *fitting, bool open)
{
	json_t *setting;
	size_t i;

	json_array_foreach(at(fitting->model, "settings"), i, setting)
		if (follows_input(fitting, text_at(setting, "name")))
			note(fitting, fitting->set, text_at(setting, "name"),
			     open ? json_null() : NULL);
}

/* Takes over the value. */
static void note_setting(struct run *run, const char *name, json_t *value)
{
	struct fitting *fitting = run->fitting;
	const json_t *setting = model_setting(fitting, name);
	/* A porch in lines can mean another code later, and a blind daemon knows no saved input. */
	bool is_open =
		follows_input(fitting, name) && (json_is_number(value) || run->started_blind);

	if (text_is(setting, "group", "vcom")) {
		run->may_be_on_trial = true;
		json_decref(value);
		return;
	}
	if (strcmp(name, "input") == 0)
		note_followers(fitting, json_is_null(value));
	note(fitting, fitting->set, name, value);
	if (is_open || (json_is_object(value) && !json_array_size(at(setting, "bits"))))
		note(fitting, fitting->set, name, json_null());
}

/* What is given beside the input wins over what that brings along. */
static void note_settings(struct run *run, json_t *settings)
{
	const char *name;
	json_t *value;

	if (json_has(settings, "input"))
		note_setting(run, "input", json_incref(at(settings, "input")));
	json_object_foreach(settings, name, value)
		if (strcmp(name, "input") != 0)
			note_setting(run, name, json_incref(value));
}

static void note_level(struct fitting *fitting, double percent)
{
	json_object_set_new(fitting->unsaved, "level", json_true());
	fitting->level = percent;
	if (percent > 0)
		fitting->lit_level = percent;
}

void heed_power(struct run *run, const struct call *call)
{
	static const char *const states[] = { "off", "standby", "blank", "on" };

	for (size_t i = 0; i < ARRAY_SIZE(states); i++)
		if (text_is(call->body, "state", states[i]))
			run->target = states[i];
}

void heed_level(struct run *run, const struct call *call)
{
	note_level(run->fitting, number_at(call->body, "percent"));
}

void heed_settings(struct run *run, const struct call *call)
{
	const char *name;
	json_t *value;

	json_object_foreach(call->body, name, value)
		expect(run,
		       call->client == TECHNICIAN ||
			       text_is(model_setting(run->fitting, name), "group", "everyday"),
		       "an operator has set %s", name);
	note_settings(run, call->body);
}

static bool register_holds(const struct fitting *fitting, const json_t *reg, const char *key,
			   const char *text)
{
	json_t *field;
	size_t i;

	json_array_foreach(at(reg, "fields"), i, field)
		if (text_is(model_setting(fitting, text_at(field, "setting")), key, text))
			return true;
	return false;
}

/* The API does not tell which command is the opposite of the one that switches a setting on. */
static void note_command(struct fitting *fitting)
{
	json_t *reg, *field;
	size_t i, j;

	json_array_foreach(at(fitting->model, "registers"), i, reg)
		json_array_foreach(text_is(reg, "access", "command") ? at(reg, "fields") : NULL, j,
				   field)
			leave_open(fitting, text_at(field, "setting"));
}

/* The note has the registers' names and values. */
void heed_registers(struct run *run, const struct call *call)
{
	struct fitting *fitting = run->fitting;
	json_t *value, *field;
	const char *name;
	bool on_trial = false;
	size_t i;

	json_object_foreach(call->note, name, value) {
		const json_t *reg = find_named(at(fitting->model, "registers"), name);

		on_trial |= register_holds(fitting, reg, "group", "vcom");
		/* These are only some of the input's bits, and they bring nothing along. */
		if (register_holds(fitting, reg, "name", "input"))
			note_setting(run, "input", json_null());
	}
	json_object_foreach(call->note, name, value) {
		const json_t *reg = find_named(at(fitting->model, "registers"), name);

		if (reg && !text_is(reg, "access", "value")) {
			note_command(fitting);
			continue;
		}
		note(fitting, fitting->loose, name,
		     on_trial ? NULL
			      : json_integer(loose_bits(fitting, name, json_integer_value(value))));
		json_array_foreach(at(reg, "fields"), i, field) {
			const char *key = text_at(field, "setting");
			const json_t *setting = model_setting(fitting, key);

			if (!setting || strcmp(key, "input") == 0)
				continue;
			note_setting(run, key,
				     on_trial ? json_null() : code_to_json(setting, call->note));
			if (call->is_forced || on_trial)
				json_object_set(fitting->forced, key, at(fitting->set, key));
			else
				json_object_del(fitting->forced, key);
		}
	}
}

/* The note is the preset's name. */
void heed_preset_saved(struct run *run, const struct call *call)
{
	const char *name = json_string_value(call->note);

	expect(run, (call->status == 503) == call->database_was_away, "preset %s got %u", name,
	       call->status);
	if (call->status == 204)
		json_object_del(run->fitting->presets, name);
	else if (call->status != 503)
		json_object_set(run->fitting->presets, name, call->reply);
}

static void note_default(struct fitting *fitting, enum client client)
{
	json_t *setting;
	size_t i;

	if (client == TECHNICIAN) {
		json_object_clear(fitting->forced);
		reset_loose_bits(fitting);
	}
	json_array_foreach(at(fitting->model, "settings"), i, setting) {
		const char *name = text_at(setting, "name");

		if (client == TECHNICIAN || text_is(setting, "group", "everyday"))
			note(fitting, fitting->set, name, json_incref(at(fitting->forced, name)));
	}
	note_level(fitting, 100);
}

void heed_preset_applied(struct run *run, const struct call *call)
{
	const char *name = text_at(call->body, "name");
	const json_t *preset = json_object_get(run->fitting->presets, name);

	if (strcmp(name, "default") == 0) {
		note_default(run->fitting, call->client);
		return;
	}
	if (call->database_was_away && call->status == 503)
		return;
	expect(run, preset, "preset %s does not exist, and got %u", name, call->status);
	note_settings(run, at(preset, "settings"));
	if (json_has(preset, "backlight"))
		note_level(run->fitting, number_at(preset, "backlight"));
}

/* What the database may not have taken is lost with the daemon. */
void heed_restart(struct run *run)
{
	struct fitting *fitting = run->fitting;
	const char *key;
	json_t *value;

	if (run->database_was_away) {
		json_object_foreach(fitting->unsaved, key, value) {
			json_object_del(fitting->loose, key);
			if (model_setting(fitting, key))
				leave_open(fitting, key);
			if (strcmp(key, "level") == 0)
				fitting->lit_level = NAN;
		}
	}
	json_object_clear(fitting->unsaved);
	fitting->level = fitting->lit_level;
	run->database_was_away = run->database_is_away;
}

/* A new value, which is null where anything goes. */
static json_t *expected_value(struct run *run, const json_t *setting, const json_t *settings,
			      const char **reason)
{
	const struct fitting *fitting = run->fitting;
	const char *name = text_at(setting, "name"), *input = json_text(settings, "input");
	_free_ char *key = xasprintf("%s%s", strcmp(name, "input") == 0 ? "" : "set.", name);
	json_t *value = json_object_get(fitting->set, name);

	*reason = "a user set";
	if (value)
		return json_incref(value);
	*reason = "the input needs";
	if (follows_input(fitting, name))
		return input ? code_to_json(setting, run_fresh_registers(run, input)) : json_null();
	*reason = "the board has";
	value = json_object_get(fitting->section, key);
	return json_incref(value ? value : at(setting, "default"));
}

static bool is_in_force(const json_t *setting, const json_t *value, const json_t *settings,
			const json_t *registers)
{
	json_int_t mask, code = code_in(setting, registers, &mask);

	if (json_is_object(value))
		return code == (json_integer_value(at(value, "code")) & mask);
	return json_is_null(value) || json_equal(value, at(settings, text_at(setting, "name")));
}

void check_settings(struct run *run, const json_t *status)
{
	_json_ json_t *reply = run_get(run, PANEL "/settings");
	_json_ json_t *listed = run_get(run, PANEL "/registers");
	_json_ json_t *registers = registers_by_name(listed);
	const json_t *settings = at(reply, "settings");
	const char *error = text_at(status, "health.error"), *name, *reason;
	struct fitting *fitting = run->fitting;
	json_t *setting, *bits;
	size_t i;

	json_array_foreach(at(fitting->model, "settings"), i, setting) {
		_json_ json_t *value = expected_value(run, setting, settings, &reason);
		_json_ json_t *code = code_to_json(setting, registers);

		name = text_at(setting, "name");
		if (text_is(setting, "group", "vcom") ||
		    is_in_force(setting, value, settings, registers))
			continue;
		expect(run, json_object_get(fitting->set, name) && strstr(error, name),
		       "%s is %s, or %s, under input %s; %s %s; health says \"%s\"", name,
		       shown(at(settings, name)), shown(code), text_at(settings, "input"), reason,
		       shown(value), error);
		json_object_set_new(fitting->set, name, json_null());
	}
	json_object_foreach(fitting->loose, name, bits) {
		const json_t *value = json_object_get(registers, name);

		expect(run,
		       value && loose_bits(fitting, name, json_integer_value(value)) ==
					json_integer_value(bits),
		       "%s is %s; its bits outside any field should be %s", name, shown(value),
		       shown(bits));
	}
	expect(run,
	       isnan(fitting->level) || number_at(status, "backlight.percent") == fitting->level,
	       "the level is %g, and %g was asked for", number_at(status, "backlight.percent"),
	       fitting->level);
}
