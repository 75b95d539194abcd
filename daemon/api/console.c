/* Serves the web console's files, which are compiled in. They hold no secret, so anyone may ask. */
#include "api/handlers.h"
#include "base/embedded.h"

#include <string.h>

#define POLICY                                                                                     \
	"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "                \
	"connect-src 'self'; base-uri 'none'; form-action 'none'; "                                \
	"frame-ancestors 'none'; require-trusted-types-for 'script'"

extern const struct embedded_file console_files[];

static const char *content_type(const char *name)
{
	static const struct {
		const char *suffix, *type;
	} types[] = {
		{ ".html", "text/html; charset=utf-8" },
		{ ".css", "text/css; charset=utf-8" },
		{ ".js", "text/javascript; charset=utf-8" },
		{ ".svg", "image/svg+xml" },
	};
	const char *suffix = strrchr(name, '.');

	for (size_t i = 0; suffix && i < ARRAY_SIZE(types); i++)
		if (strcmp(suffix, types[i].suffix) == 0)
			return types[i].type;
	return "application/octet-stream";
}

int api_get_console(struct request *request)
{
	const char *name = request->name ? request->name : "index.html";
	const struct embedded_file *file = console_files;

	while (file->name && strcmp(file->name, name) != 0)
		file++;
	if (!file->name)
		return error_set(&request->error, ENOENT, "the console has no file %.80s", name);
	request_set_header(request, "Content-Security-Policy", POLICY);
	request_set_header(request, "X-Content-Type-Options", "nosniff");
	request_set_header(request, "Cache-Control", "no-cache");
	return request_reply_data(request, 200, content_type(name), xmemdup(file->data, file->size),
				  file->size);
}
