#include "private.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static int write_path(struct paneld *ctx, FILE *file, const char *route, va_list names)
{
	fputs("/v1", file);
	for (const char *hole; (hole = strstr(route, "%s")); route = hole + 2) {
		const char *name = va_arg(names, const char *);
		char *escaped = name && *name ? curl_easy_escape(NULL, name, 0) : NULL;

		if (!escaped)
			return context_fail(ctx, EINVAL, "a name is missing or empty");
		fprintf(file, "%.*s%s", (int)(hole - route), route, escaped);
		curl_free(escaped);
	}
	fputs(route, file);
	return 0;
}

static int make_path(struct paneld *ctx, char **path, const char *route, va_list names)
{
	size_t size;
	FILE *file = open_memstream(path, &size);
	int r = file ? write_path(ctx, file, route, names) : 0;

	ctx->http_status = 0;
	return !file || fclose(file) != 0 ? context_fail(ctx, ENOMEM, "out of memory") : r;
}

static int exchange(struct paneld *ctx, const char *body, json_t **reply, const char *method,
		    const char *route, va_list names)
{
	char *path = NULL, *text = NULL;
	json_auto_t *json = NULL;
	size_t size;
	int r = make_path(ctx, &path, route, names);

	if (r == 0)
		r = paneld_request(ctx, method, path, body, body ? strlen(body) : 0, &text, &size);
	if (r >= 0 && text)
		json = json_loadb(text, size, 0, NULL);
	free(path);
	free(text);
	if (r < 0)
		return r;
	if (r != 204 && !json_is_object(json))
		return context_fail(ctx, EPROTO, "the answer from %s is not JSON", ctx->url);
	if (reply)
		*reply = json_incref(json);
	return 0;
}

int call(struct paneld *ctx, json_t **reply, const char *method, const char *route, ...)
{
	va_list names;
	int r;

	if (!ctx)
		return -EINVAL;
	va_start(names, route);
	r = exchange(ctx, NULL, reply, method, route, names);
	va_end(names);
	return r;
}

int call_with(struct paneld *ctx, json_t *body, json_t **reply, const char *method,
	      const char *route, ...)
{
	char *text = json_dumps(body, JSON_COMPACT);
	va_list names;
	int r = -EINVAL;

	json_decref(body);
	va_start(names, route);
	if (ctx && text) {
		r = exchange(ctx, text, reply, method, route, names);
	} else if (ctx) {
		ctx->http_status = 0;
		context_fail(ctx, EINVAL,
			     "a value is missing, or is not valid UTF-8, JSON or a number");
	}
	va_end(names);
	free(text);
	return r;
}

int call_to_file(struct paneld *ctx, FILE *file, const char *route, ...)
{
	char *path = NULL;
	va_list names;
	int r;

	if (!ctx)
		return -EINVAL;
	va_start(names, route);
	r = make_path(ctx, &path, route, names);
	va_end(names);
	if (r == 0)
		r = http_download(ctx, path, file);
	free(path);
	return r;
}

int call_to_write(struct paneld *ctx, json_t *body, const char *method, const char *route,
		  const char *panel, const char *name)
{
	static const char *const names[] = { "pending", "sent", "verified" };
	json_auto_t *reply = NULL;
	int r = call_with(ctx, body, &reply, method, route, panel, name);
	const char *written = json_string_value(json_object_get(reply, "written"));

	if (r < 0)
		return r;
	for (int i = PANELD_WRITTEN_PENDING; written && i <= PANELD_WRITTEN_VERIFIED; i++)
		if (strcmp(names[i], written) == 0)
			return i;
	return context_fail(ctx, EPROTO, "the answer does not say how the value was written");
}
