#include "base/names.h"
#include "cli.h"

#include <string.h>

static int fetch_descriptions(struct cli *cli, json_t **model)
{
	_free_ char *name = NULL;
	int r = cli_model_of(cli, cli->args[0], &name);

	return r ? r : cli_call(cli, "GET", cli_path("/models/%s", name), NULL, model);
}

/* By its own name, or the datasheet's. `name` may go on with "=". */
static const json_t *find_description(const json_t *model, const char *name)
{
	_free_ char *wanted = format_text("%.*s", (int)strcspn(name, "="), name);
	const json_t *setting, *bits, *found = NULL;
	size_t i, j;

	json_array_foreach(member(model, "settings"), i, setting) {
		if (strcasecmp(member_text(setting, "name"), wanted) == 0)
			return setting;
		json_array_foreach(member(setting, "bits"), j, bits)
			if (strcasecmp(member_text(bits, "name"), wanted) == 0)
				found = setting;
	}
	return found;
}

static int explain_setting(const char *panel, const char *typed, json_t *settings)
{
	char offer[NAMES_OFFER_SIZE];
	_free_ char *names = NULL;
	const char *name;
	json_t *value;

	json_object_foreach(settings, name, value)
		names_add(&names, name);
	names_offer(offer, typed, names);
	print_error("%s has no setting \"%s\"%s; panelctl get %s lists them", panel, typed, offer,
		    panel);
	return EXIT_REFUSED;
}

/* Leaves in the reply only the settings that the arguments name, if they name any. */
static int select_named(const struct cli *cli, const json_t *model, json_t *reply, bool must_exist)
{
	json_auto_t *selected = json_object();

	for (int i = 1; i < cli->count; i++) {
		const char *name = member_text(find_description(model, cli->args[i]), "name");
		json_t *value = json_object_get(member(reply, "settings"), name);

		if (!value && must_exist)
			return explain_setting(cli->args[0], cli->args[i],
					       member(reply, "settings"));
		json_object_set(selected, name, value);
	}
	if (cli->count > 1)
		json_object_set(reply, "settings", selected);
	return 0;
}

static void print_settings(const struct cli *cli, const json_t *model, json_t *reply)
{
	struct table *table = table_new("SETTING\tVALUE\tMEANING");
	const char *name;
	json_t *value;

	json_object_foreach(member(reply, "settings"), name, value) {
		const json_t *description = find_description(model, name);
		const char *unit = json_is_number(value) ? member_text(description, "unit") : "";
		_free_ char *text = value_text(value);

		table_add(table, PLAIN, format_text("%s", name));
		table_add(table, PLAIN, format_text("%s%s%s", text, *unit ? " " : "", unit));
		table_add_member(table, description, "description");
	}
	table_print(table);
	print_written(cli, reply);
}

static int show(struct cli *cli, json_t *reply, bool must_exist)
{
	json_auto_t *model = NULL;
	int r = fetch_descriptions(cli, &model);

	if (r == 0)
		r = select_named(cli, model, reply, must_exist);
	if (r == 0 && cli->json)
		print_json(reply);
	else if (r == 0)
		print_settings(cli, model, reply);
	return r;
}

int run_get(struct cli *cli)
{
	json_auto_t *reply = NULL;
	int r = cli_call(cli, "GET", cli_path("/panels/%s/settings", cli->args[0]), NULL, &reply);

	return r ? r : show(cli, reply, true);
}

int run_set(struct cli *cli)
{
	json_auto_t *settings = NULL, *reply = NULL;
	int r = cli_assignments(cli, 1, cli_value, &settings);

	if (r == 0)
		r = cli_call(cli, "PATCH",
			     cli_path("/panels/%s/settings?force=%s", cli->args[0],
				      cli_flag(cli, "force")),
			     json_incref(settings), &reply);
	return r ? r : show(cli, reply, false);
}
