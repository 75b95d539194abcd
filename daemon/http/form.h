/* Finds the file in a multipart/form-data body (RFC 7578), as curl -F and browsers send it. */
#pragma once

#include "base/error.h"

/*
 * Narrows the body to the contents of its only part. Like a file's format, a form is known by how
 * it begins, and any other body is left as it is.
 */
int form_unwrap(char **data, size_t *size, struct error *error);
