/* The view of a shadow as registers, and the check that every write passes. */
#pragma once

#include "model/model.h"

/* Addresses in order, each at most once. */
struct address_list {
	size_t count;
	uint16_t address[ADDRESS_COUNT];
};

void address_list_add(struct address_list *list, unsigned int address);

/* Whether people see it among the registers. */
bool register_is_public(const struct reg *reg);
/* Whether the shadow holds a value that goes to the hardware. */
bool register_has_state(const struct reg *reg);
/* By its datasheet name, or 0x and its address. Returns the address, which may be unlisted. */
int register_find(const struct model *model, const char *name, struct error *error);
/* The shadow's value, or -1 if it holds none. */
int register_value(const struct model *model, const struct regs *regs, unsigned int address);
/* A new JSON string such as "0x4008", or null for a negative value. */
json_t *register_value_to_json(const struct model *model, int value);

/* Writes one register into `regs` and adds it to the list. It still needs regs_check(). */
int register_put(const struct model *model, struct regs *regs, unsigned int address,
		 const json_t *value, bool force, struct address_list *written,
		 struct error *error);

/*
 * Judges a write by its final state. `force` admits reserved codes and changed fixed bits; those
 * that an earlier write forced are not held against this one.
 */
int regs_check(const struct model *model, const struct regs *before, const struct regs *after,
	       bool force, struct error *error);
