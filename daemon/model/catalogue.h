/* Every model: the built-in ones, those whose files ship with paneld, and the user's. */
#pragma once

#include "model/described.h"

/* Whether the name ends like that of a description file. */
bool catalogue_takes(const char *path);
/* Adds a user's file to the next build. */
void catalogue_add(const char *path, const char *text);
/* The same for one that cannot be read. */
void catalogue_add_broken(const char *path, const struct error *error);
/* Replaces `models`, whose earlier rows must be out of use, and forgets the files. */
void catalogue_build(void);
void catalogue_free(void);
/* What is wrong with the user's files. Ends with NULL. */
const char *const *catalogue_warnings(void);
