/* The commands that look at the wires and into the chip. */
#include "cli.h"

#include <string.h>

/* Nine bits of a number in hex, of which the lowest is so many bits from its end. */
static unsigned int word_at(const char *hex, size_t shift)
{
	size_t end = strlen(hex) - shift / 4, start = end > 3 ? end - 3 : 0;
	_free_ char *digits = format_text("%.*s", (int)(end - start), hex + start);

	return (strtoul(digits, NULL, 16) >> shift % 4) & 0x1ff;
}

/* A new string: the 9-bit words of one command as in an init list, or else "". */
static char *command_text(const json_t *event)
{
	size_t bits = (size_t)json_integer_value(member(event, "bits"));
	const char *tx = member_text(event, "tx");
	char *text = format_text("%s", "");

	if (bits % 9 || bits > 4 * strlen(tx) || member(event, "dc") || member(event, "rx"))
		return text;
	for (size_t left = bits; left; left -= 9) {
		unsigned int word = word_at(tx, left - 9);
		_free_ char *so_far = text;

		if (left < bits && word < 0x100)
			return format_text("%s", "");
		text = format_text("%s%s %02X", so_far,
				   left < bits	  ? ""
				   : word < 0x100 ? ": command"
						  : ": data",
				   word & 0xff);
	}
	return text;
}

static char *event_text(const json_t *event)
{
	_free_ char *level = value_text(member(event, "level")), *command = command_text(event);

	if (member(event, "line"))
		return format_text("%s = %s", member_text(event, "line"), level);
	if (member(event, "dac"))
		return format_text("dac = %g V", json_number_value(member(event, "dac")));
	if (member(event, "backlight"))
		return format_text("backlight = %g%%",
				   json_number_value(member(event, "backlight")));
	return format_text("%s (%d bits%s%s)%s%s%s", member_text(event, "tx"),
			   (int)json_integer_value(member(event, "bits")),
			   member(event, "dc") ? ", D/C " : "", member_text(event, "dc"), command,
			   member(event, "rx") ? " -> " : "", member_text(event, "rx"));
}

static void print_trace(const struct cli *cli, json_t *reply)
{
	struct table *table = table_new("SEQ\tAFTER\tEVENT");
	const json_t *event;
	double previous_us = 0;
	size_t i;

	json_array_foreach(member(reply, "events"), i, event) {
		double us = json_number_value(member(event, "us"));
		const char *sequence = member_text(event, "sequence");
		_free_ char *text = event_text(event);

		table_add_member(table, event, "seq");
		table_add(table, PLAIN,
			  format_text("%10.3f ms", i ? (us - previous_us) / 1000 : 0));
		table_add(table, member(event, "tx") ? PLAIN : BOLD,
			  *sequence ? format_text("%s  [%s]", text, sequence)
				    : format_text("%s", text));
		previous_us = us;
	}
	table_print(table);
}

int run_trace(struct cli *cli)
{
	bool vcd = cli_option(cli, "vcd") != NULL;
	char *path = cli_path("/panels/%s/trace?last=%s&after=%s&refresh=%s&format=%s",
			      cli->args[0], cli_option(cli, "last"), cli_option(cli, "after"),
			      cli_option(cli, "all") ? NULL : "false", vcd ? "vcd" : NULL);

	return vcd ? cli_show_text(cli, path) : cli_show(cli, "GET", path, NULL, print_trace);
}

static void print_diagnostics(const struct cli *cli, json_t *reply)
{
	print_members(reply);
}

int run_diagnostics(struct cli *cli)
{
	return cli_show(cli, "GET", cli_path("/panels/%s/diagnostics", cli->args[0]), NULL,
			print_diagnostics);
}

static void print_gamma(const struct cli *cli, json_t *reply)
{
	struct table *table = table_new("GREY\tPOSITIVE\tNEGATIVE");
	const json_t *volts;
	size_t level;

	json_array_foreach(member(reply, "positive"), level, volts) {
		const json_t *negative = json_array_get(member(reply, "negative"), level);

		table_add(table, PLAIN, format_text("%zu", level));
		table_add(table, PLAIN, format_text("%.3f V", json_number_value(volts)));
		table_add(table, PLAIN, format_text("%.3f V", json_number_value(negative)));
	}
	table_print(table);
}

int run_gamma(struct cli *cli)
{
	return cli_show(cli, "GET", cli_path("/panels/%s/gamma", cli->args[0]), NULL, print_gamma);
}

static void print_sim(const struct cli *cli, json_t *reply)
{
	json_object_update(reply, member(reply, "picture"));
	json_object_update(reply, member(reply, "registers"));
	json_object_del(reply, "picture");
	json_object_del(reply, "registers");
	print_members(reply);
}

int run_sim(struct cli *cli)
{
	if (cli->count == 1)
		return cli_show(cli, "GET", cli_path("/panels/%s/sim", cli->args[0]), NULL,
				print_sim);
	return cli_show(cli, "POST", cli_path("/panels/%s/sim/faults", cli->args[0]),
			json_pack("{s:s, s:o*}", "kind", cli->args[1], "count",
				  cli->args[2] ? cli_value(cli->args[2]) : NULL),
			NULL);
}
