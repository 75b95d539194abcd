#include "base/json.h"
#include "store/actions.h"
#include "store/database.h"
#include "store/serials.h"

#define OF_SERIAL " serial IN (SELECT value FROM json_each(:same))"

int store_add_record(struct database *database, json_t *args, json_t **result, struct error *error)
{
	return database_query_row(
		database,
		"INSERT INTO calibration SELECT NULL, :id, :model, :serial,"
		" coalesce(max(revision), 0) + 1, :source, :vcom, :vcom_code, :otp_code,"
		" :flicker_percent, :method, :lot, :operator, :note, :measured_at, :drive,"
		" :measured_under"
		" FROM calibration WHERE model = :model AND serial = :serial RETURNING " RECORD,
		args, result, error);
}

int store_find_revision(struct database *database, json_t *args, json_t **result,
			struct error *error)
{
	int r = database_query_row(
		database,
		"SELECT " RECORD " FROM calibration WHERE model = :model"
		" AND serial = :serial AND revision = :revision ORDER BY id DESC LIMIT 1",
		args, result, error);

	if (r == 0 && !*result)
		return error_set(error, ENOENT, "module %s has no such revision",
				 json_text(args, "serial"));
	return r;
}

int store_find_record(struct database *database, json_t *args, json_t **result, struct error *error)
{
	return database_query_row(database, "SELECT " RECORD " FROM calibration WHERE id = :id",
				  args, result, error);
}

int store_current_record(struct database *database, json_t *args, json_t **result,
			 struct error *error)
{
	return database_query_row(database,
				  "SELECT " RECORD " FROM calibration"
				  " WHERE model = :model AND serial = :serial"
				  " ORDER BY revision DESC, id DESC LIMIT 1",
				  args, result, error);
}

int store_list_records(struct database *database, json_t *args, json_t **result,
		       struct error *error)
{
	static const char of_module[] = "SELECT seq, " RECORD " FROM calibration"
					" WHERE model = :model AND" OF_SERIAL " AND +seq > :after"
					" ORDER BY +seq LIMIT :limit";
	static const char of_any[] = "SELECT seq, " RECORD " FROM calibration"
				     " WHERE model = coalesce(:model, model)"
				     " AND (:serial IS NULL OR" OF_SERIAL ") AND seq > :after"
				     " ORDER BY seq LIMIT :limit";
	_json_ json_t *filter = NULL;
	int r = json_text(args, "serial") ? serials_find(database, args, &filter, error) : 0;

	if (r < 0)
		return r;
	json_object_update(filter, args);
	*result = json_array();
	return database_query(
		database, json_has(args, "model") && json_has(args, "serial") ? of_module : of_any,
		filter ? filter : args, *result, error);
}
