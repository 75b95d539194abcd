/* What clients, administrators and bad luck do to a panel, and how often. */
#include "run.h"

#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const serials[] = { "A1", "B2", "C3", "D4" };
static const char *const preset_names[] = { "day", "night" };

static void pause_a_while(struct run *run)
{
	static const uint32_t pauses_us[] = { 1, 100, MS(20), MS(300), MS(1500), SECONDS(7) };
	uint32_t longest_us = PICK(run, pauses_us);

	run_pause(run, roll(run, longest_us));
	search_follow(run, false);
}

static enum client any_client(struct run *run)
{
	return chance(run, 25) ? OPERATOR : TECHNICIAN;
}

static void send_power(struct run *run, const char *state)
{
	const char *target = chance(run, 20) ? PANEL "/power?wait=false" : PANEL "/power";

	run_send(run, OPERATOR, "PUT", target, json_pack("{s:s}", "state", state))->heed =
		heed_power;
}

static void set_power(struct run *run)
{
	static const char *const states[] = { "off", "standby", "blank", "on", "on" };

	send_power(run, PICK(run, states));
}

static void set_level(struct run *run)
{
	static const int fades_ms[] = { 0, 0, 200, 2000 };
	int percent = chance(run, 8) ? 0 : (int)roll(run, 101);

	run_send(run, OPERATOR, "PUT", PANEL "/backlight",
		 json_pack("{s:i, s:i}", "percent", percent, "fade_ms", PICK(run, fades_ms)))
		->heed = heed_level;
}

static bool may_force(const struct run *run, const char *name)
{
	const char *unforced = run->fitting->module->unforced;

	return !unforced || !text_in_list(unforced, name);
}

/* Any code of any field: the daemon's own checks have to keep the harmful ones out. */
static json_t *any_value(struct run *run, const json_t *setting)
{
	int width = 0;
	json_t *bits;
	size_t i;

	if (text_is(setting, "type", "boolean") && chance(run, 50))
		return json_boolean(chance(run, 50));
	if (text_is(setting, "type", "choice") && chance(run, 70))
		return json_incref(pick(run, at(setting, "choices")));
	if (json_has(setting, "values") && !text_is(setting, "group", "vcom") && chance(run, 50))
		return json_incref(pick(run, at(setting, "values")));
	json_array_foreach(at(setting, "bits"), i, bits)
		width += (int)(number_at(bits, "high") - number_at(bits, "low")) + 1;
	/* The API does not tell of bits that are in no register. */
	if (width == 0)
		width = 1 + (int)roll(run, 10);
	else if (text_is(setting, "name", "input"))
		width += (int)roll(run, 2);
	return json_pack("{s:i}", "code", roll(run, 1U << width));
}

/* The input and what follows it come up more often, since they depend on each other. */
static const json_t *any_setting(struct run *run)
{
	const struct fitting *fitting = run->fitting;
	bool wants_follower = fitting->module->followers && chance(run, 15);
	const json_t *setting;

	if (chance(run, 10))
		return model_setting(fitting, "input");
	do
		setting = pick(run, at(fitting->model, "settings"));
	while (wants_follower && !follows_input(fitting, text_at(setting, "name")));
	return setting;
}

/* *force is cleared if one of them must not be forced. */
static json_t *any_settings(struct run *run, bool *force)
{
	json_t *settings = json_object();

	do {
		const json_t *setting = any_setting(run);

		*force &= may_force(run, text_at(setting, "name"));
		json_object_set_new(settings, text_at(setting, "name"), any_value(run, setting));
	} while (chance(run, 25));
	return settings;
}

static void write_settings(struct run *run)
{
	bool force = chance(run, 10);
	json_t *settings = any_settings(run, &force);

	run_send(run, any_client(run), "PATCH",
		 force ? PANEL "/settings?force=true" : PANEL "/settings", settings)
		->heed = heed_settings;
}

static const json_t *any_register(struct run *run)
{
	const char *untouched = run->fitting->module->untouched;
	const json_t *reg;

	do
		reg = pick(run, at(run->fitting->model, "registers"));
	while (untouched && text_in_list(untouched, text_at(reg, "name")));
	return reg;
}

/* A new value, in the form of the one that the register has. */
static json_t *register_value(const json_t *now, uint32_t value)
{
	char text[16];

	if (!byte_count(now))
		return json_integer(value);
	snprintf(text, sizeof(text), "%02X %02X %02X %02X", value & 0xff, value >> 8 & 0xff,
		 value >> 16 & 0xff, value >> 24);
	return json_pack("{s:s%}", "bytes", text, 3 * byte_count(now) - 1);
}

/* Mostly a near miss of the present value, since few others are allowed. */
static void add_register(struct run *run, json_t *values, json_t *numbers, bool *force)
{
	const json_t *reg = any_register(run);
	const char *name = text_at(reg, "name"), *spare = run->fitting->module->spare;
	_free_ char *target = xasprintf(PANEL "/registers/%s", name);
	_json_ json_t *now = run_get(run, target);
	uint32_t bits = strlen(text_at(reg, "value")) > strlen("0xff") ? 16 : 8;
	uint32_t value = hex_value(at(now, "value"));

	if (byte_count(at(now, "value")))
		bits = 8 * (uint32_t)byte_count(at(now, "value"));
	if (chance(run, 20))
		value = roll(run, 1U << MIN(bits, 31));
	while (chance(run, 60))
		value ^= 1U << roll(run, bits);
	if (spare && chance(run, 5))
		name = spare;
	*force &= may_force(run, name);
	json_object_set_new(values, name, register_value(at(now, "value"), value));
	json_object_set_new(numbers, name, json_integer(value));
}

static void write_registers(struct run *run)
{
	bool force = chance(run, 40), patch = chance(run, 50);
	_json_ json_t *values = json_object();
	json_t *numbers = json_object();
	_free_ char *target = NULL;
	struct call *call;
	void *first;

	do
		add_register(run, values, numbers, &force);
	while (patch && chance(run, 40));
	first = json_object_iter(values);
	target = xasprintf(PANEL "/registers%s%s%s", patch ? "" : "/",
			   patch ? "" : json_object_iter_key(first), force ? "?force=true" : "");
	call = run_send(run, TECHNICIAN, patch ? "PATCH" : "PUT", target,
			patch ? json_incref(values)
			      : json_pack("{s:O}", "value", json_object_iter_value(first)));
	call->heed = heed_registers;
	call->note = numbers;
}

static void read_chip(struct run *run)
{
	_free_ char *target =
		xasprintf(PANEL "/registers/%s?from=panel", text_at(any_register(run), "name"));

	run_send(run, TECHNICIAN, "GET", chance(run, 25) ? PANEL "/diagnostics" : target, NULL);
}

static void save_preset(struct run *run)
{
	const char *name = PICK(run, preset_names);
	_free_ char *target =
		xasprintf("/v1/models/%s/presets/%s", run->fitting->module->name, name);
	uint32_t dice = roll(run, 10);
	json_t *body = NULL;
	struct call *call;
	bool force = false;

	if (dice < 6)
		body = json_pack("{s:o}", "settings", any_settings(run, &force));
	else if (dice < 9)
		body = json_pack("{s:s}", "from_panel", "p");
	if (dice < 3)
		json_object_set_new(body, "backlight", json_integer(roll(run, 101)));
	call = run_send(run, any_client(run), body ? "PUT" : "DELETE", target, body);
	call->heed = heed_preset_saved;
	call->note = json_string(name);
}

static void apply_preset(struct run *run)
{
	const char *name = chance(run, 40) ? "default" : PICK(run, preset_names);
	enum client client = chance(run, 60) ? OPERATOR : TECHNICIAN;

	run_send(run, client, "PUT", PANEL "/preset", json_pack("{s:s}", "name", name))->heed =
		heed_preset_applied;
}

/* Near the default, where real modules are. A model without VCOM gets a value to refuse. */
static json_t *any_vcom(struct run *run)
{
	const json_t *vcom = model_setting(run->fitting, "vcom");
	double offset = ((double)roll(run, 401) - 200) / 1000;
	double usual = vcom ? number_at(vcom, "default") : 1;

	if (isnan(usual))
		usual = run->fitting->module->otp_vcom;
	if (text_is(vcom, "unit", "code"))
		return json_integer(lround(usual + 80 * offset));
	return json_rounded(usual + offset, 3);
}

static void try_vcom(struct run *run)
{
	struct call *call;

	if (chance(run, 50))
		call = run_send(run, TECHNICIAN, "PATCH", PANEL "/settings",
				json_pack("{s:o}", "vcom", any_vcom(run)));
	else
		call = run_send(run, TECHNICIAN, "PUT", PANEL "/calibration/trial",
				json_pack("{s:i}", "step", (int)roll(run, 11) - 5));
	call->heed = heed_trial;
}

static void revert_trial(struct run *run)
{
	run_send(run, TECHNICIAN, "DELETE", PANEL "/calibration/trial", NULL)->heed = heed_revert;
}

static void save_record(struct run *run)
{
	_json_ json_t *status = run_get(run, PANEL);
	json_t *body = json_object();
	uint32_t dice = roll(run, 10);
	struct call *call;

	if (dice < 3)
		json_object_set_new(body, vcom_key(run->fitting), any_vcom(run));
	else if (dice < 4)
		json_object_set_new(body, "revision", json_integer(1 + roll(run, 5)));
	else if (dice < 5)
		json_object_set_new(body, "source", json_string("otp"));
	call = run_send(run, TECHNICIAN, "PUT", PANEL "/calibration", body);
	call->heed = heed_save;
	if (json_object_size(body) == 0)
		call->note = json_incref(at(at(status, "calibration"), vcom_key(run->fitting)));
}

/* The note makes each row a new record. */
static void import_record(struct run *run)
{
	const char *serial = PICK(run, serials), *model = run->fitting->module->name;
	const char *key = vcom_key(run->fitting);
	json_t *row = json_pack("{s:s, s:s, s:o, s:o}", "model", model, "serial", serial, key,
				any_vcom(run), "note", json_sprintf("row %u", run->action));
	struct call *call = run_send(
		run, TECHNICIAN, "POST", "/v1/calibrations",
		chance(run, 50) ? json_copy(row)
				: json_sprintf("model,serial,%s,note\n%s,%s,%g,%s\n", key, model,
					       serial, number_at(row, key), text_at(row, "note")));

	call->heed = heed_import;
	call->note = row;
}

static void swap_module(struct run *run)
{
	run_send(run, TECHNICIAN, "PUT", PANEL "/module",
		 json_pack("{s:s}", "serial", PICK(run, serials)))
		->heed = heed_swap;
}

void inject(struct run *run, const char *kind, unsigned int count)
{
	json_t *body = json_pack("{s:s, s:i}", "kind", kind, "count", count);
	struct call *call = run_send(run, TECHNICIAN, "POST", PANEL "/sim/faults", body);

	expect(run, reply_status(call->request) == 200, "the simulator refuses %s", kind);
	if (strcmp(kind, "clear") == 0)
		run->may_drop_writes = run->sensor_is_faulty = false;
}

static bool can_be_read(struct run *run)
{
	_json_ json_t *status = run_get(run, PANEL);

	return json_is_true(at(status, "health.readback"));
}

/* The check of a module from a file writes nothing on lit glass unless it is told to. */
static bool is_rewritten(const struct run *run)
{
	return !run->fitting->module->list || strstr(run->fitting->keys, "replay = yes");
}

/* The power mode does not show a reset that came between the list's start and its sleep-out. */
static void reset_chip(struct run *run)
{
	_json_ json_t *sim = run_get(run, PANEL "/sim");
	bool shows = can_be_read(run) && json_is_true(at(sim, "awake"));

	inject(run, "esd", 1);
	run->search.misled |= !can_be_read(run);
	run->needs_waking |= !shows && !is_rewritten(run);
}

static void garble_chip(struct run *run)
{
	if (!run->fitting->module->list)
		return;
	inject(run, "garble", 1);
	run->may_drop_writes = run->search.misled = true;
	run->needs_waking |= !is_rewritten(run);
}

static void drop_writes(struct run *run)
{
	inject(run, "drop_write", 1 + roll(run, 4));
	/* Of a module from a file, only the power mode and the ID are read. */
	run->may_drop_writes = !can_be_read(run) || run->fitting->module->list;
	run->needs_waking |= !is_rewritten(run);
	run->search.misled |= run->may_drop_writes;
}

static void fail_bus(struct run *run)
{
	inject(run, "bus_error", 1 + roll(run, 8));
}

/* The slowest is as good as a bus that hangs. */
static void slow_bus(struct run *run)
{
	static const unsigned int times_ms[] = { 0, 0, 1, 1, 5, 5, 40, 500, 6000 };

	inject(run, "slow_bus", PICK(run, times_ms));
	run->bus_was_slow = true;
}

static void spoil_sensor(struct run *run)
{
	static const char *const kinds[] = { "sensor_dark", "sensor_saturated",
					     "sensor_misplaced" };

	inject(run, PICK(run, kinds), 1);
	run->sensor_is_faulty = run->search.misled = true;
}

static void switch_video(struct run *run)
{
	if (!run->fitting->is_strapped)
		inject(run, chance(run, 33) ? "video_loss" : "video_restore", 1);
}

static void clear_faults(struct run *run)
{
	inject(run, "clear", 1);
}

/* A search needs a lit panel, which chance alone would seldom leave it. */
static void search(struct run *run)
{
	if (!run->search.active && model_setting(run->fitting, "vcom") && chance(run, 80)) {
		clear_faults(run);
		send_power(run, "on");
		run_await_replies(run);
		if (chance(run, 30)) {
			reset_chip(run);
			pause_a_while(run);
		}
	}
	search_begin(run);
}

static void cancel_search(struct run *run)
{
	run_send(run, TECHNICIAN, "DELETE", PANEL "/calibration/search", NULL);
}

static void move_database(struct run *run)
{
	run_move_database(run, !run->database_is_away);
}

static void check_after_start(struct run *run)
{
	_json_ json_t *status = run_get(run, PANEL);

	if (run->started_blind)
		return;
	check_module(run, status);
	check_settings(run, status);
}

/* Even the settings whose outcome the clients could not foresee must stay as they are. */
static void restart(struct run *run)
{
	_json_ json_t *status = run_get(run, PANEL), *after = NULL;
	_json_ json_t *before = run_get(run, PANEL "/settings");
	bool must_stay = !run->calls && !run->database_was_away && !run->search.active &&
			 !text_is(status, "calibration.state", "trial");
	const char *name;
	json_t *value;

	run_stop(run);
	heed_restart(run);
	expect(run, run_start(run), "the configuration is no longer taken");
	check_after_start(run);
	after = run_get(run, PANEL "/settings");
	json_object_foreach(at(before, "settings"), name, value)
		expect(run, !must_stay || json_equal(value, at(at(after, "settings"), name)),
		       "%s was %s before the restart, and is %s", name, shown(value),
		       shown(at(at(after, "settings"), name)));
}

static void edit_input(struct run *run)
{
	struct fitting *fitting = run->fitting;
	const char *converted = fitting->module->converted;

	json_object_set(fitting->section, "input", pick(run, at(fitting->model, "inputs")));
	if (converted && json_has(fitting->set, converted))
		leave_open(fitting, converted);
}

static void edit_board(struct run *run)
{
	struct fitting *fitting = run->fitting;
	const json_t *setting = pick(run, at(fitting->model, "settings"));
	const char *name = text_at(setting, "name");
	_free_ char *key = xasprintf("set.%s", name);

	if (text_is(setting, "group", "vcom") || strcmp(name, "input") == 0 ||
	    follows_input(fitting, name) || !may_force(run, name))
		return;
	if (json_object_del(fitting->section, key) < 0)
		json_object_set_new(fitting->section, key, any_value(run, setting));
}

static void edit_serial(struct run *run)
{
	struct fitting *fitting = run->fitting;
	const char *serial = PICK(run, serials);

	if (text_is(fitting->section, "serial", serial))
		return;
	json_object_set_new(fitting->section, "serial", json_string(serial));
	json_decref(fitting->swapped_in);
	fitting->swapped_in = NULL;
}

/* An input that was given as a code is kept by its name, without the bits that mean nothing. */
static void name_input(struct run *run)
{
	_json_ json_t *reply = run_get(run, PANEL "/settings");

	if (json_is_object(at(run->fitting->set, "input")))
		json_object_set(run->fitting->set, "input",
				run->started_blind ? json_null() : at(reply, "settings.input"));
}

/* The daemon has its database, so that it sees each edit. */
static void edit_configuration(struct run *run)
{
	struct fitting *fitting = run->fitting;
	_json_ json_t *before = json_copy(fitting->section);
	uint32_t dice = roll(run, 10);

	run_await_replies(run);
	name_input(run);
	run_move_database(run, false);
	run_stop(run);
	heed_restart(run);
	if (fitting != run->home)
		run->fitting = run->home;
	else if (dice < 4)
		edit_input(run);
	else if (dice < 7)
		edit_board(run);
	else if (dice < 8)
		edit_serial(run);
	else
		run->fitting = &run->fittings[roll(run, (uint32_t)run->fitting_count)];
	if (!run_start(run)) {
		json_decref(fitting->section);
		fitting->section = json_incref(before);
		expect(run, run_start(run), "the configuration is no longer taken");
	}
	check_after_start(run);
}

/* clang-format off */
static const struct action {
	void (*act)(struct run *run);
	uint32_t weight;
	/* It may come while the database is at work, since their order decides nothing expected. */
	bool overtakes;
} actions[] = {
	{ set_power,		180, true },
	{ set_level,		 60 },
	{ write_settings,	220 },
	{ write_registers,	 70 },
	{ read_chip,		 20, true },
	{ save_preset,		 15 },
	{ apply_preset,		 25 },
	{ try_vcom,		 40, true },
	{ revert_trial,		 10, true },
	{ save_record,		 30 },
	{ import_record,	 15 },
	{ swap_module,		 20, true },
	{ search,		 25, true },
	{ cancel_search,	  3, true },
	{ reset_chip,		 25, true },
	{ garble_chip,		 10, true },
	{ drop_writes,		 25, true },
	{ fail_bus,		 30, true },
	{ slow_bus,		 15, true },
	{ spoil_sensor,		  2, true },
	{ switch_video,		 25, true },
	{ clear_faults,		 20, true },
	{ move_database,	  8 },
	{ restart,		 10, true },
	{ edit_configuration,	 12, true },
	{ come_to_rest,		 40 },
};
/* clang-format on */

static const struct action *any_action(struct run *run)
{
	const struct action *action = actions;
	uint32_t total = 0, dice;

	for (size_t i = 0; i < ARRAY_SIZE(actions); i++)
		total += actions[i].weight;
	for (dice = roll(run, total); dice >= action->weight; action++)
		dice -= action->weight;
	return action;
}

void act(struct run *run)
{
	const struct action *action = any_action(run);

	/* Most searches are left to end, and a visit of another model is short. */
	while (run->search.active && chance(run, 90)) {
		search_follow(run, true);
		run_pause(run, MS(300));
	}
	search_follow(run, false);
	if (run->fitting != run->home && chance(run, 15)) {
		edit_configuration(run);
		return;
	}
	if (!action->overtakes)
		run_pause(run, 0);
	action->act(run);
	if (chance(run, 85))
		pause_a_while(run);
}
