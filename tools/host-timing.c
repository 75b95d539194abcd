#include "host-timing.h"

#include <string.h>

static const char *const properties[] = {
	"clock-frequency", "hactive",	   "hfront-porch",    "hsync-len",   "hback-porch",
	"vactive",	   "vfront-porch", "vsync-len",	      "vback-porch", "hsync-active",
	"vsync-active",	   "de-active",	   "pixelclk-active",
};

int host_timing_find(const struct input *input, unsigned int near_line, json_t **timing,
		     json_t *remarks, struct error *error)
{
	_json_ json_t *found = json_object();

	for (const struct token *token = input->tokens; token->kind != TOKEN_END; token++) {
		for (size_t i = 0; token->starts_line && i < ARRAY_SIZE(properties); i++) {
			const struct token *at = token;
			uint32_t value;

			if (strncmp(token->text, properties[i], strlen(properties[i])) != 0)
				continue;
			while (at->kind != TOKEN_END &&
			       at->text < token->text + strlen(properties[i]))
				at++;
			if (!token_take(&at, "=") || !token_take(&at, "<"))
				continue;
			if (!constant_read_whole(input, &at, INT32_MAX, &value) ||
			    !token_is(at, ">") || json_object_get(found, properties[i]))
				return error_set(error, EBADMSG, "%s:%u: %s has no single value",
						 input->path, token->line, properties[i]);
			json_object_set_new(found, properties[i], json_integer(value));
		}
	}
	*timing = json_object_get(found, "hactive") ? json_incref(found) : json_object();
	return 0;
}
