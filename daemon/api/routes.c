#include "api/routes.h"

#include "api/audit.h"
#include "api/handlers.h"
#include "base/text.h"

#include <string.h>

static enum service_state get_state(const struct http_request *http)
{
	const struct manager *manager = request_of(http)->manager;

	if (manager_has_stopped(manager))
		return SERVICE_STOPPED;
	return manager->stopping ? SERVICE_STOPPING : SERVICE_OPEN;
}

static void init_request(struct http_request *http)
{
	struct request *request = request_of(http);

	request->api = container_of(http->service, struct api, service);
	request->manager = request->api->manager;
}

static int bind_segment(struct http_request *http, const char *pattern, char *name,
			struct error *error)
{
	struct request *request = request_of(http);

	free(request->name);
	request->name = name;
	if (text_after(pattern, "{panel}")) {
		request->slot = manager_find(request->manager, name, error);
		request->model = request->slot ? request->slot->model : NULL;
	} else if (text_after(pattern, "{model}")) {
		request->model = model_find(name, error);
	} else {
		return 0;
	}
	return request->model ? 0 : -error->code;
}

static int check_request(struct request *request, bool reads)
{
	const struct route *route = request->http.route;
	int r = request_get_flag(request, "force", &request->force);

	if (r == 0 && request->force)
		r = request_need_role(request, ROLE_TECHNICIAN, "force");
	if (r < 0 || reads || route->upload_max || strcmp(route->method, "DELETE") == 0)
		return r;
	r = http_parse_body(&request->http, &request->body, &request->error);
	if (r < 0 && http_body_is_form(&request->http))
		api_append_example(route, &request->error);
	return r;
}

static void dispatch(struct http_request *http)
{
	struct request *request = request_of(http);
	bool reads = strcmp(http->route->method, "GET") == 0;
	int r = check_request(request, reads);

	if (r == 0 && !reads)
		audit_begin(request);
	if (r == 0)
		r = http->route->handle(request);
	if (r < 0)
		request_fail(request, &request->error);
	audit_check(request);
}

static void on_replied(struct http_request *http)
{
	audit_check(request_of(http));
}

static void finish_request(struct http_request *http)
{
	struct request *request = request_of(http);

	json_decref(request->body);
	json_decref(request->kept);
	json_decref(request->op.result);
	json_decref(request->op.mishap);
	free(request->name);
}

const struct service_ops api_service_ops = {
	.routes = routes,
	.where_to_start = "/v1/panels or /v1/models",
	.request_size = sizeof(struct request),
	.state = get_state,
	.init = init_request,
	.bind = bind_segment,
	.dispatch = dispatch,
	.replied = on_replied,
	.finish = finish_request,
};
