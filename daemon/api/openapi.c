#include "api/handlers.h"
#include "base/embedded.h"

#include <ctype.h>

extern const struct embedded_file openapi_document[];

int api_get_openapi(struct request *request)
{
	const struct embedded_file *file = openapi_document;

	return request_reply_data(request, 200, "application/json", xmemdup(file->data, file->size),
				  file->size);
}

void api_append_example(const struct route *route, struct error *error)
{
	const struct embedded_file *file = openapi_document;
	_json_ json_t *document = json_loadb((const char *)file->data, file->size, 0, NULL);
	_free_ char *method = xstrdup(route->method), *text = NULL;
	json_t *example;

	for (char *at = method; *at; at++)
		*at = (char)tolower((unsigned char)*at);
	if (json_unpack(document, "{s:{s:{s:{s:{s:{s:{s:o}}}}}}}", "paths", route->path, method,
			"requestBody", "content", "application/json", "example", &example) < 0)
		return;
	text = json_to_text(example);
	error_append(error, ", such as %s", text);
}
