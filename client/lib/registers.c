#include "private.h"

#include <ctype.h>
#include <string.h>

#define AT(member) offsetof(struct paneld_register, member)

static const struct member members[] = {
	{ NULL, "name", MEMBER_TEXT, AT(name) },
	{ NULL, "description", MEMBER_TEXT, AT(description) },
	{ NULL, "address", MEMBER_INT, AT(address) },
	{ NULL, "value", MEMBER_INT, AT(value) },
	{ "value", "bytes", MEMBER_TEXT, AT(bytes) },
	{ 0 },
};

static const struct layout layout = { sizeof(struct paneld_register), members };

PANELD_EXPORT int paneld_list_registers(struct paneld *ctx, const char *panel,
					struct paneld_register ***registers)
{
	return object_fetch(ctx, &layout, "registers", registers, "/panels/%s/registers", panel);
}

static int fetch(struct paneld *ctx, const char *panel, const char *name, unsigned int flags,
		 json_t **reply)
{
	return call(ctx, reply, "GET",
		    flags & PANELD_FROM_PANEL ? "/panels/%s/registers/%s?from=panel"
					      : "/panels/%s/registers/%s",
		    panel, name);
}

static int fail_without_value(struct paneld *ctx, const char *name)
{
	return context_fail(ctx, ENOENT, "the daemon holds no value for %s", name);
}

PANELD_EXPORT int paneld_get_register(struct paneld *ctx, const char *panel, const char *name,
				      unsigned int flags)
{
	struct paneld_register *reg = NULL;
	json_auto_t *reply = NULL;
	int r = fetch(ctx, panel, name, flags, &reply);

	if (r == 0)
		r = object_from_json(ctx, &layout, reply, &reg);
	if (!reg)
		return r;
	if (reg->value >= 0)
		r = reg->value;
	else if (reg->bytes && *reg->bytes)
		r = context_fail(ctx, EINVAL,
				 "%s has several bytes; use paneld_get_register_bytes()", name);
	else
		r = fail_without_value(ctx, name);
	paneld_release(reg);
	return r;
}

/* Takes "43 01" and "0x4301". Returns how many bytes there are, also past `size`, or -1. */
static int parse_bytes(const char *text, unsigned char *bytes, size_t size)
{
	size_t count = 0;

	for (text += strncmp(text, "0x", 2) == 0 ? 2 : 0; *text; text += 2 + (text[2] == ' ')) {
		if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
			return -1;
		if (count < size)
			bytes[count] =
				(unsigned char)strtoul((char[]){ text[0], text[1], 0 }, NULL, 16);
		count++;
	}
	return (int)count;
}

PANELD_EXPORT int paneld_get_register_bytes(struct paneld *ctx, const char *panel, const char *name,
					    unsigned char *bytes, size_t size, unsigned int flags)
{
	json_auto_t *reply = NULL;
	int r = fetch(ctx, panel, name, flags, &reply);
	const json_t *value = json_object_get(reply, "value");
	const char *text =
		json_string_value(json_is_object(value) ? json_object_get(value, "bytes") : value);

	if (r < 0)
		return r;
	if (!text)
		return fail_without_value(ctx, name);
	size = bytes ? size : 0;
	r = parse_bytes(text, bytes, size);
	if (r < 0)
		return context_fail(ctx, EPROTO, "the answer from %s is not paneld's", ctx->url);
	if ((size_t)r > size)
		return context_fail(ctx, EINVAL, "%s has %d bytes, and there is room for %zu", name,
				    r, size);
	return r;
}

/* Takes over the value. */
static int put(struct paneld *ctx, const char *panel, const char *name, json_t *value,
	       unsigned int flags)
{
	return call_to_write(ctx, json_pack("{s:o}", "value", value), "PUT",
			     flags & PANELD_FORCE ? "/panels/%s/registers/%s?force=true"
						  : "/panels/%s/registers/%s",
			     panel, name);
}

PANELD_EXPORT int paneld_set_register(struct paneld *ctx, const char *panel, const char *name,
				      unsigned int value, unsigned int flags)
{
	return put(ctx, panel, name, json_integer(value), flags);
}

PANELD_EXPORT int paneld_set_register_bytes(struct paneld *ctx, const char *panel, const char *name,
					    const unsigned char *bytes, size_t size,
					    unsigned int flags)
{
	char text[3 * PANELD_REGISTER_SIZE_MAX + 1] = "";

	if (!ctx)
		return -EINVAL;
	if (size > PANELD_REGISTER_SIZE_MAX || (size && !bytes)) {
		ctx->http_status = 0;
		return context_fail(ctx, EINVAL, "the bytes are missing, or more than %d",
				    PANELD_REGISTER_SIZE_MAX);
	}
	for (size_t i = 0; i < size; i++)
		snprintf(text + 3 * i, 4, " %02X", bytes[i]);
	return put(ctx, panel, name, json_pack("{s:s}", "bytes", text + (size > 0)), flags);
}

PANELD_EXPORT int paneld_write_description(struct paneld *ctx, const char *panel, FILE *file)
{
	return call_to_file(ctx, file, "/panels/%s/description", panel, NULL);
}
