/*
 * A users' layer as the store keeps it: an array, in the order of the changes, of
 * {"setting", "value"} in units and of {"register", "bytes", "mask", "forced"}. So a setting keeps
 * its meaning, and brings along what follows from it, whatever the configuration has become.
 */
#pragma once

#include "model/layer.h"

/* In these, `base` is what lies beneath the layer. */
json_t *saved_from_layer(const struct model *model, const struct regs *base,
			 const struct layer *layer);
/* A new array of the changes in a row of the panel table, of any schema. */
json_t *saved_from_row(const struct model *model, const struct regs *base, const json_t *row);
/* Those that do not pass the checks are added to the array `aside`, and `why` names them. */
struct layer saved_to_layer(const struct model *model, const struct regs *base, json_t *changes,
			    json_t *aside, struct error *why);
