#include "api/request.h"

#include "base/text.h"
#include "base/typed.h"

#include <inttypes.h>

static void on_op_done(struct panel_op *op, const struct error *error)
{
	struct request *request = container_of(op, struct request, op.op);

	if (error)
		request_fail(request, error);
	else
		request->next(request);
}

struct panel_op *request_op(struct request *request, void (*next)(struct request *request))
{
	request->next = next;
	request->op.op.done = on_op_done;
	return &request->op.op;
}

static void on_store_done(void *data, json_t *result, const struct error *error)
{
	struct request *request = data;

	json_decref(request->op.result);
	request->op.result = json_incref(result);
	on_op_done(&request->op.op, error);
}

int request_store(struct request *request, store_action *action, json_t *args,
		  void (*next)(struct request *request))
{
	request->next = next;
	store_submit(request->manager->store, action, args, on_store_done, request);
	return 0;
}

void request_reply_written(struct request *request, json_t *body)
{
	static const char *const names[] = { "pending", "sent", "verified" };

	json_object_set_new_nocheck(body, "written",
				    json_string_nocheck(names[request->op.op.written]));
	request_reply(request, 200, body);
}

int request_get_choice(struct request *request, const char *name, const char *choices,
		       const char **value)
{
	const char *text = json_text(request->http.query, name);

	if (text && !text_in_list(choices, text))
		return error_set(&request->error, EINVAL, "%s=%.80s is unknown; allowed: %s", name,
				 text, choices);
	if (text)
		*value = text;
	return 0;
}

int request_get_flag(struct request *request, const char *name, bool *value)
{
	const char *text = json_text(request->http.query, name);

	if (text && !typed_flag(text, value))
		return error_set(&request->error, EINVAL,
				 "%s=%.80s is unknown; allowed: true, false", name, text);
	return 0;
}

int request_get_unsigned(struct request *request, const char *name, uint64_t max, uint64_t *value)
{
	const char *text = json_text(request->http.query, name);

	if (text && !text_to_unsigned(text, max, value))
		return error_set(&request->error, EINVAL,
				 "%s=%.80s is refused; allowed: a whole number from 0 to %" PRIu64,
				 name, text, max);
	return 0;
}
