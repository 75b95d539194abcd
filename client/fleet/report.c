/* "report": the views of schema/postgresql, as tables, CSV or JSON. */
#include "database.h"
#include "fleet.h"
#include "sheet.h"

#include <ctype.h>
#include <string.h>

/* Every query is given all the thresholds, and gives one JSON array. */
#define ROWS(query)                                                                                \
	"WITH threshold (sigmas, life_percent, quiet_hours) AS"                                    \
	" (VALUES ($1::numeric, $2::numeric, $3::numeric))"                                        \
	" SELECT coalesce(json_agg(r), '[]') FROM (" query ") r"

static const struct report {
	const char *name, *title, *columns, *sql;
	bool on_request;
} reports[] = {
	{ "spread", "VCOM by model and lot", "model lot modules otp min median max mean stddev",
	  ROWS("SELECT model, lot, modules, otp, min, median, max, mean, stddev"
	       " FROM paneld.spread ORDER BY model, lot, min") },
	{ "outliers", "Modules far from their lot", "model lot serial vcom median sigmas",
	  ROWS("SELECT model, lot, serial, vcom, median, d.sigmas"
	       " FROM paneld.deviation d, threshold t WHERE abs(d.sigmas) >= t.sigmas"
	       " ORDER BY abs(d.sigmas) DESC, model, serial") },
	{ "conflicts", "Modules with rival records",
	  "model serial revision id vcom kiosk other_id other_vcom other_kiosk",
	  ROWS("SELECT * FROM paneld.conflict ORDER BY model, serial, other_id") },
	{ "uncalibrated", "Fitted modules without calibration", "kiosk panel model serial in_fleet",
	  ROWS("SELECT * FROM paneld.uncalibrated ORDER BY kiosk, panel") },
	{ "backlights", "Backlights near the end of their life",
	  "kiosk panel model serial hours life_hours life_percent",
	  ROWS("SELECT kiosk, panel, model, serial, hours, life_hours, i.life_percent"
	       " FROM paneld.inventory i, threshold t WHERE i.life_percent >= t.life_percent"
	       " ORDER BY i.life_percent DESC, kiosk, panel") },
	{ "quiet", "Kiosks gone quiet", "kiosk synced_at quiet_hours",
	  ROWS("SELECT kiosk, synced_at, round(hours, 1) AS quiet_hours"
	       " FROM paneld.silence, threshold t WHERE hours IS NULL OR hours >= t.quiet_hours"
	       " ORDER BY hours DESC, kiosk") },
	{ "inventory", "Fitted modules",
	  "kiosk panel model serial power calibration recoveries error hours life_hours life_percent",
	  ROWS("SELECT * FROM paneld.inventory ORDER BY kiosk, panel"), .on_request = true },
};

static const struct report *report_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(reports); i++)
		if (strcmp(reports[i].name, name) == 0)
			return &reports[i];
	return NULL;
}

static bool is_wanted(const struct options *options, const struct report *report)
{
	for (int i = 0; i < options->count; i++)
		if (report_find(options->args[i]) == report)
			return true;
	return !options->count && !report->on_request;
}

/* From one snapshot, so that the reports agree with each other. */
static int fetch(PGconn *database, const struct options *options, json_t *results)
{
	int r = database_run(database, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");

	for (size_t i = 0; i < ARRAY_SIZE(reports) && r == 0; i++) {
		json_t *rows = NULL;

		if (!is_wanted(options, &reports[i]))
			continue;
		r = database_query(
			database, reports[i].sql,
			PARAMETERS(options->sigmas, options->life_percent, options->quiet_hours),
			&rows);
		json_object_set_new(results, reports[i].name, rows);
	}
	return r < 0 ? r : database_run(database, "COMMIT");
}

static void print_table(const struct report *report, json_t *rows)
{
	_free_ char *headings = format_text("%s", report->columns);

	for (char *at = headings; *at; at++)
		*at = *at == ' ' ? '\t' : toupper((unsigned char)*at);
	print_text(stdout, BOLD, report->title);
	puts(json_array_size(rows) ? ":" : ": none");
	if (json_array_size(rows))
		print_rows(rows, headings, report->columns);
}

static void print_tables(json_t *results)
{
	const char *name, *separator = "";
	json_t *rows;

	json_object_foreach(results, name, rows) {
		fputs(separator, stdout);
		print_table(report_find(name), rows);
		separator = "\n";
	}
}

static void add_columns(json_t *columns, const struct report *report)
{
	_free_ char *names = format_text("%s", report->columns);

	for (char *rest = names; rest;)
		json_object_set_new(columns, strsep(&rest, " "), json_true());
}

/* Several reports share one header, and a first column says whose each row is. */
static void print_sheet(json_t *results)
{
	json_auto_t *columns = json_object();
	json_t *rows, *row;
	const char *name;
	size_t i;

	if (json_object_size(results) > 1)
		json_object_set_new(columns, "report", json_true());
	json_object_foreach(results, name, rows)
		add_columns(columns, report_find(name));
	sheet_print_header(columns);
	json_object_foreach(results, name, rows) {
		json_array_foreach(rows, i, row) {
			json_object_set_new(row, "report", json_string(name));
			sheet_print_row(columns, row);
		}
	}
}

int command_report(const struct options *options)
{
	json_auto_t *results = json_object();
	_database_ PGconn *database = NULL;

	for (int i = 0; i < options->count; i++) {
		if (!report_find(options->args[i])) {
			print_error("unknown report \"%s\"; allowed: spread, outliers, conflicts,"
				    " uncalibrated, backlights, quiet, inventory",
				    options->args[i]);
			return EXIT_USAGE;
		}
	}
	database = database_open(options->database, false);
	if (!database || fetch(database, options, results) < 0)
		return EXIT_FAILURE;
	if (options->format == FORMAT_JSON)
		print_json(results);
	else if (options->format == FORMAT_CSV)
		print_sheet(results);
	else
		print_tables(results);
	return EXIT_SUCCESS;
}
