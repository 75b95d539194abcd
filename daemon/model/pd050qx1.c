/* PVI PD050QX1. Numbers in comments are those of datasheet version 1.0. */
#include "model/table.h"

#define HOST_STANDARD HOST(0)
#define HOST_VCOM HOST(1)
#define HOST_WINDOW HOST(2)

#define VCOM_TYPICAL 3.68 /* section 7-1 */

enum {
	PIN_VCC1,
	PIN_VCC2,
	PIN_VDDA,
	PIN_GAMMA,
	PIN_VEE,
	PIN_VGG,
	PIN_RESET
};
enum {
	FORMAT_13,
	FORMAT_16_LEADING,
	FORMAT_16_GAP
};

/* clang-format off */

/*
 * A frame is RW, A3..A0, D7..D0. The figure that counts its clocks is missing, so the zeros that
 * would fill it to 16 can go in either place. Limits are those of section 12-1.
 */
static const struct frame_format formats[] = {
	[FORMAT_13] =		{ "13",		.word_bits = 13, .write_hz = 16666666, .deselect_ns = 50 },
	[FORMAT_16_LEADING] =	{ "16-leading",	.word_bits = 8,  .write_hz = 16666666, .deselect_ns = 50 },
	[FORMAT_16_GAP] =	{ "16-gap",	.word_bits = 8,  .write_hz = 16666666, .deselect_ns = 50 },
	{ 0 },
};

/* clang-format on */

static size_t encode_write(const struct frame_format *format, uint32_t address,
			   const uint8_t *bytes, size_t size, struct frame *frames)
{
	unsigned int shift = format == &formats[FORMAT_16_GAP] ? 11 : 8;

	frames[0] = (struct frame){ .tx = address << shift | bytes[0],
				    .tx_bits = format == &formats[FORMAT_13] ? 13 : 16 };
	return 1;
}

static double value_of(const struct regs *regs, const char *name)
{
	return model_value(&model_pd050qx1, regs, name);
}

static struct range vcom_limit(const struct regs *regs)
{
	double window = value_of(regs, "vcom_window");

	return (struct range){ VCOM_TYPICAL - window, VCOM_TYPICAL + window };
}

static void place_picture(const struct regs *regs, struct timing *timing)
{
	timing->hstart.typ += value_of(regs, "h_offset");
	timing->vstart.typ += value_of(regs, "v_offset");
}

/* clang-format off */

/*
 * Section 11-1. R0 goes last: PSC=1 hands control to registers whose reset values include a
 * reserved resolution.
 */
static const struct reg regs[] = {
	{ "R1", 0x1, 0x01, "Resolution and input format" },
	{ "R2", 0x2, 0x00, "Horizontal start" },
	{ "R3", 0x3, 0x00, "Vertical start" },
	{ "R4", 0x4, 0xb1, "Functions and polarities" },
	{ "R5", 0x5, 0x94, "Blanking" },
	{ "R0", 0x0, 0x05, "Operating mode" },
	{ "VCOM",     HOST_VCOM,     368, "The VCOM pin", REG_DAC },
	{ "window",   HOST_WINDOW,   10,  "The range of the VCOM pin", REG_HOST },
	{ "standard", HOST_STANDARD, 0,   "NTSC or PAL", REG_HOST },
	{ 0 },
};

/* No table gives PAL's active lines. 280 is what fits after each of the vertical starts. */
#define PAL_LINES 280
#define PAL_NOTE "The datasheet gives no count of active lines for PAL; 280 is assumed."

/* Sections 12-2 and 12-3, with the fastest clocks of table 11.4. */
#define RGB(hz, hz_max, clocks, start_min, start_max, active, start, total, remark) \
	(&(const struct timing){ \
	.clock_hz = { 0, hz, hz_max }, .bus_bits = 24 / (clocks), .note = (remark), \
	.hactive = 320 * (clocks), .htotal = { 0, 408 * (clocks), 0 }, \
	.hsync = { 5, 30 * (clocks), 0 }, .hstart = { start_min, 68 * (clocks), start_max }, \
	.vactive = (active), .vtotal = { 0, total, 0 }, .vsync = { 1, 3, 5 }, .vstart = { 0, start, 0 } })
#define SERIAL(...)	RGB(19.28e6, 38.4e6, 3, 172, 235, __VA_ARGS__)
#define PARALLEL(...)	RGB(6.43e6, 25.175e6, 1, 36, 99, __VA_ARGS__)

/* Sections 12-4 and 12-5. */
#define YUV(hz, active, total, start, lines, first_line, all_lines, embedded) \
	(&(const struct timing){ \
	.clock_hz = { 0, hz, 0 }, .bus_bits = 8, .interlaced = true, .embedded_sync = (embedded), \
	.hactive = (active), .htotal = { 0, total, 0 }, .hsync = { 0, 120, 0 }, .hstart = { 0, start, 0 }, \
	.vactive = (lines), .vtotal = { 0, all_lines, 0 }, .vsync = { 0, 1.5, 0 }, \
	.vstart = { 0, first_line, 0 }, \
	.note = "The datasheet's tables give no HSYNC width, horizontal start or count of active " \
		"lines; those are assumed." })
#define CCIR601_640	YUV(24.54e6, 1280, 1560, 240, 240, 17, 262.5, false)
#define CCIR601_NTSC	YUV(27e6, 1440, 1716, 244, 240, 17, 262.5, false)
#define CCIR601_PAL	YUV(27e6, 1440, 1728, 264, PAL_LINES, 24, 312.5, false)
#define CCIR656_NTSC	YUV(27e6, 1440, 1716, 244, 240, 22, 262.5, true)
#define CCIR656_PAL	YUV(27e6, 1440, 1728, 264, PAL_LINES, 28, 312.5, true)

/* The code of `input` is PAL, IF[2:0]. FRAD and VS_POL: the notes under table 11.9 and R4. */
#define NTSC(format, name, table, frad, vs_pol) NAMED(format, name, .timing = (table), \
	FOLLOWS({ "FRAD", frad }, { "VS_POL", vs_pol }, { "NPC_SET", 0 }, { "NPC_IN", 1 }))
#define PAL(format, name, table, frad, vs_pol) NAMED(8 | (format), name "-pal", .timing = (table), \
	FOLLOWS({ "FRAD", frad }, { "VS_POL", vs_pol }, { "NPC_SET", 1 }, { "NPC_IN", 0 }))

#define POLARITY EITHER("negative", "positive")

static const struct field fields[] = {
	{ "input", FIELD_DRIVE, { { "PAL", HOST_STANDARD, 0, 0 }, { "IF", 0x1, 2, 0 } },
	  "Video format. Sets the field advance, VSYNC polarity and standard to match", CHOICE(
	  NTSC(1, "parallel-rgb",  PARALLEL(240, 18, 262.5, NULL), 0, 0),
	  NTSC(0, "serial-rgb",    SERIAL(240, 18, 262.5, NULL), 0, 0),
	  NTSC(2, "ccir601-a-640", CCIR601_640,  1, 1),
	  NTSC(3, "ccir601-b-640", CCIR601_640,  1, 1),
	  NTSC(4, "ccir601-a-720", CCIR601_NTSC, 1, 1),
	  NTSC(5, "ccir601-b-720", CCIR601_NTSC, 1, 1),
	  NTSC(6, "ccir656-a-720", CCIR656_NTSC, 0, 0),
	  NTSC(7, "ccir656-b-720", CCIR656_NTSC, 0, 0),
	  PAL(1,  "parallel-rgb",  PARALLEL(PAL_LINES, 26, 312.5, PAL_NOTE), 0, 0),
	  PAL(0,  "serial-rgb",    SERIAL(PAL_LINES, 26, 312.5, PAL_NOTE), 0, 0),
	  PAL(4,  "ccir601-a-720", CCIR601_PAL,  1, 1),
	  PAL(5,  "ccir601-b-720", CCIR601_PAL,  1, 1),
	  PAL(6,  "ccir656-a-720", CCIR656_PAL,  1, 0),
	  PAL(7,  "ccir656-b-720", CCIR656_PAL,  1, 0)) },

	{ "PSC",    FIELD_POWER, BIT("PSC", 0x0, 2),    "The registers are in control", FLAG },
	{ "STB",    FIELD_POWER, BIT("STB", 0x0, 1),    "Out of standby", FLAG },
	{ "RESETB", FIELD_POWER, BIT("RESETB", 0x0, 0), "Out of reset", FLAG },

	{ "resolution", FIELD_DRIVE, BITS("RESL", 0x1, 4, 3), "The glass has only this one",
	  CHOICE(NAMED(0, "320x240")) },

	/* Tables 11.6 and 11.8: the first negative code is -1. */
	{ "h_offset", FIELD_DRIVE, BITS("STHD", 0x2, 5, 0), "Moves the first pixel",
	  NUMBER("clocks", RANGE(0, 31, 0, 1), RANGE(32, 63, -1, -1)) },
	{ "v_offset", FIELD_DRIVE, BITS("STVP", 0x3, 5, 2), "Moves the first line",
	  NUMBER("lines", RANGE(0, 7, 0, 1), RANGE(8, 15, -1, -1)) },
	{ "even_field_offset", FIELD_DRIVE, BITS("FRAD", 0x3, 1, 0),
	  "Start of the even field against the odd one", NUMBER("lines", RANGE(0, 1, 0, 1), CODE(2, -1)) },

	{ "charge_share", FIELD_DRIVE, BIT("CS", 0x4, 7), "Charge sharing", FLAG },
	{ "invert", FIELD_EVERYDAY, BIT("FRP", 0x4, 6), "Shows the negative of the video", FLAG },
	{ "dither", FIELD_EVERYDAY, BIT("FRC", 0x4, 5), "Dithering", FLAG },
	{ "low_pass", FIELD_EVERYDAY, BIT("LPF", 0x4, 4), "Low-pass filter for YUV input", FLAG },
	{ "vsync_polarity", FIELD_DRIVE, BIT("VS_POL", 0x4, 3), "Active level of VSYNC", POLARITY },
	{ "hsync_polarity", FIELD_DRIVE, BIT("HS_POL", 0x4, 2), "Active level of HSYNC", POLARITY },
	{ "standard", FIELD_DRIVE, { { "NPC_SET", 0x4, 1, 1 }, { "NPC_IN", 0x4, 0, 0 } },
	  "How the chip tells NTSC from PAL",
	  CHOICE(NAMED(1, "auto"), NAMED(0, "auto"), NAMED(2, "pal"), NAMED(3, "ntsc")) },

	{ "blanking_mode", FIELD_DRIVE, BIT("AUTO_DP", 0x5, 7),
	  "Who ends the blanking after a wake: paneld, or the chip", EITHER("manual", "auto") },
	{ "DISP_ON", FIELD_POWER, BIT("DISP_ON", 0x5, 6), "Ends manual blanking", FLAG },
	{ "wake_blanking", FIELD_DRIVE, BITS("A_TIME", 0x5, 5, 4), "Blank frames after waking",
	  NUMBER("frames", CODE(0, 8), CODE(1, 16), CODE(2, 32), CODE(3, 64)) },
	{ "sleep_blanking", FIELD_DRIVE, BITS("B_TIME", 0x5, 3, 1), "Blank frames before standby",
	  NUMBER("frames", RANGE(0, 7, 3, 1)) },

	{ "vcom_window", FIELD_VCOM, BITS("vcom_window", HOST_WINDOW, 3, 0),
	  "How far VCOM may be from 3.68 V; no datasheet gives it", NUMBER("V", RANGE(0, 15, 0, 0.1)) },
	/* Its code is in 10 mV rather than the DAC's, so that a record suits any board. */
	{ "vcom", FIELD_VCOM, BITS("vcom", HOST_VCOM, 9, 0), "The VCOM pin, through the board's DAC",
	  NUMBER("V", RANGE(0, 1023, 0, 0.01)), .limit = vcom_limit },
	{ 0 },
};

const struct model model_pd050qx1 = {
	.name = "pd050qx1",
	.title = "PVI PD050QX1, 5 inch",
	.width = 320,
	.height = 240,
	.backlight_life_hours = 50000,

	.pins = TABLE(pin, { "vcc1", true }, { "vcc2", true }, { "vdda", true }, { "gamma", true },
		      { "vee", true }, { "vgg", true }, { "reset" }),
	.formats = formats,
	.address_max = 0xf,
	.value_bits = 8,
	.encode_write = encode_write,
	.regs = regs,
	.fields = fields,

	.power_up = SEQUENCE(
		SET_LINE(PIN_VCC1, 1),				/* section 11-2 */
		SET_LINE(PIN_VCC2, 1),
		SET_LINE(PIN_VDDA, 1),
		SET_LINE(PIN_GAMMA, 1),
		WAIT_US(MS(10)),				/* section 14, 10 ms <= T1 */
		SET_LINE(PIN_VEE, 1),
		WAIT_US(1),					/* T1 < T2 */
		SET_LINE(PIN_VGG, 1),
		SET_DAC(0),
		SET_VIDEO(1),
		WAIT_US(MS(1)),					/* section 11-5 */
		SET_LINE(PIN_RESET, 1),
		WAIT_US(2),					/* section 12-6, Tst */
		CONFIGURE),
	/*
	 * Sections 11-3 and 11-4 count from the next VSYNC. DISP_ON is set in automatic mode too,
	 * where it does nothing, so that the mode can be changed under a picture. VCOM is on only
	 * while the source driver is, or it would stand across the glass as DC.
	 */
	.wake = SEQUENCE(
		SET_DAC(1),
		SET_FIELD("STB", 1),
		WAIT(.field = "A_TIME", .frames = 1),
		SET_FIELD("DISP_ON", 1)),
	.sleep = SEQUENCE(
		SET_FIELD("STB", 0),
		SET_FIELD("STB", 0),	/* nothing verifies it, and VCOM is parked on its word */
		WAIT(.field = "B_TIME", .frames = 1),
		SET_DAC(0),
		SET_FIELD("DISP_ON", 0)),
	/* No waits: section 14 gives T4 <= 10 ms as a maximum. */
	.power_down = SEQUENCE(
		SET_DAC(0),
		SET_VIDEO(0),
		SET_LINE(PIN_RESET, 0),
		SET_LINE(PIN_VGG, 0),
		SET_LINE(PIN_VEE, 0),
		SET_LINE(PIN_GAMMA, 0),
		SET_LINE(PIN_VDDA, 0),
		SET_LINE(PIN_VCC2, 0),
		SET_LINE(PIN_VCC1, 0)),

	/*
	 * Section 7-2: the lamp needs 3 of its typical 6 mA, and its starting voltage for 1 s. That
	 * full output is the typical current, and that dimming lowers it in step, is assumed.
	 */
	.backlight = { .least_percent = 50, .strike_us = SECONDS(1) },
	.drive_inversion = "dot",	/* assumed, since its VCOM is DC */
	.place_picture = place_picture,
};
