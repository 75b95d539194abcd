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

/* To look at the files instead of building them: this adds the shipped ones after the user's. */
void catalogue_add_shipped(void);
const struct source *catalogue_find_controller(const char *name, struct error *error);
const struct source *catalogue_find_module(const char *name, struct error *error);
/* A new list of names that reads "one, two". */
char *catalogue_names(bool of_controllers);
/* Whether a user's file may have that name. */
int catalogue_check_name(const char *name, bool is_controller, struct error *error);
