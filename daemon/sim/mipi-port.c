#include "sim/mipi-port.h"

#define REPLY_BITS 8

/* The first byte of a 16-bit word is R/W, D/C and H/L, and then zeros. */
#define PREFIX_LOW 0x00
#define PREFIX_HIGH 0x20
#define PREFIX_DATA 0x40
#define PREFIX_READ 0xc0

static const unsigned int word_bits[] = { [MIPI_9_BIT] = 9, [MIPI_8_BIT] = 8, [MIPI_16_BIT] = 16 };

struct reception {
	struct chip *chip;
	struct mipi_port *port;
	const struct mipi_listener *listener;
};

static void take_command(const struct reception *at, uint16_t address)
{
	/* First, since the command may be a reset. */
	at->listener->command(at->chip, address);
	at->port->has_command = true;
	at->port->address = address;
}

static void take_parameter(const struct reception *at, uint8_t value)
{
	if (at->port->has_command)
		at->listener->parameter(at->chip, at->port->address++, value);
	else
		chip_violation(at->chip, "parameter %02Xh with no command waiting for one", value);
}

static void take_low_byte(const struct reception *at, uint8_t low_byte)
{
	struct mipi_port *port = at->port;
	uint16_t address = port->high_byte << 8 | low_byte;
	bool is_next_parameter = low_byte && port->has_command && address == port->address;

	if (!port->has_high_byte)
		chip_violation(at->chip, "low address byte %02Xh without a high one", low_byte);
	else if (!is_next_parameter)
		take_command(at, address);
	port->has_high_byte = false;
}

static void take_prefixed(const struct reception *at, uint8_t prefix, uint8_t byte)
{
	if (prefix == PREFIX_HIGH) {
		at->port->has_high_byte = true;
		at->port->high_byte = byte;
	} else if (prefix == PREFIX_LOW) {
		take_low_byte(at, byte);
	} else if (prefix == PREFIX_DATA) {
		take_parameter(at, byte);
	} else {
		chip_violation(at->chip, "word starts with %02Xh; needs 20h, 00h or 40h", prefix);
	}
}

static void take_word(const struct reception *at, uint16_t word, bool dc_level)
{
	uint8_t byte = word & 0xff;

	if (at->chip->layout == MIPI_16_BIT)
		take_prefixed(at, word >> 8, byte);
	else if (at->chip->layout == MIPI_8_BIT ? dc_level : word >> 8)
		take_parameter(at, byte);
	else
		take_command(at, byte << 8);
}

static uint8_t take_read(const struct reception *at, const struct frame *frame)
{
	if (frame->dummy_bits || frame->rx_bits != REPLY_BITS)
		chip_violation(at->chip, "read %Xh has %u dummy clocks and %u bits; needs 0 and 8",
			       frame->tx, frame->dummy_bits, frame->rx_bits);
	else if (frame->continues)
		chip_violation(at->chip, "chip select stays low after read %Xh", frame->tx);
	else if (at->chip->layout == MIPI_16_BIT && (frame->tx & 0xff) != PREFIX_READ)
		chip_violation(at->chip, "read starts with %02Xh; needs C0h", frame->tx & 0xff);
	else if (!at->port->has_command)
		chip_violation(at->chip, "read with no command before it");
	else
		return at->listener->read(at->chip, at->port->address);
	return 0;
}

uint8_t mipi_port_take(struct chip *chip, struct mipi_port *port,
		       const struct mipi_listener *listener, const struct frame *frame)
{
	const struct reception at = { chip, port, listener };
	bool is_read = frame->dummy_bits || frame->rx_bits;
	unsigned int bits = word_bits[chip->layout];
	/* The reply is the second half of a 16-bit word. */
	unsigned int rest = is_read && chip->layout == MIPI_16_BIT ? 8 : 0;

	if (frame->tx_bits % bits != rest) {
		chip_violation(chip, "frame %Xh has %u bits; needs words of %u", frame->tx,
			       frame->tx_bits, bits);
		return 0;
	}
	for (unsigned int left = frame->tx_bits; left >= bits; left -= bits)
		take_word(&at, frame->tx >> (left - bits) & ((1U << bits) - 1), frame->is_data);
	return is_read ? take_read(&at, frame) : 0;
}
