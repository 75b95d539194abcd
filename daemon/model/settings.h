/* The view of a chip's state as named settings in units. */
#pragma once

#include "model/field.h"
#include "model/layer.h"

/* A new JSON value. A reserved code is {"code": N}; a value that cannot be known is null. */
json_t *setting_to_json(const struct field *field, const struct regs *regs);
/* A new object with the fields of those groups. */
json_t *settings_to_json(const struct model *model, const struct regs *regs, unsigned int groups);

/* Sets the code, and the fields that follow from it. */
void setting_put_code(const struct model *model, const struct field *field, struct regs *regs,
		      unsigned int code);
int setting_put(const struct model *model, const struct field *field, struct regs *regs,
		const json_t *value, struct error *error);
/*
 * Applies an object of settings, which must be in those groups. The object's order does not
 * matter. After an error `regs` is half changed; after success it still needs regs_check().
 */
int settings_apply(const struct model *model, struct regs *regs, json_t *settings,
		   unsigned int groups, struct error *error);
/* The same, adding each setting to `edit` as well. */
int settings_read(const struct model *model, struct regs *regs, json_t *settings,
		  unsigned int groups, struct layer *edit, struct error *error);
