/* Sony ACX567AKM-7. Its datasheet numbers nothing, so comments name its headings. */
#include "model/table.h"

#define SLPIN 0x10
#define SLPOUT 0x11
#define DISPOFF 0x28
#define DISPON 0x29
#define RDID1 0xda

enum {
	PIN_VBATT,
	PIN_VDD_18,
	PIN_RESET
};

static size_t encode_read(const struct frame_format *format, uint32_t address, struct frame *frames)
{
	frames[0] = (struct frame){ .tx = address, .tx_bits = 9, .rx_bits = 8 };
	return 1;
}

/* clang-format off */

/*
 * "Command Set", which is right where the pages of 56h and 5Eh are not. BCTRL stays set even with
 * the light off: every readable register resets to 0, and this bit is how a reset shows.
 */
static const struct reg regs[] = {
	{ "COLMOD",   0x3a, 0x70, "Interface colour format", .write_only = true },
	{ "MADCTL",   0x36, 0x00, "Memory access control", .write_only = true },
	{ "WRLCDBV",  0x51, 0x00, "Write LCD brightness", .read_at = 0x52 },
	{ "WRCTRLL",  0x53, 0x20, "Write CTRL LCD", .read_at = 0x54 },
	{ "WRCABC",   0x55, 0x00, "Write content auto backlight control", .read_at = 0x56 },
	{ "WRCABCMB", 0x5e, 0x00, "Write CABC minimum brightness", .read_at = 0x5f },
	{ "NOP",      0x00,    0, "No operation", REG_COMMAND },
	{ "SWRESET",  0x01,    0, "Software reset", REG_POWER },
	{ "SLPIN",    SLPIN,   0, "Sleep in", REG_POWER },
	{ "SLPOUT",   SLPOUT,  0, "Sleep out", REG_POWER },
	{ "DISPOFF",  DISPOFF, 0, "Display off", REG_POWER },
	{ "DISPON",   DISPON,  0, "Display on", REG_POWER },
	{ "RDNUMPE",  0x05,    0, "Read number of parity errors, and clear it", REG_STATUS },
	{ "RDRED",    0x06,    0, "Read red of the first pixel", REG_STATUS },
	{ "RDGREEN",  0x07,    0, "Read green of the first pixel", REG_STATUS },
	{ "RDBLUE",   0x08,    0, "Read blue of the first pixel", REG_STATUS },
	{ "RDLCDBV",  0x52,    0, "Read LCD brightness", REG_STATUS },
	{ "RDCTRLL",  0x54,    0, "Read CTRL LCD", REG_STATUS },
	{ "RDCABC",   0x56,    0, "Read content auto backlight control", REG_STATUS },
	{ "RDCABCMB", 0x5f,    0, "Read CABC minimum brightness", REG_STATUS },
	{ "RDID1",    RDID1,   0, "Read ID1", REG_STATUS },
	{ "RDID2",    0xdb,    0, "Read ID2, the module's version", REG_STATUS },
	{ "RDID3",    0xdc,    0, "Read ID3, the module's ID", REG_STATUS },
	{ "0xb0",     0xb0,    0, "the factory's area", REG_FACTORY, .last = 0xd9 },
	{ "0xde",     0xde,    0, "the factory's area", REG_FACTORY, .last = 0xff },
	{ 0 },
};

/* "Vertical" and "Horizontal Timing of RGB Interface", whose back porches leave out the pulse. */
#define RGB(bits) (&(const struct timing){ \
	.clock_hz = { 8.36e6, 10.31e6, 11.98e6 }, .bus_bits = (bits), .frame_hz = { 50, 60, 65 }, \
	.hactive = 320, .htotal = { 344, 352, 376 }, .htotal_multiple = 8, .hsync = { 2, 4, 52 }, \
	.hfront = { 2, 16, 52 }, .hback = { 2, 12, 52 }, .hstart = { 0, 4 + 12, 0 }, \
	.vactive = 480, .vtotal = { 486, 488, 490 }, .vsync = { 2, 2, 4 }, \
	.vfront = { 2, 3, 4 }, .vback = { 2, 3, 4 }, .vstart = { 0, 2 + 3, 0 }, \
	.note = "This is the RGB side of the board's FlatLink3G transmitter. Clock edge and DE " \
		"polarity are assumed." })

#define PERCENT NUMBER("%", RANGE(0, 255, 0, 100.0 / 255))

static const struct field fields[] = {
	{ "input", FIELD_DRIVE, BITS("COLMOD", 0x3a, 6, 4), "Video format", CHOICE(
	  NAMED(7, "rgb24", .timing = RGB(24)),
	  NAMED(6, "rgb18", .timing = RGB(18)),
	  NAMED(5, "rgb16", .timing = RGB(16))) },

	{ "flip_y", FIELD_EVERYDAY, BIT("B7", 0x36, 7), "Mirrors top and bottom", FLAG },
	{ "flip_x", FIELD_EVERYDAY, BIT("B6", 0x36, 6), "Mirrors left and right", FLAG },
	{ "partial_swap_xy", FIELD_DRIVE, BIT("B5", 0x36, 5),
	  "Exchanges pages and columns, in partial mode only", FLAG },
	{ "partial_refresh_up", FIELD_DRIVE, BIT("B4", 0x36, 4),
	  "Reverses the vertical refresh, in partial mode only", FLAG },
	{ "colour_order", FIELD_DRIVE, BIT("B3", 0x36, 3), "Order of the colour filter",
	  EITHER("rgb", "bgr") },

	{ "LBV",   FIELD_POWER, BITS("LBV", 0x51, 7, 0), "Backlight level", PERCENT },
	{ "BCTRL", FIELD_POWER, BIT("BCTRL", 0x53, 5), "Brightness control on", FLAG },
	{ "backlight_smoothing", FIELD_EVERYDAY, BIT("LD", 0x53, 3),
	  "The chip glides from one backlight level to the next", FLAG },
	{ "BL",    FIELD_POWER, BIT("BL", 0x53, 2), "Backlight on", FLAG },

	{ "cabc", FIELD_EVERYDAY, BITS("CM", 0x55, 1, 0), "Dims the backlight to suit the picture",
	  CHOICE(NAMED(0, "off"), NAMED(1, "desktop"), NAMED(2, "still"), NAMED(3, "moving")) },
	{ "cabc_minimum", FIELD_EVERYDAY, BITS("CMB", 0x5e, 7, 0), "The level that CABC stays above",
	  PERCENT },
	{ 0 },
};

const struct model model_acx567akm = {
	.name = "acx567akm",
	.title = "Sony ACX567AKM, 3.1 inch",
	.width = 320,
	.height = 480,

	.pins = TABLE(pin, { "vbatt", true }, { "vdd_18", true }, { "reset" }),
	/* "Timing of Serial Interface". */
	.formats = TABLE(frame_format, { "9", .word_bits = 9, .write_hz = 10000000, .read_hz = 6600000,
					 .deselect_ns = 40, .three_wire = true, .packable = true }),
	.address_max = 0xff,
	.value_bits = 8,
	.readback = true,
	.encode_write = dcs_encode_write,
	.encode_read = encode_read,
	.regs = regs,
	.fields = fields,

	.power_up = SEQUENCE(
		SET_LINE(PIN_VBATT, 1),
		SET_LINE(PIN_VDD_18, 1),
		WAIT_US(10),					/* "Power ON", case 2 */
		SET_LINE(PIN_RESET, 1),
		MARK(MARK_RESET),
		WAIT_US(MS(5)),					/* "Reset Timing", note 3 */
		EXPECT(RDID1, 0x10),
		CONFIGURE,
		SET_VIDEO(1)),
	.wake = SEQUENCE(
		WAIT_SINCE(MARK_RESET, .value = MS(120)),	/* "Reset Timing", note 3 */
		WAIT_SINCE(MARK_SLEEP, .value = MS(120)),	/* "Sleep Out" */
		WAIT_SINCE(MARK_VIDEO, .frames = 2),
		COMMAND(SLPOUT),
		MARK(MARK_WAKE),
		WAIT_US(MS(5)),
		COMMAND(DISPON)),
	.sleep = SEQUENCE(
		WAIT_SINCE(MARK_WAKE, .value = MS(120)),	/* "Sleep In" */
		COMMAND(DISPOFF),
		COMMAND(SLPIN),
		MARK(MARK_SLEEP),
		WAIT_FRAMES(2)),
	.power_down = SEQUENCE(
		SET_VIDEO(0),
		SET_LINE(PIN_RESET, 0),
		WAIT(.value = MS(120), .after_fault = true),	/* "Power OFF", in Sleep Out mode */
		SET_LINE(PIN_VDD_18, 0),
		SET_LINE(PIN_VBATT, 0)),
	/* Neither command does anything to a chip that has not been reset. */
	.refresh = SEQUENCE(
		REWRITE,
		COMMAND(SLPOUT),
		MARK(MARK_WAKE),
		WAIT_US(MS(5)),
		COMMAND(DISPON)),
	/* Nor does this one to a chip that sleeps, but one that missed it before needs its waits. */
	.refresh_asleep = SEQUENCE(
		REWRITE,
		COMMAND(SLPIN),
		MARK(MARK_SLEEP),
		WAIT_FRAMES(2)),

	.backlight = { .enable = "BL", .level = "LBV" },
	.diagnostics = TABLE(bits,
		{ "id1", RDID1, 7, 0 }, { "id2", 0xdb, 7, 0 }, { "id3", 0xdc, 7, 0 },
		{ "parity_errors", 0x05, 6, 0 }, { "parity_overflow", 0x05, 7, 7 },
		{ "first_pixel_red", 0x06, 7, 0 }, { "first_pixel_green", 0x07, 7, 0 },
		{ "first_pixel_blue", 0x08, 7, 0 }),
	/* "Contents Auto Backlight Function". */
	.presets = TABLE(builtin_preset,
		{ "cabc-off",     "{\"cabc\": \"off\"}" },
		{ "cabc-desktop", "{\"cabc\": \"desktop\"}" },
		{ "cabc-still",   "{\"cabc\": \"still\"}" },
		{ "cabc-moving",  "{\"cabc\": \"moving\"}" }),
};
