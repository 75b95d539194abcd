#include "model/timing.h"
#include "api/handlers.h"
#include "model/settings.h"

#include <string.h>

/* A panel's mode follows its live registers; a model's, the defaults for that input. */
static int find_mode(struct request *request, struct video_mode *mode)
{
	const struct model *model = request->model;
	json_t *input = json_object_get(request->http.query, "input");
	struct regs regs;
	int r = 0;

	if (request->slot)
		regs = request->slot->panel->regs;
	else
		model_initial_regs(model, &regs);
	if (!input && !request->slot && json_text(request->body, "input"))
		input = json_object_get(request->body, "input");
	if (input)
		r = setting_put(model, model_field(model, "input"), &regs, input, &request->error);
	if (r < 0)
		return r;
	video_mode_for(model, &regs, mode);
	return 0;
}

int api_get_timing(struct request *request)
{
	const char *format = "json";
	struct video_mode mode;
	char *text;

	if (request_get_choice(request, "format", "json, dts, rpi, modeline", &format) < 0 ||
	    find_mode(request, &mode) < 0)
		return -EINVAL;
	if (strcmp(format, "json") == 0)
		return request_reply(request, 200, video_mode_to_json(&mode));
	if (video_mode_to_text(&mode, format, &text, &request->error) < 0)
		return -request->error.code;
	return request_reply_data(request, 200, "text/plain; charset=utf-8", text, strlen(text));
}

int api_check_timing(struct request *request)
{
	struct video_mode mode;
	json_t *violations;

	if (find_mode(request, &mode) < 0 ||
	    video_mode_check(&mode, request->body, &violations, &request->error) < 0)
		return -EINVAL;
	return request_reply(request, 200,
			     json_pack("{s:b, s:s, s:o}", "ok", json_array_size(violations) == 0,
				       "input", mode.input, "violations", violations));
}
