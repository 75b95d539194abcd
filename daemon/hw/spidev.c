#include "hw/device.h"
#include "hw/spi.h"

#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <string.h>
#include <sys/ioctl.h>

struct spidev {
	struct spi spi;
	struct spi_spec spec;
	char *path;
	int fd;
};

/* Whole bytes go as such, first byte first. Other sizes are one word in host order. */
union words {
	uint8_t bytes[4];
	uint16_t word;
};

static void describe(struct spi_ioc_transfer *transfer, unsigned int bits, uint32_t hz)
{
	transfer->speed_hz = hz;
	transfer->bits_per_word = (uint8_t)(bits % 8 ? bits : 8);
	transfer->len = (bits + 7) / 8;
}

static int exchange(struct spidev *spidev, struct frame *frame, struct error *error)
{
	const struct frame_format *format = spidev->spec.format;
	uint32_t hz = MIN(spidev->spec.hz, frame->rx_bits ? format->read_hz : format->write_hz);
	unsigned int rx_bits = frame->dummy_bits + frame->rx_bits;
	union words tx = { .word = (uint16_t)frame->tx }, rx = { 0 };
	/* Two half-duplex transfers in one message suit three wires and four alike. */
	struct spi_ioc_transfer transfers[2] = { { .tx_buf = (uintptr_t)&tx },
						 { .rx_buf = (uintptr_t)&rx } };
	unsigned int value;

	describe(&transfers[0], frame->tx_bits, hz);
	describe(&transfers[1], rx_bits, hz);
	for (unsigned int i = 0; frame->tx_bits % 8 == 0 && i < transfers[0].len; i++)
		tx.bytes[i] = (uint8_t)(frame->tx >> 8 * (transfers[0].len - 1 - i));
	/* Holds chip select past the last clock for longer than any of the chips asks. */
	transfers[rx_bits ? 1 : 0].delay_usecs = 1;

	if (ioctl(spidev->fd, rx_bits ? SPI_IOC_MESSAGE(2) : SPI_IOC_MESSAGE(1), transfers) < 0)
		return device_error(error, errno, spidev->path, "its controller has gone");

	value = rx_bits % 8 ? rx.word : rx_bits == 8 ? rx.bytes[0] : rx.bytes[0] << 8 | rx.bytes[1];
	frame->rx = (uint16_t)(value & ((1U << frame->rx_bits) - 1));
	return 0;
}

static int spidev_transfer(struct spi *spi, struct frame *frames, size_t count, struct error *error)
{
	int r = 0;

	for (size_t i = 0; i < count && r == 0; i++)
		r = exchange(container_of(spi, struct spidev, spi), &frames[i], error);
	return r;
}

static void spidev_free(struct spi *spi)
{
	struct spidev *spidev = container_of(spi, struct spidev, spi);

	close_pointer(&spidev->fd);
	free(spidev->path);
	free(spidev);
}

static int set_up(struct spidev *spidev, struct error *error)
{
	const struct frame_format *format = spidev->spec.format;
	uint32_t mode = spidev->spec.mode;
	uint8_t bits = format->word_bits;

	if (format->three_wire && spidev->spec.readback)
		mode |= SPI_3WIRE;
	if (ioctl(spidev->fd, SPI_IOC_WR_MODE32, &mode) < 0)
		return error_set(error, EINVAL, "%s refuses SPI mode %u: %s", spidev->path,
				 spidev->spec.mode, strerror(errno));
	if (ioctl(spidev->fd, SPI_IOC_WR_BITS_PER_WORD, &bits) < 0)
		return error_set(error, EINVAL, "%s has no %u-bit words", spidev->path, bits);
	return 0;
}

int spidev_open(const char *path, const struct spi_spec *spec, struct spi **spi,
		struct error *error)
{
	struct spidev *spidev = xcalloc(1, sizeof(*spidev));
	int r;

	*spidev = (struct spidev){ { spidev_transfer, spidev_free }, *spec, xstrdup(path), -1 };
	spidev->fd = open(path, O_RDWR | O_CLOEXEC);
	if (spidev->fd < 0)
		r = device_error(
			error, errno, path,
			"enable the SPI controller and a spidev node in the device tree (dtparam=spi=on on a Raspberry Pi)");
	else
		r = device_lock(spidev->fd, path, error);
	if (r == 0)
		r = set_up(spidev, error);
	if (r < 0)
		spidev_free(&spidev->spi);
	else
		*spi = &spidev->spi;
	return r;
}
