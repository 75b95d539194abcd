#include "base/json.h"
#include "base/serial.h"
#include "store/actions.h"
#include "store/stage-private.h"

#define CONTENTS                                                                                   \
	"id, model, serial, revision, source, vcom, vcom_code, otp_code, flicker_percent, method," \
	" lot, operator, note, measured_at, drive, measured_under"
#define SUMMARY "revision, source, vcom, vcom_code, measured_at, drive AS \"drive:json\""
#define PREVIEW_SIZE 10

int stage_begin(struct database *database, struct error *error)
{
	int r = database_attach_scratch(database, error);

	if (r == 0)
		r = database_query(database,
				   "CREATE TABLE scratch.staged (seq INTEGER PRIMARY KEY,"
				   " fate, is_numbered, " CONTENTS ", UNIQUE (id))",
				   NULL, NULL, error);
	if (r == 0)
		r = database_query(
			database, "CREATE INDEX scratch.staged_by_module ON staged (model, serial)",
			NULL, NULL, error);
	return r;
}

int stage_find(struct database *database, json_t *record, json_t **found, struct error *error)
{
	int r = store_find_record(database, record, found, error);

	if (r < 0 || *found)
		return r;
	return database_query_row(database, "SELECT " RECORD " FROM staged WHERE id = :id", record,
				  found, error);
}

/* It starts with the fate and revision of a module's only record. */
int stage_add(struct database *database, const json_t *record, struct error *error)
{
	int r = database_give_way(database, error);

	if (r < 0)
		return r;
	return database_query(
		database,
		"INSERT OR FAIL INTO staged VALUES (NULL,"
		" iif(:revision IS NULL AND EXISTS (SELECT 1 FROM calibration WHERE id = :id), " SQL(
			FATE_STORED) ", " SQL(FATE_CHANGES) "),"
							    " :revision IS NOT NULL, :id, :model, :serial, coalesce(:revision, 1), :source, :vcom,"
							    " :vcom_code, :otp_code, :flicker_percent, :method, :lot, :operator, :note,"
							    " :measured_at, :drive, :measured_under)"
							    " ON CONFLICT (id) DO NOTHING",
		record, NULL, error);
}

/* A staged row as {model, serial, old, new, fitted}, where `old` is the stored current record. */
static int describe(struct database *database, json_t *row, const json_t *fitted, json_t *list,
		    struct error *error)
{
	_json_ json_t *old = NULL, *entry = NULL, *new = NULL;
	const json_t *module;
	bool is_fitted = false;
	size_t i;
	int r = database_query_row(database,
				   "SELECT " SUMMARY " FROM calibration WHERE " OF_MODULE
				   " ORDER BY revision DESC, id DESC LIMIT 1",
				   row, &old, error);

	if (r == 0)
		r = database_query_row(database,
				       "SELECT iif(" IS_ADDED ", revision, NULL) AS " SUMMARY
				       " FROM staged WHERE seq = :seq",
				       row, &new, error);
	json_array_foreach(fitted, i, module)
		is_fitted |= json_equal(json_object_get(module, "model"),
					json_object_get(row, "model")) &&
			     json_text(module, "serial") &&
			     serial_same(json_text(module, "serial"), json_text(row, "serial"));
	entry = json_pack("{s:s, s:s, s:b, s:O?, s:O?}", "model", json_text(row, "model"), "serial",
			  json_text(row, "serial"), "fitted", is_fitted, "old", old, "new", new);
	json_array_append(list, entry);
	return r;
}

/* Each fitted module has its row. Of the others, those that have a record to lose come first. */
static int list_fate(struct database *database, int fate, json_t *fitted, json_t *list,
		     struct error *error)
{
	_json_ json_t *args = json_pack("{s:i, s:O, s:i}", "fate", fate, "fitted", fitted, "limit",
					STAGE_LIST_MAX);
	_json_ json_t *rows = json_array();
	json_t *row;
	size_t i;
	int r = database_query(
		database,
		"WITH urgent AS (SELECT (SELECT max(seq) FROM staged WHERE fate = :fate"
		"  AND model = json_extract(value, '$.model') AND serial = json_extract(value, '$.serial')) AS seq, 0 AS rank"
		"  FROM json_each(:fitted)),"
		" known AS (SELECT seq, 1 FROM staged s WHERE fate = :fate AND EXISTS (SELECT 1"
		"  FROM calibration WHERE model = s.model AND serial = s.serial) LIMIT :limit),"
		" others AS (SELECT seq, 2 FROM staged WHERE fate = :fate LIMIT :limit)"
		" SELECT seq, model, serial FROM (SELECT * FROM urgent UNION ALL SELECT * FROM known"
		"  UNION ALL SELECT * FROM others) CROSS JOIN staged USING (seq)"
		" GROUP BY seq ORDER BY min(rank), seq LIMIT max(:limit, json_array_length(:fitted))",
		args, rows, error);

	json_array_foreach(rows, i, row)
		if (r == 0)
			r = describe(database, row, fitted, list, error);
	return r;
}

/* From the store, as a module may have been swapped since the import began. */
static int list_fitted(struct database *database, json_t *panels, json_t *fitted,
		       struct error *error)
{
	json_t *panel;
	size_t i;
	int r = 0;

	json_array_foreach(panels, i, panel)
		if (r == 0)
			r = database_query(
				database,
				"SELECT :model AS model, coalesce((SELECT serial FROM fitted"
				" WHERE panel = :panel AND model = :model"
				" AND configured_serial IS :configured_serial), :configured_serial) AS serial",
				panel, fitted, error);
	json_array_foreach(fitted, i, panel) {
		const char *given = json_text(panel, "serial");
		_free_ char *serial = given ? serial_clean(given) : NULL;

		json_object_set_new(panel, "serial", json_string(serial));
	}
	return r;
}

int stage_report(struct database *database, json_t *args, json_t **result, struct error *error)
{
	_json_ json_t *fitted = json_array(), *preview = json_array();
	_json_ json_t *changes = json_array(), *older = json_array();
	int r = database_query_row(database,
				   "SELECT count(*) FILTER (WHERE " IS_ADDED ") AS added,"
				   " count(*) FILTER (WHERE fate = " SQL(
					   FATE_OLDER) ") AS older,"
						       " count(*) FILTER (WHERE fate = " SQL(
							       FATE_CHANGES) ") AS changed"
									     " FROM staged",
				   NULL, result, error);

	if (r == 0)
		r = database_query(database,
				   "SELECT " RECORD " FROM staged WHERE " IS_ADDED
				   " ORDER BY seq LIMIT " SQL(PREVIEW_SIZE),
				   NULL, preview, error);
	if (r == 0)
		r = list_fitted(database, args, fitted, error);
	if (r == 0)
		r = list_fate(database, FATE_CHANGES, fitted, changes, error);
	if (r == 0)
		r = list_fate(database, FATE_OLDER, fitted, older, error);
	json_object_set(*result, "preview", preview);
	json_object_set(*result, "changes", changes);
	json_object_set(*result, "older_rows", older);
	return r;
}

/* OR FAIL spares the statement a journal of its own; a failure undoes the whole task anyway. */
int stage_commit(struct database *database, struct error *error)
{
	return database_query(database,
			      "INSERT OR FAIL INTO calibration (" CONTENTS ") SELECT " CONTENTS
			      " FROM staged WHERE " IS_ADDED " ORDER BY seq",
			      NULL, NULL, error);
}
