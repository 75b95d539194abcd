/* Letting the panel come to rest, and comparing the glass with what the daemon says about it. */
#include "run.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A check, and the longest that a picture takes to come back after it. */
#define STEADY_S (CHECK_INTERVAL_S + 3)
#define SLOWEST_TRANSFER_S 7
/* The back-off of a panel and of the database, and the time for which health remembers. */
#define REST_MAX_S 300
#define DATABASE_RETRY_S 30
#define FORGIVEN_S 61

static bool same_at(const json_t *one, const json_t *other, const char *path)
{
	return json_equal(at(one, path), at(other, path));
}

/* Returns the status, once it has been at its target and the same for long enough. */
static json_t *await_steady(struct run *run, unsigned int wanted_s)
{
	json_t *status = NULL;

	for (unsigned int steady_s = 0, total_s = 0; steady_s < wanted_s; total_s++) {
		_json_ json_t *before = status;

		run_pause(run, SECONDS(1));
		status = run_get(run, PANEL);
		expect(run, total_s < REST_MAX_S, "the panel does not come to rest at %s: %s; %s",
		       run->target, shown(at(status, "power")), shown(at(status, "health")));
		steady_s++;
		if (!text_is(status, "power.state", run->target) ||
		    !same_at(status, before, "health.recoveries") ||
		    !same_at(status, before, "calibration.state"))
			steady_s = 0;
	}
	return status;
}

static void check_light(struct run *run, const json_t *status, const json_t *sim)
{
	const struct module *module = run->fitting->module;
	double asked = number_at(status, "backlight.percent"), light = number_at(sim, "backlight");
	bool lit = text_is(status, "power.state", "on") && asked > 0;
	double due = lit ? fmax(asked, module->least_percent) : 0;

	expect(run,
	       json_is_true(at(status, "backlight.lit")) == lit && (light > 0) == lit &&
		       number_at(status, "backlight.output_percent") == due &&
		       fabs(light - due) <= module->light_step + 0.01,
	       "the light is at %g %% while %s, with %s", light, run->target,
	       shown(at(status, "backlight")));
}

/* The simulator holds each of a 16-bit address's parameters apart, and names page 0 without it. */
static json_t *bytes_held(const json_t *sim, const json_t *reg)
{
	const char *name = text_at(reg, "name");
	const json_t *registers = at(sim, "registers");
	char text[16] = "", address[16];

	name += strncmp(name, "00:", 3) == 0 ? 3 : 0;
	if (!json_has(registers, name))
		return NULL;
	if (strlen(name) != 4)
		return json_pack("{s:O}", "bytes", at(registers, name));
	for (size_t i = 0; i < byte_count(at(reg, "value")); i++) {
		snprintf(address, sizeof(address), "%04lX", strtoul(name, NULL, 16) + i);
		snprintf(text + strlen(text), 4, "%s%.2s", i ? " " : "",
			 text_at(registers, address));
	}
	return json_pack("{s:s}", "bytes", text);
}

/* One that is not in the list need not be written while it has its reset value. */
static bool may_be_unwritten(const struct fitting *fitting, const json_t *reg, size_t index)
{
	const char *name = text_at(reg, "name"), *colon = strchr(name, ':');
	_free_ char *line =
		xasprintf("\n%s %s", colon ? colon + 1 : name, text_at(reg, "value.bytes"));

	return !strstr(fitting->module->list, line) &&
	       same_at(reg, json_array_get(at(fitting->model, "registers"), index), "value");
}

/* On a chip without a bit that chooses the OTP value, any write to VCOM takes its place. */
static bool must_be_unwritten(const struct fitting *fitting, const json_t *reg,
			      const json_t *settings)
{
	const json_t *bits = json_array_get(at(model_setting(fitting, "vcom"), "bits"), 0);

	return text_is(settings, "vcom_source", "otp") &&
	       text_is(bits, "register", text_at(reg, "name")) &&
	       !json_array_size(at(model_setting(fitting, "vcom_source"), "bits"));
}

static void check_listed_registers(struct run *run, const json_t *sim, const json_t *settings)
{
	_json_ json_t *reply = run_get(run, PANEL "/registers");
	json_t *reg;
	size_t i;

	expect(run, number_at(sim, "page") == 0, "the chip is left on page %s",
	       shown(at(sim, "page")));
	json_array_foreach(at(reply, "registers"), i, reg) {
		_json_ json_t *held = bytes_held(sim, reg);

		if (must_be_unwritten(run->fitting, reg, settings)) {
			expect(run, !held, "VCOM is %s on the chip, and said to be the OTP value",
			       shown(held));
			continue;
		}
		expect(run,
		       !text_is(reg, "access", "value") ||
			       (held ? json_equal(held, at(reg, "value"))
				     : may_be_unwritten(run->fitting, reg, i)),
		       "%s is %s on the chip while %s, and said to be %s", text_at(reg, "name"),
		       shown(held), run->target, shown(at(reg, "value")));
	}
}

static void check_registers(struct run *run, const json_t *sim)
{
	_json_ json_t *reply = run_get(run, PANEL "/registers");
	json_t *reg;
	size_t i;

	json_array_foreach(at(reply, "registers"), i, reg) {
		const json_t *held = at(at(sim, "registers"), text_at(reg, "address"));

		expect(run,
		       !text_is(reg, "access", "value") || !json_has(reg, "address") ||
			       json_equal(held, at(reg, "value")),
		       "%s is %s on the chip while %s, and said to be %s", text_at(reg, "name"),
		       shown(held), run->target, text_at(reg, "value"));
	}
}

static void check_picture(struct run *run, const json_t *sim, json_t *settings)
{
	bool has_reserved_code = false;
	const char *name;
	json_t *value;

	json_object_foreach(settings, name, value) {
		const json_t *seen = at(at(sim, "picture"), name);

		has_reserved_code |= json_is_object(value);
		expect(run,
		       !seen || json_is_object(value) ||
			       (json_is_number(value) ? fabs(json_number_value(seen) -
							     json_number_value(value)) < 0.002
						      : json_equal(seen, value)),
		       "%s is %s on the glass, and said to be %s", name, shown(seen), shown(value));
	}
	expect(run, has_reserved_code || json_is_true(at(sim, "picture.shown")),
	       "there is no picture while %s", run->target);
}

static void check_vcom(struct run *run, const json_t *status, const json_t *sim,
		       const json_t *settings)
{
	const json_t *setting = model_setting(run->fitting, "vcom");
	const char *key = vcom_key(run->fitting);
	double claimed = number_at(at(status, "calibration"), key), volts = number_at(sim, key);

	/* A VCOM that is in no register is a pin, and would be DC on glass that is not driven. */
	if (!json_is_true(at(sim, "awake")))
		expect(run, !setting || json_array_size(at(setting, "bits")) || volts == 0,
		       "VCOM is %g V while the chip sleeps", volts);
	else if (!isnan(claimed) && !json_is_false(at(settings, "vcom_output")))
		expect(run, fabs(volts - claimed) < 0.002,
		       "%s is %g on the glass, and said to be %g", key, volts, claimed);
}

static void check_glass(struct run *run, const json_t *status)
{
	_json_ json_t *sim = run_get(run, PANEL "/sim");
	_json_ json_t *reply = run_get(run, PANEL "/settings");
	bool powered = !text_is(status, "power.state", "off");
	bool awake = powered && !text_is(status, "power.state", "standby");

	expect(run, text_is(status, "power.target", run->target), "the target is %s, and not %s",
	       text_at(status, "power.target"), run->target);
	expect(run,
	       json_is_true(at(sim, "powered")) == (powered || run->fitting->is_strapped) &&
		       json_is_true(at(sim, "awake")) == awake,
	       "the state is %s, and the chip has powered %s, awake %s, VCOM %s; health says \"%s\"",
	       run->target, shown(at(sim, "powered")), shown(at(sim, "awake")),
	       shown(at(sim, "vcom")), text_at(status, "health.error"));
	check_light(run, status, sim);
	check_vcom(run, status, sim, at(reply, "settings"));
	if (awake && run->fitting->module->list)
		check_listed_registers(run, sim, at(reply, "settings"));
	if (powered && !run->fitting->module->list)
		check_registers(run, sim);
	if (awake)
		check_picture(run, sim, at(reply, "settings"));
}

/* In the end, only saved settings that no longer fit may be left to report. */
static void check_health(struct run *run, const json_t *status)
{
	_json_ json_t *health = run_get(run, "/v1/health");
	const char *error = text_at(status, "health.error");
	bool is_explained = !*error;
	json_t *setting;
	size_t i;

	json_array_foreach(at(run->fitting->model, "settings"), i, setting)
		is_explained |= strstr(error, text_at(setting, "name")) != NULL;
	expect(run, is_explained, "health still says \"%s\"", error);
	expect(run, run->database_is_away || text_is(health, "status", *error ? "degraded" : "ok"),
	       "health is %s, and the panel's error \"%s\"", shown(health), error);
}

static void judge(struct run *run, unsigned int steady_s)
{
	_json_ json_t *status = await_steady(run, steady_s);

	check_glass(run, status);
	if (steady_s >= FORGIVEN_S)
		check_health(run, status);
	if (run->started_blind) {
		_json_ json_t *health = run_get(run, "/v1/health");

		expect(run, text_is(health, "status", "degraded"),
		       "health is ok, though the database was never read");
		return;
	}
	check_module(run, status);
	check_settings(run, status);
}

/* As a user would who sees a wrong picture. */
static void wake_afresh(struct run *run)
{
	const char *states[] = { "standby", run->target };

	json_decref(await_steady(run, STEADY_S));
	for (size_t i = 0; i < ARRAY_SIZE(states); i++) {
		run_send(run, OPERATOR, "PUT", PANEL "/power",
			 json_pack("{s:s}", "state", states[i]))
			->heed = heed_power;
		run_await_replies(run);
	}
	run->needs_waking = false;
}

void come_to_rest(struct run *run)
{
	unsigned int steady_s = STEADY_S + (run->bus_was_slow ? SLOWEST_TRANSFER_S : 0);
	uint64_t limit_us = run->now_us + SECONDS(REST_MAX_S);

	run_log(run, "rest");
	inject(run, "clear", 1);
	while (run->search.active) {
		expect(run, run->now_us < limit_us, "the search does not end");
		search_follow(run, true);
		run_pause(run, MS(200));
	}
	run_await_replies(run);
	if (run->needs_waking)
		wake_afresh(run);
	if (chance(run, 80))
		run_move_database(run, false);
	if (run->database_was_away && !run->database_is_away) {
		run_pause(run, SECONDS(DATABASE_RETRY_S));
		run->database_was_away = run->started_blind = false;
	}
	judge(run, steady_s);
	if (!run->database_is_away)
		json_object_clear(run->fitting->unsaved);
	if (chance(run, 15)) {
		_Static_assert(FORGIVEN_S > TRIAL_TIMEOUT_S, "any trial ends meanwhile");
		run->may_be_on_trial = false;
		judge(run, FORGIVEN_S);
	}
}
