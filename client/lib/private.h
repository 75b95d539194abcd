/* What the library's files share. None of it is exported. */
#pragma once

#include "paneld.h"

#include <curl/curl.h>
#include <errno.h>
#include <jansson.h>
#include <stdlib.h>

#define PANELD_EXPORT __attribute__((visibility("default")))

struct paneld {
	char *url; /* as the user knows it */
	char *base; /* as libcurl needs it */
	char *token, *ca_file;
	unsigned int timeout_ms;
	CURL *curl;
	bool has_answered;
	int http_status;
	char error[1200];
};

/* context.c */
int context_fail(struct paneld *ctx, int code, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* http.c */
/* A new handle with the context's address and credentials, or NULL. */
CURL *http_new_handle(const struct paneld *ctx);
/* Describes a transfer that libcurl gave up on. */
int http_fail(struct paneld *ctx, CURL *curl, CURLcode code, const char *detail);
/* Describes an answer that is no success. */
int http_refusal(struct paneld *ctx, const char *body, size_t size);
/* GETs the path into the file, as it comes. */
int http_download(struct paneld *ctx, const char *path, FILE *file);

/* call.c */
/*
 * Makes a request with JSON both ways. Each %s in `route` stands for a name, which is escaped.
 * call_with() takes over `body`, and fails if that could not be made. `reply` may be NULL.
 */
int call(struct paneld *ctx, json_t **reply, const char *method, const char *route, ...);
int call_with(struct paneld *ctx, json_t *body, json_t **reply, const char *method,
	      const char *route, ...);
/* GETs the route into the file, whatever its type. */
int call_to_file(struct paneld *ctx, FILE *file, const char *route, ...);
/* call_with() for a route with up to two names. Returns the reply's paneld_written. */
int call_to_write(struct paneld *ctx, json_t *body, const char *method, const char *route,
		  const char *panel, const char *name);

/* object.c: structs that point into a reply. */
enum member_type {
	MEMBER_TEXT,
	MEMBER_TEXTS,
	MEMBER_FLAG,
	MEMBER_INT,
	MEMBER_DOUBLE,
	MEMBER_ENUM,
	MEMBER_STRUCT,
	MEMBER_LIST
};

struct member {
	const char *group; /* the object that the key is in, or NULL */
	const char *key; /* in an array, one digit for the place */
	enum member_type type;
	size_t offset;
	const char *const *names; /* of an enum's values */
	const struct layout *layout; /* of a struct, or of a list's items */
};

struct layout {
	size_t size;
	const struct member *members; /* the first is one that every true answer has */
};

/* These keep a reference to the JSON. They return a count, or a negative errno. */
int object_from_json(struct paneld *ctx, const struct layout *layout, json_t *json, void *out);
int list_from_json(struct paneld *ctx, const struct layout *layout, json_t *array, void *out);
/* GETs a route with one name in it, as an object or, with `key`, the list under that. */
int object_fetch(struct paneld *ctx, const struct layout *layout, const char *key, void *out,
		 const char *route, const char *name);

/* panels.c */
extern const char *const power_names[];
extern const struct layout status_layout;
