#include "cli.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <time.h>

/* The settings that differ from the panel's last ones, which `known` keeps by panel. */
static char *settings_text(const json_t *data, json_t *known)
{
	json_t *settings = member(data, "settings"), *value;
	const json_t *before = json_object_get(known, member_text(data, "name"));
	char *text = format_text("%s", "");
	const char *name;

	json_object_foreach(settings, name, value) {
		_free_ char *shown = value_text(value), *so_far = text;
		bool changed = !json_equal(value, json_object_get(before, name));

		text = changed ? format_text("%s%s=%s ", so_far, name, shown)
			       : format_text("%s", so_far);
	}
	json_object_set(known, member_text(data, "name"), settings);
	return text;
}

static char *policy_text(const json_t *data)
{
	char *text = format_text("%s", "");
	const char *key;
	json_t *value;

	json_object_foreach(member(data, "policy"), key, value) {
		_free_ char *shown = policy_value_text(key, value), *so_far = text;
		const char *quote = strchr(shown, ' ') ? "'" : "";

		text = json_is_null(value)
			       ? format_text("%s", so_far)
			       : format_text("%s%s%s=%s%s%s", so_far, *so_far ? " " : "", key,
					     quote, shown, quote);
	}
	return text;
}

static char *fault_text(const struct paneld_status *status)
{
	char *text = format_text("%s; %d recoveries", status->error ? status->error : "none now",
				 status->recoveries);

	for (const char *const *warning = status->warnings; *warning; warning++) {
		_free_ char *so_far = text;

		text = format_text("%s; warning: %s", so_far, *warning);
	}
	return text;
}

static char *describe(const struct paneld_event *event, const json_t *data, json_t *known)
{
	const struct paneld_status *status = event->status;
	const char *reason = strcmp(event->type, "status") == 0 ? control_reason(data) : NULL;
	_free_ char *vcom = vcom_text(member(data, "calibration"), false);

	if (strcmp(event->type, "backlight") == 0)
		return backlight_text(data);
	if (strcmp(event->type, "settings") == 0)
		return settings_text(data, known);
	if (strcmp(event->type, "calibration") == 0)
		return format_text("%s, VCOM %s", member_text(data, "calibration.state"),
				   vcom ? vcom : "-");
	if (strcmp(event->type, "fault") == 0)
		return fault_text(status);
	if (strcmp(event->type, "control") == 0)
		return format_text("%s", member_text(data, "control.reason"));
	if (strcmp(event->type, "environment") == 0)
		return environment_text(data);
	if (strcmp(event->type, "policy") == 0)
		return policy_text(data);
	return format_text("%s, target %s%s%s%s", paneld_power_name(status->state),
			   paneld_power_name(status->target),
			   status->suspended ? " (suspended)" : "", reason ? "; " : "",
			   reason ? reason : "");
}

/* Settings events carry every setting; this gives the first of them something to differ from. */
static void learn_settings(struct cli *cli, const char *panel, json_t *known)
{
	json_auto_t *reply = NULL;

	if (cli_call(cli, "GET", cli_path("/panels/%s/settings", panel), NULL, &reply) == 0)
		json_object_set(known, panel, member(reply, "settings"));
}

static void print_event(struct cli *cli, const struct paneld_event *event, json_t *known)
{
	json_auto_t *data = json_loads(event->json, 0, NULL);
	_free_ char *text = NULL, *line = NULL;
	char clock[16];

	if (cli->json) {
		json_auto_t *wrapped = json_pack("{s:s, s:O}", "event", event->type, "data", data);

		print_json_line(wrapped);
	} else {
		if (strcmp(event->type, "status") == 0)
			learn_settings(cli, event->panel, known);
		strftime(clock, sizeof(clock), "%T", localtime(&(time_t){ time(NULL) }));
		text = describe(event, data, known);
		line = format_text("%s  %-14s  %-11s  %s", clock, event->panel, event->type, text);
		print_text(stdout, event->status->error ? RED : PLAIN, line);
	}
	putchar('\n');
	fflush(stdout);
}

/* A daemon that has been there is waited for; one that never was, or that refuses, is an error. */
static int follow(struct cli *cli, struct paneld_watch *watch)
{
	json_auto_t *known = json_object();
	bool has_worked = false, is_lost = false;

	while (!ferror(stdout)) {
		struct paneld_event *event = NULL;
		int r = paneld_watch_next(watch, &event);

		if (r < 0 && (!has_worked || r == -EACCES))
			return cli_fail(cli, r);
		if (r < 0 && !is_lost)
			print_error("%s; reconnecting", paneld_get_error(cli->ctx));
		if (r != 0)
			is_lost = r < 0;
		if (r > 0 && event->panel &&
		    (!cli->count || strcmp(event->panel, cli->args[0]) == 0))
			print_event(cli, event, known);
		has_worked |= r > 0;
		paneld_release(event);
		if (r <= 0)
			poll(&(struct pollfd){ .fd = paneld_watch_get_fd(watch), .events = POLLIN },
			     1, -1);
	}
	return 0;
}

int run_watch(struct cli *cli)
{
	struct paneld_watch *watch = NULL;
	int r = cli->count ? paneld_get_status(cli->ctx, cli->args[0], NULL) : 0;

	if (r == 0)
		r = paneld_watch_new(cli->ctx, &watch);
	r = r < 0 ? cli_fail(cli, r) : follow(cli, watch);
	paneld_watch_free(watch);
	return r;
}
