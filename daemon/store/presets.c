#include "base/json.h"
#include "store/actions.h"
#include "store/database.h"

#define PRESETS_MAX 100 /* per model */

int store_list_presets(struct database *database, json_t *args, json_t **result,
		       struct error *error)
{
	*result = json_array();
	return database_query(database,
			      "SELECT name, settings AS \"settings:json\", backlight FROM preset"
			      " WHERE model = :model ORDER BY name",
			      args, *result, error);
}

int store_save_preset(struct database *database, json_t *args, json_t **result, struct error *error)
{
	_json_ json_t *row = NULL;
	bool is_new;
	int r = database_query_row(database,
				   "SELECT count(*) AS total, count(*) FILTER (WHERE name = :name)"
				   " AS same FROM preset WHERE model = :model",
				   args, &row, error);

	if (r < 0)
		return r;
	is_new = json_integer_value(json_object_get(row, "same")) == 0;
	if (is_new && json_integer_value(json_object_get(row, "total")) >= PRESETS_MAX)
		return error_set(error, EBUSY, "a model can have %d presets; delete one first",
				 PRESETS_MAX);
	*result = json_boolean(is_new);
	/* Repeating a value writes nothing to the card. */
	return database_query(database,
			      "REPLACE INTO preset SELECT :model, :name, :settings, :backlight"
			      " EXCEPT SELECT * FROM preset",
			      args, NULL, error);
}

int store_delete_preset(struct database *database, json_t *args, json_t **result,
			struct error *error)
{
	_json_ json_t *row = NULL;
	int r = database_query_row(
		database, "DELETE FROM preset WHERE model = :model AND name = :name RETURNING name",
		args, &row, error);

	if (r == 0 && !row)
		return error_set(error, ENOENT, "%s has no preset \"%s\"", json_text(args, "model"),
				 json_text(args, "name"));
	return r;
}
