/* The commands that answer with a panel's status. */
#include "cli.h"

#include <string.h>

static void add_power(struct table *table, const json_t *status)
{
	const char *state = member_text(status, "power.state");
	const char *target = member_text(status, "power.target");
	bool arrived = strcmp(state, target) == 0;
	enum colour colour = !strcmp(state, "fault") ? RED
			     : !arrived		     ? YELLOW
			     : !strcmp(state, "on")  ? GREEN
						     : PLAIN;

	table_add(table, colour,
		  format_text("%s%s%s%s", state, arrived ? "" : " -> ", arrived ? "" : target,
			      json_is_true(member(status, "suspended")) ? " (suspended)" : ""));
}

char *backlight_text(const json_t *status)
{
	const json_t *output = member(status, "backlight.output_percent");
	double percent = json_number_value(member(status, "backlight.percent"));

	if (!json_is_true(member(status, "backlight.lit")))
		return format_text("%g%% (dark)", percent);
	if (output && json_number_value(output) != percent)
		return format_text("%g%% (output %.3g%%)", percent, json_number_value(output));
	return format_text("%g%%", percent);
}

char *environment_text(const json_t *status)
{
	const json_t *lux = member(status, "environment.lux");
	const json_t *celsius = member(status, "environment.celsius");
	_free_ char *light = json_is_number(lux) ? format_text("%g lx", json_number_value(lux))
						 : format_text("%s", lux ? "no light reading" : "");
	_free_ char *heat = json_is_number(celsius)
				    ? format_text("%g °C", json_number_value(celsius))
				    : format_text("%s", celsius ? "no temperature reading" : "");

	return format_text("%s%s%s", light, lux && celsius ? ", " : "", heat);
}

const char *control_reason(const json_t *status)
{
	return strcmp(member_text(status, "control.by"), "request") == 0
		       ? NULL
		       : json_string_value(member(status, "control.reason"));
}

static void add_backlight(struct table *table, const json_t *status)
{
	table_add(table, PLAIN, backlight_text(status));
}

static void add_calibration(struct table *table, const json_t *status)
{
	const char *state = member_text(status, "calibration.state");
	_free_ char *vcom = vcom_text(member(status, "calibration"), false);
	enum colour colour = !strcmp(state, "none") || !strcmp(state, "trial") ? YELLOW : PLAIN;

	if (vcom)
		table_add(table, colour, format_text("%s, %s", state, vcom));
	else
		table_add(table, colour,
			  format_text("%s%s", state, strcmp(state, "unsupported") ? ", OTP" : ""));
}

static void add_health(struct table *table, const json_t *status)
{
	const char *error = member_text(status, "health.error");

	table_add(table, *error ? RED : GREEN, format_text("%s", *error ? error : "ok"));
}

static void print_panels(const struct cli *cli, json_t *reply)
{
	struct table *table =
		table_new("PANEL\tMODEL\tSERIAL\tPOWER\tBACKLIGHT\tCALIBRATION\tHEALTH");
	json_t *status;
	size_t i;

	json_array_foreach(member(reply, "panels"), i, status) {
		table_add_member(table, status, "name");
		table_add_member(table, status, "model");
		table_add_member(table, status, "module.serial");
		add_power(table, status);
		add_backlight(table, status);
		add_calibration(table, status);
		add_health(table, status);
	}
	table_print(table);
	json_array_foreach(member(reply, "panels"), i, status) {
		_free_ char *prefix = format_text("%s: ", member_text(status, "name"));

		if (control_reason(status))
			print_line(PLAIN, prefix, control_reason(status));
	}
	json_array_foreach(member(reply, "panels"), i, status) {
		_free_ char *prefix =
			format_text("warning: panel %s: ", member_text(status, "name"));

		print_lines(YELLOW, prefix, member(status, "health.warnings"));
	}
}

static struct table *row(struct table *table, const char *name)
{
	table_add(table, BOLD, format_text("%s", name));
	return table;
}

static void add_module(struct table *table, const json_t *status)
{
	double hours = json_number_value(member(status, "module.backlight_hours"));
	double life = json_number_value(member(status, "module.backlight_life_hours"));

	table_add_member(row(table, "Serial"), status, "module.serial");
	add_calibration(row(table, "Calibration"), status);
	table_add(row(table, "Lit for"), life && hours > life * 0.9 ? YELLOW : PLAIN,
		  life ? format_text("%.1f h of a rated %.0f h", hours, life)
		       : format_text("%.1f h", hours));
}

static void add_control(struct table *table, const json_t *status)
{
	if (*member_text(status, "control.reason"))
		table_add_member(row(table, "Control"), status, "control.reason");
	if (json_is_true(member(status, "control.held")))
		table_add(row(table, "Held"), YELLOW,
			  format_text("panelctl release %s ends the hold",
				      member_text(status, "name")));
	if (json_object_size(member(status, "environment")))
		table_add(row(table, "Environment"), PLAIN, environment_text(status));
}

static void print_panel(const struct cli *cli, json_t *status)
{
	struct table *table = table_new("\t");
	const json_t *warning;
	size_t i;

	table_add_member(row(table, "Panel"), status, "name");
	table_add(row(table, "Model"), PLAIN,
		  format_text("%s%s", member_text(status, "model"),
			      json_is_true(member(status, "simulated")) ? " (simulated)" : ""));
	add_power(row(table, "Power"), status);
	add_backlight(row(table, "Backlight"), status);
	add_control(table, status);
	table_add_member(row(table, "Preset"), status, "preset");
	add_module(table, status);
	table_add(row(table, "Writes"), PLAIN,
		  format_text(json_is_true(member(status, "health.readback")) ? "read back"
									      : "not read back"));
	table_add_member(row(table, "Recoveries"), status, "health.recoveries");
	add_health(row(table, "Health"), status);
	json_array_foreach(member(status, "health.warnings"), i, warning)
		table_add(row(table, "Warning"), YELLOW, value_text(warning));
	table_print(table);
}

int run_status(struct cli *cli)
{
	if (cli->count)
		return cli_show(cli, "GET", cli_path("/panels/%s", cli->args[0]), NULL,
				print_panel);
	return cli_show(cli, "GET", cli_path("/panels"), NULL, print_panels);
}

int run_health(struct cli *cli)
{
	json_auto_t *reply = NULL;
	int r = cli_call(cli, "GET", cli_path("/health"), NULL, &reply);
	bool ok = strcmp(member_text(reply, "status"), "ok") == 0;

	if (r)
		return r;
	if (cli->json) {
		print_json(reply);
		return ok ? 0 : EXIT_FAULT;
	}
	print_text(stdout, ok ? GREEN : RED, member_text(reply, "status"));
	puts(json_is_true(member(reply, "suspended")) ? " (suspended)" : "");
	print_lines(PLAIN, "  ", member(reply, "problems"));
	print_lines(YELLOW, "  warning: ", member(reply, "warnings"));
	return ok ? 0 : EXIT_FAULT;
}

void print_policy_effect(const struct cli *cli, json_t *status)
{
	bool is_dark = strcmp(member_text(status, "power.target"), "on") != 0;

	if (json_is_true(member(status, "control.held")) || (is_dark && control_reason(status)))
		print_line(PLAIN, "", member_text(status, "control.reason"));
}

int run_power(struct cli *cli)
{
	json_auto_t *body = json_pack("{s:s, s:o*}", "state", cli->args[1], "until_activity",
				      cli_option(cli, "until-activity") ? json_true() : NULL);
	int r = cli_put_seconds(cli_option(cli, "for"), body, "hold_s");

	return r ? r
		 : cli_show(cli, "PUT",
			    cli_path("/panels/%s/power?wait=%s", cli->args[0],
				     cli_option(cli, "no-wait") ? "false" : NULL),
			    json_incref(body), print_policy_effect);
}

static void print_backlight(const struct cli *cli, json_t *status)
{
	struct table *table = table_new("");

	add_backlight(table, status);
	table_print(table);
}

int run_backlight(struct cli *cli)
{
	json_auto_t *body = json_object();
	const char *level = cli->args[1];
	int r = 0;

	if (cli->count == 1 && cli_option(cli, "for"))
		return cli_usage(cli, "--for needs a level");
	if (cli->count == 1)
		return cli_show(cli, "GET", cli_path("/panels/%s", cli->args[0]), NULL,
				print_backlight);
	if (strcmp(level, "restore") == 0)
		json_object_set_new(body, "restore", json_true());
	else
		r = cli_put_quantity(level, "%", body,
				     *level == '+' || *level == '-' ? "step" : "percent");
	if (r == 0)
		r = cli_put_quantity(cli_option(cli, "fade"), "ms", body, "fade_ms");
	if (r == 0)
		r = cli_put_seconds(cli_option(cli, "for"), body, "hold_s");
	return r ? r
		 : cli_show(cli, "PUT", cli_path("/panels/%s/backlight", cli->args[0]),
			    json_incref(body), print_policy_effect);
}

static void print_module(const struct cli *cli, json_t *status)
{
	struct table *table = table_new("\t");

	add_module(table, status);
	table_print(table);
}

static void print_swap(const struct cli *cli, json_t *status)
{
	print_module(cli, status);
	print_stored(status);
	print_lines(YELLOW, "warning: ", member(status, "health.warnings"));
}

int run_module(struct cli *cli)
{
	if (cli->count == 1)
		return cli_show(cli, "GET", cli_path("/panels/%s", cli->args[0]), NULL,
				print_module);
	return cli_show(cli, "PUT", cli_path("/panels/%s/module", cli->args[0]),
			json_pack("{s:s}", "serial", cli->args[1]), print_swap);
}

int run_calibration_revert(struct cli *cli)
{
	return cli_show(cli, "DELETE", cli_path("/panels/%s/calibration/trial", cli->args[0]), NULL,
			print_module);
}

int run_metrics(struct cli *cli)
{
	return cli_show_text(cli, format_text("/metrics"));
}

int run_openapi(struct cli *cli)
{
	cli->json = true;
	return cli_show(cli, "GET", cli_path("/openapi.json"), NULL, NULL);
}

int run_suspend(struct cli *cli)
{
	return cli_show(cli, "PUT", cli_path("/suspend"), json_pack("{s:b}", "suspended", true),
			NULL);
}

int run_resume(struct cli *cli)
{
	return cli_show(cli, "PUT", cli_path("/suspend"), json_pack("{s:b}", "suspended", false),
			NULL);
}
