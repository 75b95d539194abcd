/* What one owner has asked of a chip: settings by name and registers by value, in their order. */
#pragma once

#include "model/model.h"

struct change {
	const struct field *field; /* NULL for a register */
	unsigned int code;

	uint32_t address;
	uint8_t size; /* 0 for a command, which leaves nothing behind */
	bool forced;
	uint8_t *bytes; /* the value, and after it a mask of the bits that it decides */
};

/* Empty when zeroed. */
struct layer {
	struct change *changes;
	size_t count;
};

#define _layer_ __attribute__((cleanup(layer_clear)))
#define FOR_EACH_CHANGE(change, layer)                                                             \
	for (struct change *change = (layer)->changes;                                             \
	     change && change < (layer)->changes + (layer)->count; change++)

void layer_clear(struct layer *layer);
struct layer layer_copy(const struct layer *layer);
/* Leaves it empty. */
struct layer layer_take(struct layer *layer);
/* Whether both hold the same changes, in whatever order. */
bool layer_matches(const struct layer *a, const struct layer *b);

/* Each goes last, and takes the place of an earlier one for the same setting or register. */
struct change *layer_put(struct layer *layer, const struct change *change);
void layer_put_setting(struct layer *layer, const struct field *field, unsigned int code);
struct change *layer_put_register(struct layer *layer, uint32_t address, const uint8_t *bytes,
				  size_t size, bool forced);
/* Adds the fields of those groups as `regs` has them. */
void layer_put_fields(const struct model *model, struct layer *layer, const struct regs *regs,
		      unsigned int groups);

/* Gives up the fields of those groups, but for what a forced register says about them. */
void layer_drop_groups(const struct model *model, struct layer *layer, unsigned int groups);
/* Gives up the register bits that a change in a layer beneath is to decide. */
void layer_yield(const struct model *model, struct layer *layer, const struct change *to);
void layer_apply(const struct model *model, const struct layer *layer, struct regs *regs);

void change_apply(const struct model *model, const struct change *change, struct regs *regs);
/* A register gives up the fields of those groups. */
void change_drop_groups(const struct model *model, struct change *change, unsigned int groups);
/* A field of those groups to which a register's change gives other bits than `regs`, or NULL. */
const struct field *change_moves(const struct model *model, const struct change *change,
				 const struct regs *regs, unsigned int groups);
