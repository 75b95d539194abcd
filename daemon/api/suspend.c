#include "api/handlers.h"

static void reply(struct request *request)
{
	request_reply(request, 200, json_pack("{s:b}", "suspended", request->manager->suspended));
}

int api_put_suspend(struct request *request)
{
	const json_t *suspended = json_object_get(request->body, "suspended");
	int r = json_check_keys(request->body, "suspended", &request->error);

	if (r < 0)
		return r;
	if (!json_is_boolean(suspended))
		return error_set(&request->error, EINVAL, "bad suspended; allowed: true, false");
	manager_suspend(request->manager, json_is_true(suspended), request_op(request, reply));
	return 0;
}
