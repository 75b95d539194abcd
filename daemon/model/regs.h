/*
 * The values of a chip's registers. A register is a page, a command and up to 255 bytes, so that
 * one mechanism serves a 16-bit control word and a gamma table.
 */
#pragma once

#include "base/util.h"

/* Page 0 is the one with the standard commands, and the only one of most chips. */
#define ADDRESS(page, command) ((uint32_t)(page) << 16 | (command))
/*
 * These addresses are on no chip. They hold 16 bits each of what the host must remember beside the
 * registers, such as a wait that no datasheet gives, so that it is checked and saved like the rest.
 */
#define HOST(n) (1U << 24 | (n))

#define REG_SIZE_MAX 255
#define REGS_COUNT_MAX 1024
#define REGS_SIZE_MAX 4608

struct reg_value {
	uint32_t address;
	uint16_t offset; /* into the bytes, which are in the order in which they are sent */
	uint8_t size;
	uint8_t unit; /* the bytes in one parameter: 1 or 2 */
};

/* In the order in which they were first put. regs_copy() copies only what is in use. */
struct regs {
	uint16_t count, size;
	bool overflowed; /* something was put that found no room */
	struct reg_value values[REGS_COUNT_MAX];
	uint8_t bytes[REGS_SIZE_MAX];
};

/* Addresses in order, each at most once. */
struct address_list {
	size_t count;
	uint32_t address[REGS_COUNT_MAX + 16]; /* and commands, which have no value */
};

static inline bool address_is_host(uint32_t address)
{
	return address >= HOST(0);
}

void address_list_add(struct address_list *list, uint32_t address);

void regs_init(struct regs *regs);
void regs_copy(struct regs *to, const struct regs *from);
bool regs_equal(const struct regs *a, const struct regs *b);
/* Tells sets of values apart, whatever their order. */
uint32_t regs_hash(const struct regs *regs);
/* NULL if that register has no value here. */
const struct reg_value *regs_find(const struct regs *regs, uint32_t address);
/* Makes a list of the registers for which `other` has other bytes, or none. */
void regs_list_changed(const struct regs *regs, const struct regs *other,
		       struct address_list *list);
/* A register's first parameter, or 0 if it has no value. */
unsigned int regs_number(const struct regs *regs, uint32_t address);

/* For a register that has no value yet. */
void regs_append(struct regs *regs, uint32_t address, const uint8_t *bytes, size_t size,
		 size_t unit);
void regs_put(struct regs *regs, uint32_t address, const uint8_t *bytes, size_t size, size_t unit);

static inline const uint8_t *regs_bytes(const struct regs *regs, const struct reg_value *value)
{
	return regs->bytes + value->offset;
}

static inline unsigned int parameter_get(const uint8_t *bytes, size_t unit)
{
	return unit == 2 ? (unsigned int)bytes[0] << 8 | bytes[1] : bytes[0];
}

static inline void parameter_put(uint8_t *bytes, size_t unit, unsigned int number)
{
	bytes[0] = (uint8_t)(number >> 8);
	bytes[unit - 1] = (uint8_t)number;
}
