#include "base/lock.h"
#include "hw/device.h"
#include "hw/spi.h"

#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <string.h>
#include <sys/ioctl.h>

#define PACKED_WORDS 8
#define PACKED_BYTES 9

struct spidev {
	struct spi spi;
	struct spi_spec spec;
	char *path;
	int fd;
};

/* Whole bytes go as such, first byte first. Other sizes are one word in host order. */
union words {
	uint8_t bytes[PACKED_BYTES];
	uint16_t word;
};

static struct spi_ioc_transfer describe(unsigned int bits, uint32_t hz)
{
	return (struct spi_ioc_transfer){ .len = (bits + 7) / 8,
					  .speed_hz = hz,
					  .bits_per_word = (uint8_t)(bits % 8 ? bits : 8) };
}

/* Sends those bits and then takes the frame's reply, if it has one, under one chip select. */
static int exchange(struct spidev *spidev, const union words *tx, unsigned int tx_bits,
		    struct frame *frame, struct error *error)
{
	uint32_t hz = spi_frame_hz(&spidev->spec, frame);
	unsigned int rx_bits = frame->dummy_bits + frame->rx_bits;
	/* Two half-duplex transfers in one message suit three wires and four alike. */
	struct spi_ioc_transfer transfers[2] = { describe(tx_bits, hz), describe(rx_bits, hz) };
	union words rx = { 0 };
	unsigned int value;

	transfers[0].tx_buf = (uintptr_t)tx;
	transfers[1].rx_buf = (uintptr_t)&rx;
	/* Holds chip select past the last clock for longer than any of the chips asks. */
	transfers[rx_bits ? 1 : 0].delay_usecs = 1;
	if (ioctl(spidev->fd, rx_bits ? SPI_IOC_MESSAGE(2) : SPI_IOC_MESSAGE(1), transfers) < 0)
		return device_error(error, errno, spidev->path, "its controller has gone");
	device_spin_ns(spidev->spec.format->deselect_ns);

	value = rx_bits % 8 ? rx.word : rx_bits == 8 ? rx.bytes[0] : rx.bytes[0] << 8 | rx.bytes[1];
	frame->rx = (uint16_t)(value & ((1U << frame->rx_bits) - 1));
	return 0;
}

static int transfer_native(struct spi *spi, struct frame *frames, size_t count, struct error *error)
{
	int r = 0;

	for (struct frame *frame = frames; frame < frames + count && r == 0; frame++) {
		union words tx = { .word = (uint16_t)frame->tx };

		for (unsigned int i = 0; frame->tx_bits % 8 == 0 && i < frame->tx_bits / 8U; i++)
			tx.bytes[i] = (uint8_t)(frame->tx >> (frame->tx_bits - 8 - 8 * i));
		r = exchange(container_of(spi, struct spidev, spi), &tx, frame->tx_bits, frame,
			     error);
	}
	return r;
}

/* The no-ops that fill the nine bytes go in front, never between a command and its parameter. */
static int transfer_packed(struct spi *spi, struct frame *frames, size_t count, struct error *error)
{
	union words tx = { 0 };
	size_t position = (PACKED_WORDS - count) * 9;

	for (size_t i = 0; i < count; i++)
		for (unsigned int bit = 9; bit-- > 0; position++)
			tx.bytes[position / 8] |=
				(uint8_t)((frames[i].tx >> bit & 1) << (7 - position % 8));
	return exchange(container_of(spi, struct spidev, spi), &tx, PACKED_BYTES * 8,
			&frames[count - 1], error);
}

static void spidev_free(struct spi *spi)
{
	struct spidev *spidev = container_of(spi, struct spidev, spi);

	close_pointer(&spidev->fd);
	free(spidev->path);
	free(spidev);
}

static int set_mode(struct spidev *spidev, struct error *error)
{
	uint32_t mode = spidev->spec.mode;

	if (ioctl(spidev->fd, SPI_IOC_WR_MODE32, &mode) < 0) {
		if (errno != EINVAL)
			return error_set(error, errno, "%s is no SPI device: %s", spidev->path,
					 strerror(errno));
		return error_set(error, EINVAL,
				 "%s has no SPI mode %u; set spi_mode = %u, or spi = gpio",
				 spidev->path, mode, 3 - mode);
	}
	mode |= SPI_3WIRE;
	if (spidev->spec.three_wire && ioctl(spidev->fd, SPI_IOC_WR_MODE32, &mode) < 0)
		return error_set(
			error, EINVAL,
			"%s cannot read on its data wire; join MISO to it and set spi_wires = 4, or set readback = no, or spi = gpio",
			spidev->path);
	return 0;
}

static bool has_word_size(const struct spidev *spidev, uint8_t bits)
{
	return ioctl(spidev->fd, SPI_IOC_WR_BITS_PER_WORD, &bits) == 0;
}

static int choose_words(struct spidev *spidev, struct error *error)
{
	const struct spi_spec *spec = &spidev->spec;

	if (spec->words != SPI_WORDS_PACKED && has_word_size(spidev, spec->format->word_bits))
		return 0;
	if (spec->words != SPI_WORDS_NATIVE && spec->format->packable && has_word_size(spidev, 8)) {
		spidev->spi.transfer = transfer_packed;
		return 0;
	}

	error_format(error, "%s has no %u-bit words; what will work is", spidev->path,
		     spec->format->word_bits);
	if (spec->format->packable)
		error_append(error, " spi_words = packed, or");
	FOR_EACH(other, spec->formats)
		if (other->word_bits == 8)
			error_append(error, " frame = %s, or", other->name);
	error_append(error, " spi = gpio with line.sck, line.mosi and line.cs");
	return error_code(error, EINVAL);
}

int spidev_open(const char *path, const struct spi_spec *spec, struct spi **spi,
		struct error *error)
{
	struct spidev *spidev = xcalloc(1, sizeof(*spidev));
	int r;

	*spidev = (struct spidev){ { transfer_native, spidev_free }, *spec, xstrdup(path), -1 };
	spidev->fd = open(path, O_RDWR | O_CLOEXEC);
	if (spidev->fd < 0)
		r = device_error(
			error, errno, path,
			"enable the SPI controller and a spidev node in the device tree (dtparam=spi=on on a Raspberry Pi)");
	else
		r = lock_take(spidev->fd, path, error);
	if (r == 0)
		r = set_mode(spidev, error);
	if (r == 0)
		r = choose_words(spidev, error);
	if (r < 0)
		spidev_free(&spidev->spi);
	else
		*spi = &spidev->spi;
	return r;
}
