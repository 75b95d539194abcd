/* KOE TX09D200VM0BPA. Numbers in comments are those of the datasheet of December 2017. */
#include "model/table.h"

#define SLPIN 0x10
#define SLPOUT 0x11
#define DISON 0x29
#define MADCTL 0x36

enum {
	PIN_VDD
};

static size_t encode_read(const struct frame_format *format, uint32_t address, struct frame *frames)
{
	frames[0] = (struct frame){ .tx = address, .tx_bits = 9, .dummy_bits = 1, .rx_bits = 8 };
	return 1;
}

/* Command 11 lists two directions. */
static int check_reserved(const struct regs *before, const struct regs *after, struct error *error)
{
	unsigned int direction = regs_number(after, MADCTL) >> 6;

	if (direction == 0 || direction == 3 || direction == regs_number(before, MADCTL) >> 6)
		return 0;
	return error_set(
		error, EINVAL,
		"this module turns by 180 degrees and cannot mirror; allowed: flip_x equal to flip_y, which is MADCTL 0x00 or 0xc0");
}

/* clang-format off */

/* Section 9.2; the first four in the order of the recommended sequences. */
static const struct reg regs[] = {
	{ "COLMOD",   0x3a,   0x70, "Select colour depth", .write_only = true },
	{ "GAMSET",   0x26,   0x00, "Select gamma curve", .write_only = true },
	{ "MADCTL",   MADCTL, 0xc0, "Address control", .write_only = true },
	{ "INVON",    0x21,   0, "Grey scale inversion on", REG_SWITCH },
	{ "DISINOFF", 0x20,   0, "Grey scale inversion off", REG_OPPOSITE },
	{ "NOP",      0x00,   0, "No operation", REG_COMMAND },
	{ "SWRESET",  0x01,   0, "Software reset", REG_POWER },
	{ "SLPIN",    SLPIN,  0, "Sleep in", REG_POWER },
	{ "SLPOUT",   SLPOUT, 0, "Sleep out", REG_POWER },
	{ "DISOFF",   0x28,   0, "Display off", REG_POWER },
	{ "DISON",    DISON,  0, "Display on", REG_POWER },
	{ "RDDID1",   0xda,   0, "Read ID1", REG_STATUS },
	{ "off_wait", HOST(0), 10, "Time without power", REG_HOST },
	{ 0 },
};

/* Section 9.4. */
static const struct timing parallel_rgb = {
	.clock_hz = { 6.0e6, 6.5e6, 7.0e6 }, .bus_bits = 24, .frame_hz = { 54, 60, 66 },
	.hactive = 240, .htotal = { 296, 320, 346 }, .hsync = { 16, 16, 16 },
	.hstart = { 40, 64, 90 }, .hfront = { 16, 16, 16 },
	.vactive = 320, .vtotal = { 338, 338, 338 }, .vsync = { 6, 6, 6 },
	.vstart = { 12, 12, 12 }, .vfront = { 6, 6, 6 },
};

static const struct field fields[] = {
	{ "input", FIELD_DRIVE, BITS("COLMOD", 0x3a, 6, 4), "Video format",
	  CHOICE(NAMED(7, "parallel-rgb", .timing = &parallel_rgb)) },
	/* The figure of the two directions is missing; the recommended one counts as upright. */
	{ "flip_x", FIELD_EVERYDAY, BIT("P16", MADCTL, 6),
	  "Mirrors left and right; only together with flip_y", INVERTED_FLAG },
	{ "flip_y", FIELD_EVERYDAY, BIT("P17", MADCTL, 7),
	  "Mirrors top and bottom; only together with flip_x", INVERTED_FLAG },
	{ "invert", FIELD_EVERYDAY, BIT("INVON", 0x21, 0), "Shows the negative of the video", FLAG },
	{ "off_wait", FIELD_DRIVE, BITS("off_wait", HOST(0), 6, 0),
	  "Least time without power; no datasheet gives it", NUMBER("ms", RANGE(0, 100, 0, 100)) },
	{ 0 },
};

const struct model model_tx09d200vm0bpa = {
	.name = "tx09d200vm0bpa",
	.title = "KOE TX09D200VM0BPA, 3.5 inch",
	.width = 240,
	.height = 320,
	.backlight_life_hours = 70000,

	.pins = TABLE(pin, { "vdd", true }),
	/* Chip select must rise after each word, so words cannot be packed. */
	.formats = TABLE(frame_format, { "9", .word_bits = 9, .write_hz = 2500000,
					 .read_hz = 2200000, .deselect_ns = 40 }),
	.address_max = 0xff,
	.value_bits = 8,
	.readback = true,
	.encode_write = dcs_encode_write,
	.encode_read = encode_read,
	.regs = regs,
	.fields = fields,
	.check_reserved = check_reserved,

	/* The recommended sequences of section 9.2, and the 1 s of section 9.5, note 2. */
	.power_up = SEQUENCE(
		WAIT_SINCE(MARK_POWER_OFF, .field = "off_wait"),
		SET_LINE(PIN_VDD, 1),
		WAIT_US(MS(2)),
		SET_VIDEO(1),
		CONFIGURE),
	.wake = SEQUENCE(
		WAIT_SINCE(MARK_SLEEP, .value = MS(200)),
		COMMAND(SLPOUT),
		WAIT_US(MS(120)),
		COMMAND(DISON)),
	.light = SEQUENCE(
		WAIT_SINCE(MARK_VIDEO, .value = SECONDS(1)),
		SET_BACKLIGHT(1)),
	.sleep = SEQUENCE(
		COMMAND(SLPIN),
		WAIT_US(MS(200))),
	.power_down = SEQUENCE(
		WAIT_SINCE(MARK_SLEEP, .value = MS(200)),
		WAIT_SINCE(MARK_DARK, .value = SECONDS(1)),
		SET_VIDEO(0),
		SET_LINE(PIN_VDD, 0),
		MARK(MARK_POWER_OFF)),
	.refresh = SEQUENCE(
		REWRITE,
		COMMAND(DISON),
		COMMAND(SLPOUT),
		WAIT_US(MS(10))),
	/* For a chip that has missed SLPIN, whose wait the next step then keeps. */
	.refresh_asleep = SEQUENCE(
		REWRITE,
		COMMAND(SLPIN),
		MARK(MARK_SLEEP),
		WAIT_US(MS(10))),

	.backlight = { .inverted = true, .pwm_hz = { 1000, 10000 } },	/* section 5.2 */
	.signals[SIGNAL_FALLING_EDGE] = true,				/* section 9.3, note 1 */
	.diagnostics = TABLE(bits, { "id1", 0xda, 7, 0 }),
};
