/* One HTTP request and its reply, apart from the server that carries them. */
#pragma once

#include "base/json.h"
#include "http/service.h"

#define BODY_SIZE_MAX ((size_t)64 * 1024)

/* A reply that is made as the client takes it. It is embedded in the handler's own state. */
struct stream {
	/* Returns how much it has put there, 0 to wait for http_wake(), or one of these. */
	ssize_t (*read)(struct stream *stream, char *buffer, size_t size);
#define STREAM_END (-1)
#define STREAM_BROKEN (-2)
	/* Never called while it waits, unless the daemon is stopping and the store is drained. */
	void (*free)(struct stream *stream);
	bool is_endless; /* it is freed while it waits too, if the client leaves */
};

struct http_request {
	struct service *service;
	const struct peer *peer;
	struct identity identity;
	const char *path; /* as it came */
	const struct route *route;
	json_t *query; /* an object of strings */
	char *data; /* the body as it came */
	size_t size;
	bool dispatched;

	unsigned int status; /* 0 until there is a reply */
	const char *content_type;
	char *reply;
	size_t reply_size;
	struct stream *stream;
	json_t *headers;
	/* Set by the server while it waits for the reply, or for more of it. */
	void (*wake)(struct http_request *request);
};

/* `request` heads a block of the service's request_size. */
void http_request_init(struct http_request *request, struct service *service,
		       const struct peer *peer);
void http_request_finish(struct http_request *request);

/* Fails unless the client has that role. `deed` completes "... needs the role". */
int http_need_role(const struct http_request *request, enum role role, const char *deed,
		   struct error *error);
/* The body must be a JSON object. The caller owns *body, even after a failure. */
int http_parse_body(const struct http_request *request, json_t **body, struct error *error);
/* Whether the body reads NAME=VALUE, as a form does. */
bool http_body_is_form(const struct http_request *request);

/* Set before the reply. */
void http_set_header(struct http_request *request, const char *name, const char *value);
/* These take over the reply's body. They return 0, for a handler to pass on. */
int http_reply(struct http_request *request, unsigned int status, json_t *body);
int http_reply_data(struct http_request *request, unsigned int status, const char *content_type,
		    char *data, size_t size);
int http_reply_stream(struct http_request *request, const char *content_type,
		      struct stream *stream);
/* A problem document; the error's code decides the status. It takes over any further members. */
void http_fail(struct http_request *request, const struct error *error, json_t *members);
/* The same, for an error that is described on the spot. */
void http_refuse(struct http_request *request, int code, const char *format, ...) _printf_(3, 4);
/* The stream has more. */
void http_wake(struct http_request *request);
