#include "api/handlers.h"
#include "store/actions.h"

int api_get_identity(struct request *request)
{
	const struct identity *identity = &request->http.identity;

	return request_reply(request, 200,
			     json_pack("{s:s, s:s?}", "role", role_name(identity->role), "token",
				       *identity->token ? identity->token : NULL));
}

int api_list_tokens(struct request *request)
{
	json_t *list = json_array(), *token;
	size_t i;

	json_array_foreach(request->api->service.access.tokens, i, token) {
		json_t *shown = json_copy(token);

		json_object_del(shown, "hash");
		json_array_append_new(list, shown);
	}
	return request_reply(request, 200, json_pack("{s:o}", "tokens", list));
}

static void reply_changed(struct request *request)
{
	json_t *token;
	size_t i;

	json_array_foreach(request->op.result, i, token)
		if (json_equal(json_object_get(token, "name"),
			       json_object_get(request->kept, "name")))
			json_object_set(request->kept, "created_at",
					json_object_get(token, "created_at"));
	access_use_tokens(&request->api->service.access, request->op.result);
	feed_wake_all(&request->api->feed);
	request_reply(request, request->kept ? 201 : 204, json_incref(request->kept));
}

int api_post_token(struct request *request)
{
	const char *name = json_text(request->body, "name"),
		   *role = json_text(request->body, "role");
	_free_ char *secret = NULL;
	char hash[TOKEN_HASH_SIZE];

	if (json_check_keys(request->body, "name, role", &request->error) < 0 ||
	    text_check_name("token", name ? name : "", &request->error) < 0 ||
	    role_find(role, &request->error) < 0 ||
	    access_make_token(&secret, hash, &request->error) < 0)
		return -request->error.code;
	request->kept = json_pack("{s:s, s:s, s:s}", "name", name, "role", role, "token", secret);
	request_set_header(request, "Cache-Control", "no-store");
	return request_store(request, store_add_token,
			     json_pack("{s:s, s:s, s:s}", "name", name, "role", role, "hash", hash),
			     reply_changed);
}

int api_delete_token(struct request *request)
{
	if (text_check_name("token", request->name, &request->error) < 0)
		return -EINVAL;
	return request_store(request, store_delete_token, json_pack("{s:s}", "name", request->name),
			     reply_changed);
}
