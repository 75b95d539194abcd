/* What goes over a module's serial port, in terms that models, back ends and simulators share. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/*
 * All that happens while chip select is low, MSB first: bits out, idle clocks, then bits in. A
 * frame of any length is a row of these, each but the last of which `continues`.
 */
struct frame {
	uint32_t tx;
	uint8_t tx_bits;
	uint8_t dummy_bits;
	uint8_t rx_bits;
	uint16_t rx;
	bool continues;
	bool is_data; /* the level of the D/C line, where there is one */
};

static inline unsigned int frame_clocks(const struct frame *frame)
{
	return (unsigned int)frame->tx_bits + frame->dummy_bits + frame->rx_bits;
}

/* One way to talk to a chip. Data is latched on the rising clock edge. */
struct frame_format {
	const char *name;
	uint8_t word_bits; /* 8 where all frames are whole bytes */
	uint32_t write_hz; /* the fastest clock allowed */
	uint32_t read_hz; /* 0 if the chip cannot be read */
	uint16_t deselect_ns; /* the shortest pause between frames */
	bool three_wire; /* replies come back on the data wire */
	bool has_dc; /* a line tells commands from parameters */
	enum {
		SELECT_WORD,
		SELECT_ADDRESS, /* low for both words of a 16-bit address */
		SELECT_COMMAND,
	} chip_select;
	bool wide_addresses; /* the chip's commands are 16-bit addresses themselves */
	bool packable; /* 00h is a no-op, and chip select may stay low between words */
};
