#include "private.h"

#define AT(member) offsetof(struct paneld_preset, member)

static const struct member members[] = {
	{ NULL, "name", MEMBER_TEXT, AT(name) },
	{ NULL, "builtin", MEMBER_FLAG, AT(builtin) },
	{ NULL, "backlight", MEMBER_DOUBLE, AT(backlight_percent) },
	{ 0 },
};

static const struct layout layout = { sizeof(struct paneld_preset), members };

PANELD_EXPORT int paneld_list_presets(struct paneld *ctx, const char *model,
				      struct paneld_preset ***presets)
{
	return object_fetch(ctx, &layout, "presets", presets, "/models/%s/presets", model);
}

PANELD_EXPORT int paneld_save_preset(struct paneld *ctx, const char *model, const char *name,
				     const char *panel)
{
	return call_with(ctx, json_pack("{s:s}", "from_panel", panel), NULL, "PUT",
			 "/models/%s/presets/%s", model, name);
}

PANELD_EXPORT int paneld_delete_preset(struct paneld *ctx, const char *model, const char *name)
{
	return call(ctx, NULL, "DELETE", "/models/%s/presets/%s", model, name);
}

PANELD_EXPORT int paneld_apply_preset(struct paneld *ctx, const char *panel, const char *name)
{
	return call_to_write(ctx, json_pack("{s:s}", "name", name), "PUT", "/panels/%s/preset",
			     panel, NULL);
}
