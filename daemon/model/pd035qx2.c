/* PVI PD035QX2, with a Himax HX8238-A. Numbers in comments are those of datasheet version 3.0. */
#include "model/table.h"

#include <math.h>

#define START_INDEX 0x70
#define START_STATUS 0x71
#define START_WRITE 0x72
#define START_READ 0x73

#define HOST_STANDARD HOST(0)
#define STATUS HOST(1) /* read by its own start byte, at no address */

#define REFERENCE_VCOMH (0.36 + 0.005 * 0x77)

enum {
	PIN_VDD,
	PIN_VDDA,
	PIN_RESET,
	PIN_SHUT
};

static size_t encode_write(const struct frame_format *format, uint32_t address,
			   const uint8_t *bytes, size_t size, struct frame *frames)
{
	frames[0] = (struct frame){ .tx = START_INDEX << 16 | address, .tx_bits = 24 };
	frames[1] =
		(struct frame){ .tx = START_WRITE << 16 | parameter_get(bytes, 2), .tx_bits = 24 };
	return 2;
}

static size_t encode_read(const struct frame_format *format, uint32_t address, struct frame *frames)
{
	if (address == STATUS) {
		frames[0] = (struct frame){ .tx = START_STATUS, .tx_bits = 8, .rx_bits = 16 };
		return 1;
	}
	frames[0] = (struct frame){ .tx = START_INDEX << 16 | address, .tx_bits = 24 };
	frames[1] = (struct frame){ .tx = START_READ, .tx_bits = 8, .rx_bits = 16 };
	return 2;
}

static double value_of(const struct regs *regs, const char *name)
{
	return model_value(&model_pd035qx2, regs, name);
}

static bool uses_otp(const struct regs *regs)
{
	return !(regs_number(regs, 0x1e) & 0x80);
}

static double times_vlcd63(const struct regs *regs, double ratio)
{
	return ratio * value_of(regs, "vlcd63");
}

static double vcom_dc(const struct regs *regs, double vcomh_ratio)
{
	return times_vlcd63(regs, vcomh_ratio) - value_of(regs, "vcom_amplitude") / 2;
}

/* The burnt code cannot be read, so VCOM is unknown while it is in use. */
static double vcom_volts(const struct regs *regs, double vcomh_ratio)
{
	return uses_otp(regs) ? NAN : vcom_dc(regs, vcomh_ratio);
}

/* Section 7-1, and 2 V < VCOMH from table 13.16. No code takes VCOMH up to VLCD63. */
static struct range vcom_limit(const struct regs *regs)
{
	return (struct range){ fmax(0.6, 2.0001 - value_of(regs, "vcom_amplitude") / 2), 2.6 };
}

/*
 * Under OTP the amplitude is all that can keep VCOM inside section 7-1; the reference code stands
 * in for the burnt one.
 */
static struct range amplitude_limit(const struct regs *regs)
{
	double vcomh = times_vlcd63(regs, REFERENCE_VCOMH);

	if (!uses_otp(regs))
		return (struct range){ 0, INFINITY };
	return (struct range){ 2 * (vcomh - 2.6), 2 * (vcomh - 0.6) };
}

/* Table 13.14 counts HBP in pixels, of one, three or four clocks. */
static void place_picture(const struct regs *regs, struct timing *timing)
{
	double clocks = timing->interlaced ? 4 : timing->hactive / 320.0;

	timing->hstart.typ =
		value_of(regs, "HBP") * clocks + (clocks > 1 ? value_of(regs, "STH") : 0);
	timing->vstart.typ = value_of(regs, "VBP");
	if (regs_number(regs, HOST_STANDARD))
		timing->vactive = regs_number(regs, 0x04) & 0x400 ? 288 : 280;
}

static double gamma_value(const struct regs *regs, bool negative, const char *name)
{
	char symbol[8];

	snprintf(symbol, sizeof(symbol), "%.2s%c%s", name, negative ? 'N' : 'P', name + 3);
	return value_of(regs, symbol);
}

/* Tables 14.6 and 14.7, with EXVR at ground: VIN0 to VIN7, from the top of the ladder down. */
static void gamma_references(const struct regs *regs, bool negative, double volts[8])
{
	double top = gamma_value(regs, negative, "VRx0");
	double high = gamma_value(regs, negative, "PRx0"),
	       low = gamma_value(regs, negative, "PRx1");
	double sum = 128 + high + low + top + gamma_value(regs, negative, "VRx1");
	const double above[8] = {
		0,
		5 + 4 * gamma_value(regs, negative, "PKx0"),
		33 + high + gamma_value(regs, negative, "PKx1"),
		45 + high + gamma_value(regs, negative, "PKx2"),
		68 + high + gamma_value(regs, negative, "PKx3"),
		80 + high + gamma_value(regs, negative, "PKx4"),
		87 + high + low + 4 * gamma_value(regs, negative, "PKx5"),
		120 + high + low,
	};

	for (size_t i = 0; i < ARRAY_SIZE(above); i++)
		volts[i] = times_vlcd63(regs, 1 - (top + above[i]) / sum);
}

/* Table 14.5. Its negative column has the same divider, with the references in reverse. */
static void gamma_ladder(const struct regs *regs, bool negative, double volts[GAMMA_LEVELS])
{
	/* clang-format off */
	static const uint8_t reference_levels[] = { 0, 1, 8, 20, 43, 55, 62, 63 };
	/* The numerators; at a reference's own level, the denominator of those after it. */
	static const uint16_t taps[GAMMA_LEVELS - 1] = {
		1,
		2703, 2241, 1671, 1209, 849, 567, 294,
		1767, 1533, 1356, 1188, 993, 843, 693, 543, 441, 336, 213, 81,
		1965, 1887, 1779, 1653, 1536, 1437, 1362, 1278, 1191, 1098, 1008, 927,
		      843, 750, 678, 612, 528, 450, 375, 303, 222, 147, 87,
		1014, 936, 867, 792, 723, 648, 561, 465, 387, 291, 201, 111,
		1317, 1218, 1092, 936, 774, 579, 324,
		1,
	};
	/* clang-format on */
	double references[8];

	gamma_references(regs, negative, references);
	for (size_t i = 0; i < 7; i++) {
		double from = references[negative ? 7 - i : i],
		       to = references[negative ? 6 - i : i + 1];
		size_t first = reference_levels[i];

		for (size_t level = first; level < reference_levels[i + 1]; level++)
			volts[level] = to + (from - to) * taps[level] / taps[first];
		volts[reference_levels[i + 1]] = to;
	}
}

/* clang-format off */

/* Table 11.3, with the reference code of section 11 in R03h, R0Eh and R1Eh. */
static const struct reg regs[] = {
	{ "R01h", 0x01, 0x6300, "Driver output control" },
	{ "R02h", 0x02, 0x0200, "LCD driver AC control" },
	{ "R03h", 0x03, 0x6064, "Power control 1" },
	{ "R04h", 0x04, 0x0447, "Data and colour filter control" },
	{ "R05h", 0x05, 0xb4c4, "Function control" },
	{ "R0Ah", 0x0a, 0x4008, "Contrast and brightness" },
	{ "R0Bh", 0x0b, 0xd400, "Frame cycle control" },
	{ "R0Dh", 0x0d, 0x3229, "Power control 2" },
	{ "R0Eh", 0x0e, 0x36c0, "Power control 3" },
	{ "R0Fh", 0x0f, 0x0000, "Gate scan start" },
	{ "R16h", 0x16, 0x9f80, "Horizontal porch" },
	{ "R17h", 0x17, 0x2212, "Vertical porch" },
	{ "R1Eh", 0x1e, 0x00f7, "Power control 4" },
	{ "R30h", 0x30, 0x0000, "Gamma control 1" },
	{ "R31h", 0x31, 0x0407, "Gamma control 2" },
	{ "R32h", 0x32, 0x0202, "Gamma control 3" },
	{ "R33h", 0x33, 0x0000, "Gamma control 4" },
	{ "R34h", 0x34, 0x0505, "Gamma control 5" },
	{ "R35h", 0x35, 0x0003, "Gamma control 6" },
	{ "R36h", 0x36, 0x0707, "Gamma control 7" },
	{ "R37h", 0x37, 0x0000, "Gamma control 8" },
	{ "R3Ah", 0x3a, 0x0904, "Gamma control 9" },
	{ "R3Bh", 0x3b, 0x0904, "Gamma control 10" },
	{ "SR",   STATUS, 0, "Status read", REG_STATUS },
	{ "R60h", 0x60, 0, "OTP control", REG_FACTORY },
	{ "standard", HOST_STANDARD, 0, "NTSC or PAL, which the chip detects by itself", REG_HOST },
	{ 0 },
};

/*
 * Table 10.2, with the porch limits of tables 13.14 and 13.15. The picture's start and the PAL line
 * count come from the registers.
 */
#define RGB(clocks, bits, lines) (&(const struct timing){ \
	.clock_hz = { 0, 6.5e6 * (clocks), 10e6 * (clocks) }, .bus_bits = (bits), \
	.hactive = 320 * (clocks), .htotal = { 0, 408 * (clocks), 450 * (clocks) }, \
	.hsync = { 0, 30 * (clocks), 0 }, .hstart = { 9 * (clocks), 0, 127 * (clocks) }, \
	.vactive = 240, .vtotal = { 0, lines, 350 }, .vsync = { 0, 4, 0 }, .vstart = { 2, 0, 127 }, \
	.line_hz = { 0, 0, 22350 }, .frame_hz = { 0, 0, 90 }, \
	.note = "The datasheet gives no HSYNC width; 30 pixels is assumed." })

/* Table 13.6. */
#define YUV(hz, active, total, lines, embedded) (&(const struct timing){ \
	.clock_hz = { 0, hz, 30e6 }, .bus_bits = 8, .interlaced = true, .embedded_sync = (embedded), \
	.hactive = (active), .htotal = { 0, total, 0 }, .hsync = { 0, 120, 0 }, .hstart = { 36, 0, 508 }, \
	.vactive = 240, .vtotal = { 0, lines, 350 }, .vsync = { 0, 3, 0 }, .vstart = { 2, 0, 127 }, \
	.note = "The datasheet's tables give no totals or sync widths; the usual ones are assumed." })
#define YUV640(lines, embedded)	YUV(24.54e6, 1280, 1560, lines, embedded)
#define YUV720_NTSC(embedded)	YUV(27e6, 1440, 1716, 262.5, embedded)
#define YUV720_PAL(embedded)	YUV(27e6, 1440, 1728, 312.5, embedded)

/* The code of `input` is PAL, PALM, SEL[2:0]. What follows is the second part of table 11.3. */
#define INPUT(code, unused, name, table, vsp, oea, hbp, vbp) \
	NAMED(code, name, .ignored = (unused), .timing = (table), \
	      FOLLOWS({ "VSP", vsp }, { "OEA", oea }, { "HBP", hbp }, { "VBP", vbp }))
#define NTSC(sel, ...)		INPUT(sel, 0x08, __VA_ARGS__)
#define PAL(sel, name, table, vsp, oea, hbp, vbp_280, vbp_288) \
	INPUT(0x18 | (sel), 0, name "-pal", table, vsp, oea, hbp, vbp_288), \
	INPUT(0x10 | (sel), 0, name "-pal280", table, vsp, oea, hbp, vbp_280)

/* Tables 13.2 and 13.4. */
#define STEP_UP_CYCLE NUMBER("x line rate", RANGE(0, 3, 14, -2), RANGE(4, 10, 7, -1), \
			     CODE(11, 0.5), CODE(12, 0.25))
#define POLARITY EITHER("negative", "positive")

/* Section 14: tables 14.4, 14.1, 14.2 and 14.3. */
#define GAMMA_TAP(name, symbol, address, low, level) \
	{ name, FIELD_DRIVE, BITS(symbol, address, (low) + 2, low), \
	  "Gamma fine adjustment of grey level " #level, NUMBER("", RANGE(0, 7, 0, 1)) }
#define GAMMA_SLOPE(name, symbol, address, low, end) \
	{ name, FIELD_DRIVE, BITS(symbol, address, (low) + 2, low), \
	  "Gamma gradient resistor at the " end " voltages", NUMBER("R", RANGE(0, 7, 0, 4)) }
#define GAMMA_TOP(name, symbol, address) \
	{ name, FIELD_DRIVE, BITS(symbol, address, 3, 0), \
	  "Gamma amplitude resistor above the ladder", NUMBER("R", RANGE(0, 15, 0, 2)) }
#define GAMMA_BOTTOM(name, symbol, address) \
	{ name, FIELD_DRIVE, BITS(symbol, address, 12, 8), \
	  "Gamma amplitude resistor below the ladder", NUMBER("R", RANGE(0, 31, 0, 1)) }

/* Section 13. */
static const struct field fields[] = {
	{ "input", FIELD_DRIVE,
	  { { "PAL", HOST_STANDARD, 0, 0 }, { "PALM", 0x04, 10, 10 }, { "SEL", 0x04, 5, 3 } },
	  "Video format. Sets the porches, field advance and VSYNC polarity to match", CHOICE(
	  NTSC(0, "parallel-rgb",  RGB(1, 24, 262),      0, 1, 68, 18),
	  NTSC(1, "serial-rgb",    RGB(3, 8, 262),       0, 1, 68, 18),
	  NTSC(2, "ccir656-640",   YUV640(262.5, true),  0, 1, 69, 22),
	  NTSC(3, "ccir656-720",   YUV720_NTSC(true),    0, 1, 68, 22),
	  NTSC(4, "ccir601-a-640", YUV640(262.5, false), 1, 2, 70, 17),
	  NTSC(5, "ccir601-a-720", YUV720_NTSC(false),   1, 2, 69, 17),
	  NTSC(6, "ccir601-b-720", YUV720_NTSC(false),   1, 2, 69, 17),
	  NTSC(7, "ccir601-b-640", YUV640(262.5, false), 1, 2, 70, 17),
	  PAL(0,  "parallel-rgb",  RGB(1, 24, 313),      0, 1, 68, 18, 18),
	  PAL(1,  "serial-rgb",    RGB(3, 8, 313),       0, 1, 68, 18, 18),
	  PAL(2,  "ccir656-640",   YUV640(312.5, true),  0, 2, 69, 28, 24),
	  PAL(3,  "ccir656-720",   YUV720_PAL(true),     0, 2, 71, 28, 24),
	  PAL(4,  "ccir601-a-640", YUV640(312.5, false), 1, 2, 70, 24, 20),
	  PAL(5,  "ccir601-a-720", YUV720_PAL(false),    1, 2, 72, 24, 20),
	  PAL(6,  "ccir601-b-720", YUV720_PAL(false),    1, 2, 72, 24, 20),
	  PAL(7,  "ccir601-b-640", YUV640(312.5, false), 1, 2, 70, 24, 20)) },

	{ "flip_x", FIELD_EVERYDAY, BIT("RL", 0x01, 14), "Mirrors left and right", INVERTED_FLAG },
	{ "flip_y", FIELD_EVERYDAY, BIT("TB", 0x01, 9), "Mirrors top and bottom", INVERTED_FLAG },
	{ "gate_division", FIELD_DRIVE, BIT("SM", 0x01, 10), "How the gate lines are mounted",
	  EITHER("odd-even", "upper-lower") },

	{ "drive_inversion", FIELD_DRIVE, BIT("B/C", 0x02, 9), "How often the drive polarity alternates",
	  EITHER("frame", "line") },

	{ "step_up_8_colour", FIELD_DRIVE, BITS("DCT", 0x03, 15, 12),
	  "Charge pump rate in 8-colour mode", STEP_UP_CYCLE },
	{ "gate_boost", FIELD_DRIVE, { { "BTF", 0x03, 11, 11 }, { "BT", 0x03, 10, 8 } },
	  "VGH/VGL in multiples of VCIX2 (x) and VCI", CHOICE(
	  NAMED(0, "3x/-3x+vci"), NAMED(1, "3x/-2x"), NAMED(2, "3x/-3x"),
	  NAMED(3, "2x+vci/-2x-vci"), NAMED(4, "2x+vci/-2x"), NAMED(5, "2x+vci/-2x+vci"),
	  NAMED(6, "2x/-2x"), NAMED(7, "2x/-2x+vci"), NAMED(8, "3x/-1x", .ignored = 7)) },
	{ "step_up", FIELD_DRIVE, BITS("DC", 0x03, 7, 4), "Charge pump rate", STEP_UP_CYCLE },
	{ "amplifier_power", FIELD_DRIVE, BITS("AP", 0x03, 3, 1), "Current of the source amplifiers",
	  CHOICE(NAMED(0, "least", .harm = "it halts the amplifiers and charge pumps under the picture"),
		 NAMED(1, "small"), NAMED(2, "small-medium"), NAMED(3, "medium"),
		 NAMED(4, "medium-large"), NAMED(5, "large"), NAMED(6, "large-maximum"),
		 NAMED(7, "maximum")) },

	{ "wake_blanking", FIELD_DRIVE, BITS("BLT", 0x04, 9, 8), "Black frames after waking",
	  NUMBER("frames", CODE(0, 10), CODE(1, 20), CODE(2, 40), CODE(3, 80)) },
	{ "even_field_offset", FIELD_DRIVE, BITS("OEA", 0x04, 7, 6),
	  "Start of the even field against the odd one", NUMBER("lines", RANGE(0, 2, -1, 1)) },

	/* Code 0 holds every gate line at VGH. That is for a test bench, so it needs force. */
	{ "gate_drive", FIELD_DRIVE, BIT("GHN", 0x05, 15), "Code 0, by force, holds every gate at VGH",
	  CHOICE(NAMED(1, "normal")) },
	{ "vcix2_factor", FIELD_DRIVE, BIT("XDK", 0x05, 14), "VCIX2 over VCI",
	  NUMBER("", RANGE(0, 1, 3, -1)) },
	{ "vgl_discharge", FIELD_DRIVE, BIT("GDIS", 0x05, 13), "Discharges VGL in sleep", FLAG },
	{ "low_pass", FIELD_EVERYDAY, BIT("LPF", 0x05, 12), "Low-pass filter for YUV input", FLAG },
	{ "de_polarity", FIELD_DRIVE, BIT("DEP", 0x05, 11), "Active level of DEN", POLARITY },
	{ "clock_edge", FIELD_DRIVE, BIT("CKP", 0x05, 10), "The edge on which pixels are sampled",
	  EITHER("falling", "rising") },
	{ "vsync_polarity", FIELD_DRIVE, BIT("VSP", 0x05, 9), "Active level of VSYNC", POLARITY },
	{ "hsync_polarity", FIELD_DRIVE, BIT("HSP", 0x05, 8), "Active level of HSYNC", POLARITY },
	{ "de_only", FIELD_DRIVE, BIT("DEO", 0x05, 7), "DE mode needs no sync signals", FLAG },
	{ "dither", FIELD_EVERYDAY, BIT("DIT", 0x05, 6), "Dithering", FLAG },

	{ "brightness", FIELD_EVERYDAY, BITS("BR", 0x0a, 14, 8), "Offset added to the video",
	  NUMBER("", RANGE(0, 127, -128, 2)) },
	{ "contrast", FIELD_EVERYDAY, BITS("CON", 0x0a, 4, 0), "Gain of the video",
	  NUMBER("", RANGE(0, 31, 0, 0.125)) },

	{ "gate_non_overlap", FIELD_DRIVE, BITS("NO", 0x0b, 15, 14), "Gap between gate pulses",
	  NUMBER("us", RANGE(0, 3, 1.5, 1.5)) },
	{ "source_delay", FIELD_DRIVE, BITS("SDT", 0x0b, 13, 12), "From gate off to source output",
	  NUMBER("us", RANGE(0, 3, 1, 2)) },
	{ "equalize", FIELD_DRIVE, BITS("EQ", 0x0b, 10, 8), "Equalizing period",
	  NUMBER("us", CODE(0, 0), RANGE(1, 7, 3, 1)) },

	{ "vcix2_clamp", FIELD_DRIVE, BITS("VRC", 0x0d, 14, 12), "Limit of the VCIX2 charge pump",
	  NUMBER("V", RANGE(0, 4, 5.1, 0.2)) },
	{ "vdd_regulator", FIELD_DRIVE, BITS("VDS", 0x0d, 9, 8), "The chip's core voltage",
	  NUMBER("V", RANGE(0, 2, 1.8, 0.2), CODE(3, 2.5)) },
	{ "vlcd63", FIELD_VCOM, BITS("VRH", 0x0d, 5, 0), "Reference of the gamma ladder and of VCOM",
	  NUMBER("V", RANGE(0, 63, 1.25 * 2.456, 1.25 * 0.032)) },

	/* Table 13.12 misprints its codes. 60 to 63 need the VCOMR pin, which the connector lacks. */
	{ "vcom_amplitude", FIELD_VCOM, BITS("VDV", 0x0e, 12, 6), "AC part of VCOM, peak to peak",
	  NUMBER("V", RANGE(0, 59, 0.6, 0.0075), RANGE(64, 91, 1.05, 0.0075)),
	  .convert = times_vlcd63, .limit = amplitude_limit },

	{ "gate_start", FIELD_DRIVE, BITS("SCN", 0x0f, 7, 0), "The gate line that is scanned first",
	  NUMBER("", RANGE(0, 239, 0, 1)) },
	{ "line_pixels", FIELD_DRIVE, BITS("XLIM", 0x16, 15, 7), "Valid pixels in a line",
	  NUMBER("pixels", RANGE(0, 319, 1, 1)) },

	{ "h_offset", FIELD_DRIVE, BITS("STH", 0x17, 15, 14), "Delay of the first pixel, on 8-bit inputs",
	  NUMBER("clocks", RANGE(0, 3, 0, 1)) },
	/* Table 13.14 misprints the codes for 9 and 10. */
	{ "h_back_porch", FIELD_DRIVE, BITS("HBP", 0x17, 13, 7),
	  "From the start of HSYNC to the first pixel", NUMBER("pixels", RANGE(9, 127, 9, 1)) },
	{ "v_back_porch", FIELD_DRIVE, BITS("VBP", 0x17, 6, 0),
	  "From the start of VSYNC to the first line", NUMBER("lines", RANGE(2, 127, 2, 1)) },

	{ "vcom", FIELD_VCOM, BITS("VCM", 0x1e, 6, 0),
	  "DC part of VCOM. Setting it selects the register as its source",
	  NUMBER("V", { 0, 128, 0.36, 0.005, FOLLOWS({ "nOTP", 1 }) }),
	  .convert = vcom_volts, .limit = vcom_limit },
	{ "vcom_source", FIELD_VCOM, BIT("nOTP", 0x1e, 7), "The factory's burnt VCOM, or the register's",
	  EITHER("otp", "register") },

	GAMMA_TAP("gamma_p_tap0", "PKP0", 0x30, 0, 1),
	GAMMA_TAP("gamma_p_tap1", "PKP1", 0x30, 8, 8),
	GAMMA_TAP("gamma_p_tap2", "PKP2", 0x31, 0, 20),
	GAMMA_TAP("gamma_p_tap3", "PKP3", 0x31, 8, 43),
	GAMMA_TAP("gamma_p_tap4", "PKP4", 0x32, 0, 55),
	GAMMA_TAP("gamma_p_tap5", "PKP5", 0x32, 8, 62),
	GAMMA_SLOPE("gamma_p_slope0", "PRP0", 0x33, 0, "high"),
	GAMMA_SLOPE("gamma_p_slope1", "PRP1", 0x33, 8, "low"),
	GAMMA_TAP("gamma_n_tap0", "PKN0", 0x34, 0, 62),
	GAMMA_TAP("gamma_n_tap1", "PKN1", 0x34, 8, 55),
	GAMMA_TAP("gamma_n_tap2", "PKN2", 0x35, 0, 43),
	GAMMA_TAP("gamma_n_tap3", "PKN3", 0x35, 8, 20),
	GAMMA_TAP("gamma_n_tap4", "PKN4", 0x36, 0, 8),
	GAMMA_TAP("gamma_n_tap5", "PKN5", 0x36, 8, 1),
	GAMMA_SLOPE("gamma_n_slope0", "PRN0", 0x37, 0, "high"),
	GAMMA_SLOPE("gamma_n_slope1", "PRN1", 0x37, 8, "low"),
	GAMMA_TOP("gamma_p_top", "VRP0", 0x3a),
	GAMMA_BOTTOM("gamma_p_bottom", "VRP1", 0x3a),
	GAMMA_TOP("gamma_n_top", "VRN0", 0x3b),
	GAMMA_BOTTOM("gamma_n_bottom", "VRN1", 0x3b),
	{ 0 },
};

const struct model model_pd035qx2 = {
	.name = "pd035qx2",
	.title = "PVI PD035QX2, 3.5 inch",
	.width = 320,
	.height = 240,
	.backlight_life_hours = 20000,

	.pins = TABLE(pin, { "vdd", true }, { "vdda", true }, { "reset" }, { "shut" }),
	/* Table 11.2. */
	.formats = TABLE(frame_format, { "24", .word_bits = 8, .write_hz = 20000000,
					 .read_hz = 20000000, .deselect_ns = 20 }),
	.address_max = 0xff,
	.value_bits = 16,
	.readback = false,	/* section 5-1 has no SDO */
	.encode_write = encode_write,
	.encode_read = encode_read,
	.regs = regs,
	.fields = fields,

	.power_up = SEQUENCE(
		SET_LINE(PIN_SHUT, 1),
		SET_LINE(PIN_VDD, 1),
		SET_LINE(PIN_VDDA, 1),
		WAIT_US(10),				/* table 10.1, tRES */
		SET_LINE(PIN_RESET, 1),
		CONFIGURE,				/* section 11: accepted while asleep */
		SET_VIDEO(1)),
	.wake = SEQUENCE(
		WAIT_SINCE(MARK_VIDEO, .value = 1),	/* table 10.3, tclk-shut */
		SET_LINE(PIN_SHUT, 0),
		WAIT(.field = "BLT", .frames = 1)),	/* table 10.3, tshut-on and note 2 */
	.sleep = SEQUENCE(
		SET_LINE(PIN_SHUT, 1),
		WAIT_FRAMES(6)),			/* table 10.4, tshut-off */
	.power_down = SEQUENCE(
		SET_VIDEO(0),
		SET_LINE(PIN_RESET, 0),
		SET_LINE(PIN_VDDA, 0),
		SET_LINE(PIN_VDD, 0)),

	.place_picture = place_picture,
	.gamma = gamma_ladder,
	.diagnostics = TABLE(bits, { "scan_line", STATUS, 15, 8 }),
};
