/*
 * SPI through the kernel. Frames are first laid out as transfers, one for each stretch of like
 * words under one chip select, and these then go in as few messages as the kernel takes.
 */
#include "base/lock.h"
#include "hw/device.h"
#include "hw/spi.h"

#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <string.h>
#include <sys/ioctl.h>

#define PACKED_WORDS 8
#define PACKED_BYTES 9
#define DEFAULT_BUFSIZ 4096
/* The ioctl's number has to hold the size of its argument. */
#define TRANSFERS_MAX (_IOC_SIZEMASK / sizeof(struct spi_ioc_transfer))
/* How long the kernel keeps chip select high inside a message. */
#define KERNEL_DESELECT_NS 10000

struct spidev {
	struct spi spi;
	struct spi_spec spec;
	char *path;
	int fd;
	struct line *dc;
	bool packs;
	/*
	 * Each transfer takes a multiple of this out of bufsiz: 8 bytes on x86, 128 on arm64.
	 * Nothing tells it but the refusal of a message, which comes before any of it is sent.
	 */
	size_t alignment;
};

/* The transfers for a row of frames. Here cs_change always means that chip select rises after. */
struct run {
	struct spi_ioc_transfer *transfers;
	bool *is_data; /* for each transfer */
	size_t count;
	uint8_t *bytes;
	size_t size;
	union {
		uint8_t bytes[2];
		uint16_t word;
	} reply;
};

/* Whole bytes go as such, first byte first. Other sizes are one word in host order. */
static uint8_t word_size(unsigned int bits)
{
	return (uint8_t)(bits % 8 ? bits : 8);
}

static void deselect(struct run *run)
{
	run->transfers[run->count - 1].cs_change = true;
	/* Holds chip select past the last clock for longer than any of the chips asks. */
	run->transfers[run->count - 1].delay_usecs = 1;
}

/* Returns room for that many bits, all zero, in the last transfer if they can join it. */
static uint8_t *extend(struct run *run, unsigned int bits, uint32_t hz, bool is_data)
{
	struct spi_ioc_transfer *last = run->count ? &run->transfers[run->count - 1] : NULL;
	uint8_t *room = run->bytes + run->size;

	if (!last || last->cs_change || last->bits_per_word != word_size(bits) ||
	    last->speed_hz != hz || run->is_data[run->count - 1] != is_data) {
		run->is_data[run->count] = is_data;
		last = &run->transfers[run->count++];
		*last = (struct spi_ioc_transfer){ .tx_buf = (uintptr_t)room,
						   .speed_hz = hz,
						   .bits_per_word = word_size(bits) };
	}
	last->len += (bits + 7) / 8;
	run->size += (bits + 7) / 8;
	return room;
}

static void lay_out_native(const struct spidev *spidev, struct run *run, const struct frame *frames,
			   size_t count)
{
	for (const struct frame *frame = frames; frame < frames + count; frame++) {
		uint8_t *room = extend(run, frame->tx_bits, spi_frame_hz(&spidev->spec, frame),
				       spidev->dc && frame->is_data);

		if (frame->tx_bits % 8)
			memcpy(room, &(uint16_t){ (uint16_t)frame->tx }, sizeof(uint16_t));
		else
			for (unsigned int left = frame->tx_bits; left > 0; left -= 8)
				*room++ = (uint8_t)(frame->tx >> (left - 8));
		if (!frame->continues && frame + 1 < frames + count)
			deselect(run);
	}
}

static size_t packed_size(size_t words)
{
	return (words + PACKED_WORDS - 1) / PACKED_WORDS * PACKED_BYTES;
}

/*
 * How many of the words go under one chip select: whole commands, so that no no-op comes before a
 * parameter. Where chip select would go by word, which bytes cannot do, it marks nothing, and
 * commands share their no-ops. A read stays apart for its slower clock.
 */
static size_t packet_words(const struct spidev *spidev, const struct frame *frames, size_t count)
{
	size_t words = 0;

	for (size_t end = 1; end <= count; end++) {
		if (end < count && frames[end].tx & 0x100)
			continue;
		if (words && (spidev->spec.format->chip_select != SELECT_WORD ||
			      frames[end - 1].rx_bits || packed_size(end) > spidev->spec.bufsiz))
			break;
		words = end;
	}
	return words;
}

static void lay_out_packed(const struct spidev *spidev, struct run *run, const struct frame *frames,
			   size_t count)
{
	while (count > 0) {
		size_t words = packet_words(spidev, frames, count), bits = packed_size(words) * 8;
		uint8_t *room = extend(run, (unsigned int)bits,
				       spi_frame_hz(&spidev->spec, &frames[words - 1]), false);
		size_t position = bits - words * 9; /* the no-ops go in front */

		for (size_t i = 0; i < words; i++)
			for (unsigned int bit = 9; bit-- > 0; position++)
				room[position / 8] |=
					(uint8_t)((frames[i].tx >> bit & 1) << (7 - position % 8));
		frames += words;
		count -= words;
		if (count > 0)
			deselect(run);
	}
}

/* Two half-duplex transfers in one message suit three wires and four alike. */
static void lay_out_reply(struct run *run, unsigned int bits)
{
	run->transfers[run->count] =
		(struct spi_ioc_transfer){ .rx_buf = (uintptr_t)&run->reply,
					   .len = (bits + 7) / 8,
					   .speed_hz = run->transfers[run->count - 1].speed_hz,
					   .bits_per_word = word_size(bits) };
	run->count++;
}

static uint16_t reply_of(const struct run *run, const struct frame *frame)
{
	unsigned int bits = frame->dummy_bits + frame->rx_bits;
	const uint8_t *bytes = run->reply.bytes;
	unsigned int value = bits % 8	 ? run->reply.word
			     : bits == 8 ? bytes[0]
					 : bytes[0] << 8 | bytes[1];

	return (uint16_t)(value & ((1U << frame->rx_bits) - 1));
}

/* How many transfers, from `first` on, the next message takes. */
static size_t message_length(const struct spidev *spidev, const struct run *run, size_t first)
{
	bool needs_pause = spidev->spec.format->deselect_ns > KERNEL_DESELECT_NS;
	size_t end = first, size = 0;

	while (end < run->count && run->is_data[end] == run->is_data[first]) {
		/* A reply has a buffer of its own, and stays with its command. */
		size_t next = end + 1 + (end + 1 < run->count && run->transfers[end + 1].rx_buf);

		size += (run->transfers[end].len + spidev->alignment - 1) &
			~(spidev->alignment - 1);
		if (size > spidev->spec.bufsiz || next - first > TRANSFERS_MAX)
			break;
		end = next;
		if (needs_pause && run->transfers[end - 1].cs_change)
			break;
	}
	return end - first;
}

static int send_message(const struct spidev *spidev, struct spi_ioc_transfer *transfers,
			size_t count)
{
	int r;

	/* On a message's last transfer the flag means the opposite: chip select stays low. */
	transfers[count - 1].cs_change ^= 1;
	r = ioctl(spidev->fd, _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, count * sizeof(*transfers)),
		  transfers);
	transfers[count - 1].cs_change ^= 1;
	return r < 0 ? -errno : 0;
}

/* Returns how many transfers it has sent. */
static int send_next(struct spidev *spidev, struct run *run, size_t first, struct error *error)
{
	int r = spidev->dc ? spidev->dc->set(spidev->dc, run->is_data[first], error) : 0;

	if (r < 0)
		return r;
	for (size_t count; (count = message_length(spidev, run, first)) > 0;
	     spidev->alignment *= 2) {
		r = send_message(spidev, &run->transfers[first], count);
		if (r == 0) {
			device_spin_ns(spidev->spec.format->deselect_ns);
			return (int)count;
		}
		if (r != -EMSGSIZE)
			return device_error(error, -r, spidev->path, "its controller has gone");
	}
	/* It was not the alignment, and shorter transfers may yet go. */
	spidev->alignment = 1;
	return error_set(
		error, EMSGSIZE,
		"%s takes no transfer of %u bytes; raise spidev.bufsiz on the kernel's command line, or set spi = gpio",
		spidev->path, run->transfers[first].len);
}

static int send_run(struct spidev *spidev, struct run *run, struct error *error)
{
	for (size_t sent = 0; sent < run->count;) {
		int r = send_next(spidev, run, sent, error);

		if (r < 0) {
			/* An empty message ends the frame that the last one has left open. */
			if (sent > 0 && !run->transfers[sent - 1].cs_change)
				send_message(spidev,
					     &(struct spi_ioc_transfer){ .cs_change = true }, 1);
			return r;
		}
		sent += (size_t)r;
	}
	return 0;
}

static int spidev_transfer(struct spi *spi, struct frame *frames, size_t count, struct error *error)
{
	struct spidev *spidev = container_of(spi, struct spidev, spi);
	_free_ struct spi_ioc_transfer *transfers = xcalloc(count + 1, sizeof(*transfers));
	_free_ bool *is_data = xcalloc(count + 1, sizeof(*is_data));
	/* No word takes more than one that is packed alone. */
	_free_ uint8_t *bytes = xcalloc(count + 1, PACKED_BYTES);
	struct run run = { .transfers = transfers, .is_data = is_data, .bytes = bytes };
	struct frame *last;
	int r;

	if (count == 0)
		return 0;
	last = &frames[count - 1];
	(spidev->packs ? lay_out_packed : lay_out_native)(spidev, &run, frames, count);
	if (last->rx_bits)
		lay_out_reply(&run, last->dummy_bits + last->rx_bits);
	deselect(&run);
	r = send_run(spidev, &run, error);
	last->rx = reply_of(&run, last);
	return r;
}

static void spidev_free(struct spi *spi)
{
	struct spidev *spidev = container_of(spi, struct spidev, spi);

	if (spidev->dc)
		spidev->dc->free(spidev->dc);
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
		spidev->packs = true;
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

int spidev_open(const char *path, const struct spi_spec *spec, struct line *dc, struct spi **spi,
		struct error *error)
{
	struct spidev *spidev = xcalloc(1, sizeof(*spidev));
	int r;

	*spidev = (struct spidev){ .spi = { spidev_transfer, spidev_free },
				   .spec = *spec,
				   .path = xstrdup(path),
				   .dc = dc,
				   .alignment = 1 };
	if (!spec->bufsiz)
		spidev->spec.bufsiz = DEFAULT_BUFSIZ;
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
