/* The SPI back ends, against a fake controller behind ioctl() and a fake chip on fake lines. */
#include "hw/spi.h"
#include "model/model.h"
#include "support.h"

#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>

#define HZ_ABOVE_ANY_LIMIT 100000000

#define WIRE_SIZE 65536

/* What the chip sees: words in hex, "c" or "d" where D/C has moved, "|" where chip select rises. */
static char wire[WIRE_SIZE];

static _printf_(1, 2) void note(const char *format, ...)
{
	size_t length = strlen(wire);
	va_list args;

	va_start(args, format);
	vsnprintf(wire + length, sizeof(wire) - length, format, args);
	va_end(args);
}

/* As spidev_message() and spi_transfer_one_message() of Linux 6.12 behave. */
static struct {
	bool only_bytes; /* as on a Raspberry Pi 4 */
	uint32_t refused_modes;
	uint32_t bufsiz, alignment;
	uint16_t reply;
	size_t messages, refusals;
	size_t count; /* of transfers in the last message, whose first two and first bytes follow */
	struct spi_ioc_transfer transfers[2];
	uint8_t sent[16];
} controller;

static bool has_size(unsigned int bits)
{
	return bits == 8 || !controller.only_bytes;
}

static void take_transfer(const struct spi_ioc_transfer *transfer)
{
	/* NOLINTBEGIN(performance-no-int-to-ptr): that is how spidev passes buffers */
	const uint8_t *tx = (void *)(uintptr_t)transfer->tx_buf;
	uint8_t *rx = (void *)(uintptr_t)transfer->rx_buf;
	/* NOLINTEND(performance-no-int-to-ptr) */
	size_t size = transfer->bits_per_word > 8 ? 2 : 1;
	uint8_t byte = (uint8_t)controller.reply;

	if (tx)
		memcpy(controller.sent, tx, MIN(transfer->len, sizeof(controller.sent)));
	for (size_t i = 0; tx && i < transfer->len; i += size) {
		uint16_t word = tx[i];

		if (size == 2)
			memcpy(&word, tx + i, size);
		note("%0*X ", (int)size + 1, word);
	}
	if (rx)
		memcpy(rx, transfer->len == 1 ? (void *)&byte : &controller.reply, transfer->len);
}

/* Returns an errno. */
static int take_message(const struct spi_ioc_transfer *transfers, size_t count)
{
	size_t total = 0;

	for (size_t i = 0; i < count; i++) {
		if (transfers[i].len && !has_size(transfers[i].bits_per_word))
			return EINVAL;
		if (transfers[i].tx_buf)
			total += (transfers[i].len + controller.alignment - 1) /
				 controller.alignment * (size_t)controller.alignment;
	}
	if (total > controller.bufsiz) {
		controller.refusals++;
		return EMSGSIZE;
	}
	controller.messages++;
	controller.count = count;
	memcpy(controller.transfers, transfers, MIN(count, 2) * sizeof(*transfers));
	for (size_t i = 0; i < count; i++) {
		take_transfer(&transfers[i]);
		if (transfers[i].cs_change != (i + 1 == count))
			note("| ");
	}
	return 0;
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
	errno = accepted ? 0 : EINVAL;
	if (_IOC_NR(request) == _IOC_NR(SPI_IOC_MESSAGE(1)))
		errno = take_message(data, _IOC_SIZE(request) / sizeof(struct spi_ioc_transfer));
	return errno ? -1 : 0;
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

static const struct frame_format by_word = { "9-bit", 9, .write_hz = 10000000, .read_hz = 5000000,
					     .packable = true };
static const struct frame_format by_command = { "9-bit", 9, .write_hz = 10000000,
						.chip_select = SELECT_COMMAND, .packable = true };
static const struct frame_format with_dc = { "8-bit", 8, .write_hz = 10000000, .read_hz = 5000000,
					     .has_dc = true };
static const struct frame_format in_bytes = { "16-bit", 8, .write_hz = 10000000 };

static struct spi_spec spec_for(const struct frame_format *format)
{
	return (struct spi_spec){ .format = format, .mode = 3, .hz = HZ_ABOVE_ANY_LIMIT };
}

static struct frame row[3000];

/* Fills the row with commands of that many words, and returns how they look on the wire. */
static const char *fill_row(size_t commands, size_t words, bool joined)
{
	static char expected[WIRE_SIZE];

	wire[0] = '\0';
	for (size_t i = 0; i < commands * words; i++) {
		row[i] = (struct frame){ (i % words ? 0x100 : 0) | (1 + i % 255), 9,
					 .continues = joined && (i + 1) % words };
		note("%03X %s", row[i].tx, row[i].continues ? "" : "| ");
	}
	memcpy(expected, wire, sizeof(wire));
	wire[0] = '\0';
	return expected;
}

static bool dc_cannot_rise;

static int dc_set(struct line *line, bool level, struct error *failure)
{
	if (level && dc_cannot_rise)
		return error_set(failure, EIO, "the expander does not answer");
	note(level ? "d " : "c ");
	return 0;
}

static void fake_free(struct line *line)
{
}

/* Returns NULL if it is refused. The device is a file of its own, since it gets locked. */
static struct spi *open_device(struct spi_spec spec)
{
	char path[] = "/tmp/paneld-spidev-XXXXXX";
	static struct line dc = { .set = dc_set, .free = fake_free };
	_close_ int fd = mkstemp(path);
	struct spi *spi = NULL;

	ck_assert_int_ge(fd, 0);
	spidev_open(path, &spec, spec.format->has_dc ? &dc : NULL, &spi, &error);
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

START_TEST(a_run_takes_as_few_messages_as_the_kernel_allows)
{
	static const struct {
		uint32_t bufsiz, alignment;
		size_t commands, words;
		bool joined;
		size_t messages;
	} cases[] = {
		{ 4096, 128, 32, 3, true, 1 }, /* arm64 */
		{ 4096, 128, 33, 3, true, 2 },	{ 4096, 128, 256, 2, false, 16 },
		{ 4096, 128, 9, 256, true, 2 }, { 4096, 64, 256, 2, true, 4 }, /* 32-bit ARM */
		{ 4096, 8, 511, 2, false, 2 }, /* x86, where the ioctl's size is the limit */
		{ 4096, 8, 512, 2, false, 3 },	{ 65536, 128, 256, 3, true, 1 },
	};
	struct spi_spec spec = spec_for(cases[_i].joined ? &by_command : &by_word);
	struct spi *spi;

	spec.bufsiz = controller.bufsiz = cases[_i].bufsiz;
	controller.alignment = cases[_i].alignment;
	spi = open_device(spec);
	for (int pass = 0; pass < 2; pass++) {
		const char *expected =
			fill_row(cases[_i].commands, cases[_i].words, cases[_i].joined);

		controller.messages = controller.refusals = 0;
		transfer(spi, row, cases[_i].commands * cases[_i].words);
		ck_assert(strcmp(wire, expected) == 0);
		ck_assert_uint_eq(controller.messages, cases[_i].messages);
	}
	ck_assert_uint_eq(controller.refusals, 0);
	spi->free(spi);
}
END_TEST

START_TEST(a_reply_stays_in_the_message_of_its_command)
{
	struct spi *spi = open_device(spec_for(&by_word));

	controller.reply = 0x9c;
	fill_row(511, 1, false);
	row[510].rx_bits = 8;
	transfer(spi, row, 511);
	ck_assert_uint_eq(controller.count, 2);
	ck_assert_uint_eq(controller.transfers[0].speed_hz, 5000000);
	ck_assert(!controller.transfers[0].cs_change);
	ck_assert_uint_eq(row[510].rx, 0x9c);
	spi->free(spi);
}
END_TEST

START_TEST(a_longer_pause_than_the_kernels_ends_the_message)
{
	struct frame_format slow = by_command;
	const char *expected = fill_row(3, 2, true);
	struct spi *spi;

	slow.deselect_ns = 10001;
	spi = open_device(spec_for(&slow));
	transfer(spi, row, 6);
	ck_assert_str_eq(wire, expected);
	ck_assert_uint_eq(controller.messages, 3);
	spi->free(spi);
}
END_TEST

START_TEST(a_command_that_no_message_holds_is_refused)
{
	struct spi *spi = open_device(spec_for(&by_command));

	controller.bufsiz = 64;
	fill_row(1, 33, true);
	ck_assert_int_eq(spi->transfer(spi, row, 33, &error), -EMSGSIZE);
	assert_contains(error.text, "66 bytes; raise spidev.bufsiz");
	ck_assert_str_eq(wire, "");
	fill_row(1, 32, true);
	transfer(spi, row, 32);
	spi->free(spi);
}
END_TEST

/* Turns the bytes on the wire into 9-bit words, with "-" for a no-op. */
static void unpack(void)
{
	_free_ char *bytes = xstrdup(wire);
	unsigned long pending = 0;
	unsigned int bits = 0;

	wire[0] = '\0';
	for (char *state, *item = strtok_r(bytes, " ", &state); item;
	     item = strtok_r(NULL, " ", &state)) {
		if (*item == '|') {
			ck_assert_uint_eq(bits, 0);
			note("| ");
			continue;
		}
		pending = pending << 8 | strtoul(item, NULL, 16);
		bits += 8;
		if (bits < 9)
			continue;
		bits -= 9;
		if (pending >> bits)
			note("%03lX ", pending >> bits);
		else
			note("- ");
		pending &= (1UL << bits) - 1;
	}
}

START_TEST(packing_puts_no_ops_only_before_commands)
{
	static const struct {
		const struct frame_format *format;
		uint32_t bufsiz;
		size_t commands, words;
		uint8_t rx_bits;
		const char *wire;
	} cases[] = {
		{ &by_command, 4096, 2, 3, 0, "- - - - - 001 102 103 | - - - - - 004 105 106 | " },
		{ &by_command, 4096, 1, 8, 0, "001 102 103 104 105 106 107 108 | " },
		{ &by_command, 4096, 1, 9, 0,
		  "- - - - - - - 001 102 103 104 105 106 107 108 109 | " },
		{ &by_word, 4096, 3, 3, 0, "- - - - - - - 001 102 103 004 105 106 007 108 109 | " },
		{ &by_word, 16, 3, 3, 0, "- - 001 102 103 004 105 106 | - - - - - 007 108 109 | " },
		{ &by_word, 4096, 3, 1, 8, "- - - - - - 001 002 | - - - - - - - 003 | " },
	};
	struct spi_spec spec = spec_for(cases[_i].format);
	size_t count = cases[_i].commands * cases[_i].words;
	struct spi *spi;

	controller.only_bytes = true;
	spec.bufsiz = controller.bufsiz = cases[_i].bufsiz;
	spi = open_device(spec);
	fill_row(cases[_i].commands, cases[_i].words, cases[_i].format == &by_command);
	row[count - 1].rx_bits = cases[_i].rx_bits;
	transfer(spi, row, count);
	unpack();
	ck_assert_str_eq(wire, cases[_i].wire);
	ck_assert_uint_eq(controller.messages, cases[_i].bufsiz == 16 ? 2 : 1);
	spi->free(spi);
}
END_TEST

/* Two commands, the first with two parameters; and address B100h set to 43h. */
static struct frame dc_row[] = { { 0xb1, 8, .continues = true },
				 { 0x43, 8, .continues = true, .is_data = true },
				 { 0x01, 8, .is_data = true },
				 { 0x29, 8 } };
static struct frame address_row[] = { { 0x20b1, 16, .continues = true },
				      { 0x0000, 16 },
				      { 0x4043, 16 } };

START_TEST(dc_moves_between_messages_under_one_chip_select)
{
	struct spi *spi = open_device(spec_for(&with_dc));

	transfer(spi, dc_row, ARRAY_SIZE(dc_row));
	ck_assert_str_eq(wire, "c B1 d 43 01 | c 29 | ");
	ck_assert_uint_eq(controller.messages, 3);

	wire[0] = '\0';
	dc_cannot_rise = true;
	ck_assert_int_eq(spi->transfer(spi, dc_row, ARRAY_SIZE(dc_row), &error), -EIO);
	ck_assert_str_eq(wire, "c B1 | ");
	spi->free(spi);
}
END_TEST

START_TEST(sends_16_bit_words_as_bytes)
{
	struct spi *spi;

	controller.only_bytes = true;
	spi = open_device(spec_for(&in_bytes));
	transfer(spi, address_row, ARRAY_SIZE(address_row));
	ck_assert_str_eq(wire, "20 B1 00 00 | 40 43 | ");
	ck_assert_uint_eq(controller.messages, 1);
	spi->free(spi);
}
END_TEST

/* Takes a 9-bit command on rising edges, and then shifts its reply out on falling ones. */
static struct {
	struct line lines[BITBANG_LINES];
	bool levels[BITBANG_LINES];
	size_t output; /* the line on which it answers */
	bool driven[BITBANG_LINES], taken[BITBANG_LINES];
	bool shared, answering, answer;
	unsigned int refusals; /* how often another user is found on the data line */
	unsigned int writes, idle_writes, failing_write;
	unsigned int word_bits, word; /* it notes words of that size */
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
	if (rising)
		chip.word = chip.word << 1 | chip.levels[BITBANG_MOSI];
	if (rising && chip.word_bits && chip.clocks % chip.word_bits == 0)
		note("%s%0*X ", chip.levels[BITBANG_DC] ? "d" : "", (int)(chip.word_bits + 3) / 4,
		     chip.word & ((1U << chip.word_bits) - 1));
	if (!rising && chip.clocks >= 9 && chip.clocks < 9 + chip.reply_bits) {
		chip.answering = true;
		chip.answer = chip.reply >> (9 + chip.reply_bits - 1 - chip.clocks) & 1;
	}
}

static int fake_set(struct line *line, bool level, struct error *failure)
{
	size_t index = (size_t)(line - chip.lines);
	bool edge = chip.levels[index] != level;

	if (++chip.writes == chip.failing_write)
		return error_set(failure, EIO, "the expander does not answer");
	if (chip.shared && index < BITBANG_CS && !chip.taken[index])
		ck_abort_msg("a line is driven that is not taken");
	chip.idle_writes += !edge && chip.driven[index];
	chip.levels[index] = level;
	chip.driven[index] = true;
	if (edge && index == BITBANG_CS && level && chip.word_bits)
		note("| ");
	if (edge && index == BITBANG_CS && !level)
		chip.clocks = chip.command = 0;
	if (edge && index == BITBANG_CS && level)
		chip.answering = false;
	if (edge && index == BITBANG_SCK && !chip.levels[BITBANG_CS])
		clock_chip(level);
	/* Not an assertion, which would take longer than a clock cycle. */
	if (chip.answering && chip.output == BITBANG_MOSI && chip.driven[BITBANG_MOSI])
		ck_abort_msg("both ends drive the data wire");
	return 0;
}

static int fake_get(struct line *line, struct error *unused)
{
	return line == &chip.lines[chip.output] && chip.answering && chip.answer;
}

static int fake_release(struct line *line, struct error *unused)
{
	chip.driven[line - chip.lines] = false;
	return 0;
}

static int fake_take(struct line *line, struct error *failure)
{
	if (line == &chip.lines[BITBANG_MOSI] && chip.refusals > 0) {
		chip.refusals--;
		return error_set(failure, EBUSY, "held by touch");
	}
	ck_assert(!chip.taken[line - chip.lines]);
	chip.taken[line - chip.lines] = true;
	return 0;
}

static void fake_give_back(struct line *line)
{
	ck_assert(chip.taken[line - chip.lines] && !chip.driven[line - chip.lines]);
	chip.taken[line - chip.lines] = false;
}

static struct spi *wire_chip(const struct spi_spec *spec, bool shared)
{
	static const struct line_sharing sharing = { fake_take, fake_give_back };
	struct line *lines[BITBANG_LINES];

	memset(&chip, 0, sizeof(chip));
	for (size_t i = 0; i < BITBANG_LINES; i++) {
		chip.lines[i] = (struct line){ fake_set, fake_get, fake_release, fake_free };
		lines[i] = i == BITBANG_MISO && spec->three_wire ? NULL : &chip.lines[i];
	}
	if (!spec->format->has_dc)
		lines[BITBANG_DC] = NULL;
	chip.shared = shared;
	chip.output = spec->three_wire ? BITBANG_MOSI : BITBANG_MISO;
	chip.levels[BITBANG_CS] = true;
	chip.shortest_phase_ns = UINT64_MAX;
	return bitbang_new(lines, spec, shared ? &sharing : NULL);
}

START_TEST(bit_banging_reads_on_three_and_four_wires_in_both_modes)
{
	struct spi_spec spec = spec_of(_i & 1 ? "acx567akm" : "tx09d200vm0bpa");
	uint8_t dummy_bits = spec.three_wire ? 0 : 1;
	struct spi *spi;

	spec.mode = _i & 2 ? 3 : 0;
	spi = wire_chip(&spec, _i & 4);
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
		struct spi *spi = wire_chip(&spec, false);

		transfer(spi, &frame, 1);
		ck_assert_uint_eq(chip.clocks, frame_clocks(&frame));
		ck_assert_uint_ge(chip.shortest_phase_ns, cases[i].phase_ns);
		spi->free(spi);
	}
}
END_TEST

START_TEST(bit_banging_frames_rows_with_no_idle_write)
{
	struct frame nine_bit_row[] = { { 0x0b1, 9, .continues = true },
					{ 0x143, 9 },
					{ 0x029, 9 } };
	const struct {
		const struct frame_format *format;
		struct frame *frames;
		size_t count;
		const char *wire;
	} cases[] = { { &by_command, nine_bit_row, 3, "0B1 143 | 029 | " },
		      { &with_dc, dc_row, 4, "B1 d43 d01 | 29 | " },
		      { &in_bytes, address_row, 3, "20B1 0000 | 4043 | " } };
	struct spi_spec spec = spec_for(cases[_i / 2].format);
	struct spi *spi;

	spec.mode = _i % 2 ? 3 : 0;
	spi = wire_chip(&spec, false);
	chip.word_bits = cases[_i / 2].frames->tx_bits;
	transfer(spi, cases[_i / 2].frames, cases[_i / 2].count);
	ck_assert_str_eq(wire, cases[_i / 2].wire);
	ck_assert_uint_eq(chip.idle_writes, 0);
	spi->free(spi);
}
END_TEST

static void assert_lines_are_left_to_others(void)
{
	for (size_t i = 0; i < BITBANG_CS; i++)
		ck_assert(!chip.taken[i] && !chip.driven[i]);
	ck_assert(chip.levels[BITBANG_CS]);
}

START_TEST(shared_lines_are_given_back_whichever_write_fails)
{
	struct spi_spec spec = spec_for(&with_dc);
	struct spi *spi = wire_chip(&spec, true);
	unsigned int writes;

	transfer(spi, dc_row, ARRAY_SIZE(dc_row));
	assert_lines_are_left_to_others();
	writes = chip.writes;
	for (chip.failing_write = 1; chip.failing_write <= writes; chip.failing_write++) {
		chip.writes = 0;
		ck_assert_int_eq(spi->transfer(spi, dc_row, ARRAY_SIZE(dc_row), &error), -EIO);
		assert_lines_are_left_to_others();
	}
	spi->free(spi);
}
END_TEST

START_TEST(a_shared_line_is_waited_for_but_not_for_ever)
{
	struct spi_spec spec = spec_for(&with_dc);
	struct spi *spi = wire_chip(&spec, true);

	chip.word_bits = 8;
	chip.refusals = UINT32_MAX;
	ck_assert_int_eq(spi->transfer(spi, dc_row, ARRAY_SIZE(dc_row), &error), -EBUSY);
	assert_contains(error.text, "touch");
	ck_assert_uint_eq(chip.writes, 0);
	assert_lines_are_left_to_others();

	chip.refusals = 3;
	transfer(spi, dc_row, ARRAY_SIZE(dc_row));
	ck_assert_str_eq(wire, "B1 d43 d01 | 29 | ");
	spi->free(spi);
}
END_TEST

static void reset_controller(void)
{
	memset(&controller, 0, sizeof(controller));
	controller.bufsiz = 4096;
	controller.alignment = 8;
	dc_cannot_rise = false;
	wire[0] = '\0';
}

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, reset_controller, NULL);
	tcase_add_test(tests, packs_nine_bit_words_where_there_are_only_bytes);
	tcase_add_test(tests, says_which_way_will_work_where_there_are_only_bytes);
	tcase_add_test(tests, says_what_to_do_without_three_wire_mode);
	tcase_add_test(tests, sends_24_bits_as_three_bytes);
	tcase_add_test(tests, masks_a_nine_bit_read);
	tcase_add_loop_test(tests, a_run_takes_as_few_messages_as_the_kernel_allows, 0, 8);
	tcase_add_test(tests, a_reply_stays_in_the_message_of_its_command);
	tcase_add_test(tests, a_longer_pause_than_the_kernels_ends_the_message);
	tcase_add_test(tests, a_command_that_no_message_holds_is_refused);
	tcase_add_loop_test(tests, packing_puts_no_ops_only_before_commands, 0, 6);
	tcase_add_test(tests, dc_moves_between_messages_under_one_chip_select);
	tcase_add_test(tests, sends_16_bit_words_as_bytes);
	tcase_add_loop_test(tests, bit_banging_reads_on_three_and_four_wires_in_both_modes, 0, 8);
	tcase_add_test(tests, bit_banging_keeps_to_the_lowest_limit);
	tcase_add_loop_test(tests, bit_banging_frames_rows_with_no_idle_write, 0, 6);
	tcase_add_test(tests, shared_lines_are_given_back_whichever_write_fails);
	tcase_add_test(tests, a_shared_line_is_waited_for_but_not_for_ever);
}
