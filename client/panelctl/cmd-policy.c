/* The commands for the policy, and for what it is told. */
#include "cli.h"

#include <string.h>

/* Sends the KEY=VALUE arguments, and shows the reply. */
static int send_values(struct cli *cli, const char *method, const char *route,
		       void (*print)(const struct cli *cli, json_t *reply))
{
	json_auto_t *typed = NULL, *body = json_object();
	int r = cli_assignments(cli, 1, json_string, &typed);
	const char *key;
	json_t *text;

	json_object_foreach(typed, key, text)
		if (r == 0)
			r = policy_put_value(json_string_value(text), body, key);
	return r ? r
		 : cli_show(cli, method, cli_path(route, cli->args[0]), json_incref(body), print);
}

/* The daemon has null for these too, though they are in force. */
static const char *default_of(const char *key)
{
	static const char *const defaults[][2] = {
		{ "closed_state", "standby" }, { "sleep_state", "standby" },
		{ "night_percent", "30%" },    { "dim_percent", "20%" },
		{ "trust_clock", "false" },
	};

	for (size_t i = 0; i < sizeof(defaults) / sizeof(defaults[0]); i++)
		if (strcmp(defaults[i][0], key) == 0)
			return defaults[i][1];
	return NULL;
}

/* The value, and where it is from unless a user has set it. */
static char *row_text(const char *key, const json_t *value, const json_t *configured)
{
	_free_ char *shown = policy_value_text(key, value);
	_free_ char *beneath = policy_value_text(key, configured);

	if (json_is_null(value) && default_of(key))
		return format_text("%s  (default)", default_of(key));
	if (!configured)
		return format_text("%s", shown);
	if (strcmp(shown, beneath) == 0)
		return format_text("%s  (from the configuration)", shown);
	return format_text("%s  (the configuration has %s)", shown, beneath);
}

static void print_policy(const struct cli *cli, json_t *reply)
{
	struct table *table = table_new("\t");
	struct paneld_status *status = NULL;
	const char *key;
	json_t *value;

	json_object_foreach(member(reply, "policy"), key, value) {
		table_add(table, BOLD, format_text("%s", key));
		table_add(table, PLAIN,
			  row_text(key, value, member(member(reply, "configured"), key)));
	}
	table_print(table);
	if (paneld_get_status(cli->ctx, cli->args[0], &status) == 0 && status->control_reason)
		print_line(PLAIN, "Now: ", status->control_reason);
	/* Such as a clock or a sensor that keeps the policy from working. */
	if (status && status->error)
		print_line(RED, "problem: ", status->error);
	paneld_release(status);
	print_lines(YELLOW, "warning: ", member(reply, "warnings"));
	/* It is valid, but is as likely to have been typed to switch the hours off. */
	if (strcasecmp(member_text(member(reply, "policy"), "hours"), "off") == 0)
		print_line(YELLOW,
			   "warning: ", "hours=off is always closed; hours=none is no hours");
}

int run_policy(struct cli *cli)
{
	if (cli->count > 1)
		return send_values(cli, "PATCH", "/panels/%s/policy", print_policy);
	return cli_show(cli, "GET", cli_path("/panels/%s/policy", cli->args[0]), NULL,
			print_policy);
}

/* As opening hours name it. By Zeller's congruence, since a 32-bit time_t ends in 2038. */
static const char *weekday_of(const char *date)
{
	static const char *const names[] = { "Sa", "Su", "Mo", "Tu", "We", "Th", "Fr" };
	char *end;
	unsigned long year = strtoul(date, &end, 10);
	unsigned long month = strtoul(end + (*end == '-'), &end, 10);
	unsigned long day = strtoul(end + (*end == '-'), &end, 10);

	if (month < 3) {
		month += 12;
		year--;
	}
	return names[(day + 13 * (month + 1) / 5 + year + year / 4 - year / 100 + year / 400) % 7];
}

static char *periods_text(const json_t *periods, const char *none)
{
	char *text = format_text("%s", json_array_size(periods) ? "" : none);
	const json_t *period;
	size_t i;

	json_array_foreach(periods, i, period) {
		_free_ char *start = value_text(json_array_get(period, 0));
		_free_ char *end = value_text(json_array_get(period, 1)), *so_far = text;

		text = format_text("%s%s%s-%s", so_far, i ? ", " : "", start, end);
	}
	return text;
}

static void print_preview(const json_t *reply, bool from_now)
{
	const char *today = member_text(json_array_get(member(reply, "days"), 0), "date");
	bool has_night = false;
	struct table *table;
	const json_t *day;
	size_t i;

	json_array_foreach(member(reply, "days"), i, day)
		has_night |= json_array_size(member(day, "night")) > 0;
	table = table_new(has_night ? "DAY\tOPEN\tNIGHT" : "DAY\tOPEN");
	json_array_foreach(member(reply, "days"), i, day) {
		const char *date = member_text(day, "date");

		table_add(table, PLAIN, format_text("%s %s", weekday_of(date), date));
		table_add(table, PLAIN, periods_text(member(day, "open"), "closed"));
		if (has_night)
			table_add(table, PLAIN, periods_text(member(day, "night"), "-"));
	}
	table_print(table);
	/* The hours are only as right as this clock and its time zone. */
	if (from_now) {
		_free_ char *now = format_text("%s %s %s", weekday_of(today), today,
					       member_text(reply, "local_time"));

		print_line(PLAIN, "The daemon's clock says ", now);
	}
	print_lines(YELLOW, "warning: ", member(reply, "warnings"));
}

static int fetch_preview(struct cli *cli, const char *from, json_t **reply)
{
	return cli_call(cli, "GET",
			cli_path("/panels/%s/policy/preview?from=%s&days=%s&hours=%s", cli->args[0],
				 from, cli_option(cli, "days"), cli_option(cli, "hours")),
			NULL, reply);
}

int run_policy_preview(struct cli *cli)
{
	const char *from = cli_option(cli, "from");
	json_auto_t *reply = NULL;
	int r = fetch_preview(cli, from, &reply);
	const char *first = member_text(json_array_get(member(reply, "days"), 0), "date");

	/* A date means its start in UTC, which west of there is still the day before. */
	if (r == 0 && !cli->json && from && strlen(from) == strlen(first) &&
	    strcmp(first, from) != 0) {
		_free_ char *later = format_text("%sT12:00:00Z", from);

		json_decref(reply);
		reply = NULL;
		r = fetch_preview(cli, later, &reply);
	}
	if (r == 0 && cli->json)
		print_json(reply);
	else if (r == 0)
		print_preview(reply, !from);
	return r;
}

int run_release(struct cli *cli)
{
	return cli_show(cli, "DELETE", cli_path("/panels/%s/hold", cli->args[0]), NULL,
			print_policy_effect);
}

int run_activity(struct cli *cli)
{
	json_auto_t *body = json_object();
	int r = cli_put_seconds(cli_option(cli, "keep-awake"), body, "keep_awake_s");

	return r ? r
		 : cli_show(cli, "POST", cli_path("/panels/%s/activity", cli->args[0]),
			    json_incref(body), print_policy_effect);
}

static void print_environment(const struct cli *cli, json_t *status)
{
	_free_ char *text = environment_text(status);

	print_line(PLAIN, "", *text ? text : "no readings");
}

int run_environment(struct cli *cli)
{
	if (cli->count > 1)
		return send_values(cli, "PUT", "/panels/%s/environment", NULL);
	return cli_show(cli, "GET", cli_path("/panels/%s", cli->args[0]), NULL, print_environment);
}
