/*
 * The forms in which lists reach users. Each reader adds every list of its form that it finds, in
 * linear time. One that it cannot read to the end is added too, with its refusal.
 */
#pragma once

#include "list.h"

/* Those that own a whole file. They return whether it is theirs. */

/* Those that find lists among tokens. */

/* forms.c */
/* Runs the readers. It leaves no list that has neither a step nor a refusal. */
void forms_find(const struct input *input, struct lists *lists);
/*
 * The list of that name, or with NULL the only one that starts a panel. Otherwise it returns NULL
 * with an error that begins with the file, and gives the refusal or names the lists.
 */
const struct list *forms_choose(const struct input *input, const struct lists *lists,
				const char *name, struct error *error);
