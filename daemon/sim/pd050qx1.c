/* The PD050QX1's source and gate drivers. Sections and tables are the module datasheet's. */
#include "sim/chip.h"

#include <limits.h>
#include <math.h>

enum {
	PIN_VCC1,
	PIN_VCC2,
	PIN_VDDA,
	PIN_GAMMA,
	PIN_VEE,
	PIN_VGG,
	PIN_RESET,
	RAIL_COUNT = PIN_RESET
};

#define LOGIC_TO_VEE_US MS(10) /* section 14, T1 */
#define GATE_TO_LOGIC_OFF_MAX_US MS(10) /* section 14, T4 */
#define FIRST_RESET_US MS(1) /* 11-5 */
#define RESET_PULSE_US 10 /* 12-6 */

#define LAMP_TYPICAL_MA 6.0 /* 7-2 */
#define LAMP_MIN_MA 3.0 /* 7-2, and its note 7-1 */
#define LAMP_STRIKE_US SECONDS(1) /* note 7-3 */

#define VCOM_TYPICAL_VOLTS 3.68 /* 7-1 */
/* Not in the datasheet, which gives no limits. */
#define VCOM_WINDOW_VOLTS 1.5
#define ROUNDING_VOLTS 1e-6

/* Table 11.1. */
#define R0_PSC 0x04
#define R0_STB 0x02
#define R0_RESETB 0x01

/* blank_frames, while only DISP_ON can end the blank image. */
#define FRAMES_ENDLESS UINT_MAX

enum {
	R0,
	R1,
	R2,
	R3,
	R4,
	R5
};

struct pd050qx1 {
	struct chip chip;

	/* The supplies' history, which a reset leaves alone. */
	uint64_t logic_us; /* when VCC1 or VCC2 last rose */
	uint64_t reset_us; /* since when RESETB has been low, with no rail moving */
	uint64_t gate_fell_us;
	bool logic_is_due; /* a gate rail has fallen, so the logic rails must follow */
	bool initialised; /* RESETB has risen since all the rails came up */

	/* The blank images after waking and after going to sleep. */
	unsigned int blank_frames;
	bool obeys_disp_on;
	unsigned int last_frames;
};

/*
 * 11-1 gives RW, A3..A0 and D7..D0, but figure 13-1 with the clock count is missing. In the order
 * of the type's layouts.
 */
static const struct layout {
	unsigned int clocks;
	unsigned int address_shift;
} layouts[] = { { 13, 8 }, { 16, 8 }, { 16, 11 } };

/* Tables 11.1 to 11.11, with the reserved bits as zeros. */
static const struct chip_register reset_values[] = {
	{ R0, 0x01 }, { R1, 0x11 }, { R2, 0x00 }, { R3, 0x00 }, { R4, 0xb1 }, { R5, 0x94 },
};

static const char *const rail_names[RAIL_COUNT] = { "VCC1", "VCC2", "VDDA", "gamma", "VEE", "VGG" };

/*
 * The first of a pair rises before the second and falls after it. 11-2 orders the source driver's
 * rails and section 14 the gate driver's; neither cares about the other.
 */
static const struct {
	size_t first;
	size_t second;
} rail_order[] = {
	{ PIN_VCC1, PIN_VDDA }, { PIN_VCC2, PIN_VDDA }, { PIN_VDDA, PIN_GAMMA },
	{ PIN_VCC1, PIN_VEE },	{ PIN_VCC2, PIN_VEE },	{ PIN_VEE, PIN_VGG },
};

static struct pd050qx1 *state_of(const struct chip *chip)
{
	return container_of(chip, struct pd050qx1, chip);
}

static void reset(struct chip *chip)
{
	state_of(chip)->blank_frames = FRAMES_ENDLESS;
	state_of(chip)->obeys_disp_on = false;
}

/* 11-3 and 11-4 count from the following VS, which may be a whole frame away. */
static unsigned int a_time_frames(const struct chip *chip)
{
	return (8U << chip_field(chip, R5, 5, 4)) + 1;
}

static unsigned int b_time_frames(const struct chip *chip)
{
	return 3 + chip_field(chip, R5, 3, 1) + 1;
}

static void require_standby(struct chip *chip, const char *event)
{
	if (chip_require_asleep(chip, event))
		chip_require_last_frames(chip, event, state_of(chip)->last_frames, "STB=0");
}

static bool rails_are_up(const struct chip *chip)
{
	for (size_t pin = 0; pin < RAIL_COUNT; pin++)
		if (!chip->levels[pin])
			return false;
	return true;
}

static void judge_rail_order(struct chip *chip, size_t pin)
{
	for (size_t i = 0; i < ARRAY_SIZE(rail_order); i++) {
		size_t first = rail_order[i].first;
		size_t second = rail_order[i].second;

		if (chip->levels[first] || !chip->levels[second])
			continue;
		if (pin == second)
			chip_violation(chip, "%s rose before %s", rail_names[pin],
				       rail_names[first]);
		else if (pin == first)
			chip_violation(chip, "%s fell before %s", rail_names[pin],
				       rail_names[second]);
	}
}

static void rail_rose(struct chip *chip, size_t pin)
{
	struct pd050qx1 *state = state_of(chip);

	state->logic_is_due = false;
	if (pin == PIN_VCC1 || pin == PIN_VCC2)
		state->logic_us = chip->now_us;
	if (pin == PIN_VEE && chip->levels[PIN_VCC1] && chip->levels[PIN_VCC2])
		chip_require_us(chip, "VEE rose", LOGIC_TO_VEE_US, "the logic rails",
				state->logic_us);
}

static void rail_fell(struct chip *chip, size_t pin)
{
	struct pd050qx1 *state = state_of(chip);
	_free_ char *event = xasprintf("%s fell", rail_names[pin]);

	require_standby(chip, event);
	if (pin == PIN_VDDA && chip->dac_volts != 0)
		chip_violation(chip, "VDDA fell with VCOM still at %.3f V", chip->dac_volts);
	if ((pin == PIN_VEE || pin == PIN_VGG) && !state->logic_is_due) {
		state->logic_is_due = true;
		state->gate_fell_us = chip->now_us;
	}
}

static void rail_changed(struct chip *chip, size_t pin)
{
	judge_rail_order(chip, pin);
	if (chip->levels[pin])
		rail_rose(chip, pin);
	else
		rail_fell(chip, pin);
	state_of(chip)->initialised = false;
	state_of(chip)->reset_us = chip->now_us;
	/* The registers are in the source driver. */
	if (pin == PIN_VCC1)
		chip_set_powered(chip, chip->levels[pin]);
}

static void reset_changed(struct chip *chip)
{
	struct pd050qx1 *state = state_of(chip);

	if (!chip->levels[PIN_RESET]) {
		require_standby(chip, "RESETB fell");
		state->reset_us = chip->now_us;
	} else if (rails_are_up(chip)) {
		chip_require_us(chip, "RESETB rose",
				state->initialised ? RESET_PULSE_US : FIRST_RESET_US,
				"the reset began on stable rails", state->reset_us);
		state->initialised = true;
	}
	chip_reset(chip);
}

static void pin_changed(struct chip *chip, size_t pin)
{
	if (pin == PIN_RESET)
		reset_changed(chip);
	else
		rail_changed(chip, pin);
}

/* T4 is a maximum, so a host breaks it by doing nothing. */
static void pass_time(struct chip *chip, uint64_t until_us)
{
	struct pd050qx1 *state = state_of(chip);

	if (!state->logic_is_due || until_us - state->gate_fell_us <= GATE_TO_LOGIC_OFF_MAX_US)
		return;
	state->logic_is_due = false;
	if (chip->levels[PIN_VCC1] || chip->levels[PIN_VCC2])
		chip_violation(chip, "a logic rail outlasted a gate rail by more than 10 ms");
}

/*
 * The datasheet does not say what a change of R5 does to a blank image that has begun. Here it ends
 * as soon as any setting that it has seen would end it, and never comes back.
 */
static void follow_r5(struct chip *chip)
{
	struct pd050qx1 *state = state_of(chip);

	state->last_frames = MIN(state->last_frames, b_time_frames(chip));
	if (!chip->awake)
		return;
	if (chip_field(chip, R5, 7, 7)) /* AUTO_DP */
		state->blank_frames = MIN(state->blank_frames, a_time_frames(chip));
	else
		state->obeys_disp_on = true;
	if (state->obeys_disp_on && chip_field(chip, R5, 6, 6))
		state->blank_frames = 0;
}

/* Table 11.3. The reset value is among the reserved ones. */
static void judge_resolution(struct chip *chip)
{
	unsigned int resl = chip_field(chip, R1, 4, 3);

	if ((chip->registers[R0] & R0_PSC) && resl != 0)
		chip_violation(chip, "PSC=1 with the reserved resolution RESL=%u%u", resl >> 1,
			       resl & 1);
}

static void wake(struct chip *chip)
{
	judge_resolution(chip);
	chip_require_video(chip, "STB=1");
	chip_wake(chip);
	reset(chip);
	follow_r5(chip);
}

/* STB counts only under PSC=1. The connector has no STB pin, so nothing else wakes the chip. */
static void follow_r0(struct chip *chip)
{
	int value = chip->registers[R0];
	bool runs = (value & R0_PSC) && (value & R0_STB);

	if (!(value & R0_RESETB)) {
		require_standby(chip, "RESETB=0");
		chip_reset(chip);
	} else if (runs && !chip->awake) {
		wake(chip);
	} else if (!runs && chip->awake) {
		state_of(chip)->last_frames = b_time_frames(chip);
		chip_sleep(chip, "STB=0");
	}
}

/*
 * Putting a chip of unknown state to sleep sets PSC, whatever R1 holds. So setting it too early
 * becomes a violation only once the host goes on, to R1 or to STB=1.
 */
static void write_register(struct chip *chip, uint8_t address, uint8_t value)
{
	if (address == R1)
		judge_resolution(chip);
	chip_write(chip, address, value);
	if (address == R0)
		follow_r0(chip);
	else if (address == R1)
		judge_resolution(chip);
	else if (address == R5)
		follow_r5(chip);
}

static bool is_sleep_command(const struct chip *chip, const struct frame *frame)
{
	/* RW, the padding and R0's address are all zeros. */
	return frame->tx_bits == layouts[chip->layout].clocks && frame->tx <= 0xff &&
	       !(frame->tx & R0_STB);
}

static void take_frame(struct chip *chip, const struct frame *frame)
{
	const struct layout *layout = &layouts[chip->layout];
	uint32_t rw_mask = 0x10U << layout->address_shift;
	uint32_t address_mask = 0x0fU << layout->address_shift;

	if (frame_clocks(frame) != layout->clocks)
		chip_violation(chip, "frame %Xh has %u clocks; needs %u", frame->tx,
			       frame_clocks(frame), layout->clocks);
	else if (frame->tx_bits != layout->clocks)
		chip_violation(chip, "frame %Xh reads; the chip is write-only", frame->tx);
	else if (frame->tx & rw_mask)
		chip_violation(chip, "frame %Xh has RW=1; it must always be low", frame->tx);
	else if (frame->tx & ~(address_mask | 0xff))
		chip_violation(chip, "frame %Xh has padding that is not zero", frame->tx);
	else
		write_register(chip, frame->tx >> layout->address_shift, frame->tx & 0xff);
}

static uint16_t exchange(struct chip *chip, const struct frame *frame)
{
	bool in_reset = !chip->levels[PIN_RESET];

	/* A host that finds the rails on cannot know how far the last one got. */
	if ((in_reset || !state_of(chip)->initialised) && !is_sleep_command(chip, frame))
		chip_violation(chip, "frame %Xh sent %s", frame->tx,
			       in_reset ? "during reset" : "before a reset on stable rails");
	if (!in_reset)
		take_frame(chip, frame);
	return 0;
}

/* The datasheet sets no order between the video and the rails. */
static void judge_video(struct chip *chip)
{
	if (!chip->video)
		require_standby(chip, "video stopped");
}

static void judge_light(struct chip *chip)
{
	unsigned int frames = state_of(chip)->blank_frames;

	if (frames == FRAMES_ENDLESS)
		chip_violation(chip, "backlight on before DISP_ON, in manual mode");
	else
		chip_require_frames(chip, "backlight on", frames, "STB=1", chip->woke_us);
}

/*
 * Assumed, since the inverter is the board's: it dims by current, gives the typical current at full
 * output, and has the starting voltage only there.
 */
static void judge_level(struct chip *chip, double percent)
{
	double current_ma = LAMP_TYPICAL_MA * percent / 100;

	if (percent < 100)
		chip_require_us(chip, "lamp dimmed", LAMP_STRIKE_US, "it was lit", chip->lit_us);
	if (current_ma < LAMP_MIN_MA && !chip->lamp_is_regulated)
		chip_violation(chip, "lamp at %g %%, which is %g mA; needs %g mA", percent,
			       current_ma, LAMP_MIN_MA);
}

/* The scan directions are pins that the board straps. */
static void draw(const struct chip *chip, struct picture *picture)
{
	picture->shown = chip->awake_video_us / chip->frame_us >= state_of(chip)->blank_frames;
	picture->invert = chip_field(chip, R4, 6, 6); /* FRP */
}

static double vcom_volts(const struct chip *chip)
{
	return chip->dac_volts;
}

static bool vcom_is_within_limits(const struct chip *chip, struct error *why)
{
	/* A host that cannot put the chip to sleep still has to park VCOM before VDDA falls. */
	if (chip->dac_volts == 0 && chip->refused_sleeps >= COMMAND_ATTEMPTS)
		return true;
	if (fabs(chip->dac_volts - VCOM_TYPICAL_VOLTS) <= VCOM_WINDOW_VOLTS + ROUNDING_VOLTS)
		return true;
	error_format(why, "VCOM held at %.3f V while awake; needs %g to %g V", chip->dac_volts,
		     VCOM_TYPICAL_VOLTS - VCOM_WINDOW_VOLTS,
		     VCOM_TYPICAL_VOLTS + VCOM_WINDOW_VOLTS);
	return false;
}

static void judge_dac(struct chip *chip)
{
	if (chip->dac_volts != 0 && !chip->levels[PIN_VDDA])
		chip_violation(chip, "VCOM driven to %.3f V without VDDA", chip->dac_volts);
}

static const struct chip_vcom vcom = {
	.best_min_volts = 3.45,
	.best_max_volts = 3.9,
	.volts = vcom_volts,
	.is_within_limits = vcom_is_within_limits,
	.judge_dac = judge_dac,
};

const struct chip_type pd050qx1_chip = {
	.model = "pd050qx1",
	.size = sizeof(struct pd050qx1),
	.pins = { "vcc1", "vcc2", "vdda", "gamma", "vee", "vgg", "reset" },
	.layouts = { "13", "16-leading", "16-gap" },
	.typical_frame_us = SECONDS(408 * 262) / 6430000, /* 12-3 */
	.register_bits = 8,
	.reset_values = reset_values,
	.reset_value_count = ARRAY_SIZE(reset_values),
	.vcom = &vcom,
	.reset = reset,
	.pin_changed = pin_changed,
	.exchange = exchange,
	.judge_video = judge_video,
	.judge_light = judge_light,
	.draw = draw,
	.pass_time = pass_time,
	.judge_level = judge_level,
	.is_sleep_command = is_sleep_command,
};
