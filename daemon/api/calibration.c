#include "api/handlers.h"
#include "calib/pattern.h"

#include <math.h>

int api_get_calibration(struct request *request)
{
	const struct slot *slot = request->slot;

	if (calibration_check_supported(&slot->calibration, &request->error) < 0)
		return error_code(&request->error, ENOENT);
	if (!slot->calibration.record && slot->module.hint)
		return error_set(&request->error, ENOENT, "there is no calibration record: %s",
				 slot->module.hint);
	if (!slot->calibration.record)
		return error_set(&request->error, ENOENT, "there is no calibration record for %s%s",
				 slot->serial ? "module " : "a module whose serial is unknown",
				 slot->serial ? slot->serial : "");
	return request_reply(request, 200, json_incref(slot->calibration.record));
}

static void reply_record(struct request *request)
{
	json_t *record = json_copy(request->op.result);

	json_object_set(record, "warning", request->op.mishap);
	if (request->op.op.written == WRITTEN_PENDING)
		request_reply_written(request, record);
	else
		request_reply(request, 200, record);
}

static int check_from_code(struct request *request)
{
	int code = 0, r;

	if (!json_has(request->body, "from_code"))
		return 0;
	r = json_get_whole(request->body, "from_code", 0, UINT16_MAX, &code, &request->error);
	return r < 0 ? r
		     : calibration_check_trial(&request->slot->calibration, (unsigned int)code,
					       &request->error);
}

int api_put_calibration(struct request *request)
{
	int r = check_from_code(request);

	if (r < 0)
		return r;
	request_op(request, reply_record);
	return slot_save_calibration(request->slot, request->body, &request->op, &request->error);
}

int api_put_trial(struct request *request)
{
	double longest_s = (double)request->slot->calibration.trial_us / 1e6;
	double timeout_s = longest_s;
	int step = 0;
	int r = json_check_keys(request->body, "step, timeout_s, from_code", &request->error);

	if (r == 0 && json_has(request->body, "step"))
		r = json_get_whole(request->body, "step", -1000, 1000, &step, &request->error);
	if (r == 0 && json_has(request->body, "timeout_s"))
		r = json_get_number(request->body, "timeout_s", 1, 3600, &timeout_s,
				    &request->error);
	if (r == 0)
		r = check_from_code(request);
	if (r < 0)
		return r;
	return slot_step_trial(request->slot, step, (uint64_t)(fmin(timeout_s, longest_s) * 1e6),
			       request_op(request, api_reply_written_status), &request->error);
}

int api_delete_trial(struct request *request)
{
	int r = calibration_check_supported(&request->slot->calibration, &request->error);

	if (r < 0)
		return r;
	search_cancel(&request->slot->search, "its trial was reverted");
	calibration_revert(&request->slot->calibration);
	panel_await_chip(request->slot->panel, NULL, request_op(request, api_reply_written_status));
	return 0;
}

int api_get_pattern(struct request *request)
{
	const char *inversion = pattern_inversion(request->model, &request->slot->panel->regs);
	char *image;
	size_t size;

	if (request_get_choice(request, "inversion", INVERSIONS, &inversion) < 0)
		return -EINVAL;
	if (!inversion)
		return calibration_check_supported(&request->slot->calibration, &request->error);
	if (pattern_make(request->model, inversion, &image, &size, &request->error) < 0)
		return -EIO;
	return request_reply_data(request, 200, "image/png", image, size);
}
