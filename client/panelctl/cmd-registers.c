#include "cli.h"

#include <string.h>

static char *field_text(const json_t *field)
{
	json_int_t high = json_integer_value(member(field, "high"));
	json_int_t low = json_integer_value(member(field, "low"));

	if (high == low)
		return format_text("  %s[%d]", member_text(field, "name"), (int)high);
	return format_text("  %s[%d:%d]", member_text(field, "name"), (int)high, (int)low);
}

static void add_register(struct table *table, const json_t *reg)
{
	const json_t *field;
	size_t i;

	table_add(table, BOLD, value_text(member(reg, "name")));
	table_add_member(table, reg, "address");
	table_add(table, BOLD, value_text(member(reg, "value")));
	table_add_member(table, reg, "description");

	json_array_foreach(member(reg, "fields"), i, field) {
		const char *setting = member_text(field, "setting");
		_free_ char *value = value_text(member(field, "value"));

		table_add(table, PLAIN, field_text(field));
		table_add(table, PLAIN, format_text("%s", ""));
		table_add_member(table, field, "code");
		table_add(table, PLAIN,
			  *setting ? format_text("  %s = %s", setting, value)
				   : format_text("  (power state machine)"));
	}
}

static void print_registers(const struct cli *cli, json_t *reply)
{
	struct table *table = table_new("REGISTER\tADDRESS\tVALUE\tMEANING");
	const json_t *reg;
	size_t i;

	if (!member(reply, "registers"))
		add_register(table, reply);
	json_array_foreach(member(reply, "registers"), i, reg)
		add_register(table, reg);
	table_print(table);
	print_written(cli, reply);
}

/* Takes over the values. */
static int write_registers(struct cli *cli, json_t *values)
{
	return cli_show(
		cli, "PATCH",
		cli_path("/panels/%s/registers?force=%s", cli->args[0], cli_flag(cli, "force")),
		values, print_registers);
}

static int write_several(struct cli *cli)
{
	json_auto_t *values = NULL;
	int r = cli_assignments(cli, 1, json_string, &values);

	return r ? r : write_registers(cli, json_incref(values));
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
	if (strchr(name, '='))
		return write_several(cli);
	if (cli->count == 2)
		return cli_show(cli, "GET",
				cli_path("/panels/%s/registers/%s?from=%s", panel, name,
					 from_panel ? "panel" : NULL),
				NULL, print_registers);
	if (cli->count > 3)
		return cli_usage(cli, "write several registers as REGISTER=VALUE");
	return write_registers(cli, json_pack("{s:s}", name, cli->args[2]));
}
