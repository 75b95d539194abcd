#include "cli.h"

#include <string.h>

/* A large file takes a small board minutes. */
#define IMPORT_TIMEOUT_MS (15 * 60 * 1000)

static void print_bad_rows(const char *name, const json_t *problem)
{
	const json_t *bad;
	size_t i;

	json_array_foreach(member(problem, "errors"), i, bad) {
		_free_ char *row = value_text(member(bad, "row"));
		const char *column = member_text(bad, "column");

		print_error("%s: row %s%s%s: %s", name, row, *column ? ", column " : "", column,
			    member_text(bad, "detail"));
	}
	print_error("nothing was imported");
}

/* For a table with one column for VCOM. */
static void spell_missing_volts(json_t *record)
{
	_free_ char *code = vcom_text(record, false);

	if (record && !json_is_number(member(record, "vcom")))
		json_object_set_new(record, "vcom", json_string(code ? code : "otp"));
}

static void print_changes(const char *title, json_t *list, const json_t *total)
{
	json_int_t more = json_integer_value(total) - (json_int_t)json_array_size(list);
	json_t *change;
	size_t i;

	if (!json_array_size(list))
		return;
	json_array_foreach(list, i, change) {
		spell_missing_volts(member(change, "old"));
		spell_missing_volts(member(change, "new"));
	}
	puts(title);
	print_rows(list, "MODEL\tSERIAL\tFITTED\tOLD VCOM\tMEASURED\tNEW VCOM\tMEASURED",
		   "model serial fitted old.vcom old.measured_at new.vcom new.measured_at");
	if (more > 0)
		printf("and %" JSON_INTEGER_FORMAT " more\n", more);
}

static void print_outcome(json_t *reply)
{
	bool dry_run = json_is_true(member(reply, "dry_run"));
	_free_ char *rows = value_text(member(reply, "rows"));
	_free_ char *added = value_text(member(reply, "added"));
	_free_ char *existing = value_text(member(reply, "existing"));
	json_t *record;
	size_t i;

	json_array_foreach(member(reply, "preview"), i, record)
		spell_missing_volts(record);
	if (*member_text(reply, "warning"))
		print_error("warning: %s", member_text(reply, "warning"));
	if (dry_run && json_array_size(member(reply, "preview")))
		print_rows(member(reply, "preview"),
			   "MODEL\tSERIAL\tREVISION\tSOURCE\tVCOM\tLOT\tMEASURED\tOPERATOR\tNOTE",
			   "model serial revision source vcom lot measured_at operator note");
	print_changes(dry_run ? "Current values that would change:"
			      : "Current values that changed:",
		      member(reply, "changes"), member(reply, "changed"));
	print_changes("Left out as older (--allow-older takes a module's newest row all the same):",
		      member(reply, "older_rows"), member(reply, "older"));
	printf("%s read, %s %s, %s already there\n", rows, added, dry_run ? "to add" : "added",
	       existing);
}

int run_calibration_import(struct cli *cli)
{
	_free_ char *path = cli_path(
		"/calibrations?dry_run=%s&allow_older=%s&model=%s&charset=%s&dates=%s",
		cli_flag(cli, "dry-run"), cli_flag(cli, "allow-older"), cli_option(cli, "model"),
		cli_option(cli, "charset"), cli_option(cli, "dates"));
	_free_ char *file = NULL, *answer = NULL;
	json_auto_t *reply = NULL;
	size_t size;
	int r = cli_read_file(cli->args[0], &file, &size);

	if (r)
		return r;
	if (!cli_option(cli, "timeout"))
		paneld_set_timeout_ms(cli->ctx, IMPORT_TIMEOUT_MS);
	r = paneld_request(cli->ctx, "POST", path, file, size, &answer, &size);
	reply = answer ? json_loadb(answer, size, 0, NULL) : NULL;
	if (reply && cli->json)
		print_json(reply);
	if (r < 0 && !member(reply, "errors"))
		return cli_fail(cli, r);
	if (r < 0) {
		print_bad_rows(cli->args[0], reply);
		return EXIT_REFUSED;
	}
	if (!member(reply, "rows")) {
		print_error("the answer from %s is not paneld's", paneld_get_url(cli->ctx));
		return EXIT_NO_DAEMON;
	}
	if (!cli->json)
		print_outcome(reply);
	return 0;
}

int run_calibration_export(struct cli *cli)
{
	const char *format = cli_option(cli, "format");
	int r;

	if (!format)
		format = cli->json ? "json" : "csv";
	r = paneld_export_records(cli->ctx, cli_option(cli, "model"), cli_option(cli, "serial"),
				  format, stdout);
	return r < 0 ? cli_fail(cli, r) : 0;
}
