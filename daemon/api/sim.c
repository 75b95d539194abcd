#include "sim/sim.h"
#include "api/handlers.h"

#include <string.h>

#define FAULT_COUNT_MAX 1000000

static int check_simulated(struct request *request)
{
	if (!request->slot->sim)
		return error_set(&request->error, ENOENT, "panel %s is real, and has no simulator",
				 request->slot->name);
	return 0;
}

int api_get_sim(struct request *request)
{
	int r = check_simulated(request);

	return r < 0 ? r : request_reply(request, 200, sim_describe(request->slot->sim));
}

int api_post_fault(struct request *request)
{
	const char *kind = json_text(request->body, "kind");
	int count = 1;
	int r = check_simulated(request);

	if (r == 0)
		r = json_check_keys(request->body, "kind, count", &request->error);
	if (r == 0 && json_has(request->body, "count"))
		r = json_get_whole(request->body, "count", !kind || strcmp(kind, "slow_bus") != 0,
				   FAULT_COUNT_MAX, &count, &request->error);
	if (r == 0)
		r = sim_inject(request->slot->sim, kind ? kind : "", (unsigned int)count,
			       &request->error);
	return r < 0 ? r : api_get_sim(request);
}
