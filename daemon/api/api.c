#include "api/events.h"
#include "api/handlers.h"
#include "api/routes.h"

/* For the figures that move with time alone: backlight hours, and a trial's seconds. */
#define STATUS_LIFE_US MS(200)

void api_init(struct api *api, struct manager *manager, const struct access_options *options)
{
	*api = (struct api){ .service.ops = &api_service_ops, .manager = manager };
	access_init(&api->service.access, options, manager->store, manager->clock);
	audit_log_init(&api->audit_log, manager->clock);
	feed_init(&api->feed, manager->clock);
	api->events = events_new(&api->feed);
}

void api_finish(struct api *api)
{
	if (!api->manager)
		return;
	audit_log_finish(&api->audit_log);
	events_free(api->events);
	access_finish(&api->service.access);
	for (size_t i = 0; i < SLOTS_MAX; i++)
		free(api->statuses[i].text);
}

void api_slot_changed(struct api *api, const struct slot *slot)
{
	api->statuses[slot->index].until_us = 0;
	events_follow(api->events, slot);
}

const struct status_text *api_status_text(struct api *api, const struct slot *slot)
{
	struct status_text *status = &api->statuses[slot->index];
	uint64_t now_us = clock_now_us(api->manager->clock);

	if (now_us >= status->until_us) {
		_json_ json_t *json = api_panel_status(slot);

		free(status->text);
		status->text = json_to_line(json, &status->size);
		status->until_us = now_us + STATUS_LIFE_US;
	}
	return status;
}
