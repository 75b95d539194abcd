/*
 * "panelctl --complete WORD..." prints the candidates for the last word, from the command table and
 * the running daemon. The shell picks those that match.
 */
#include "cli.h"

#include <string.h>

#define TIMEOUT_MS 1000

static void print_names(const json_t *list, const char *suffix)
{
	const json_t *item;
	size_t i;

	json_array_foreach(list, i, item)
		printf("%s%s\n",
		       json_is_string(item) ? json_string_value(item) : member_text(item, "name"),
		       suffix);
}

static void print_fetched(struct cli *cli, char *path, const char *key)
{
	json_auto_t *reply = NULL;

	cli_call(cli, "GET", path, NULL, &reply);
	print_names(member(reply, key), "");
}

static void print_settings(struct cli *cli, const char *model, const char *kind,
			   const char *current)
{
	json_auto_t *reply = NULL;
	size_t length = strcspn(current, "="), i, j;
	const json_t *setting, *choice;

	cli_call(cli, "GET", cli_path("/models/%s", model), NULL, &reply);
	if (!current[length]) {
		print_names(member(reply, "settings"), strchr(kind, '=') ? "=" : "");
		return;
	}
	json_array_foreach(member(reply, "settings"), i, setting) {
		const char *name = member_text(setting, "name");

		if (strlen(name) != length || strncmp(name, current, length) != 0)
			continue;
		if (strcmp(member_text(setting, "type"), "boolean") == 0)
			printf("%s=true\n%s=false\n", name, name);
		json_array_foreach(member(setting, "choices"), j, choice)
			printf("%s=%s\n", name, json_string_value(choice));
	}
}

static void print_policy_keys(struct cli *cli, const char *current)
{
	json_auto_t *reply = NULL;
	const char *key;
	json_t *value;

	cli_call(cli, "GET", cli_path("/panels/%s/policy", cli->args[0]), NULL, &reply);
	json_object_foreach(member(reply, "policy"), key, value) {
		if (!strchr(current, '='))
			printf("%s=\n", key);
		else if (strstr(key, "_state"))
			printf("%s=off\n%s=standby\n%s=blank\n", key, key, key);
		else if (strcmp(key, "trust_clock") == 0)
			printf("%s=true\n%s=false\n", key, key);
	}
}

/* `kind` is the argument's word in the command table. */
static void print_arguments(struct cli *cli, const char *kind, const char *current)
{
	_free_ char *model = NULL;

	if (strstr(kind, "PANEL"))
		print_fetched(cli, cli_path("/panels"), "panels");
	if (strstr(kind, "MODEL"))
		print_fetched(cli, cli_path("/models"), "models");
	if (strstr(kind, "STATE"))
		puts("off\nstandby\nblank\non");
	if (strstr(kind, "restore"))
		puts("restore");
	if (strstr(kind, "READING"))
		puts("lux=\ncelsius=");
	if (strstr(kind, "KEY"))
		print_policy_keys(cli, current);
	if (strstr(kind, "PICTURE"))
		puts("card\nflicker\ngrey");
	if (strstr(kind, "TOKEN"))
		print_fetched(cli, cli_path("/tokens"), "tokens");
	if (strstr(kind, "ROLE"))
		puts("viewer\noperator\ntechnician");
	if (strstr(kind, "FAULT"))
		puts("esd\nbus_error\ndrop_write\nparity_error\nvideo_loss\nvideo_restore\n"
		     "sensor_dark\nsensor_saturated\nsensor_misplaced\nslow_bus\ngarble\nclear");
	if (!cli->count || cli_model_of(cli, cli->args[0], &model))
		return;
	if (strstr(kind, "SETTING"))
		print_settings(cli, model, kind, current);
	if (strstr(kind, "REGISTER"))
		print_fetched(cli, cli_path("/models/%s", model), "registers");
	if (strstr(kind, "PRESET"))
		print_fetched(cli, cli_path("/models/%s/presets", model), "presets");
}

static void print_commands(char **words, int count)
{
	_free_ char *group = count ? format_text("%s ", words[0]) : format_text("%s", "");

	for (const struct command *command = commands; command->name && count <= 1; command++) {
		const char *rest = command->name + strlen(group);

		if (strncmp(command->name, group, strlen(group)) == 0)
			printf("%.*s\n", (int)strcspn(rest, " "), rest);
	}
}

/* Moves the words that are no options to the front, and returns how many; -1 if a value is due. */
static int take_options(struct cli *cli, char **words, int count)
{
	int kept = 0;

	for (int i = 0; i < count; i++) {
		size_t length = strcspn(words[i], "=");

		if (strncmp(words[i], "--", 2) != 0) {
			words[kept++] = words[i];
			continue;
		}
		for (size_t j = 0; cli_options[j].name; j++) {
			if (!cli_options[j].value || strlen(cli_options[j].name) != length - 2 ||
			    strncmp(cli_options[j].name, words[i] + 2, length - 2) != 0)
				continue;
			if (!words[i][length] && i + 1 == count)
				return -1;
			cli->options[j] = words[i][length] ? words[i] + length + 1 : words[++i];
			break;
		}
	}
	return kept;
}

int complete(struct cli *cli, char **words, int count)
{
	const char *current = count ? words[count - 1] : "";
	char kind[32];
	bool optional;
	int used;

	count = count ? take_options(cli, words, count - 1) : 0;
	if (count < 0)
		return 0;
	cli->command = command_find(words, count, &used);
	if (*current == '-') {
		for (const struct cli_option *option = cli_options; option->name; option++)
			if (command_takes(NULL, option->name) ||
			    command_takes(cli->command, option->name))
				printf("--%s\n", option->name);
		return 0;
	}
	/* "policy" is a command, and also the first word of another. */
	print_commands(words, count);
	if (cli->command &&
	    command_argument(cli->command, count - used, kind, sizeof(kind), &optional) &&
	    cli_connect(cli) == 0) {
		paneld_set_timeout_ms(cli->ctx, TIMEOUT_MS);
		cli->args = words + used;
		cli->count = count - used;
		print_arguments(cli, kind, current);
	}
	return 0;
}
