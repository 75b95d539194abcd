/* AUO A030DW01 V0. Numbers in comments are those of part B of datasheet version 0.3. */
#include "model/table.h"

#define HOST_STANDARD HOST(0)
#define HOST_POWER_WAIT HOST(1)
#define HOST_WAKE_WAIT HOST(2)
#define HOST_SLEEP_WAIT HOST(3)

/* In standby, with the LED converter off. */
#define R5_IN_RESET 0x1c
#define R5_STANDBY 0x5c

enum {
	PIN_VDD
};

/* Section 6.2: A6, R/W, A5..A0. */
static unsigned int address_byte(unsigned int address, bool read)
{
	return (address & 0x40) << 1 | (read ? 0x40 : 0) | (address & 0x3f);
}

static size_t encode_write(const struct frame_format *format, uint32_t address,
			   const uint8_t *bytes, size_t size, struct frame *frames)
{
	frames[0] =
		(struct frame){ .tx = address_byte(address, false) << 8 | bytes[0], .tx_bits = 16 };
	return 1;
}

static size_t encode_read(const struct frame_format *format, uint32_t address, struct frame *frames)
{
	frames[0] = (struct frame){ .tx = address_byte(address, true), .tx_bits = 8, .rx_bits = 8 };
	return 1;
}

/* R6: in PAL the blanking is three lines longer than its code. UPS051 has no PAL. */
static double vblk_lines(const struct regs *regs, double code)
{
	unsigned int standard = regs_number(regs, 4) >> 2 & 3;
	bool is_pal = standard >= 2 ? regs_number(regs, HOST_STANDARD) : standard == 0;

	return code + (is_pal && model_timing(&model_a030dw01, regs)->interlaced ? 3 : 0);
}

static struct range vblk_limit(const struct regs *regs)
{
	return (struct range){ 1, 34 };
}

static struct range hblk_limit(const struct regs *regs)
{
	const struct timing *timing = model_timing(&model_a030dw01, regs);

	return (struct range){ timing->hstart.min, timing->hstart.max };
}

/* Section 3.4. */
static struct range led_limit(const struct regs *regs)
{
	return (struct range){ 0, 22 };
}

/* R6 and R7: UPS051, the one format that is not interlaced, always follows HBLK. */
static void place_picture(const struct regs *regs, struct timing *timing)
{
	if (!timing->interlaced || model_value(&model_a030dw01, regs, "HBLK_EN") != 0)
		timing->hstart.typ = model_value(&model_a030dw01, regs, "HBLK");
	timing->vstart.typ = model_value(&model_a030dw01, regs, "VBLK");
}

/* clang-format off */

/*
 * Section 6.3, where names are decimal and R14's address is misprinted. R1 starts at the typical
 * 0.56 V of section 3.1 rather than at its reset value of 0.3 V. R5 holds STB, and goes last.
 */
static const struct reg regs[] = {
	{ "R1",  1,  0x97, "VCOM DC level" },
	{ "R0",  0,  0x03, "VCOM AC level and YUV order" },
	{ "R4",  4,  0x0b, "Input format and scan direction" },
	{ "R6",  6,  0x15, "Vertical blanking and LED current" },
	{ "R7",  7,  0x46, "Horizontal blanking" },
	{ "R3",  3,  0x40, "Brightness" },
	{ "R8",  8,  0x00, "Backlight driving capability" },
	{ "R12", 12, 0x06, "Polarities and field pairing" },
	{ "R13", 13, 0x40, "Contrast" },
	{ "R14", 14, 0x40, "Red contrast" },
	{ "R15", 15, 0x40, "Red brightness" },
	{ "R16", 16, 0x40, "Blue contrast" },
	{ "R17", 17, 0x40, "Blue brightness" },
	{ "R21", 21, 0x7f, "LED dimming" },
	{ "R22", 22, 0x04, "Gamma selection" },
	{ "R23", 23, 0x11, "Gamma 1" },
	{ "R24", 24, 0x22, "Gamma 2" },
	{ "R25", 25, 0x22, "Gamma 3" },
	{ "R26", 26, 0x22, "Gamma 4" },
	{ "R5",  5,  R5_STANDBY, "Standby, reset and LED converter" },
	{ "standard",   HOST_STANDARD,   0, "NTSC or PAL", REG_HOST },
	{ "power_wait", HOST_POWER_WAIT, 0, "Time after VDD", REG_HOST },
	{ "wake_wait",  HOST_WAKE_WAIT,  0, "Time after STB=1", REG_HOST },
	{ "sleep_wait", HOST_SLEEP_WAIT, 0, "Time after STB=0", REG_HOST },
	{ 0 },
};

#define SYNC_NOTE "The datasheet's typical VSYNC pulse is one clock; it is given here as one line."
#define NTSC_LINES .vactive = 240, .vtotal = { 242.5, 262.5, 450.5 }, .vstart = { 1, 21, 31.5 }
#define PAL_LINES  .vactive = 288, .vtotal = { 292.5, 312.5, 450.5 }, .vstart = { 3, 24, 34.5 }

/* Section 5.1. */
static const struct timing ups051 = {
	.clock_hz = { 13.5e6, 27e6, 27.19e6 }, .bus_bits = 8, .note = SYNC_NOTE,
	.hactive = 960, .htotal = { 1024, 1716, 1728 }, .hsync = { 1, 1, 254 },
	.hstart = { 50, 70, 255 }, .hback = { 1, 0, 0 }, NTSC_LINES, .vsync = { 0, 1, 6 },
};

#define TIMING(mhz_min, mhz, active, total_min, total, total_max, start_min, start, sync_max, ...) \
	(&(const struct timing){ \
	.clock_hz = { (mhz_min) * 1e6, (mhz) * 1e6, 30e6 }, .bus_bits = 8, .interlaced = true, \
	.hactive = (active), .htotal = { total_min, total, total_max }, .hsync = { 1, 1, sync_max }, \
	.hstart = { start_min, start, 255 }, .vsync = { 0, 1, 6 }, .note = SYNC_NOTE, __VA_ARGS__ })

/* Sections 5.2 and 5.4. Section 5.3 gives CCIR656 no limits, so it has those of YUV 720. */
#define UPS052_320_NTSC	TIMING(20.54, 24.535, 1280, 1306, 1560, 1907, 2, 241, 200, NTSC_LINES)
#define UPS052_320_PAL	TIMING(20.4,  24.375, 1280, 1306, 1560, 1920, 3, 241, 200, PAL_LINES)
#define UPS052_360_NTSC	TIMING(23,    27,     1440, 1466, 1716, 1907, 2, 241, 200, NTSC_LINES)
#define UPS052_360_PAL	TIMING(23,    27,     1440, 1466, 1728, 1920, 3, 241, 200, PAL_LINES)
#define YUV640_NTSC	TIMING(20.65, 24.535, 1280, 1314, 1560, 1907, 2, 240, 254, NTSC_LINES)
#define YUV640_PAL	TIMING(20.5,  24.375, 1280, 1314, 1560, 1920, 3, 240, 254, PAL_LINES)
#define YUV720_NTSC(embedded) \
	TIMING(23, 27, 1440, 1476, 1716, 1907, 2, 240, 254, NTSC_LINES, .embedded_sync = (embedded))
#define YUV720_PAL(embedded) \
	TIMING(23, 27, 1440, 1476, 1728, 1920, 3, 240, 254, PAL_LINES, .embedded_sync = (embedded))

/* The code of `input` is PAL, CCIR601, YUV, SEL[1:0]. */
#define INPUT(from, to, name, table, vblk, hblk, standard) NAMED_RANGE(from, to, name, .timing = (table), \
	FOLLOWS({ "VBLK", vblk }, { "HBLK_EN", 0 }, { "HBLK", hblk }, { "NTSC/PAL", standard }))
#define NTSC(from, to, name, table, vblk, hblk)	INPUT(from, to, name, table, vblk, hblk, 2)
#define PAL(from, to, name, table, hblk) \
	INPUT(0x10 | (from), 0x10 | (to), name "-pal", table, 0x15, hblk, 0)

#define POLARITY EITHER("positive", "negative")
#define SUB_CONTRAST NUMBER("", RANGE(0, 127, 0.75, 1.0 / 256))
#define SUB_BRIGHTNESS NUMBER("", RANGE(0, 127, -64, 1))
#define GAMMA(level, address, low) \
	{ "gamma_v" #level, FIELD_DRIVE, BITS("GMA_V" #level, address, (low) + 1, low), \
	  "Manual gamma at grey level " #level, NUMBER("", RANGE(0, 3, 0, 1)) }

/* Section 6.4. */
static const struct field fields[] = {
	{ "input", FIELD_DRIVE,
	  { { "PAL", HOST_STANDARD, 0, 0 }, { "CCIR601", 0, 6, 6 }, { "YUV", 4, 6, 6 }, { "SEL", 4, 5, 4 } },
	  "Video format. Sets the blanking and the standard to match", CHOICE(
	  NTSC(0x0, 0x0, "ups051",     &ups051,            0x15, 70),
	  NTSC(0x1, 0x1, "ups052-320", UPS052_320_NTSC,    0x15, 241),
	  NTSC(0x2, 0x3, "ups052-360", UPS052_360_NTSC,    0x15, 241),
	  NTSC(0x6, 0x6, "ccir656",    YUV720_NTSC(true),  0x16, 240),
	  NTSC(0xc, 0xd, "yuv640",     YUV640_NTSC,        0x15, 240),
	  NTSC(0xe, 0xe, "yuv720",     YUV720_NTSC(false), 0x15, 240),
	  PAL(0x1, 0x1,  "ups052-320", UPS052_320_PAL, 241),
	  PAL(0x2, 0x3,  "ups052-360", UPS052_360_PAL, 241),
	  PAL(0x6, 0x6,  "ccir656",    YUV720_PAL(true), 240),
	  PAL(0xc, 0xd,  "yuv640",     YUV640_PAL, 240),
	  PAL(0xe, 0xe,  "yuv720",     YUV720_PAL(false), 240)) },

	{ "luma_first", FIELD_DRIVE, BIT("Y_CbCr", 0, 7), "Y comes before Cb and Cr in YUV input", FLAG },
	/* The level's lowest bit is D3. */
	{ "vcom_amplitude", FIELD_VCOM, { { "VCOM_AC", 0, 2, 0 }, { "VCAC", 0, 3, 3 } },
	  "AC part of VCOM, peak to peak", NUMBER("V", RANGE(0, 11, 3.6, 0.1), RANGE(12, 15, 4.8, 0)) },

	{ "vcom_output", FIELD_VCOM, BIT("VCDCE", 1, 7), "The chip drives COMDC; off only if the board does", FLAG },
	{ "vcom", FIELD_VCOM, BITS("VCOM_DC", 1, 5, 0), "DC part of VCOM",
	  NUMBER("V", RANGE(0, 63, 0.1, 0.02)) },

	{ "brightness", FIELD_EVERYDAY, BITS("BRIGHTNESS", 3, 7, 0), "Offset added to the video",
	  NUMBER("", RANGE(0, 255, -64, 1)) },

	{ "narrow", FIELD_EVERYDAY, BIT("Narrow", 4, 7), "Narrow display", FLAG },
	{ "standard", FIELD_DRIVE, BITS("NTSC/PAL", 4, 3, 2), "How the chip tells NTSC from PAL",
	  CHOICE(NAMED_RANGE(2, 3, "auto"), NAMED(0, "pal"), NAMED(1, "ntsc")) },
	{ "flip_y", FIELD_EVERYDAY, BIT("VDIR", 4, 1), "Mirrors top and bottom", INVERTED_FLAG },
	{ "flip_x", FIELD_EVERYDAY, BIT("HDIR", 4, 0), "Mirrors left and right", INVERTED_FLAG },

	{ "led_clock_divider", FIELD_DRIVE, BIT("DRV_FREQ", 5, 7), "DCLK over the LED converter's clock",
	  NUMBER("", CODE(0, 64), CODE(1, 128)) },
	{ "GRB", FIELD_POWER, BIT("GRB", 5, 6), "Out of reset", FLAG },
	{ "led_duty", FIELD_DRIVE, BITS("PFM_DUTY", 5, 5, 3), "Duty cycle of the LED converter",
	  NUMBER("%", CODE(0, 50), RANGE(1, 7, 60, 5)) },
	{ "SHDB2", FIELD_POWER, BIT("SHDB2", 5, 2), "The gate charge pump may run", FLAG },
	{ "SHDB1", FIELD_POWER, BIT("SHDB1", 5, 1), "The LED converter may run", FLAG },
	{ "STB",   FIELD_POWER, BIT("STB", 5, 0),   "Out of standby", FLAG },

	{ "h_back_porch_enable", FIELD_DRIVE, BIT("HBLK_EN", 6, 7),
	  "UPS052 and YUV input follow h_back_porch, as UPS051 always does", FLAG },
	{ "led_current", FIELD_DRIVE, BITS("LED_CURRENT", 6, 6, 5), "Current of the built-in LED driver",
	  NUMBER("mA", CODE(0, 20), CODE(1, 25), CODE(2, 15), CODE(3, 10)), .limit = led_limit },
	{ "v_back_porch", FIELD_DRIVE, BITS("VBLK", 6, 4, 0), "From the start of VSYNC to the first line",
	  NUMBER("lines", RANGE(0, 31, 0, 1)), .convert = vblk_lines, .limit = vblk_limit },
	{ "h_back_porch", FIELD_DRIVE, BITS("HBLK", 7, 7, 0), "From the start of HSYNC to the first pixel",
	  NUMBER("clocks", RANGE(0, 255, 0, 1)), .limit = hblk_limit },

	{ "led_drive", FIELD_DRIVE, BITS("BL_DRV", 8, 7, 6), "Strength of the DRV pin, over the normal one",
	  NUMBER("", CODE(0, 1), CODE(1, 2), CODE(2, 4), CODE(3, 8)) },

	{ "field_pairing", FIELD_DRIVE, BITS("PAIR", 12, 7, 6),
	  "Start of the odd and even fields, by the datasheet's table", NUMBER("", RANGE(0, 3, 0, 1)) },
	{ "cr_first", FIELD_DRIVE, BIT("CbCr", 12, 4), "Cr comes before Cb", FLAG },
	{ "vsync_polarity", FIELD_DRIVE, BIT("VDpol", 12, 2), "Active level of VSYNC", POLARITY },
	{ "hsync_polarity", FIELD_DRIVE, BIT("HDpol", 12, 1), "Active level of HSYNC", POLARITY },
	{ "clock_edge", FIELD_DRIVE, BIT("DCLKpol", 12, 0), "The edge on which pixels are sampled",
	  EITHER("rising", "falling") },

	{ "contrast", FIELD_EVERYDAY, BITS("CONTRAST_RGB", 13, 7, 0), "Gain of the video",
	  NUMBER("", RANGE(0, 255, 0, 1.0 / 64)) },
	{ "contrast_red", FIELD_EVERYDAY, BITS("SUB-CONTRAST_R", 14, 6, 0), "Further gain of red",
	  SUB_CONTRAST },
	{ "brightness_red", FIELD_EVERYDAY, BITS("SUB-BRIGHTNESS_R", 15, 6, 0), "Further offset of red",
	  SUB_BRIGHTNESS },
	{ "contrast_blue", FIELD_EVERYDAY, BITS("SUB-CONTRAST_B", 16, 6, 0), "Further gain of blue",
	  SUB_CONTRAST },
	{ "brightness_blue", FIELD_EVERYDAY, BITS("SUB-BRIGHTNESS_B", 17, 6, 0), "Further offset of blue",
	  SUB_BRIGHTNESS },

	{ "led_period", FIELD_DRIVE, BITS("LED_ON_CYCLE", 21, 7, 4), "Period of the LED dimming",
	  NUMBER("lines", RANGE(0, 15, 16, 16)) },
	{ "LED_ON_RATIO", FIELD_POWER, BITS("LED_ON_RATIO", 21, 3, 0), "Backlight level",
	  NUMBER("%", RANGE(0, 15, 6.25, 6.25)) },

	{ "gamma_mode", FIELD_DRIVE, BIT("GAMMA_SET", 22, 2), "Gamma 2.2, or the gamma_v settings",
	  EITHER("manual", "auto") },
	GAMMA(4, 23, 0),  GAMMA(8, 23, 4),  GAMMA(16, 24, 0), GAMMA(25, 24, 4),
	GAMMA(36, 25, 0), GAMMA(48, 25, 4), GAMMA(55, 26, 0), GAMMA(60, 26, 4),

	/* The figures of part G are missing. These waits are ours, and can only be lengthened. */
	{ "power_wait", FIELD_DRIVE, BITS("power_wait", HOST_POWER_WAIT, 3, 0),
	  "From VDD to the first command; no datasheet gives it", NUMBER("ms", RANGE(0, 15, 50, 50)) },
	{ "wake_wait", FIELD_DRIVE, BITS("wake_wait", HOST_WAKE_WAIT, 3, 0),
	  "From STB=1 to the light; no datasheet gives it", NUMBER("ms", RANGE(0, 15, 200, 50)) },
	{ "sleep_wait", FIELD_DRIVE, BITS("sleep_wait", HOST_SLEEP_WAIT, 3, 0),
	  "From STB=0 to the end of video and power; no datasheet gives it",
	  NUMBER("ms", RANGE(0, 15, 200, 50)) },
	{ 0 },
};

const struct model model_a030dw01 = {
	.name = "a030dw01",
	.title = "AUO A030DW01, 3 inch",
	.width = 320,	/* 960 dots */
	.height = 240,

	.pins = TABLE(pin, { "vdd", true }),
	/* Section 6. */
	.formats = TABLE(frame_format, { "16", .word_bits = 8, .write_hz = 10000000,
					 .read_hz = 10000000, .deselect_ns = 400, .three_wire = true }),
	.address_max = 0x7f,
	.value_bits = 8,
	.readback = true,
	.latches_on_vsync = true,	/* section 6.1, note 3 */
	.encode_write = encode_write,
	.encode_read = encode_read,
	.regs = regs,
	.fields = fields,

	.power_up = SEQUENCE(
		SET_LINE(PIN_VDD, 1),
		WAIT(.field = "power_wait"),
		SET_VIDEO(1),
		WRITE(5, R5_IN_RESET),
		WAIT_FRAMES(2),		/* one would do, but nothing verifies these two */
		WRITE(5, R5_STANDBY),
		WAIT_FRAMES(2),
		CONFIGURE),
	.wake = SEQUENCE(
		SET_FIELD("STB", 1),
		WAIT_SINCE(MARK_SENT, .field = "wake_wait")),
	.sleep = SEQUENCE(
		SET_FIELD("STB", 0),
		WAIT_SINCE(MARK_SENT, .field = "sleep_wait")),
	.power_down = SEQUENCE(
		/* An STB=0 that was sent without video takes effect only when that returns. */
		WAIT_SINCE(MARK_VIDEO, .field = "sleep_wait"),
		SET_VIDEO(0),
		SET_LINE(PIN_VDD, 0)),

	.backlight = { .enable = "SHDB1", .level = "LED_ON_RATIO" },
	.lacks_de = true,
	.drive_inversion = "line",	/* assumed, since its VCOM is AC */
	.place_picture = place_picture,
};
