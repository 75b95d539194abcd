#include "api/request.h"

#include "api/audit.h"
#include "base/text.h"

#include <inttypes.h>
#include <string.h>

void request_init(struct request *request, struct api *api, const struct peer *peer)
{
	*request = (struct request){ .api = api, .manager = api->manager, .peer = peer };
}

void request_finish(struct request *request)
{
	if (request->stream)
		request->stream->free(request->stream);
	json_decref(request->query);
	json_decref(request->body);
	json_decref(request->kept);
	json_decref(request->op.result);
	json_decref(request->headers);
	free(request->name);
	free(request->data);
	free(request->reply);
	request->wake = NULL;
}

int request_need_role(struct request *request, enum role role, const char *deed)
{
	if (request->identity.role >= role)
		return 0;
	if (request->identity.role == ROLE_ANYONE)
		return error_set(
			&request->error, ENOKEY,
			"a valid token is needed, as \"Authorization: Bearer TOKEN\"; panelctl token create makes one");
	return error_set(&request->error, EPERM, "%s needs the role %s, and yours is %s", deed,
			 role_name(role), role_name(request->identity.role));
}

int request_reply_data(struct request *request, unsigned int status, const char *content_type,
		       char *data, size_t size)
{
	request->status = status;
	request->content_type = content_type;
	request->reply = data;
	request->reply_size = size;
	request->api->replies[status / 100]++;
	audit_check(request);
	request_wake(request);
	return 0;
}

int request_reply_stream(struct request *request, const char *content_type, struct stream *stream)
{
	request->stream = stream;
	return request_reply_data(request, 200, content_type, NULL, 0);
}

void request_wake(struct request *request)
{
	if (request->wake)
		request->wake(request);
}

static int reply_json(struct request *request, unsigned int status, const char *content_type,
		      json_t *body)
{
	size_t size;
	char *text = json_to_line(body, &size);

	json_decref(body);
	return request_reply_data(request, status, content_type, text, size);
}

int request_reply(struct request *request, unsigned int status, json_t *body)
{
	if (!body)
		return request_reply_data(request, status, NULL, NULL, 0);
	return reply_json(request, status, "application/json", body);
}

void request_fail(struct request *request, const struct error *error)
{
	request_fail_with(request, error, NULL);
}

void request_fail_with(struct request *request, const struct error *error, json_t *members)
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
		request_set_header(request, "WWW-Authenticate", "Bearer realm=\"paneld\"");
	/* Nothing was done, and another daemon may be on its way. */
	if (error->code == ESHUTDOWN) {
		request_set_header(request, "Retry-After", "1");
		request_set_header(request, "Connection", "close");
	}
	body = json_pack("{s:s, s:s, s:i, s:s}", "type", "about:blank", "title", problem->title,
			 "status", problem->status, "detail", error->text);
	json_object_update_new(body, members);
	reply_json(request, problem->status, "application/problem+json", body);
}

void request_set_header(struct request *request, const char *name, const char *value)
{
	if (!request->headers)
		request->headers = json_object();
	json_object_set_new(request->headers, name, json_string(value));
}

static void on_op_done(struct panel_op *op, const struct error *error)
{
	struct request *request = container_of(op, struct request, op.op);

	if (error)
		request_fail(request, error);
	else
		request->next(request);
}

struct panel_op *request_op(struct request *request, void (*next)(struct request *request))
{
	request->next = next;
	request->op.op.done = on_op_done;
	return &request->op.op;
}

static void on_store_done(void *data, json_t *result, const struct error *error)
{
	struct request *request = data;

	json_decref(request->op.result);
	request->op.result = json_incref(result);
	on_op_done(&request->op.op, error);
}

int request_store(struct request *request, store_action *action, json_t *args,
		  void (*next)(struct request *request))
{
	request->next = next;
	store_submit(request->manager->store, action, args, on_store_done, request);
	return 0;
}

void request_reply_written(struct request *request, json_t *body)
{
	static const char *const names[] = { "pending", "sent", "verified" };

	json_object_set_new(body, "written", json_string(names[request->op.op.written]));
	request_reply(request, 200, body);
}

int request_get_choice(struct request *request, const char *name, const char *choices,
		       const char **value)
{
	const char *text = json_text(request->query, name);

	if (text && !text_in_list(choices, text))
		return error_set(&request->error, EINVAL, "%s=%.80s is unknown; allowed: %s", name,
				 text, choices);
	if (text)
		*value = text;
	return 0;
}

int request_get_flag(struct request *request, const char *name, bool *value)
{
	const char *text = NULL;
	int r = request_get_choice(request, name, "true, false, 1, 0", &text);

	if (text)
		*value = text_in_list("true, 1", text);
	return r;
}

int request_get_unsigned(struct request *request, const char *name, uint64_t max, uint64_t *value)
{
	const char *text = json_text(request->query, name);

	if (text && !text_to_unsigned(text, max, value))
		return error_set(&request->error, EINVAL,
				 "%s=%.80s is refused; allowed: a whole number from 0 to %" PRIu64,
				 name, text, max);
	return 0;
}
