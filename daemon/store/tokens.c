#include "base/json.h"
#include "store/actions.h"
#include "store/database.h"

#define TOKENS_MAX 100

int store_list_tokens(struct database *database, json_t *args, json_t **result, struct error *error)
{
	*result = json_array();
	return database_query(database,
			      "SELECT name, role, created_at, hash FROM token ORDER BY name", args,
			      *result, error);
}

int store_add_token(struct database *database, json_t *args, json_t **result, struct error *error)
{
	_json_ json_t *added = NULL;
	int r = database_query_row(database,
				   "INSERT INTO token VALUES"
				   " (:name, :role, :hash, strftime('%Y-%m-%dT%H:%M:%SZ'))"
				   " ON CONFLICT DO NOTHING RETURNING name",
				   args, &added, error);

	if (r == 0 && !added)
		return error_set(error, EBUSY, "there is a token named %s already; revoke it first",
				 json_text(args, "name"));
	if (r == 0)
		r = store_list_tokens(database, args, result, error);
	if (r == 0 && json_array_size(*result) > TOKENS_MAX)
		return error_set(error, EBUSY, "there can be %d tokens; revoke one first",
				 TOKENS_MAX);
	return r;
}

int store_delete_token(struct database *database, json_t *args, json_t **result,
		       struct error *error)
{
	_json_ json_t *deleted = NULL;
	int r = database_query_row(database, "DELETE FROM token WHERE name = :name RETURNING name",
				   args, &deleted, error);

	if (r == 0 && !deleted)
		return error_set(error, ENOENT, "there is no token of that name");
	return r < 0 ? r : store_list_tokens(database, args, result, error);
}
