#include "model/framing.h"

#include <string.h>

/* The first byte of each word of the 16-bit framing. */
#define ADDRESS_HIGH 0x20U
#define ADDRESS_LOW 0x00U
#define DATA_WRITE 0x40U
#define DATA_READ 0xc0U

struct frame_format framing_format(const char *name)
{
	if (strcmp(name, "9-bit") == 0)
		return (struct frame_format){ "9-bit", .word_bits = 9 };
	if (strcmp(name, "8-bit") == 0)
		return (struct frame_format){ "8-bit", .word_bits = 8, .has_dc = true };
	return (struct frame_format){ "16-bit", .word_bits = 8 };
}

static bool has_address_words(const struct frame_format *format)
{
	return format->word_bits == 8 && !format->has_dc;
}

static size_t encode_address(const struct frame_format *format, uint32_t command, size_t parameter,
			     struct frame *frames)
{
	uint32_t address = (format->wide_addresses ? command : command << 8) + (uint32_t)parameter;

	frames[0] = (struct frame){ .tx = ADDRESS_HIGH << 8 | (uint8_t)(address >> 8),
				    .tx_bits = 16,
				    .continues = format->chip_select != SELECT_WORD };
	frames[1] = (struct frame){ .tx = ADDRESS_LOW << 8 | (uint8_t)address, .tx_bits = 16 };
	return 2;
}

static size_t join(const struct frame_format *format, struct frame *frames, size_t count)
{
	for (size_t i = 0; format->chip_select == SELECT_COMMAND && i + 1 < count; i++)
		frames[i].continues = true;
	return count;
}

size_t dcs_encode_write(const struct frame_format *format, uint32_t address, const uint8_t *bytes,
			size_t size, struct frame *frames)
{
	size_t count = 0;

	if (!has_address_words(format)) {
		frames[count++] = (struct frame){ .tx = address, .tx_bits = format->word_bits };
		for (size_t i = 0; i < size; i++)
			frames[count++] =
				(struct frame){ .tx = (format->has_dc ? 0 : 0x100U) | bytes[i],
						.tx_bits = format->word_bits,
						.is_data = format->has_dc };
		return join(format, frames, count);
	}
	if (size == 0)
		count = encode_address(format, address, 0, frames);
	for (size_t i = 0; i < size; i++) {
		count += encode_address(format, address, i, frames + count);
		frames[count++] = (struct frame){ .tx = DATA_WRITE << 8 | bytes[i], .tx_bits = 16 };
	}
	return join(format, frames, count);
}

size_t dcs_encode_read(const struct frame_format *format, uint32_t address, struct frame *frames)
{
	size_t count = has_address_words(format) ? encode_address(format, address, 0, frames) : 0;

	frames[count] = (struct frame){ .tx = count ? DATA_READ : address,
					.tx_bits = format->word_bits,
					.rx_bits = 8 };
	return join(format, frames, count + 1);
}
