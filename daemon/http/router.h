/* The way from a request line to its handler. It needs no socket. */
#pragma once

#include "http/request.h"

/* The strings must last as long as the request. The headers may be NULL. */
struct request_head {
	const char *method;
	const char *path; /* still percent-encoded */
	const char *host, *origin, *authorization;
};

/* Finds the route, once the headers are in, and whether the client may take it. Replies if not. */
void route_resolve(struct http_request *request, const struct request_head *head);
/* Adds a parameter of the query, as it was encoded. `value` may be NULL. Replies if it fails. */
void route_add_parameter(struct http_request *request, const char *name, const char *value);
/* Runs the handler, once the body is in, unless it has run or there is a reply already. */
void route_dispatch(struct http_request *request);
