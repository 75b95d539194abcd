#include "cli.h"
#include "timing-file.h"

#include <string.h>

static void print_models(const struct cli *cli, json_t *reply)
{
	print_rows(member(reply, "models"),
		   "MODEL\tMODULE\tCONTROLLER\tWIDTH\tHEIGHT\tADJUSTABLE VCOM\tRATED HOURS",
		   "name title controller width height adjustable_vcom backlight_life_hours");
}

static char *allowed_text(const json_t *setting)
{
	const json_t *choices = member(setting, "choices");

	if (json_array_size(choices) > 4)
		return format_text("one of %zu; see --json", json_array_size(choices));
	if (choices)
		return value_text(choices);
	if (!member(setting, "min"))
		return format_text("true, false");
	return format_text("%g to %g %s", json_number_value(member(setting, "min")),
			   json_number_value(member(setting, "max")), member_text(setting, "unit"));
}

static void print_origin(const json_t *model)
{
	struct table *table = table_new("\t");
	const json_t *note;
	size_t i;

	table_add(table, BOLD, format_text("Module"));
	table_add_member(table, model, "title");
	table_add(table, BOLD, format_text("Controller"));
	table_add_member(table, model, "controller");
	json_array_foreach(member(model, "notes"), i, note) {
		table_add(table, BOLD, format_text("%s", i ? "" : "Notes"));
		table_add(table, PLAIN, value_text(note));
	}
	table_print(table);
	putchar('\n');
}

static void print_model(const struct cli *cli, json_t *model)
{
	struct table *table = table_new("SETTING\tDEFAULT\tALLOWED\tMEANING");
	const json_t *setting;
	size_t i;

	if (*member_text(model, "controller"))
		print_origin(model);
	json_array_foreach(member(model, "settings"), i, setting) {
		table_add_member(table, setting, "name");
		table_add_member(table, setting, "default");
		table_add(table, PLAIN, allowed_text(setting));
		table_add_member(table, setting, "description");
	}
	table_print(table);
}

int run_models(struct cli *cli)
{
	if (cli->count)
		return cli_show(cli, "GET", cli_path("/models/%s", cli->args[0]), NULL,
				print_model);
	return cli_show(cli, "GET", cli_path("/models"), NULL, print_models);
}

static int read_timing(struct cli *cli, const char *path, json_t **timing)
{
	json_auto_t *remarks = json_array();
	_free_ char *text = NULL, *problem = NULL;
	const json_t *remark;
	size_t size, i;
	int r = cli_read_file(path, &text, &size);

	if (r)
		return r;
	problem = timing_file_read(path, text, size, timing, remarks);
	json_array_foreach(remarks, i, remark)
		print_error("%s: %s", path, json_string_value(remark));
	return problem ? cli_usage(cli, "%s", problem) : 0;
}

static int check_timing(struct cli *cli, const char *panel, const char *model, const char *input)
{
	const char *path = cli_option(cli, "check");
	json_auto_t *reply = NULL;
	json_t *host;
	int r = read_timing(cli, path, &host);

	if (r)
		return r;
	r = cli_call(cli, "POST",
		     panel ? cli_path("/panels/%s/timing/check", panel)
			   : cli_path("/models/%s/timing/check?input=%s", model, input),
		     host, &reply);
	if (r)
		return r;
	if (cli->json)
		print_json(reply);
	else if (json_is_true(member(reply, "ok")))
		puts("The timing is within the datasheet's limits.");
	else
		print_rows(member(reply, "violations"), "", "detail");
	return json_is_true(member(reply, "ok")) ? 0 : EXIT_REFUSED;
}

static void print_timing(const struct cli *cli, json_t *timing)
{
	print_members(timing);
}

int run_timing(struct cli *cli)
{
	const char *name = cli->args[0], *format = cli_option(cli, "format");
	const char *input = cli_option(cli, "input");
	_free_ char *model = NULL;
	char *path;
	int r = cli_model_of(cli, name, &model);
	bool of_panel = !input && strcmp(model, name) != 0;

	if (r || cli_option(cli, "check"))
		return r ? r : check_timing(cli, of_panel ? name : NULL, model, input);
	if (of_panel)
		path = cli_path("/panels/%s/timing?format=%s", name, format);
	else
		path = cli_path("/models/%s/timing?input=%s&format=%s", model, input, format);
	if (format && strcmp(format, "json") != 0)
		return cli_show_text(cli, path);
	cli->json |= format != NULL;
	return cli_show(cli, "GET", path, NULL, print_timing);
}

int run_describe(struct cli *cli)
{
	_free_ char *path = cli_path("/panels/%s/description", cli->args[0], NULL);
	_free_ char *text = NULL;
	json_t *object;
	size_t size;
	int r = paneld_request(cli->ctx, "GET", path, NULL, 0, &text, &size);

	if (r < 0)
		return cli_fail(cli, r);
	if (!cli->json) {
		fwrite(text, 1, size, stdout);
		return 0;
	}
	object = json_pack("{s:s%}", "text", text, size);
	json_dumpf(object, stdout, 0);
	json_decref(object);
	putchar('\n');
	return 0;
}
