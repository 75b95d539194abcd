#include "api/handlers.h"
#include "base/embedded.h"

extern const struct embedded_file openapi_document[];

int api_get_openapi(struct request *request)
{
	const struct embedded_file *file = openapi_document;

	return request_reply_data(request, 200, "application/json", xmemdup(file->data, file->size),
				  file->size);
}
