/* The view of a chip's state as registers, and the check that every write passes. */
#pragma once

#include "model/layer.h"

/* Whether people see it among the registers. */
bool register_is_public(const struct reg *reg);
/* Whether it has a value that goes to the hardware. */
bool register_has_state(const struct reg *reg);
/* By its datasheet name, or 0x and its address. Returns the address, which may be unlisted. */
int register_find(const struct model *model, const char *name, struct error *error);
const char *register_address_to_text(const struct model *model, uint32_t address,
				     char text[static COMMAND_TEXT_SIZE]);
/* A new JSON string with the name that register_find() takes. */
json_t *register_name_to_json(const struct model *model, uint32_t address);
/* New JSON such as "0x4008" or {"bytes": "43 01"}, or null if `regs` has no value for it. */
json_t *register_value_to_json(const struct model *model, const struct regs *regs,
			       uint32_t address);

/* Fails for a register that is never written, or only by force. */
int register_check_writable(const struct model *model, uint32_t address, bool force,
			    struct error *error);
int register_check_size(const struct model *model, uint32_t address, size_t size, bool force,
			struct error *error);
/* Adds a write of one register to `edit`. What it leads to still needs regs_check(). */
int register_read(const struct model *model, uint32_t address, const json_t *value, bool force,
		  struct layer *edit, struct error *error);

/*
 * Judges a write by its final state. `force` admits reserved codes and changed fixed bits; those
 * that an earlier write forced are not held against this one.
 */
int regs_check(const struct model *model, const struct regs *before, const struct regs *after,
	       bool force, struct error *error);
