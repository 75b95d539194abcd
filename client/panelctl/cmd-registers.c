#include "cli.h"

#include <string.h>

/* Eight bytes, each with the space after it. */
#define ROW_LENGTH 24

/* Such a register goes by its address, which is no C number. */
static bool holds_bytes(const json_t *reg)
{
	const char *address = member_text(reg, "address");

	return *address && strncmp(address, "0x", 2) != 0;
}

static char *field_text(const json_t *field)
{
	json_int_t high = json_integer_value(member(field, "high"));
	json_int_t low = json_integer_value(member(field, "low"));

	/* A description file names its bits by their place. */
	if (strchr(member_text(field, "name"), '['))
		return format_text("  %s", member_text(field, "name"));
	if (high == low)
		return format_text("  %s[%d]", member_text(field, "name"), (int)high);
	return format_text("  %s[%d:%d]", member_text(field, "name"), (int)high, (int)low);
}

static void add_bytes(struct table *table, const json_t *reg)
{
	_free_ char *bytes = value_text(member(reg, "value"));

	for (size_t at = 0; at == 0 || at < strlen(bytes); at += ROW_LENGTH) {
		table_add(table, BOLD, format_text("%s", at ? "" : member_text(reg, "name")));
		table_add(table, BOLD, format_text("%.*s", ROW_LENGTH - 1, bytes + at));
		table_add(table, PLAIN,
			  format_text("%s", at ? "" : member_text(reg, "description")));
	}
}

static void add_number(struct table *table, const json_t *reg)
{
	table_add(table, BOLD, value_text(member(reg, "name")));
	table_add_member(table, reg, "address");
	table_add(table, BOLD, value_text(member(reg, "value")));
	table_add_member(table, reg, "description");
}

static void add_register(struct table *table, const json_t *reg, bool in_bytes)
{
	const json_t *field;
	size_t i;

	(in_bytes ? add_bytes : add_number)(table, reg);
	json_array_foreach(member(reg, "fields"), i, field) {
		const char *setting = member_text(field, "setting");
		_free_ char *value = value_text(member(field, "value"));
		_free_ char *code = value_text(member(field, "code"));

		table_add(table, PLAIN, field_text(field));
		if (!in_bytes)
			table_add(table, PLAIN, format_text("%s", ""));
		/* Among bytes in hex, a bare decimal would be misread. */
		table_add(table, PLAIN, format_text("%s%s", in_bytes ? "code:" : "", code));
		table_add(table, PLAIN,
			  *setting ? format_text("  %s = %s", setting, value)
				   : format_text("  (power state machine)"));
	}
}

static void print_registers(const struct cli *cli, json_t *reply)
{
	const json_t *list = member(reply, "registers"), *reg;
	bool in_bytes = holds_bytes(list ? json_array_get(list, 0) : reply);
	struct table *table = table_new(in_bytes ? "REGISTER\tBYTES\tMEANING"
						 : "REGISTER\tADDRESS\tVALUE\tMEANING");
	size_t i;

	if (!list)
		add_register(table, reply, in_bytes);
	json_array_foreach(list, i, reg)
		add_register(table, reg, in_bytes);
	table_print(table);
	print_written(cli, reply);
}

static json_t *bytes_value(const char *text)
{
	return json_pack("{s:s}", "bytes", text);
}

/* A new string, with spaces between the words. */
static char *join(char *const *words)
{
	char *text = format_text("%s", *words);

	while (*++words) {
		_free_ char *so_far = text;

		text = format_text("%s %s", so_far, *words);
	}
	return text;
}

static int read_values(const struct cli *cli, bool in_bytes, json_t **values)
{
	json_t *(*parse)(const char *text) = in_bytes ? bytes_value : json_string;
	_free_ char *text = NULL;

	if (strchr(cli->args[1], '='))
		return cli_assignments(cli, 1, parse, values);
	if (cli->count > 3 && !in_bytes)
		return cli_usage(cli, "write several registers as REGISTER=VALUE");
	text = join(cli->args + 2);
	*values = json_pack("{s:o}", cli->args[1], parse(text));
	return *values ? 0 : cli_usage(cli, "an argument is not valid UTF-8");
}

/* What "43" means depends on the module: a decimal number, or a byte in hex as in its list. */
static int write_registers(struct cli *cli)
{
	json_auto_t *shadow = NULL, *values = NULL;
	int r = cli_call(cli, "GET", cli_path("/panels/%s/registers", cli->args[0]), NULL, &shadow);

	if (r == 0)
		r = read_values(cli, holds_bytes(json_array_get(member(shadow, "registers"), 0)),
				&values);
	if (r)
		return r;
	return cli_show(
		cli, "PATCH",
		cli_path("/panels/%s/registers?force=%s", cli->args[0], cli_flag(cli, "force")),
		json_incref(values), print_registers);
}

int run_reg(struct cli *cli)
{
	const char *panel = cli->args[0], *name = cli->args[1];
	bool from_panel = cli_option(cli, "from-panel") != NULL;

	if (from_panel && (cli->count != 2 || strchr(name, '=')))
		return cli_usage(cli, "--from-panel reads one register");
	if (cli->count == 1)
		return cli_show(cli, "GET", cli_path("/panels/%s/registers", panel), NULL,
				print_registers);
	if (strchr(name, '=') || cli->count > 2)
		return write_registers(cli);
	return cli_show(cli, "GET",
			cli_path("/panels/%s/registers/%s?from=%s", panel, name,
				 from_panel ? "panel" : NULL),
			NULL, print_registers);
}
