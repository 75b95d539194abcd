/* One HTTP request and its reply, apart from the server that carries them. */
#pragma once

#include "api/api.h"
#include "base/json.h"

#define BODY_SIZE_MAX ((size_t)64 * 1024)

struct request;

struct route {
	const char *method;
	const char *path; /* {panel} and {model} are looked up; any other {word} is the name */
	enum role role; /* the least; a handler may ask for more, for some bodies */
	/*
	 * Returns a negative errno with request->error filled in, or 0. It then replies, now or
	 * from a completion.
	 */
	int (*handle)(struct request *request);
	const char *parameters; /* those allowed in the query: "one, two" */
	/* If set, the body is a file of up to this size, which is left unparsed. One comes at a
	 * time. */
	size_t upload_max;
};

/* A reply that is made as the client takes it. It is embedded in the handler's own state. */
struct stream {
	/* Returns how much it has put there, 0 to wait for request_wake(), or one of these. */
	ssize_t (*read)(struct stream *stream, char *buffer, size_t size);
#define STREAM_END (-1)
#define STREAM_BROKEN (-2)
	/* Never called while it waits, unless the daemon is stopping and the store is drained. */
	void (*free)(struct stream *stream);
	bool is_endless; /* it is freed while it waits too, if the client leaves */
};

struct request {
	struct api *api;
	struct manager *manager;
	const struct peer *peer;
	struct identity identity;
	const char *path; /* as it came */
	const struct route *route;
	struct slot *slot;
	const struct model *model;
	char *name;
	json_t *query; /* an object of strings */
	char *data; /* the body as it came */
	size_t size;
	json_t *body; /* and as an object */
	bool force;
	struct {
		bool open;
		uint64_t fingerprint;
	} audit;

	struct error error;
	struct slot_op op;
	void (*next)(struct request *request); /* what to do once the op has succeeded */
	json_t *kept; /* for the handler's own use across a wait */

	unsigned int status; /* 0 until there is a reply */
	const char *content_type;
	char *reply;
	size_t reply_size;
	struct stream *stream;
	json_t *headers;
	/* Set by the server while it waits for the reply, or for more of it. */
	void (*wake)(struct request *request);
};

void request_init(struct request *request, struct api *api, const struct peer *peer);
void request_finish(struct request *request);

/* Fails unless the client has that role. `deed` completes "... needs the role". */
int request_need_role(struct request *request, enum role role, const char *deed);

/* These take over the reply's body. They return 0, for a handler to pass on. */
int request_reply(struct request *request, unsigned int status, json_t *body);
int request_reply_data(struct request *request, unsigned int status, const char *content_type,
		       char *data, size_t size);
int request_reply_stream(struct request *request, const char *content_type, struct stream *stream);
/* The stream has more. */
void request_wake(struct request *request);
/* A problem document; the error's code decides the status. */
void request_fail(struct request *request, const struct error *error);
/* The same with further members, which it takes over. */
void request_fail_with(struct request *request, const struct error *error, json_t *members);
/* Set before the reply. */
void request_set_header(struct request *request, const char *name, const char *value);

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
