/*
 * The serial port of chips that take 9-bit words, one to a frame: a flag that is 0 for a command
 * and 1 for its parameter, then a byte. A read is a command whose frame goes on for the reply.
 */
#pragma once

#include "sim/chip.h"

#define WORD_IS_PARAMETER 0x100

/* What a parameter word would be, if one came next. */
enum parameter {
	PARAMETER_STRAY,
	PARAMETER_REQUIRED,
	PARAMETER_UNLISTED, /* the first of an unlisted command, which is kept as its value */
	PARAMETER_IGNORED, /* a further one of those, or any of a command that was turned down */
};

/* All zeros after a reset. */
struct nine_bit_port {
	uint8_t command;
	enum parameter parameter;
};

struct nine_bit_commands {
	unsigned int read_dummy_bits;
	bool (*is_read)(uint8_t command);
	/* Returns what may follow the command. */
	enum parameter (*run)(struct chip *chip, uint8_t command);
	void (*write)(struct chip *chip, uint8_t command, uint8_t value);
};

/* Judges a frame and acts on it. Returns whether it is a read, which the caller then answers. */
bool nine_bit_take(struct chip *chip, struct nine_bit_port *port,
		   const struct nine_bit_commands *commands, const struct frame *frame);
bool nine_bit_is_command(const struct frame *frame, uint8_t command);
