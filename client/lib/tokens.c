#include "private.h"

#define AT(member) offsetof(struct paneld_token, member)

static const struct member members[] = {
	{ NULL, "name", MEMBER_TEXT, AT(name) },
	{ NULL, "role", MEMBER_TEXT, AT(role) },
	{ NULL, "created_at", MEMBER_TEXT, AT(created_at) },
	{ NULL, "token", MEMBER_TEXT, AT(secret) },
	{ 0 },
};

static const struct layout layout = { sizeof(struct paneld_token), members };

PANELD_EXPORT int paneld_create_token(struct paneld *ctx, const char *name, const char *role,
				      struct paneld_token **token)
{
	json_auto_t *reply = NULL;
	int r = call_with(ctx, json_pack("{s:s, s:s}", "name", name, "role", role), &reply, "POST",
			  "/tokens");

	return r < 0 ? r : object_from_json(ctx, &layout, reply, token);
}

PANELD_EXPORT int paneld_list_tokens(struct paneld *ctx, struct paneld_token ***tokens)
{
	return object_fetch(ctx, &layout, "tokens", tokens, "/tokens", NULL);
}

PANELD_EXPORT int paneld_revoke_token(struct paneld *ctx, const char *name)
{
	return call(ctx, NULL, "DELETE", "/tokens/%s", name);
}

static const struct member identity_members[] = {
	{ NULL, "role", MEMBER_TEXT, offsetof(struct paneld_identity, role) },
	{ NULL, "token", MEMBER_TEXT, offsetof(struct paneld_identity, token) },
	{ 0 },
};

static const struct layout identity_layout = { sizeof(struct paneld_identity), identity_members };

PANELD_EXPORT int paneld_get_identity(struct paneld *ctx, struct paneld_identity **identity)
{
	return object_fetch(ctx, &identity_layout, NULL, identity, "/identity", NULL);
}
