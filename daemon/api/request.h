/*
 * A request as a handler sees it: what its path names, and the means to wait for a panel or the
 * store. A handler returns a negative errno with request->error filled in, or 0. It then replies,
 * now or from a completion.
 */
#pragma once

#include "api/api.h"
#include "http/request.h"

struct request {
	struct http_request http; /* first */
	struct api *api;
	struct manager *manager;
	struct slot *slot; /* {panel} */
	const struct model *model; /* {model}, or the panel's */
	char *name; /* the path's last {word} */
	json_t *body; /* an object; NULL for GET, DELETE and uploads */
	bool force;
	struct {
		bool open;
		uint64_t fingerprint;
	} audit;

	struct error error;
	struct slot_op op;
	void (*next)(struct request *request); /* what to do once the op has succeeded */
	json_t *kept; /* for the handler's own use across a wait */
};

static inline struct request *request_of(const struct http_request *http)
{
	return container_of(http, struct request, http);
}

/* Short forms of those in http/request.h. */
#define request_need_role(request, role, deed)                                                     \
	http_need_role(&(request)->http, role, deed, &(request)->error)
#define request_set_header(request, ...) http_set_header(&(request)->http, __VA_ARGS__)
#define request_reply(request, ...) http_reply(&(request)->http, __VA_ARGS__)
#define request_reply_data(request, ...) http_reply_data(&(request)->http, __VA_ARGS__)
#define request_reply_stream(request, ...) http_reply_stream(&(request)->http, __VA_ARGS__)
#define request_fail(request, error) http_fail(&(request)->http, error, NULL)
#define request_fail_with(request, ...) http_fail(&(request)->http, __VA_ARGS__)
#define request_wake(request) http_wake(&(request)->http)

/* The op to hand to a panel or slot. It fails the request, or goes on with `next`. */
struct panel_op *request_op(struct request *request, void (*next)(struct request *request));
/* The same for the store; the result is left in request->op.result. */
int request_store(struct request *request, store_action *action, json_t *args,
		  void (*next)(struct request *request));
/* Adds "written" to the body, and replies with it. */
void request_reply_written(struct request *request, json_t *body);

/* These leave *value alone if the parameter is absent. */
int request_get_flag(struct request *request, const char *name, bool *value);
int request_get_unsigned(struct request *request, const char *name, uint64_t max, uint64_t *value);
/* `choices` reads "one, two". */
int request_get_choice(struct request *request, const char *name, const char *choices,
		       const char **value);
