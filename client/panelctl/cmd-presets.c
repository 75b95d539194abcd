#include "cli.h"

static void print_list(const struct cli *cli, json_t *reply)
{
	struct table *table = table_new("PRESET\tSETTINGS\tBACKLIGHT\t");
	const json_t *preset;
	size_t i;

	json_array_foreach(member(reply, "presets"), i, preset) {
		table_add_member(table, preset, "name");
		table_add(table, PLAIN,
			  format_text("%zu", json_object_size(member(preset, "settings"))));
		table_add_member(table, preset, "backlight");
		table_add(table, PLAIN,
			  format_text("%s",
				      json_is_true(member(preset, "builtin")) ? "built in" : ""));
	}
	table_print(table);
}

static void print_preset(const struct cli *cli, json_t *preset)
{
	json_object_set(member(preset, "settings"), "backlight", member(preset, "backlight"));
	print_members(member(preset, "settings"));
}

/* The first argument names the model, or a panel of it. */
static int show(struct cli *cli, const char *method, const char *route, json_t *body,
		void (*print)(const struct cli *cli, json_t *reply))
{
	json_auto_t *owned = body;
	_free_ char *model = NULL;
	int r = cli_model_of(cli, cli->args[0], &model);

	if (r)
		return r;
	return cli_show(cli, method, cli_path(route, model, cli->args[1], cli_flag(cli, "force")),
			json_incref(owned), print);
}

int run_preset_list(struct cli *cli)
{
	return show(cli, "GET", "/models/%s/presets", NULL, print_list);
}

int run_preset_show(struct cli *cli)
{
	return show(cli, "GET", "/models/%s/presets/%s", NULL, print_preset);
}

int run_preset_delete(struct cli *cli)
{
	return show(cli, "DELETE", "/models/%s/presets/%s", NULL, NULL);
}

int run_preset_save(struct cli *cli)
{
	const char *level = cli_option(cli, "backlight");
	json_auto_t *settings = NULL, *body = NULL;
	int r = cli_assignments(cli, 2, cli_value, &settings);

	if (r)
		return r;
	if (level && *level == '+')
		return cli_usage(cli, "a preset holds a level, and not a step");
	if (cli->count == 2 && !level)
		body = json_pack("{s:s}", "from_panel", cli->args[0]);
	else
		body = json_pack("{s:O}", "settings", settings);
	r = cli_put_quantity(level, "%", body, "backlight");
	return r ? r : show(cli, "PUT", "/models/%s/presets/%s?force=%s", json_incref(body), NULL);
}

int run_preset_apply(struct cli *cli)
{
	return cli_show(
		cli, "PUT",
		cli_path("/panels/%s/preset?force=%s", cli->args[0], cli_flag(cli, "force")),
		json_pack("{s:s}", "name", cli->args[1]), NULL);
}
