/*
 * An error on its way to the person who can act on it. Whoever meets it describes it; whoever
 * handles it reports it, once. The code tells the kind:
 *
 *   EBADMSG  malformed input          ENOENT  no such thing
 *   EINVAL   a value that is refused  EBUSY   the wrong state, or superseded
 *   EFBIG    too large                ENOKEY  no valid token
 *   EPERM    not for this client      others  a hardware or store fault
 */
#pragma once

#include "base/names.h"
#include "base/util.h"

#include <errno.h>

struct error {
	int code; /* a positive errno, or 0 for none */
	char text[1024];
};

void error_format(struct error *error, const char *format, ...) _printf_(2, 3);
void error_append(struct error *error, const char *format, ...) _printf_(2, 3);
/* Puts "CONTEXT: " in front. */
void error_prefix(struct error *error, const char *format, ...) _printf_(2, 3);
/* Adds one more allowed value: "...allowed: a, b". The text must end in ':' before the first. */
void error_list(struct error *error, const char *item);
/* Adds the names in the list that are nearest to an unknown one, and what is allowed. */
void error_offer(struct error *error, const char *typed, const char *list);

static inline int error_code(struct error *error, int code)
{
	error->code = code;
	return code > 0 ? -code : -EIO;
}

/* Describes an error and yields its negative code. Mind that it may change errno. */
#define error_set(error, code, ...) (error_format(error, __VA_ARGS__), error_code(error, code))
