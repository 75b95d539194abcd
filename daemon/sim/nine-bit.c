#include "sim/nine-bit.h"

#define WORD_BITS 9
#define REPLY_BITS 8

static bool check_shape(struct chip *chip, const struct frame *frame, unsigned int dummy_bits,
			unsigned int rx_bits)
{
	unsigned int clocks = WORD_BITS + dummy_bits + rx_bits;

	if (frame->tx_bits != WORD_BITS)
		chip_violation(chip, "word %Xh has %u bits; needs 9", frame->tx, frame->tx_bits);
	else if (frame_clocks(frame) != clocks)
		chip_violation(chip, "frame %Xh has %u clocks; needs %u", frame->tx,
			       frame_clocks(frame), clocks);
	else if (frame->dummy_bits != dummy_bits)
		chip_violation(chip, "read %Xh has %u dummy clocks; needs %u", frame->tx,
			       frame->dummy_bits, dummy_bits);
	else
		return true;
	return false;
}

static void take_command(struct chip *chip, struct nine_bit_port *port,
			 const struct nine_bit_commands *commands, uint8_t command)
{
	if (port->parameter == PARAMETER_REQUIRED && !chip->interrupted)
		chip_violation(chip, "command %02Xh came before the parameter of %02Xh", command,
			       port->command);
	port->parameter = commands->run(chip, command);
	port->command = command;
}

static void take_parameter(struct chip *chip, struct nine_bit_port *port,
			   const struct nine_bit_commands *commands, uint8_t value)
{
	if (port->parameter == PARAMETER_STRAY)
		chip_violation(chip, "parameter %02Xh with no command waiting for one", value);
	if (port->parameter == PARAMETER_STRAY || port->parameter == PARAMETER_IGNORED)
		return;
	commands->write(chip, port->command, value);
	port->parameter =
		port->parameter == PARAMETER_REQUIRED ? PARAMETER_STRAY : PARAMETER_IGNORED;
}

bool nine_bit_take(struct chip *chip, struct nine_bit_port *port,
		   const struct nine_bit_commands *commands, const struct frame *frame)
{
	bool is_command = frame->tx < WORD_IS_PARAMETER;
	bool is_read = is_command && commands->is_read(frame->tx);

	if (!check_shape(chip, frame, is_read ? commands->read_dummy_bits : 0,
			 is_read ? REPLY_BITS : 0))
		return false;
	if (is_command)
		take_command(chip, port, commands, frame->tx);
	else
		take_parameter(chip, port, commands, frame->tx & 0xff);
	return is_read;
}

bool nine_bit_is_command(const struct frame *frame, uint8_t command)
{
	return frame->tx_bits == WORD_BITS && frame->tx == command;
}
