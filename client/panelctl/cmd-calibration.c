#include "cli.h"

#include <string.h>

static void print_record(const struct cli *cli, json_t *record)
{
	json_object_update(record, member(record, "drive"));
	json_object_del(record, "drive");
	if (json_object_update_missing(record, member(record, "measured_under")) == 0)
		json_object_del(record, "measured_under");
	print_members(record);
}

static void print_saved(const struct cli *cli, json_t *reply)
{
	const char *warning = member_text(reply, "warning");
	const char *when =
		*member_text(reply, "written") ? " It goes to the chip with the picture." : "";
	_free_ char *line =
		*warning ? format_text("warning: %s", warning) : format_text("Stored.%s", when);
	json_auto_t *record = json_copy(reply);

	json_object_del(record, "written");
	json_object_del(record, "warning");
	print_record(cli, record);
	print_text(stdout, *warning ? YELLOW : PLAIN, line);
	putchar('\n');
}

int run_calibration_show(struct cli *cli)
{
	return cli_show(cli, "GET", cli_path("/panels/%s/calibration", cli->args[0]), NULL,
			print_record);
}

int calibration_save(struct cli *cli, json_t *values)
{
	json_t *body = json_pack("{s:s*, s:s*, s:s*}", "note", cli_option(cli, "note"), "operator",
				 cli_option(cli, "operator"), "lot", cli_option(cli, "lot"));

	json_object_update_new(body, values);
	return cli_show(cli, "PUT", cli_path("/panels/%s/calibration", cli->args[0]), body,
			print_saved);
}

int run_calibration_save(struct cli *cli)
{
	const char *value = cli->args[1];

	if (value && strcasecmp(value, "otp") == 0)
		return calibration_save(cli, json_pack("{s:s}", "source", "otp"));
	return calibration_save(cli, value ? json_pack("{s:o}", "vcom", cli_value(value)) : NULL);
}

/* Every page of them. A NULL serial takes all of the model. */
static int fetch_records(struct cli *cli, const char *model, const char *serial, json_t *records)
{
	_free_ char *after = NULL;

	for (;;) {
		json_auto_t *page = NULL;
		int r = cli_call(
			cli, "GET",
			cli_path("/calibrations?model=%s&serial=%s&after=%s", model, serial, after),
			NULL, &page);

		json_array_extend(records, member(page, "calibrations"));
		if (r || !json_is_integer(member(page, "next")))
			return r;
		free(after);
		after = value_text(member(page, "next"));
	}
}

int run_calibration_history(struct cli *cli)
{
	json_auto_t *reply = json_pack("{s:[]}", "calibrations");
	_free_ char *model = NULL, *fitted = NULL;
	int r = cli_module_of(cli, cli->args[0], &model, &fitted);

	if (r)
		return r;
	r = fetch_records(cli, model, cli->args[1] ? cli->args[1] : fitted,
			  member(reply, "calibrations"));
	if (r == 0 && cli->json)
		print_json(reply);
	else if (r == 0)
		print_rows(
			member(reply, "calibrations"),
			"SERIAL\tREVISION\tSOURCE\tVCOM\tCODE\tFLICKER\tINVERSION\tMETHOD\tMEASURED\tOPERATOR\tNOTE",
			"serial revision source vcom vcom_code flicker_percent measured_under.drive_inversion method measured_at operator note");
	return r;
}
