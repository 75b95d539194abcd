#include "api/handlers.h"

int api_get_health(struct request *request)
{
	const struct manager *manager = request->manager;
	const char *store = store_problem(manager->store);
	json_t *problems = json_array();

	if (store)
		json_array_append_new(problems, json_string(store));
	for (size_t i = 0; i < manager->count; i++) {
		const struct slot *slot = manager->slots[i];

		if (slot->panel->error.code)
			json_array_append_new(problems, json_sprintf("panel %s: %s", slot->name,
								     slot->panel->error.text));
	}
	return request_reply(request, 200,
			     json_pack("{s:s, s:s, s:o}", "status",
				       json_array_size(problems) ? "degraded" : "ok", "version",
				       PACKAGE_VERSION, "problems", problems));
}
