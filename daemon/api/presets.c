#include "api/handlers.h"
#include "manager/preset.h"
#include "store/actions.h"

/* The built-in presets, and after them those that the store has returned. */
static json_t *all_presets(const struct request *request)
{
	json_t *presets = preset_list_builtin(request->model), *preset;
	size_t i;

	json_array_foreach(request->op.result, i, preset) {
		json_object_set_new(preset, "builtin", json_false());
		json_array_append(presets, preset);
	}
	return presets;
}

/* Goes on with `next`, without the store if the preset is built in. */
static int load_presets(struct request *request, const char *name,
			void (*next)(struct request *request))
{
	_json_ json_t *builtin = preset_list_builtin(request->model);

	if (!name || !preset_pick(builtin, name))
		return request_store(request, store_list_presets,
				     json_pack("{s:s}", "model", request->model->name), next);
	next(request);
	return 0;
}

/* Returns a new reference, or fails the request. */
static json_t *find_preset(struct request *request, const char *name)
{
	_json_ json_t *presets = all_presets(request);
	json_t *preset = preset_pick(presets, name);
	_free_ char *names = NULL;
	size_t i;

	if (preset)
		return json_incref(preset);
	(void)error_set(&request->error, ENOENT, "%s has no preset \"%.80s\"", request->model->name,
			name);
	json_array_foreach(presets, i, preset)
		names_add(&names, json_text(preset, "name"));
	error_offer(&request->error, name, names);
	request_fail(request, &request->error);
	return NULL;
}

static void reply_list(struct request *request)
{
	request_reply(request, 200, json_pack("{s:o}", "presets", all_presets(request)));
}

int api_list_presets(struct request *request)
{
	return load_presets(request, NULL, reply_list);
}

static void reply_one(struct request *request)
{
	json_t *preset = find_preset(request, request->name);

	if (preset)
		request_reply(request, 200, preset);
}

int api_get_preset(struct request *request)
{
	return load_presets(request, request->name, reply_one);
}

static unsigned int groups_of_role(const struct request *request)
{
	return request->http.identity.role == ROLE_TECHNICIAN ? FIELDS_SAVED : FIELD_EVERYDAY;
}

static int capture(struct request *request, json_t **body)
{
	const char *name = NULL;
	const struct slot *slot;
	int r = json_check_keys(request->body, "from_panel", &request->error);

	if (r == 0)
		r = json_get_text(request->body, "from_panel", &name, &request->error);
	if (r < 0)
		return r;
	slot = manager_find(request->manager, name, &request->error);
	if (!slot)
		return error_code(&request->error, EINVAL);
	if (slot->model != request->model)
		return error_set(&request->error, EINVAL,
				 "panel %s is a %s, and the preset is for a %s", name,
				 slot->model->name, request->model->name);
	*body = preset_capture(slot, groups_of_role(request));
	return 0;
}

static void reply_saved(struct request *request)
{
	request_reply(request, json_is_true(request->op.result) ? 201 : 200,
		      json_incref(request->kept));
}

int api_put_preset(struct request *request)
{
	_json_ json_t *captured = NULL;
	json_t *args;
	int r = preset_check_name(request->model, request->name, &request->error);

	if (r == 0)
		r = json_check_keys(request->body, "settings, backlight, from_panel",
				    &request->error);
	/* Or an operator could reach the drive settings by way of a preset. */
	if (r == 0)
		r = api_check_settings_role(request, json_object_get(request->body, "settings"));
	if (r == 0 && json_has(request->body, "from_panel"))
		r = capture(request, &captured);
	if (r == 0)
		r = preset_make(request->model, request->name, captured ? captured : request->body,
				request->force, &request->kept, &request->error);
	if (r < 0)
		return r;
	args = json_deep_copy(request->kept);
	json_object_set_new(args, "model", json_string(request->model->name));
	return request_store(request, store_save_preset, args, reply_saved);
}

static void reply_deleted(struct request *request)
{
	request_reply(request, 204, NULL);
}

int api_delete_preset(struct request *request)
{
	int r = preset_check_name(request->model, request->name, &request->error);

	if (r < 0)
		return r;
	return request_store(
		request, store_delete_preset,
		json_pack("{s:s, s:s}", "model", request->model->name, "name", request->name),
		reply_deleted);
}

static void apply(struct request *request)
{
	_json_ json_t *preset = find_preset(request, json_text(request->body, "name"));

	if (preset &&
	    slot_apply_preset(request->slot, preset, groups_of_role(request), request->force,
			      request_op(request, api_reply_written_status), &request->error) < 0)
		request_fail(request, &request->error);
}

int api_apply_preset(struct request *request)
{
	const char *name = NULL;
	int r = json_check_keys(request->body, "name", &request->error);

	if (r == 0)
		r = json_get_text(request->body, "name", &name, &request->error);
	return r < 0 ? r : load_presets(request, name, apply);
}
