#include "base/json.h"
#include "base/serial.h"
#include "store/actions.h"
#include "store/database.h"

#define MODULE_KEY ":model, coalesce(:serial, ''), iif(:serial IS NULL, :panel, '')"

/* Adds what is known about the module with that serial, if there is one. */
static int describe_module(struct database *database, json_t *args, json_t *serial, json_t *result,
			   struct error *error)
{
	_json_ json_t *module = json_copy(args), *found = NULL, *ages = json_array();
	json_int_t lit_seconds = 0;
	json_t *age;
	size_t i;
	int r;

	json_object_set(module, "serial", serial);
	r = store_find_module(database, module, &found, error);
	json_object_update(result, found);
	/* Time may have been counted under other spellings of the serial. */
	if (r == 0)
		r = database_query(
			database,
			"SELECT serial, lit_seconds FROM backlight"
			" WHERE model = :model AND panel = iif(:serial IS NULL, :panel, '')",
			module, ages, error);
	json_array_foreach(ages, i, age)
		if (!json_is_string(serial) ||
		    serial_same(json_text(age, "serial"), json_string_value(serial)))
			lit_seconds += json_integer_value(json_object_get(age, "lit_seconds"));
	json_object_set_new(result, "lit_seconds", json_integer(lit_seconds));
	return r;
}

int store_load_panel(struct database *database, json_t *args, json_t **result, struct error *error)
{
	_json_ json_t *state = NULL, *fitted = NULL, *control = NULL;
	int r = database_query_row(
		database,
		"SELECT changes AS \"changes:json\", codes AS \"codes:json\", forced AS \"forced:json\","
		" backlight_percent, preset FROM panel WHERE name = :panel AND model = :model",
		args, &state, error);

	if (r == 0)
		r = database_query_row(database,
				       "SELECT policy AS \"policy:json\", holds AS \"holds:json\""
				       " FROM policy WHERE panel = :panel",
				       args, &control, error);
	if (r == 0)
		r = database_query_row(
			database,
			"SELECT serial, configured_serial IS :configured_serial AS holds"
			" FROM fitted WHERE panel = :panel AND model = :model",
			args, &fitted, error);
	/* Once overruled, it must not come back if the configuration returns to its old serial. */
	if (r == 0 && fitted && !json_integer_value(json_object_get(fitted, "holds"))) {
		struct error ignored; /* a store that cannot be written must still be read */

		json_decref(fitted);
		fitted = NULL;
		database_query(database,
			       "DELETE FROM fitted WHERE panel = :panel AND model = :model", args,
			       NULL, &ignored);
	}
	if (r < 0)
		return r;
	*result = json_pack("{s:O*, s:O*}", "state", state, "control", control);
	return describe_module(database, args,
			       fitted ? json_object_get(fitted, "serial")
				      : json_object_get(args, "configured_serial"),
			       *result, error);
}

int store_save_panel(struct database *database, json_t *args, json_t **result, struct error *error)
{
	int r = database_query(
		database,
		"REPLACE INTO panel (name, model, changes, backlight_percent, preset)"
		" VALUES (:panel, :model, :changes, :backlight_percent, :preset)",
		args, NULL, error);

	if (r < 0)
		return r;
	return database_query(
		database,
		"REPLACE INTO policy SELECT :panel, :policy, :holds EXCEPT SELECT * FROM policy",
		args, NULL, error);
}

int store_fit_module(struct database *database, json_t *args, json_t **result, struct error *error)
{
	int r = database_query(
		database,
		"REPLACE INTO fitted SELECT :panel, :model, :serial, :configured_serial"
		" EXCEPT SELECT * FROM fitted",
		args, NULL, error);

	if (r < 0)
		return r;
	*result = json_object();
	return describe_module(database, args, json_object_get(args, "serial"), *result, error);
}

int store_add_lit_time(struct database *database, json_t *args, json_t **result,
		       struct error *error)
{
	return database_query(database,
			      "INSERT INTO backlight VALUES (" MODULE_KEY ", :seconds)"
			      " ON CONFLICT DO UPDATE SET lit_seconds = lit_seconds + :seconds",
			      args, NULL, error);
}
