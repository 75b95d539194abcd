#include "api/handlers.h"
#include "http/tls.h"

int api_get_certificate(struct request *request)
{
	return request_reply(request, 200, tls_describe());
}
