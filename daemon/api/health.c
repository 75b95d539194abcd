#include "api/handlers.h"
#include "model/catalogue.h"

/* Takes over the texts. */
static void add_about(json_t *list, const struct slot *slot, json_t *texts)
{
	const json_t *text;
	size_t i;

	json_array_foreach(texts, i, text)
		json_array_append_new(
			list, json_sprintf("panel %s: %s", slot->name, json_string_value(text)));
	json_decref(texts);
}

int api_get_health(struct request *request)
{
	const struct manager *manager = request->manager;
	struct service *service = &request->api->service;
	json_t *problems = json_pack("[s*]", store_problem(manager->store)),
	       *warnings = json_array();

	if (service->check_health)
		service->check_health(service, problems, warnings);
	for (const char *const *text = catalogue_warnings(); *text; text++)
		json_array_append_new(warnings, json_string(*text));
	for (size_t i = 0; i < manager->count; i++) {
		add_about(problems, manager->slots[i], slot_problems(manager->slots[i]));
		add_about(warnings, manager->slots[i], slot_warnings(manager->slots[i]));
	}
	return request_reply(request, 200,
			     json_pack("{s:s, s:s, s:b, s:o, s:o}", "status",
				       json_array_size(problems) ? "degraded" : "ok", "version",
				       PACKAGE_VERSION, "suspended", manager->suspended, "problems",
				       problems, "warnings", warnings));
}
