#include "api/handlers.h"

#include <string.h>

static void reply_search(struct request *request)
{
	request_reply(request, 200, search_to_json(&request->slot->search));
}

int api_get_search(struct request *request)
{
	reply_search(request);
	return 0;
}

int api_post_search(struct request *request)
{
	const char *meter =
		json_has(request->body, "meter") ? json_text(request->body, "meter") : "sensor";
	bool wait = true;
	int r = json_check_keys(request->body, "meter", &request->error);

	if (r == 0)
		r = request_get_flag(request, "wait", &wait);
	if (r < 0)
		return r;
	if (!meter || (strcmp(meter, "sensor") != 0 && strcmp(meter, "external") != 0))
		return error_set(&request->error, EINVAL, "bad meter; allowed: sensor, external");
	if (slot_check_cool(request->slot, &request->error) < 0)
		return -EBUSY;
	r = search_start(&request->slot->search, strcmp(meter, "external") == 0,
			 wait ? request_op(request, reply_search) : NULL, &request->error);
	return r < 0 || wait ? r
			     : request_reply(request, 202, search_to_json(&request->slot->search));
}

int api_post_reading(struct request *request)
{
	double percent = 0;
	int r = json_check_keys(request->body, "flicker_percent", &request->error);

	if (r == 0)
		r = json_get_number(request->body, "flicker_percent", 0, 200, &percent,
				    &request->error);
	if (r < 0)
		return r;
	return search_give_reading(&request->slot->search, percent,
				   request_op(request, reply_search), &request->error);
}

int api_delete_search(struct request *request)
{
	search_cancel(&request->slot->search, "it was cancelled");
	return api_get_search(request);
}
