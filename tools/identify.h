/* Tells a list's controller from its bytes, by the `identify` keys of the controller files. */
#pragma once

#include "list.h"
#include "model/controller.h"

/* The caller frees what these return with controller_free(). */
struct controller *controller_load(const char *name, struct arena *arena, struct error *error);
/* NULL if none fits, or two fit equally well. */
struct controller *controller_identify(const struct list *list, struct arena *arena);

bool list_is_wide(const struct list *list);
/*
 * Joins "B000 11", "B001 22" into "B0 11 22", which 16-bit framing sends as the same words. The
 * steps of `narrow` are in the arena. Fails on a list that leaves a parameter out.
 */
bool list_narrow(const struct list *wide, struct list *narrow, struct arena *arena);
