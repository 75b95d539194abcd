/* The Linux back ends of the SPI port. */
#pragma once

#include "hw/ports.h"

enum spi_words {
	SPI_WORDS_AUTO, /* native if the controller has the size, else packed if the chip allows */
	SPI_WORDS_NATIVE,
	SPI_WORDS_PACKED, /* eight 9-bit words in nine bytes */
};

struct spi_spec {
	const struct frame_format *format;
	const struct frame_format *formats; /* all that the module has, to suggest another */
	enum spi_words words;
	bool three_wire; /* the data wire is turned round for reads */
	unsigned int mode; /* 0 or 3: both latch on the rising edge */
	uint32_t hz; /* lowered to the chip's limits */
};

static inline uint32_t spi_frame_hz(const struct spi_spec *spec, const struct frame *frame)
{
	return MIN(spec->hz, frame->rx_bits ? spec->format->read_hz : spec->format->write_hz);
}

int spidev_open(const char *path, const struct spi_spec *spec, struct spi **spi,
		struct error *error);

enum {
	BITBANG_SCK,
	BITBANG_MOSI,
	BITBANG_MISO,
	BITBANG_CS,
	BITBANG_LINES
};

/* Takes over the lines. MISO may be NULL. */
struct spi *bitbang_new(struct line *const lines[BITBANG_LINES], const struct spi_spec *spec);
