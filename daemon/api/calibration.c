#include "api/handlers.h"

int api_get_calibration(struct request *request)
{
	const struct slot *slot = request->slot;

	if (calibration_check_supported(&slot->calibration, &request->error) < 0)
		return error_code(&request->error, ENOENT);
	if (!slot->calibration.record)
		return error_set(&request->error, ENOENT, "there is no calibration record for %s%s",
				 slot->serial ? "module " : "a module whose serial is unknown",
				 slot->serial ? slot->serial : "");
	return request_reply(request, 200, json_incref(slot->calibration.record));
}

static void reply_record(struct request *request)
{
	request_reply(request, 200, json_incref(request->op.result));
}

int api_put_calibration(struct request *request)
{
	request_op(request, reply_record);
	return slot_save_calibration(request->slot, request->body, &request->op, &request->error);
}

int api_delete_trial(struct request *request)
{
	int r = calibration_check_supported(&request->slot->calibration, &request->error);

	if (r == 0)
		calibration_revert(&request->slot->calibration,
				   request_op(request, api_reply_written_status));
	return r;
}
