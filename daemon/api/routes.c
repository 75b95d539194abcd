#include "api/routes.h"

#include "api/audit.h"
#include "base/text.h"

#include <microhttpd.h>
#include <string.h>

#define NESTING_MAX 8

static bool path_matches(const char *pattern, const char *path)
{
	while (*pattern) {
		if (*pattern == '{') {
			size_t length = strcspn(path, "/");

			if (length == 0)
				return false;
			path += length;
			pattern += strcspn(pattern, "/");
		} else if (*pattern++ != *path++) {
			return false;
		}
	}
	return *path == '\0';
}

/* Returns a new string, or NULL. */
static char *decode(const char *text, size_t length, struct error *error)
{
	char *decoded = memcpy(xcalloc(length + 1, 1), text, length);

	if (MHD_http_unescape(decoded) == strlen(decoded) && text_is_clean(decoded, ""))
		return decoded;
	(void)error_set(error, EBADMSG,
			"the URL holds a control character or broken UTF-8, in \"%.*s\"",
			(int)MIN(length, 80), text);
	free(decoded);
	return NULL;
}

static int bind_segment(struct request *request, const char *pattern, const char *path)
{
	char *name = decode(path, strcspn(path, "/"), &request->error);

	free(request->name);
	request->name = name;
	if (!name)
		return -EBADMSG;
	if (strchr(name, '/'))
		return error_set(&request->error, EBADMSG,
				 "no name in a path may hold a slash (%%2F)");
	if (text_after(pattern, "{panel}")) {
		request->slot = manager_find(request->manager, name, &request->error);
		request->model = request->slot ? request->slot->model : NULL;
	} else if (text_after(pattern, "{model}")) {
		request->model = model_find(name, &request->error);
	}
	return -request->error.code;
}

static int bind_path(struct request *request, const char *path)
{
	int r = 0;

	for (const char *pattern = request->route->path; *pattern && r == 0;) {
		if (*++pattern == '{')
			r = bind_segment(request, pattern, path + 1);
		pattern += strcspn(pattern, "/");
		path += 1 + strcspn(path + 1, "/");
	}
	return r;
}

static int explain_miss(struct request *request, const char *method, const char *path)
{
	_free_ char *decoded = decode(path, strlen(path), &request->error);
	struct error allowed = { .text = ":" };

	if (!decoded)
		return -EBADMSG;
	for (const struct route *route = routes; route->method; route++)
		if (path_matches(route->path, path))
			error_list(&allowed, route->method);
	if (!allowed.text[1])
		return error_set(&request->error, ENOENT,
				 "there is no route %.200s; start from /v1/panels or /v1/models",
				 path);
	request_set_header(request, "Allow", allowed.text + 2);
	return error_set(&request->error, EOPNOTSUPP, "%.200s does not take %.20s; allowed%s", path,
			 method, allowed.text);
}

/* A browser asks this before a page's request, and never with the token. */
static int answer_preflight(struct request *request)
{
	request_set_header(request, "Access-Control-Allow-Methods",
			   "GET, PUT, PATCH, POST, DELETE");
	request_set_header(request, "Access-Control-Allow-Headers", "Authorization, Content-Type");
	request_set_header(request, "Access-Control-Allow-Private-Network", "true");
	request_set_header(request, "Access-Control-Max-Age", "600");
	return request_reply(request, 204, NULL);
}

static int resolve(struct request *request, const struct request_head *head)
{
	const char *method = strcmp(head->method, "HEAD") == 0 ? "GET" : head->method;
	const struct access *access = &request->api->access;
	int r = access_check_site(access, request->peer, head->host, head->origin, &request->error);

	if (r < 0)
		return r;
	if (head->origin) {
		request_set_header(request, "Access-Control-Allow-Origin", head->origin);
		request_set_header(request, "Vary", "Origin");
	}
	if (head->origin && strcmp(method, "OPTIONS") == 0)
		return answer_preflight(request);

	for (const struct route *route = routes; route->method && !request->route; route++)
		if (strcmp(route->method, method) == 0 && path_matches(route->path, head->path))
			request->route = route;
	/* Without a role, not even the names of panels and routes can be learnt. */
	access_identify(access, request->peer, head->authorization, &request->identity);
	r = request_need_role(request, request->route ? request->route->role : ROLE_VIEWER,
			      "this route");
	if (r < 0)
		return r;
	return request->route ? bind_path(request, head->path)
			      : explain_miss(request, head->method, head->path);
}

void route_resolve(struct request *request, const struct request_head *head)
{
	request->path = head->path;
	if (resolve(request, head) < 0)
		request_fail(request, &request->error);
}

static int add_parameter(struct request *request, const char *encoded_name, const char *encoded)
{
	const char *allowed = request->route->parameters;
	_free_ char *name = decode(encoded_name, strlen(encoded_name), &request->error);
	_free_ char *value = decode(encoded, strlen(encoded), &request->error);

	if (!name || !value)
		return -EBADMSG;
	if (!allowed || !text_in_list(allowed, name))
		return error_set(&request->error, EBADMSG,
				 "unknown parameter \"%.80s\"; allowed: %s", name,
				 allowed ? allowed : "none");
	if (json_object_get(request->query, name))
		return error_set(&request->error, EBADMSG, "the parameter %s is given twice", name);
	if (!request->query)
		request->query = json_object();
	return json_object_set_new(request->query, name, json_string(value));
}

void route_add_parameter(struct request *request, const char *name, const char *value)
{
	if (!request->status && (*name || value) &&
	    add_parameter(request, name, value ? value : "") < 0)
		request_fail(request, &request->error);
}

static int parse_body(struct request *request)
{
	json_error_t failure;

	/* "curl -X POST" alone should start something. */
	if (request->size == 0 && strcmp(request->route->method, "POST") == 0) {
		request->body = json_object();
		return 0;
	}
	if (request->size == 0)
		return error_set(&request->error, EBADMSG,
				 "the body is empty; allowed: a JSON object");
	request->body = json_loadb(request->data, request->size,
				   JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &failure);
	if (!request->body)
		return error_set(&request->error, EBADMSG,
				 "malformed JSON at line %d, column %d: %s", failure.line,
				 failure.column, failure.text);
	if (!json_is_object(request->body))
		return error_set(&request->error, EBADMSG, "the body must be a JSON object");
	if (json_depth(request->body) > NESTING_MAX)
		return error_set(&request->error, EBADMSG,
				 "the body is nested too deeply; allowed: %d levels", NESTING_MAX);
	return 0;
}

static int check_request(struct request *request, bool reads)
{
	const struct route *route = request->route;
	int r = request_get_flag(request, "force", &request->force);

	if (r == 0 && request->force)
		r = request_need_role(request, ROLE_TECHNICIAN, "force");
	if (r < 0)
		return r;
	/* While the panels go down they can be watched; after that nothing may start to wait. */
	if (request->manager->stopping && (!reads || manager_has_stopped(request->manager)))
		return error_set(&request->error, ESHUTDOWN, "paneld is stopping");
	if (reads || route->upload_max || strcmp(route->method, "DELETE") == 0)
		return 0;
	return parse_body(request);
}

void route_dispatch(struct request *request)
{
	bool reads = strcmp(request->route->method, "GET") == 0;
	int r = check_request(request, reads);

	if (r == 0 && !reads)
		audit_begin(request);
	if (r == 0)
		r = request->route->handle(request);
	if (r < 0)
		request_fail(request, &request->error);
	audit_check(request);
}
