#include "http/router.h"

#include "base/text.h"

#include <microhttpd.h>
#include <string.h>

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
	return *path == '\0' || strcmp(path, "/") == 0;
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

static int bind_segment(struct http_request *request, const char *pattern, const char *path,
			struct error *error)
{
	char *segment = decode(path, strcspn(path, "/"), error);

	if (!segment)
		return -EBADMSG;
	if (!strchr(segment, '/'))
		return request->service->ops->bind(request, pattern, segment, error);
	free(segment);
	return error_set(error, EBADMSG, "no name in a path may hold a slash (%%2F)");
}

static int bind_path(struct http_request *request, const char *path, struct error *error)
{
	int r = 0;

	for (const char *pattern = request->route->path; *pattern && r == 0;) {
		if (*++pattern == '{')
			r = bind_segment(request, pattern, path + 1, error);
		pattern += strcspn(pattern, "/");
		path += 1 + strcspn(path + 1, "/");
	}
	return r;
}

static int explain_miss(struct http_request *request, const char *method, const char *path,
			struct error *error)
{
	_free_ char *decoded = decode(path, strlen(path), error);
	struct error allowed = { .text = ":" };

	if (!decoded)
		return -EBADMSG;
	for (const struct route *route = request->service->ops->routes; route->method; route++)
		if (path_matches(route->path, path))
			error_list(&allowed, route->method);
	if (!allowed.text[1])
		return error_set(error, ENOENT, "there is no route %.200s; start from %s", path,
				 request->service->ops->where_to_start);
	http_set_header(request, "Allow", allowed.text + 2);
	return error_set(error, EOPNOTSUPP, "%.200s does not take %.20s; allowed%s", path, method,
			 allowed.text);
}

/* A browser asks this before a page's request, and never with the token. */
static int answer_preflight(struct http_request *request)
{
	http_set_header(request, "Access-Control-Allow-Methods", "GET, PUT, PATCH, POST, DELETE");
	http_set_header(request, "Access-Control-Allow-Headers", "Authorization, Content-Type");
	http_set_header(request, "Access-Control-Allow-Private-Network", "true");
	http_set_header(request, "Access-Control-Max-Age", "600");
	return http_reply(request, 204, NULL);
}

static int resolve(struct http_request *request, const struct request_head *head,
		   struct error *error)
{
	const char *method = strcmp(head->method, "HEAD") == 0 ? "GET" : head->method;
	const struct access *access = &request->service->access;
	int r = access_check_site(access, request->peer, head->host, head->origin, error);

	if (r < 0)
		return r;
	if (head->origin) {
		http_set_header(request, "Access-Control-Allow-Origin", head->origin);
		http_set_header(request, "Vary", "Origin");
	}
	if (head->origin && strcmp(method, "OPTIONS") == 0)
		return answer_preflight(request);

	for (const struct route *route = request->service->ops->routes;
	     route->method && !request->route; route++)
		if (strcmp(route->method, method) == 0 && path_matches(route->path, head->path))
			request->route = route;
	/* Without a role, not even the names of panels and routes can be learnt. */
	access_identify(access, request->peer, head->authorization, &request->identity);
	r = http_need_role(request, request->route ? request->route->role : ROLE_VIEWER,
			   "this route", error);
	if (r < 0)
		return r;
	return request->route ? bind_path(request, head->path, error)
			      : explain_miss(request, head->method, head->path, error);
}

void route_resolve(struct http_request *request, const struct request_head *head)
{
	struct error error;

	request->path = head->path;
	if (resolve(request, head, &error) < 0)
		http_fail(request, &error, NULL);
}

static int add_parameter(struct http_request *request, const char *encoded_name,
			 const char *encoded, struct error *error)
{
	const char *allowed = request->route->parameters;
	_free_ char *name = decode(encoded_name, strlen(encoded_name), error);
	_free_ char *value = decode(encoded, strlen(encoded), error);

	if (!name || !value)
		return -EBADMSG;
	if (!allowed || !text_in_list(allowed, name)) {
		error_format(error, "unknown parameter \"%.80s\"", name);
		error_offer(error, name, allowed);
		return error_code(error, EBADMSG);
	}
	if (json_object_get(request->query, name))
		return error_set(error, EBADMSG, "the parameter %s is given twice", name);
	if (!request->query)
		request->query = json_object();
	return json_object_set_new(request->query, name, json_string(value));
}

void route_add_parameter(struct http_request *request, const char *name, const char *value)
{
	struct error error;

	if (!request->status && (*name || value) &&
	    add_parameter(request, name, value ? value : "", &error) < 0)
		http_fail(request, &error, NULL);
}

static bool is_turned_away(const struct http_request *request)
{
	enum service_state state = request->service->ops->state(request);

	return state == SERVICE_STOPPED ||
	       (state == SERVICE_STOPPING && strcmp(request->route->method, "GET") != 0);
}

void route_dispatch(struct http_request *request)
{
	if (request->status || request->dispatched)
		return;
	if (is_turned_away(request)) {
		/* Only here is it certain that nothing was done. Another daemon may be on its way.
		 */
		http_set_header(request, "Retry-After", "1");
		http_set_header(request, "Connection", "close");
		http_refuse(request, ESHUTDOWN, "paneld is stopping");
		return;
	}
	request->dispatched = true;
	request->service->ops->dispatch(request);
}
