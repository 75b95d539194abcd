/* The SPI back ends, against a fake controller behind ioctl() and a fake chip on fake lines. */
#include "hw/spi.h"
#include "model/model.h"
#include "support.h"

#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>

#define HZ_ABOVE_ANY_LIMIT 100000000

static struct {
	bool only_bytes; /* as on a Raspberry Pi 4 */
	uint32_t refused_modes;
	uint16_t reply;
	size_t count;
	struct spi_ioc_transfer transfers[2];
	uint8_t sent[16];
} controller;

static bool has_size(unsigned int bits)
{
	return bits == 8 || !controller.only_bytes;
}

static bool take_message(const struct spi_ioc_transfer *transfers, size_t count)
{
	controller.count = count;
	for (size_t i = 0; i < count; i++) {
		const struct spi_ioc_transfer *transfer = &transfers[i];
		uint8_t byte = (uint8_t)controller.reply;

		if (!has_size(transfer->bits_per_word))
			return false;
		controller.transfers[i] = *transfer;
		/* NOLINTBEGIN(performance-no-int-to-ptr): that is how spidev passes buffers */
		if (transfer->tx_buf)
			memcpy(controller.sent, (void *)(uintptr_t)transfer->tx_buf, transfer->len);
		if (transfer->rx_buf)
			memcpy((void *)(uintptr_t)transfer->rx_buf,
			       transfer->len == 1 ? (void *)&byte : &controller.reply,
			       transfer->len);
		/* NOLINTEND(performance-no-int-to-ptr) */
	}
	return true;
}

/* Replaces the C library's. */
int ioctl(int fd, unsigned long request, ...)
{
	bool accepted = false;
	va_list args;
	void *data;

	va_start(args, request);
	data = va_arg(args, void *);
	va_end(args);
	if (request == SPI_IOC_WR_MODE32)
		accepted = !(*(uint32_t *)data & controller.refused_modes);
	else if (request == SPI_IOC_WR_BITS_PER_WORD)
		accepted = has_size(*(uint8_t *)data);
	else if (request == SPI_IOC_MESSAGE(1) || request == SPI_IOC_MESSAGE(2))
		accepted = take_message(data, request == SPI_IOC_MESSAGE(1) ? 1 : 2);
	errno = EINVAL;
	return accepted ? 0 : -1;
}

static struct error error;

static struct spi_spec spec_of(const char *model)
{
	const struct frame_format *formats = model_find(model, &error)->formats;

	return (struct spi_spec){ .format = formats,
				  .formats = formats,
				  .three_wire = formats->three_wire,
				  .mode = 3,
				  .hz = HZ_ABOVE_ANY_LIMIT };
}

/* Returns NULL if it is refused. The device is a file of its own, since it gets locked. */
static struct spi *open_device(struct spi_spec spec)
{
	char path[] = "/tmp/paneld-spidev-XXXXXX";
	_close_ int fd = mkstemp(path);
	struct spi *spi = NULL;

	ck_assert_int_ge(fd, 0);
	spidev_open(path, &spec, &spi, &error);
	unlink(path);
	return spi;
}

static void transfer(struct spi *spi, struct frame *frames, size_t count)
{
	ck_assert_msg(spi && spi->transfer(spi, frames, count, &error) == 0, "%s", error.text);
}

START_TEST(packs_nine_bit_words_where_there_are_only_bytes)
{
	/* Six no-ops, then 0 0101 0001 and 1 1010 0101. */
	static const uint8_t write_bytes[] = { 0, 0, 0, 0, 0, 0, 0, 0xa3, 0xa5 };
	static const uint8_t read_bytes[] = { 0, 0, 0, 0, 0, 0, 0, 0, 0xda };
	struct frame writes[] = { { 0x051, 9 }, { 0x1a5, 9 } }, id = { 0x0da, 9, .rx_bits = 8 };
	struct spi *spi;

	controller.only_bytes = true;
	controller.reply = 0x10;
	spi = open_device(spec_of("acx567akm"));
	transfer(spi, writes, 2);
	ck_assert_uint_eq(controller.count, 1);
	ck_assert_uint_eq(controller.transfers[0].len, 9);
	ck_assert_uint_eq(controller.transfers[0].speed_hz, 10000000);
	ck_assert_mem_eq(controller.sent, write_bytes, 9);

	transfer(spi, &id, 1);
	ck_assert_uint_eq(controller.count, 2);
	ck_assert_mem_eq(controller.sent, read_bytes, 9);
	ck_assert_uint_eq(controller.transfers[1].len, 1);
	ck_assert_uint_le(controller.transfers[1].speed_hz, 6666666);
	ck_assert_uint_eq(id.rx, 0x10);
	spi->free(spi);
}
END_TEST

START_TEST(says_which_way_will_work_where_there_are_only_bytes)
{
	struct spi_spec native = spec_of("acx567akm");

	controller.only_bytes = true;
	ck_assert_ptr_null(open_device(spec_of("tx09d200vm0bpa")));
	assert_contains(error.text, "has no 9-bit words; what will work is spi = gpio");

	ck_assert_ptr_null(open_device(spec_of("pd050qx1")));
	assert_contains(error.text, "has no 13-bit words; what will work is frame = 16-leading, "
				    "or frame = 16-gap, or spi = gpio");

	native.words = SPI_WORDS_NATIVE;
	ck_assert_ptr_null(open_device(native));
	assert_contains(error.text, "what will work is spi_words = packed, or spi = gpio");
}
END_TEST

START_TEST(says_what_to_do_without_three_wire_mode)
{
	controller.refused_modes = SPI_3WIRE;
	ck_assert_ptr_null(open_device(spec_of("a030dw01")));
	assert_contains(error.text, "spi_wires = 4");
}
END_TEST

START_TEST(sends_24_bits_as_three_bytes)
{
	struct frame frame = { 0x726064, 24 };
	struct spi *spi;

	controller.only_bytes = true;
	spi = open_device(spec_of("pd035qx2"));
	transfer(spi, &frame, 1);
	ck_assert_uint_eq(controller.transfers[0].len, 3);
	ck_assert_mem_eq(controller.sent, "\x72\x60\x64", 3);
	spi->free(spi);
}
END_TEST

START_TEST(masks_a_nine_bit_read)
{
	struct frame frame = { 0x0da, 9, .dummy_bits = 1, .rx_bits = 8 };
	struct spi *spi = open_device(spec_of("tx09d200vm0bpa"));
	const uint16_t command = 0x0da;

	/* The dummy bit is high, and the bits above the word are undefined. */
	controller.reply = 0xff5a;
	transfer(spi, &frame, 1);
	ck_assert_uint_eq(controller.transfers[0].bits_per_word, 9);
	ck_assert_mem_eq(controller.sent, &command, 2);
	ck_assert_uint_eq(controller.transfers[1].bits_per_word, 9);
	ck_assert_uint_eq(frame.rx, 0x5a);
	spi->free(spi);
}
END_TEST

/* Takes a 9-bit command on rising edges, and then shifts its reply out on falling ones. */
static struct {
	struct line lines[BITBANG_LINES];
	bool levels[BITBANG_LINES];
	size_t output; /* the line on which it answers */
	bool host_drives_data, answering, answer;
	unsigned int clocks, command, reply, reply_bits;
	uint64_t edge_ns, shortest_phase_ns;
} chip;

static void time_clock_edge(void)
{
	struct timespec now;
	uint64_t now_ns;

	clock_gettime(CLOCK_MONOTONIC, &now);
	now_ns = (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
	chip.shortest_phase_ns = MIN(chip.shortest_phase_ns, now_ns - chip.edge_ns);
	chip.edge_ns = now_ns;
}

static void clock_chip(bool rising)
{
	time_clock_edge();
	if (rising && chip.clocks++ < 9)
		chip.command = chip.command << 1 | chip.levels[BITBANG_MOSI];
	if (!rising && chip.clocks >= 9 && chip.clocks < 9 + chip.reply_bits) {
		chip.answering = true;
		chip.answer = chip.reply >> (9 + chip.reply_bits - 1 - chip.clocks) & 1;
	}
}

static int fake_set(struct line *line, bool level, struct error *unused)
{
	size_t index = (size_t)(line - chip.lines);
	bool edge = chip.levels[index] != level;

	chip.levels[index] = level;
	chip.host_drives_data |= index == BITBANG_MOSI;
	if (edge && index == BITBANG_CS && !level)
		chip.clocks = chip.command = 0;
	if (edge && index == BITBANG_CS && level)
		chip.answering = false;
	if (edge && index == BITBANG_SCK && !chip.levels[BITBANG_CS])
		clock_chip(level);
	/* Not an assertion, which would take longer than a clock cycle. */
	if (chip.answering && chip.output == BITBANG_MOSI && chip.host_drives_data)
		ck_abort_msg("both ends drive the data wire");
	return 0;
}

static int fake_get(struct line *line, struct error *unused)
{
	return line == &chip.lines[chip.output] && chip.answering && chip.answer;
}

static int fake_release(struct line *line, struct error *unused)
{
	chip.host_drives_data &= line != &chip.lines[BITBANG_MOSI];
	return 0;
}

static void fake_free(struct line *line)
{
}

static struct spi *wire_chip(const struct spi_spec *spec)
{
	struct line *lines[BITBANG_LINES];

	memset(&chip, 0, sizeof(chip));
	for (size_t i = 0; i < BITBANG_LINES; i++) {
		chip.lines[i] = (struct line){ fake_set, fake_get, fake_release, fake_free };
		lines[i] = i == BITBANG_MISO && spec->three_wire ? NULL : &chip.lines[i];
	}
	chip.output = spec->three_wire ? BITBANG_MOSI : BITBANG_MISO;
	chip.levels[BITBANG_CS] = true;
	chip.shortest_phase_ns = UINT64_MAX;
	return bitbang_new(lines, spec);
}

START_TEST(bit_banging_reads_on_three_and_four_wires_in_both_modes)
{
	struct spi_spec spec = spec_of(_i & 1 ? "acx567akm" : "tx09d200vm0bpa");
	uint8_t dummy_bits = spec.three_wire ? 0 : 1;
	struct spi *spi;

	spec.mode = _i & 2 ? 3 : 0;
	spi = wire_chip(&spec);
	chip.reply_bits = dummy_bits + 8U;
	for (unsigned int value = 0; value < 256; value++) {
		struct frame frame = { 0x0da, 9, dummy_bits, 8 };

		chip.reply = 0x100 | value;
		transfer(spi, &frame, 1);
		ck_assert_uint_eq(chip.command, 0x0da);
		ck_assert_uint_eq(chip.clocks, 17U + dummy_bits);
		ck_assert_uint_eq(frame.rx, value);
		ck_assert(chip.levels[BITBANG_CS]);
		ck_assert_int_eq(chip.levels[BITBANG_SCK], spec.mode == 3);
	}
	spi->free(spi);
}
END_TEST

/* The limits are far below the real ones, so that no machine keeps them by being slow. */
START_TEST(bit_banging_keeps_to_the_lowest_limit)
{
	static const struct frame_format format = { "slow", 9, .write_hz = 20000, .read_hz = 5000 };
	static const struct {
		uint32_t hz;
		uint8_t rx_bits;
		uint64_t phase_ns;
	} cases[] = { { HZ_ABOVE_ANY_LIMIT, 0, 25000 },
		      { HZ_ABOVE_ANY_LIMIT, 8, 100000 },
		      { 10000, 0, 50000 } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct spi_spec spec = { .format = &format, .mode = 3, .hz = cases[i].hz };
		struct frame frame = { 0x155, 9, .rx_bits = cases[i].rx_bits };
		struct spi *spi = wire_chip(&spec);

		transfer(spi, &frame, 1);
		ck_assert_uint_eq(chip.clocks, frame_clocks(&frame));
		ck_assert_uint_ge(chip.shortest_phase_ns, cases[i].phase_ns);
		spi->free(spi);
	}
}
END_TEST

static void reset_controller(void)
{
	memset(&controller, 0, sizeof(controller));
}

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, reset_controller, NULL);
	tcase_add_test(tests, packs_nine_bit_words_where_there_are_only_bytes);
	tcase_add_test(tests, says_which_way_will_work_where_there_are_only_bytes);
	tcase_add_test(tests, says_what_to_do_without_three_wire_mode);
	tcase_add_test(tests, sends_24_bits_as_three_bytes);
	tcase_add_test(tests, masks_a_nine_bit_read);
	tcase_add_loop_test(tests, bit_banging_reads_on_three_and_four_wires_in_both_modes, 0, 4);
	tcase_add_test(tests, bit_banging_keeps_to_the_lowest_limit);
}
