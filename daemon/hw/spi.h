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
	uint32_t bufsiz; /* the spidev module's parameter; 0 for its default */
};

static inline uint32_t spi_frame_hz(const struct spi_spec *spec, const struct frame *frame)
{
	return MIN(spec->hz, frame->rx_bits ? spec->format->read_hz : spec->format->write_hz);
}

/* Takes over the D/C line, even if it fails. That is NULL unless the format has one. */
int spidev_open(const char *path, const struct spi_spec *spec, struct line *dc, struct spi **spi,
		struct error *error);

enum {
	BITBANG_SCK,
	BITBANG_MOSI,
	BITBANG_MISO,
	BITBANG_CS, /* the first that is never shared */
	BITBANG_DC,
	BITBANG_LINES
};

/* How a line that has other users is had for a while. take() gives -EBUSY while one has it. */
struct line_sharing {
	int (*take)(struct line *line, struct error *error);
	void (*give_back)(struct line *line);
};

/*
 * Takes over the lines. MISO and DC may be NULL. With `sharing`, the clock and data lines are held
 * only during a transfer, and are left as inputs.
 */
struct spi *bitbang_new(struct line *const lines[BITBANG_LINES], const struct spi_spec *spec,
			const struct line_sharing *sharing);
