#include "store/serials.h"

#include "base/json.h"
#include "base/serial.h"
#include "store/actions.h"

#include <string.h>

/*
 * Hops through the index: each serial that is not alike rules out all that begin as it does. The
 * number of hops goes with the serial's length, and not with the number of records.
 */
static int find_in_model(struct database *database, const char *model, const char *serial,
			 json_t *found, struct error *error)
{
	_json_ json_t *args = json_pack("{s:s, s:s}", "model", model, "after", "");

	for (;;) {
		_json_ json_t *row = NULL;
		_free_ char *after = NULL;
		const char *other;
		size_t telling;
		int r = database_query_row(database,
					   "SELECT serial FROM calibration WHERE model = :model"
					   " AND serial > :after ORDER BY serial LIMIT 1",
					   args, &row, error);

		if (r < 0 || !row)
			return r;
		other = json_text(row, "serial");
		if (serial_alike(serial, other, &telling) && strcmp(serial, other) != 0)
			json_array_append_new(json_object_get(found, serial_same(serial, other)
									     ? "same"
									     : "alike"),
					      json_string(other));
		after = telling ? xasprintf("%.*s\xff", (int)telling, other) : xstrdup(other);
		json_object_set_new(args, "after", json_string_nocheck(after));
	}
}

int serials_find(struct database *database, const json_t *args, json_t **found, struct error *error)
{
	const char *given = json_text(args, "serial");
	_free_ char *serial = serial_clean(given);
	_json_ json_t *models = json_array();
	json_t *row;
	size_t i;
	int r = database_query(
		database,
		"WITH RECURSIVE stored (name) AS (SELECT min(model) FROM calibration UNION ALL"
		" SELECT (SELECT min(model) FROM calibration WHERE model > name) FROM stored"
		" WHERE name NOT NULL) SELECT name FROM stored WHERE name = coalesce(:model, name)",
		args, models, error);

	/* Separate accents do not look alike byte by byte, and are found as they are given. */
	*found = json_pack("{s:[s, s*], s:[]}", "same", serial,
			   strcmp(serial, given) ? given : NULL, "alike");
	json_array_foreach(models, i, row)
		if (r == 0)
			r = find_in_model(database, json_text(row, "name"), serial, *found, error);
	return r;
}

static bool is_later(const json_t *record, const json_t *other)
{
	return json_text(record, "measured_at") && json_text(other, "measured_at") &&
	       strcmp(json_text(record, "measured_at"), json_text(other, "measured_at")) > 0;
}

int store_find_module(struct database *database, json_t *args, json_t **result, struct error *error)
{
	_json_ json_t *found = NULL, *module = json_copy(args);
	json_t *same, *spelling;
	size_t i;
	int r;

	*result = json_object();
	if (!json_text(args, "serial"))
		return 0;
	r = serials_find(database, args, &found, error);
	same = json_object_get(found, "same");
	json_object_set(*result, "serial", json_array_get(same, 0));
	json_object_set(*result, "alike", json_array_get(json_object_get(found, "alike"), 0));
	json_array_foreach(same, i, spelling) {
		const json_t *best = json_object_get(*result, "record");
		_json_ json_t *record = NULL;

		json_object_set(module, "serial", spelling);
		if (r == 0)
			r = store_current_record(database, module, &record, error);
		if (record && (!best || is_later(record, best))) {
			json_object_set(*result, "record", record);
			json_object_set(*result, "serial", spelling);
		}
	}
	return r;
}
