#include "private.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define SYSTEM_URL "unix:/run/paneld/paneld.sock"
#define DEFAULT_TIMEOUT_MS 30000

int context_fail(struct paneld *ctx, int code, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(ctx->error, sizeof(ctx->error), format, args);
	va_end(args);
	return -code;
}

static bool has_scheme(const char *url, const char *scheme)
{
	return strncmp(url, scheme, strlen(scheme)) == 0 && url[strlen(scheme)];
}

PANELD_EXPORT int paneld_new(struct paneld **out, const char *url)
{
	struct paneld *ctx;
	size_t length;

	if (!url)
		url = secure_getenv("PANELD_URL");
	if (!url || !*url)
		url = SYSTEM_URL;
	if (!out || !(has_scheme(url, "unix:") || has_scheme(url, "http://") ||
		      has_scheme(url, "https://")))
		return -EINVAL;

	ctx = calloc(1, sizeof(*ctx));
	if (!ctx)
		return -ENOMEM;
	for (length = strlen(url); url[length - 1] == '/';)
		length--;
	ctx->url = has_scheme(url, "unix:") ? strndup(url, length) : strdup(url);
	ctx->base = has_scheme(url, "unix:") ? strdup("http://localhost") : strndup(url, length);
	ctx->timeout_ms = DEFAULT_TIMEOUT_MS;
	if (!ctx->url || !ctx->base) {
		paneld_free(ctx);
		return -ENOMEM;
	}
	*out = ctx;
	return 0;
}

PANELD_EXPORT void paneld_free(struct paneld *ctx)
{
	if (!ctx)
		return;
	curl_easy_cleanup(ctx->curl);
	free(ctx->url);
	free(ctx->base);
	free(ctx->token);
	free(ctx->ca_file);
	free(ctx);
}

/* The next call connects afresh, with the new value. */
static int replace(struct paneld *ctx, char **member, const char *value)
{
	char *copy = value ? strdup(value) : NULL;

	if (value && !copy)
		return context_fail(ctx, ENOMEM, "out of memory");
	free(*member);
	*member = copy;
	curl_easy_cleanup(ctx->curl);
	ctx->curl = NULL;
	return 0;
}

PANELD_EXPORT int paneld_set_token(struct paneld *ctx, const char *token)
{
	if (!ctx)
		return -EINVAL;
	for (const char *at = token; at && *at; at++)
		if (*at <= ' ' || *at > '~')
			return context_fail(ctx, EINVAL, "a token is one word of printable ASCII");
	return replace(ctx, &ctx->token, token && *token ? token : NULL);
}

PANELD_EXPORT int paneld_set_ca_file(struct paneld *ctx, const char *path)
{
	return ctx ? replace(ctx, &ctx->ca_file, path) : -EINVAL;
}

PANELD_EXPORT void paneld_set_timeout_ms(struct paneld *ctx, unsigned int timeout_ms)
{
	if (ctx)
		ctx->timeout_ms = timeout_ms;
}

PANELD_EXPORT const char *paneld_get_url(const struct paneld *ctx)
{
	return ctx ? ctx->url : "";
}

PANELD_EXPORT const char *paneld_get_error(const struct paneld *ctx)
{
	return ctx ? ctx->error : "there is no context";
}

PANELD_EXPORT int paneld_get_http_status(const struct paneld *ctx)
{
	return ctx ? ctx->http_status : 0;
}
