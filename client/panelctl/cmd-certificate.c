#include "cli.h"

#include <string.h>

static int show(struct cli *cli, void (*print)(json_t *certificate))
{
	json_auto_t *reply = NULL;
	int r = cli_call(cli, "GET", cli_path("/certificate"), NULL, &reply);

	if (r)
		return r;
	if (cli->json) {
		print_json(reply);
	} else if (*member_text(reply, "pem")) {
		print(reply);
	} else {
		print_error(
			"paneld uses no certificate; give it a TLS address, such as listen = 0.0.0.0:8235, or see panelctl health");
		return EXIT_REFUSED;
	}
	return 0;
}

static void print_summary(json_t *certificate)
{
	struct table *table = table_new("\t");
	json_t *name;
	size_t i;

	table_add(table, PLAIN, format_text("sha256"));
	table_add_member(table, certificate, "sha256");
	table_add(table, PLAIN, format_text("source"));
	table_add_member(table, certificate, "source");
	json_array_foreach(member(certificate, "names"), i, name) {
		table_add(table, PLAIN, format_text("%s", i ? "" : "names"));
		table_add(table, PLAIN, value_text(name));
	}
	table_print(table);
}

int run_certificate_show(struct cli *cli)
{
	return show(cli, print_summary);
}

static void print_pem(json_t *certificate)
{
	_free_ char *text = format_text("%s", member_text(certificate, "pem"));
	char *rest;

	for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
		print_text(stdout, PLAIN, line);
		putchar('\n');
	}
}

int run_certificate_export(struct cli *cli)
{
	return show(cli, print_pem);
}
