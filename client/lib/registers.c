#include "private.h"

#define AT(member) offsetof(struct paneld_register, member)

static const struct member members[] = {
	{ NULL, "name", MEMBER_TEXT, AT(name) },
	{ NULL, "description", MEMBER_TEXT, AT(description) },
	{ NULL, "address", MEMBER_INT, AT(address) },
	{ NULL, "value", MEMBER_INT, AT(value) },
	{ 0 },
};

static const struct layout layout = { sizeof(struct paneld_register), members };

PANELD_EXPORT int paneld_list_registers(struct paneld *ctx, const char *panel,
					struct paneld_register ***registers)
{
	return object_fetch(ctx, &layout, "registers", registers, "/panels/%s/registers", panel);
}

PANELD_EXPORT int paneld_get_register(struct paneld *ctx, const char *panel, const char *name,
				      unsigned int flags)
{
	struct paneld_register *reg = NULL;
	json_auto_t *reply = NULL;
	int r = call(ctx, &reply, "GET",
		     flags & PANELD_FROM_PANEL ? "/panels/%s/registers/%s?from=panel"
					       : "/panels/%s/registers/%s",
		     panel, name);

	if (r == 0)
		r = object_from_json(ctx, &layout, reply, &reg);
	if (reg)
		r = reg->value >= 0
			    ? reg->value
			    : context_fail(ctx, ENOENT, "the daemon holds no value for %s", name);
	paneld_release(reg);
	return r;
}

PANELD_EXPORT int paneld_set_register(struct paneld *ctx, const char *panel, const char *name,
				      unsigned int value, unsigned int flags)
{
	return call_to_write(ctx, json_pack("{s:I}", "value", (json_int_t)value), "PUT",
			     flags & PANELD_FORCE ? "/panels/%s/registers/%s?force=true"
						  : "/panels/%s/registers/%s",
			     panel, name);
}
