#include "http/request.h"

#include <stdarg.h>
#include <string.h>

#define NESTING_MAX 8

void http_request_init(struct http_request *request, struct service *service,
		       const struct peer *peer)
{
	memset(request, 0, service->ops->request_size);
	request->service = service;
	request->peer = peer;
	service->ops->init(request);
}

void http_request_finish(struct http_request *request)
{
	if (request->stream)
		request->stream->free(request->stream);
	request->service->ops->finish(request);
	json_decref(request->query);
	json_decref(request->headers);
	free(request->data);
	free(request->reply);
	request->wake = NULL;
}

int http_need_role(const struct http_request *request, enum role role, const char *deed,
		   struct error *error)
{
	if (request->identity.role >= role)
		return 0;
	if (request->identity.role == ROLE_ANYONE)
		return error_set(
			error, ENOKEY,
			"a valid token is needed, as \"Authorization: Bearer TOKEN\"; panelctl token create makes one");
	return error_set(error, EPERM, "%s needs the role %s, and yours is %s", deed,
			 role_name(role), role_name(request->identity.role));
}

bool http_body_is_form(const struct http_request *request)
{
	const char *equals = request->size ? memchr(request->data, '=', request->size) : NULL;

	/* The content type is no guide: curl -d calls JSON a form too. */
	for (const char *at = request->data; equals && at < equals; at++)
		if (strchr("{[\"", *at))
			return false;
	return equals != NULL;
}

int http_parse_body(const struct http_request *request, json_t **body, struct error *error)
{
	json_error_t failure;

	/* "curl -X POST" alone should start something. */
	if (request->size == 0 && strcmp(request->route->method, "POST") == 0) {
		*body = json_object();
		return 0;
	}
	if (request->size == 0)
		return error_set(error, EBADMSG, "the body is empty; allowed: a JSON object");
	if (http_body_is_form(request))
		return error_set(error, EBADMSG, "the body is a form; allowed: a JSON object");
	*body = json_loadb(request->data, request->size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY,
			   &failure);
	if (!*body)
		return error_set(error, EBADMSG, "malformed JSON at line %d, column %d: %s",
				 failure.line, failure.column, failure.text);
	if (!json_is_object(*body))
		return error_set(error, EBADMSG, "the body must be a JSON object");
	if (json_depth(*body) > NESTING_MAX)
		return error_set(error, EBADMSG,
				 "the body is nested too deeply; allowed: %d levels", NESTING_MAX);
	return 0;
}

int http_reply_data(struct http_request *request, unsigned int status, const char *content_type,
		    char *data, size_t size)
{
	request->status = status;
	request->content_type = content_type;
	request->reply = data;
	request->reply_size = size;
	request->service->replies[status / 100]++;
	request->service->ops->replied(request);
	http_wake(request);
	return 0;
}

int http_reply_stream(struct http_request *request, const char *content_type, struct stream *stream)
{
	request->stream = stream;
	return http_reply_data(request, 200, content_type, NULL, 0);
}

void http_wake(struct http_request *request)
{
	if (request->wake)
		request->wake(request);
}

static int reply_json(struct http_request *request, unsigned int status, const char *content_type,
		      json_t *body)
{
	size_t size;
	char *text = json_to_line(body, &size);

	json_decref(body);
	return http_reply_data(request, status, content_type, text, size);
}

int http_reply(struct http_request *request, unsigned int status, json_t *body)
{
	if (!body)
		return http_reply_data(request, status, NULL, NULL, 0);
	return reply_json(request, status, "application/json", body);
}

void http_fail(struct http_request *request, const struct error *error, json_t *members)
{
	static const struct problem {
		int code;
		unsigned int status;
		const char *title;
	} problems[] = {
		{ EBADMSG, 400, "Bad Request" },
		{ ENOKEY, 401, "Unauthorized" },
		{ EPERM, 403, "Forbidden" },
		{ ENOENT, 404, "Not Found" },
		{ EOPNOTSUPP, 405, "Method Not Allowed" },
		{ EBUSY, 409, "Conflict" },
		{ EFBIG, 413, "Content Too Large" },
		{ EINVAL, 422, "Unprocessable Content" },
		{ 0, 503, "Service Unavailable" },
	};
	const struct problem *problem = problems;
	json_t *body;

	while (problem->code && problem->code != error->code)
		problem++;
	if (error->code == ENOKEY)
		http_set_header(request, "WWW-Authenticate", "Bearer realm=\"paneld\"");
	body = json_pack("{s:s, s:s, s:i, s:s}", "type", "about:blank", "title", problem->title,
			 "status", problem->status, "detail", error->text);
	json_object_update_new(body, members);
	reply_json(request, problem->status, "application/problem+json", body);
}

void http_refuse(struct http_request *request, int code, const char *format, ...)
{
	struct error error = { .code = code };
	va_list args;

	va_start(args, format);
	vsnprintf(error.text, sizeof(error.text), format, args);
	va_end(args);
	text_sanitize(error.text);
	http_fail(request, &error, NULL);
}

void http_set_header(struct http_request *request, const char *name, const char *value)
{
	if (!request->headers)
		request->headers = json_object();
	json_object_set_new(request->headers, name, json_string(value));
}
