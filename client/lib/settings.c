#include "private.h"

#include <strings.h>

#define AT(member) offsetof(struct paneld_setting, member)

static const struct member members[] = {
	{ NULL, "name", MEMBER_TEXT, AT(name) },    { NULL, "type", MEMBER_INT, AT(type) },
	{ NULL, "value", MEMBER_FLAG, AT(flag) },   { NULL, "value", MEMBER_DOUBLE, AT(number) },
	{ NULL, "value", MEMBER_TEXT, AT(choice) }, { 0 },
};

static const struct layout layout = { sizeof(struct paneld_setting), members };

static enum paneld_type type_of(const json_t *value)
{
	if (json_is_boolean(value))
		return PANELD_TYPE_FLAG;
	if (json_is_number(value))
		return PANELD_TYPE_NUMBER;
	if (json_is_string(value))
		return PANELD_TYPE_CHOICE;
	return json_object_get(value, "code") ? PANELD_TYPE_CODE : PANELD_TYPE_UNKNOWN;
}

/* Leaves an array of {name, type, value}, with all settings or the one of that name. */
static int fetch(struct paneld *ctx, const char *panel, const char *only, json_t **rows)
{
	json_auto_t *reply = NULL;
	int r = call(ctx, &reply, "GET", "/panels/%s/settings", panel);
	json_t *settings = json_object_get(reply, "settings"), *value;
	const char *name;

	*rows = json_is_object(settings) ? json_array() : NULL;
	json_object_foreach(settings, name, value) {
		json_t *code = json_object_get(value, "code");

		if (!only || strcasecmp(only, name) == 0)
			json_array_append_new(*rows, json_pack("{s:s, s:i, s:O}", "name", name,
							       "type", type_of(value), "value",
							       code ? code : value));
	}
	return r;
}

PANELD_EXPORT int paneld_list_settings(struct paneld *ctx, const char *panel,
				       struct paneld_setting ***settings)
{
	json_auto_t *rows = NULL;
	int r = fetch(ctx, panel, NULL, &rows);

	return r < 0 ? r : list_from_json(ctx, &layout, rows, settings);
}

/* Leaves the rows alone unless the name is the datasheet's for a setting. */
static int fetch_by_bits(struct paneld *ctx, const char *panel, const char *name, json_t **rows)
{
	json_auto_t *status = NULL, *model = NULL;
	json_t *setting, *bits;
	size_t i, j;
	int r = call(ctx, &status, "GET", "/panels/%s", panel);

	if (r == 0)
		r = call(ctx, &model, "GET", "/models/%s",
			 json_string_value(json_object_get(status, "model")));
	json_array_foreach(json_object_get(model, "settings"), i, setting) {
		json_array_foreach(json_object_get(setting, "bits"), j, bits) {
			const char *symbol = json_string_value(json_object_get(bits, "name"));

			if (!symbol || strcasecmp(symbol, name) != 0)
				continue;
			json_decref(*rows);
			return fetch(ctx, panel,
				     json_string_value(json_object_get(setting, "name")), rows);
		}
	}
	return r;
}

PANELD_EXPORT int paneld_get_setting(struct paneld *ctx, const char *panel, const char *name,
				     struct paneld_setting **setting)
{
	json_auto_t *rows = NULL;
	int r = fetch(ctx, panel, name ? name : "", &rows);

	if (r == 0 && name && rows && json_array_size(rows) == 0)
		r = fetch_by_bits(ctx, panel, name, &rows);
	if (r < 0)
		return r;
	if (rows && json_array_size(rows) == 0)
		return context_fail(ctx, ENOENT, "%s has no setting \"%s\"", panel,
				    name ? name : "");
	return object_from_json(ctx, &layout, json_array_get(rows, 0), setting);
}

static int patch(struct paneld *ctx, const char *panel, json_t *body, unsigned int flags)
{
	return call_to_write(ctx, body, "PATCH",
			     flags & PANELD_FORCE ? "/panels/%s/settings?force=true"
						  : "/panels/%s/settings",
			     panel, NULL);
}

PANELD_EXPORT int paneld_set_flag(struct paneld *ctx, const char *panel, const char *name,
				  bool value)
{
	return patch(ctx, panel, json_pack("{s:b}", name, value), 0);
}

PANELD_EXPORT int paneld_set_number(struct paneld *ctx, const char *panel, const char *name,
				    double value)
{
	return patch(ctx, panel, json_pack("{s:f}", name, value), 0);
}

PANELD_EXPORT int paneld_set_choice(struct paneld *ctx, const char *panel, const char *name,
				    const char *value)
{
	return patch(ctx, panel, json_pack("{s:s}", name, value), 0);
}

PANELD_EXPORT int paneld_set_settings(struct paneld *ctx, const char *panel, const char *json,
				      unsigned int flags)
{
	return patch(ctx, panel, json ? json_loads(json, JSON_REJECT_DUPLICATES, NULL) : NULL,
		     flags);
}
