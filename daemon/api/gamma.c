#include "api/handlers.h"

static json_t *ladder_to_json(const struct slot *slot, bool negative)
{
	double volts[GAMMA_LEVELS];
	json_t *ladder = json_array();

	slot->model->gamma(&slot->panel->regs, negative, volts);
	for (size_t level = 0; level < GAMMA_LEVELS; level++)
		json_array_append_new(ladder, json_rounded(volts[level], 4));
	return ladder;
}

int api_get_gamma(struct request *request)
{
	if (!request->model->gamma)
		return error_set(&request->error, ENOENT,
				 "the datasheet of a %s gives no gamma ladder",
				 request->model->name);
	return request_reply(request, 200,
			     json_pack("{s:o, s:o}", "positive",
				       ladder_to_json(request->slot, false), "negative",
				       ladder_to_json(request->slot, true)));
}
