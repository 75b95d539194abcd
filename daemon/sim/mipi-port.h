/*
 * The serial port of a MIPI-style chip: turns frames in any of its framings into commands,
 * parameters and reads. An address has the command in its high byte and the parameter's number in
 * its low one, as 16-bit framing sends it.
 */
#pragma once

#include "sim/chip.h"

/* The chip's layouts, in this order. */
enum {
	MIPI_9_BIT,
	MIPI_8_BIT,
	MIPI_16_BIT,
};

/* All zeros after a reset. */
struct mipi_port {
	bool has_command;
	uint16_t address; /* of the next parameter */
	bool has_high_byte;
	uint8_t high_byte;
};

struct mipi_listener {
	void (*command)(struct chip *chip, uint16_t address);
	void (*parameter)(struct chip *chip, uint16_t address, uint8_t value);
	uint8_t (*read)(struct chip *chip, uint16_t address);
};

/* Judges a frame and hands on what it holds. Returns the reply, if it is a read. */
uint8_t mipi_port_take(struct chip *chip, struct mipi_port *port,
		       const struct mipi_listener *listener, const struct frame *frame);
