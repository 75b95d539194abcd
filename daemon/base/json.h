/* Additions to jansson, mostly for checking what users send. */
#pragma once

#include "base/error.h"

/* A new JSON number rounded to `decimals`, whole where it can be, and null for NaN. */
json_t *json_rounded(double value, int decimals);
/* The caller frees the text. */
char *json_to_text(const json_t *json);
/* The same, with a newline in place of the terminator. */
char *json_to_line(json_t *json, size_t *size);
/* How many arrays and objects lie inside each other. */
unsigned int json_depth(json_t *json);

/* The member if it is a string, else NULL. */
static inline const char *json_text(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

/* Whether the member is there and not null. */
static inline bool json_has(const json_t *object, const char *key)
{
	const json_t *value = json_object_get(object, key);

	return value && !json_is_null(value);
}

/* `allowed` reads "one, two". */
int json_check_keys(json_t *object, const char *allowed, struct error *error);
int json_get_text(const json_t *object, const char *key, const char **text, struct error *error);
int json_get_number(const json_t *object, const char *key, double min, double max, double *number,
		    struct error *error);
int json_get_whole(const json_t *object, const char *key, int min, int max, int *whole,
		   struct error *error);
