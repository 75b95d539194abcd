/* The PD035QX2's controller, a Himax HX8238-A. Sections and tables are the module datasheet's. */
#include "sim/chip.h"

#include <math.h>

enum {
	PIN_VDD,
	PIN_VDDA,
	PIN_RESET,
	PIN_SHUT
};

#define RESET_PULSE_US 10 /* table 10.1, tRES */
#define POWER_TO_SHUT_US 1 /* table 10.3, tp-shut */
#define SHUT_TO_OFF_FRAMES 6 /* table 10.4, tshut-off */
#define GATE_LINES 240

/* Table 11.1: the identification code 011100, then R/S and R/W. */
#define FRAME_CLOCKS 24
#define START_INDEX 0x70
#define START_STATUS 0x71
#define START_WRITE 0x72
#define START_READ 0x73

/* Not in the datasheet: a vendor's header names it. */
#define OTP_CONTROL 0x60

/* Section 11's reference code. The factory burns VCM under the same VRH and VDV. */
#define REFERENCE_VRH 41
#define REFERENCE_VDV 91
#define REFERENCE_VCM 119

#define VCOM_MIN_VOLTS 0.6 /* section 7-1 */
#define VCOM_MAX_VOLTS 2.6
#define VCOMH_MIN_VOLTS 2.0 /* under table 13.16; no VCM reaches its other limit, VLCD63 */
#define VCM_STEP 0.005

struct pd035qx2 {
	struct chip chip;
	int index; /* -1 until one is sent */
	uint64_t reset_us; /* when RESB last fell */
	unsigned int picture_frames; /* from waking to the picture */
};

/* Table 11.3, with the defaults for parallel RGB where it leaves bits open. */
static const struct chip_register reset_values[] = {
	{ 0x01, 0x6300 }, { 0x02, 0x0200 }, { 0x03, 0x6364 }, { 0x04, 0x0447 }, { 0x05, 0xb4c4 },
	{ 0x0a, 0x4008 }, { 0x0b, 0xd400 }, { 0x0d, 0x3229 }, { 0x0e, 0x3200 }, { 0x0f, 0x0000 },
	{ 0x16, 0x9f80 }, { 0x17, 0x2212 }, { 0x1e, 0x0052 }, { 0x30, 0x0000 }, { 0x31, 0x0407 },
	{ 0x32, 0x0202 }, { 0x33, 0x0000 }, { 0x34, 0x0505 }, { 0x35, 0x0003 }, { 0x36, 0x0707 },
	{ 0x37, 0x0000 }, { 0x3a, 0x0904 }, { 0x3b, 0x0904 },
};

static struct pd035qx2 *state_of(const struct chip *chip)
{
	return container_of(chip, struct pd035qx2, chip);
}

/* Section 13, R03h: AP=000 halts the amplifiers and the step-up circuits, and is meant for sleep.
 */
static void judge_amplifiers(struct chip *chip)
{
	if (chip->awake && chip_field(chip, 0x03, 3, 1) == 0)
		chip_violation(chip, "AP=000 while awake; it halts the amplifiers");
}

/* Note 2 of table 10.3: BLT inserts 10, 20, 40 or 80 black fields, and the next is the picture. */
static void wake(struct chip *chip)
{
	state_of(chip)->picture_frames = (10U << chip_field(chip, 0x04, 9, 8)) + 1;
	chip_wake(chip);
	judge_amplifiers(chip);
}

/* Sleep is a level, not a command: with SHUT low, the chip comes out of any reset awake. */
static void reset(struct chip *chip)
{
	state_of(chip)->index = -1;
	if (chip->powered && chip->levels[PIN_RESET] && !chip->levels[PIN_SHUT])
		wake(chip);
}

/* Table 10.4 and its note: the clock, RESB and the rails all stay until the display is off. */
static void require_display_off(struct chip *chip, const char *event)
{
	if (chip_require_asleep(chip, event))
		chip_require_frames(chip, event, SHUT_TO_OFF_FRAMES, "SHUT rose", chip->slept_us);
}

static void rail_changed(struct chip *chip, size_t pin)
{
	bool powered = chip->levels[PIN_VDD] && chip->levels[PIN_VDDA];

	if (powered == chip->powered)
		return;
	if (!powered)
		require_display_off(chip, pin == PIN_VDD ? "VDD fell" : "VDDA fell");
	else if (!chip->levels[PIN_SHUT])
		chip_violation(chip, "the rails came up with SHUT low; it must fall after them");
	/* A pulse that began earlier counts only from the moment the chip can feel it. */
	state_of(chip)->reset_us = chip->now_us;
	chip_set_powered(chip, powered);
}

static void reset_changed(struct chip *chip)
{
	struct pd035qx2 *state = state_of(chip);

	if (chip->levels[PIN_RESET]) {
		chip_require_us(chip, "RESB rose", RESET_PULSE_US, "the reset began",
				state->reset_us);
	} else {
		require_display_off(chip, "RESB fell");
		state->reset_us = chip->now_us;
	}
	chip_reset(chip);
}

static void shut_changed(struct chip *chip)
{
	if (chip->levels[PIN_SHUT]) {
		chip_sleep(chip, "SHUT rose");
	} else if (!chip->levels[PIN_RESET]) {
		chip_violation(chip, "SHUT fell during reset");
	} else {
		chip_require_us(chip, "SHUT fell", POWER_TO_SHUT_US, "the rails came up",
				chip->powered_us);
		/* tclk-shut is one dot clock, far below a microsecond: only the order shows. */
		chip_require_video(chip, "SHUT fell");
		wake(chip);
	}
}

static void pin_changed(struct chip *chip, size_t pin)
{
	if (pin == PIN_VDD || pin == PIN_VDDA)
		rail_changed(chip, pin);
	else if (chip->powered && pin == PIN_RESET)
		reset_changed(chip);
	else if (chip->powered)
		shut_changed(chip);
}

static void set_index(struct chip *chip, uint16_t index)
{
	state_of(chip)->index = index < CHIP_ADDRESSES ? index : -1;
	if (index >= CHIP_ADDRESSES)
		chip_violation(chip, "index %04Xh; its high byte must be 00h", index);
}

static void write_data(struct chip *chip, uint16_t value)
{
	int index = state_of(chip)->index;

	if (index < 0)
		chip_violation(chip, "data %04Xh written before any index", value);
	else if (index == OTP_CONTROL)
		chip_violation(chip, "%04Xh written to the OTP control register, R60h", value);
	else
		chip_write(chip, index, value);
	if (index == 0x03)
		judge_amplifiers(chip);
}

static uint16_t read_data(struct chip *chip)
{
	int index = state_of(chip)->index;

	if (index < 0) {
		chip_violation(chip, "data read before any index");
		return 0;
	}
	return MAX(chip->registers[index], 0);
}

/* Section 13, status read: the gate line being driven, in the high byte. */
static uint16_t read_status(const struct chip *chip)
{
	if (!chip->awake)
		return 0;
	return (chip->awake_video_us % chip->frame_us * GATE_LINES / chip->frame_us) << 8;
}

static uint16_t exchange(struct chip *chip, const struct frame *frame)
{
	unsigned int start;

	if (!chip->levels[PIN_RESET]) {
		chip_violation(chip, "frame %Xh sent during reset", frame->tx);
		return 0;
	}
	if (frame_clocks(frame) != FRAME_CLOCKS) {
		chip_violation(chip, "frame %Xh has %u clocks; needs 24", frame->tx,
			       frame_clocks(frame));
		return 0;
	}
	start = frame->tx_bits >= 8 ? frame->tx >> (frame->tx_bits - 8) : frame->tx;
	if (start == START_READ)
		return read_data(chip);
	if (start == START_STATUS)
		return read_status(chip);
	if (start != START_INDEX && start != START_WRITE)
		chip_violation(chip, "start byte %02Xh; needs 70h to 73h", start);
	else if (frame->tx_bits != FRAME_CLOCKS)
		chip_violation(chip, "write %02Xh drives %u bits; needs 24", start, frame->tx_bits);
	else if (start == START_INDEX)
		set_index(chip, frame->tx & 0xffff);
	else
		write_data(chip, frame->tx & 0xffff);
	return 0;
}

/* The datasheet sets no order between the dot clock and the rails. */
static void judge_video(struct chip *chip)
{
	if (!chip->video)
		require_display_off(chip, "video stopped");
}

static void judge_light(struct chip *chip)
{
	chip_require_frames(chip, "backlight on", state_of(chip)->picture_frames, "SHUT fell",
			    chip->woke_us);
}

static void draw(const struct chip *chip, struct picture *picture)
{
	picture->shown = chip->awake_video_us >= state_of(chip)->picture_frames * chip->frame_us &&
			 chip_field(chip, 0x05, 15, 15); /* GHN */
	picture->flip_x = !chip_field(chip, 0x01, 14, 14); /* RL */
	picture->flip_y = !chip_field(chip, 0x01, 9, 9); /* TB */
	picture->brightness = 2.0 * chip_field(chip, 0x0a, 14, 8) - 128; /* BR */
	picture->contrast = 0.125 * chip_field(chip, 0x0a, 4, 0); /* CON */
}

/* Table 13.11. */
static double vlcd63_volts(unsigned int vrh)
{
	return 1.25 * (2.456 + 0.032 * vrh);
}

/* Table 13.16. */
static double vcomh_volts(unsigned int vrh, unsigned int vcm)
{
	return vlcd63_volts(vrh) * (0.36 + VCM_STEP * vcm);
}

/* Table 13.12, whose printed codes contradict its step. 60 to 63 take an external reference. */
static double amplitude_volts(unsigned int vrh, unsigned int vdv)
{
	if (vdv < 60)
		return vlcd63_volts(vrh) * (0.6 + 0.0075 * vdv);
	if (vdv >= 64 && vdv <= 91)
		return vlcd63_volts(vrh) * (1.05 + 0.0075 * (vdv - 64));
	return NAN;
}

static double dc_volts(unsigned int vrh, unsigned int vdv, unsigned int vcm)
{
	return vcomh_volts(vrh, vcm) - amplitude_volts(vrh, vdv) / 2;
}

/* Other glass on this chip comes with hints, which hold for the drive that its list sets. */
static double code_volts(const struct chip *chip, double code)
{
	double step_volts = chip->hints->vcom.step_volts;

	if (step_volts != 0)
		return chip->hints->vcom.offset_volts + step_volts * code;
	return dc_volts(REFERENCE_VRH, REFERENCE_VDV, 0) +
	       vlcd63_volts(REFERENCE_VRH) * VCM_STEP * code;
}

static unsigned int burnt_vcm(const struct chip *chip)
{
	double lowest_volts = dc_volts(REFERENCE_VRH, REFERENCE_VDV, 0);
	double step_volts = vlcd63_volts(REFERENCE_VRH) * VCM_STEP;
	long best = lround((chip_best_vcom_volts(chip) - lowest_volts) / step_volts);

	return chip->hints ? chip_otp_vcom_code(chip)
			   : (unsigned int)(best + chip_factory_miss(chip));
}

struct drive {
	unsigned int vrh;
	unsigned int vdv;
	unsigned int vcm;
};

static struct drive drive_of(const struct chip *chip, unsigned int otp_vcm)
{
	bool n_otp = chip_field(chip, 0x1e, 7, 7);

	return (struct drive){
		.vrh = chip_field(chip, 0x0d, 5, 0),
		.vdv = chip_field(chip, 0x0e, 12, 6),
		.vcm = n_otp ? chip_field(chip, 0x1e, 6, 0) : otp_vcm,
	};
}

static double vcom_volts(const struct chip *chip)
{
	struct drive drive = drive_of(chip, burnt_vcm(chip));

	return dc_volts(drive.vrh, drive.vdv, drive.vcm);
}

/* The host cannot read the burnt code, so it answers only for the reference one. */
static bool vcom_is_within_limits(const struct chip *chip, struct error *why)
{
	const struct sim_hints *hints = chip->hints;
	/* A window in volts ends somewhere short of the next code. */
	double min_volts = hints ? code_volts(chip, hints->vcom.min_code - 1.0) : VCOM_MIN_VOLTS;
	double max_volts = hints ? code_volts(chip, hints->vcom.max_code + 1.0) : VCOM_MAX_VOLTS;
	struct drive drive = drive_of(chip, hints ? hints->vcom.code : REFERENCE_VCM);
	double high_volts = vcomh_volts(drive.vrh, drive.vcm);
	double volts = dc_volts(drive.vrh, drive.vdv, drive.vcm);

	if (high_volts <= VCOMH_MIN_VOLTS) {
		error_format(why, "VCOMH held at %.3f V while awake; needs more than %g V",
			     high_volts, VCOMH_MIN_VOLTS);
		return false;
	}
	/* A reserved amplitude gives NaN, which is inside no limit. */
	if (!(volts >= min_volts && volts <= max_volts)) {
		error_format(why, "VCOM held at %.3f V while awake; needs %g to %g V", volts,
			     min_volts, max_volts);
		return false;
	}
	return true;
}

static const struct chip_vcom vcom = {
	.best_min_volts = 1.35,
	.best_max_volts = 1.65,
	.volts = vcom_volts,
	.code_volts = code_volts,
	.is_within_limits = vcom_is_within_limits,
};

const struct chip_type pd035qx2_chip = {
	.model = "pd035qx2",
	.size = sizeof(struct pd035qx2),
	.pins = { "vdd", "vdda", "reset", "shut" },
	.typical_frame_us = SECONDS(408 * 262) / 6500000, /* table 10.2 */
	.register_bits = 16,
	.reset_values = reset_values,
	.reset_value_count = ARRAY_SIZE(reset_values),
	.vcom = &vcom,
	.reset = reset,
	.pin_changed = pin_changed,
	.exchange = exchange,
	.judge_video = judge_video,
	.judge_light = judge_light,
	.draw = draw,
};
