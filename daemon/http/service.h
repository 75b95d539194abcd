/* What is served, as the server sees it: a table of routes, and hooks for all else. */
#pragma once

#include "http/access.h"

struct http_request;
/* The service's own view of a request. Its first member is the struct http_request. */
struct request;

struct route {
	const char *method;
	const char *path; /* a {word} stands for one segment */
	enum role role; /* the least; a handler may ask for more, for some bodies */
	/* For the service's dispatch() to call. */
	int (*handle)(struct request *request);
	const char *parameters; /* those allowed in the query: "one, two" */
	/* If set, the body is a file of up to this size. One comes at a time. */
	size_t upload_max;
};

enum service_state {
	SERVICE_OPEN,
	SERVICE_STOPPING, /* it can still be watched, but takes no changes */
	SERVICE_STOPPED, /* nothing may start to wait, and streams end */
};

struct service_ops {
	const struct route *routes; /* ends with a zeroed row */
	const char *where_to_start; /* for a client that has missed them all */
	size_t request_size; /* of a struct request */

	enum service_state (*state)(const struct http_request *request);
	void (*init)(struct http_request *request);
	/* Takes over the decoded segment that stands where `pattern` begins with a {word}. */
	int (*bind)(struct http_request *request, const char *pattern, char *segment,
		    struct error *error);
	/* Called at most once for a request. It replies, now or from a completion. */
	void (*dispatch)(struct http_request *request);
	void (*replied)(struct http_request *request);
	void (*finish)(struct http_request *request);
};

struct service {
	const struct service_ops *ops;
	struct access access;
	/* Appends what is wrong with the process around the service. May be NULL. */
	void (*check_health)(struct service *service, json_t *problems, json_t *warnings);
	uint64_t replies[6]; /* by the first digit of their status */
};
