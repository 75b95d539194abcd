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

/* A line for each string in the array. */
static void print_lines(enum colour colour, const char *prefix, const json_t *array)
{
	const json_t *item;
	size_t i;

	json_array_foreach(array, i, item) {
		_free_ char *text = value_text(item), *line = format_text("%s%s", prefix, text);

		print_text(stdout, colour, line);
		putchar('\n');
	}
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

int run_power(struct cli *cli)
{
	return cli_show(cli, "PUT",
			cli_path("/panels/%s/power?wait=%s", cli->args[0],
				 cli_option(cli, "no-wait") ? "false" : NULL),
			json_pack("{s:s}", "state", cli->args[1]), NULL);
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
	int r;

	if (cli->count == 1)
		return cli_show(cli, "GET", cli_path("/panels/%s", cli->args[0]), NULL,
				print_backlight);
	r = cli_put_quantity(level, "%", body, *level == '+' || *level == '-' ? "step" : "percent");
	if (r == 0)
		r = cli_put_quantity(cli_option(cli, "fade"), "ms", body, "fade_ms");
	return r ? r
		 : cli_show(cli, "PUT", cli_path("/panels/%s/backlight", cli->args[0]),
			    json_incref(body), NULL);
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
