/*
 * The A030DW01's controller. Sections are the module datasheet's.
 *
 * A write takes effect at the next VSYNC, whose phase the host cannot see. So the rules go by what
 * was sent and when, as do `awake` and `own_lit`, while the picture and the light go by the
 * registers.
 */
#include "sim/chip.h"

#include <math.h>

enum {
	PIN_VDD
};

/* Not in the datasheet, whose figures 12 and 13 are missing. */
#define VDD_TO_FRAME_US MS(50)
#define WAKE_TO_LIGHT_US MS(200)
#define STANDBY_TO_OFF_US MS(200)

/* 6.2: A6, R/W and A5..A0, then the data. */
#define HEADER_BITS 8
#define DATA_BITS 8
#define HEADER_A6 0x80
#define HEADER_READ 0x40
#define ADDRESSES 128

#define R5_GRB 0x40
#define R5_SHDB1 0x02
#define R5_STB 0x01
#define LED_CURRENT_25_MA 1

/* The names are decimal. */
enum {
	R1 = 1,
	R3 = 3,
	R4 = 4,
	R5 = 5,
	R6 = 6,
	R13 = 13,
	R21 = 21,
};

/* The last write to one register. */
struct write {
	int value; /* -1 if there was none */
	bool pending;
	uint64_t sent_us; /* when that value first came; TIME_NEVER if no video ran then */
};

struct a030dw01 {
	struct chip chip;
	struct write writes[ADDRESSES];
	bool grb_was_low;
};

/* 6.3, with each "x" as 0. VCDCE is as in 6.4, and R14 is at 0Eh where the table repeats 0Dh. */
static const struct chip_register reset_values[] = {
	{ 0, 0x03 },  { 1, 0x8a },  { 3, 0x40 },  { 4, 0x0b },	{ 5, 0x5e },
	{ 6, 0x15 },  { 7, 0x46 },  { 8, 0x00 },  { 12, 0x06 }, { 13, 0x40 },
	{ 14, 0x40 }, { 15, 0x40 }, { 16, 0x40 }, { 17, 0x40 }, { 21, 0x7f },
	{ 22, 0x04 }, { 23, 0x11 }, { 24, 0x22 }, { 25, 0x22 }, { 26, 0x22 },
};

static struct a030dw01 *state_of(const struct chip *chip)
{
	return container_of(chip, struct a030dw01, chip);
}

static void reset(struct chip *chip)
{
	struct a030dw01 *state = state_of(chip);

	for (size_t address = 0; address < ADDRESSES; address++)
		state->writes[address] = (struct write){ .value = -1, .sent_us = TIME_NEVER };
	state->grb_was_low = false;
}

static void require_standby(struct chip *chip, const char *event)
{
	if (chip_require_asleep(chip, event))
		chip_require_us(chip, event, STANDBY_TO_OFF_US, "STB=0", chip->slept_us);
}

static void pin_changed(struct chip *chip, size_t pin)
{
	if (!chip->levels[PIN_VDD])
		require_standby(chip, "VDD fell");
	chip_set_powered(chip, chip->levels[PIN_VDD]);
}

/* 6.3: for as long as GRB is low, every other bit keeps its default. */
static void latch(struct chip *chip)
{
	struct a030dw01 *state = state_of(chip);

	for (size_t address = 0; address < ADDRESSES; address++) {
		if (state->writes[address].pending)
			chip->registers[address] = state->writes[address].value;
		state->writes[address].pending = false;
	}
	if (!(chip->registers[R5] & R5_GRB)) {
		chip_reset_registers(chip);
		chip->registers[R5] &= ~R5_GRB;
		state->grb_was_low = true;
	}
}

static uint64_t fields_until(const struct chip *chip, uint64_t time_us)
{
	return (time_us - chip->video_started_us) / chip->frame_us;
}

static void pass_time(struct chip *chip, uint64_t until_us)
{
	if (chip->video && fields_until(chip, until_us) > fields_until(chip, chip->now_us))
		latch(chip);
}

/* 6.1, note 3. Only a whole field is sure to hold a VSYNC. */
static void judge_overwrite(struct chip *chip, uint8_t address, uint8_t value)
{
	const struct write *last = &state_of(chip)->writes[address];

	if (!chip->video || !happened_since(last->sent_us, chip->video_started_us))
		return;
	/* After a fault the host has better things to do than to see the last value through. */
	if (happened_since(chip->video_gap_us, last->sent_us) ||
	    happened_since(chip->refused_us, last->sent_us))
		return;
	if (chip_elapsed_us(chip, last->sent_us) < chip->frame_us)
		chip_violation(chip, "R%u got %02Xh and then %02Xh within one field", address,
			       last->value, value);
}

static void wake(struct chip *chip)
{
	bool was_reset = state_of(chip)->grb_was_low && (chip->registers[R5] & R5_GRB);

	if (!was_reset && !happened_since(chip->video_gap_us, chip->powered_us))
		chip_violation(chip, "STB=1 before GRB=0 and then GRB=1 were latched");
	chip_require_video(chip, "STB=1");
	chip_wake(chip);
}

static void follow_r5(struct chip *chip, uint8_t value)
{
	bool runs = (value & R5_GRB) && (value & R5_STB);

	/* The light is not late if it goes off in the very write that clears STB. */
	if (!(value & R5_SHDB1))
		chip_set_own_light(chip, false);
	if (!(value & R5_GRB))
		chip_require_asleep(chip, "GRB=0");
	if (!runs)
		chip_sleep(chip, "STB=0");
	else if (!chip->awake)
		wake(chip);
	chip_set_own_light(chip, runs && (value & R5_SHDB1));
}

static void write_register(struct chip *chip, uint8_t address, uint8_t value)
{
	struct write *write = &state_of(chip)->writes[address];

	if (chip_misses_write(chip))
		return;
	if (value != write->value) {
		judge_overwrite(chip, address, value);
		write->value = value;
		write->sent_us = chip->video ? chip->now_us : TIME_NEVER;
	}
	write->pending = true;
	if (address == R5)
		follow_r5(chip, value);
	if (address == R6 && ((value >> 5) & 3) == LED_CURRENT_25_MA)
		chip_violation(chip, "LED_CURRENT=01 is 25 mA; the LEDs are rated for 22 mA");
}

static uint8_t address_of(uint8_t header)
{
	return ((header & HEADER_A6) >> 1) | (header & 0x3f);
}

static bool is_write(const struct frame *frame)
{
	return frame->tx_bits == HEADER_BITS + DATA_BITS && frame_clocks(frame) == frame->tx_bits &&
	       !((frame->tx >> DATA_BITS) & HEADER_READ);
}

static bool is_read(const struct frame *frame)
{
	return frame->tx_bits == HEADER_BITS && frame->dummy_bits == 0 &&
	       frame->rx_bits == DATA_BITS && (frame->tx & HEADER_READ);
}

static uint16_t exchange(struct chip *chip, const struct frame *frame)
{
	chip_require_us(chip, "a frame", VDD_TO_FRAME_US, "VDD rose", chip->powered_us);
	if (is_read(frame))
		return MAX(chip->registers[address_of(frame->tx)], 0);
	if (is_write(frame))
		write_register(chip, address_of(frame->tx >> DATA_BITS), frame->tx & 0xff);
	else
		chip_violation(chip,
			       "frame %Xh has %u+%u+%u clocks; needs 16+0+0 with R/W=0, "
			       "or 8+0+8 with R/W=1",
			       frame->tx, frame->tx_bits, frame->dummy_bits, frame->rx_bits);
	return 0;
}

static bool clears_in_r5(const struct frame *frame, uint8_t bit)
{
	return is_write(frame) && address_of(frame->tx >> DATA_BITS) == R5 && !(frame->tx & bit);
}

static bool is_sleep_command(const struct chip *chip, const struct frame *frame)
{
	return clears_in_r5(frame, R5_STB);
}

static bool is_light_off_command(const struct frame *frames, size_t count)
{
	return clears_in_r5(&frames[0], R5_SHDB1);
}

static void judge_video(struct chip *chip)
{
	if (!chip->video)
		require_standby(chip, "video stopped");
}

static void judge_light(struct chip *chip)
{
	chip_require_us(chip, "backlight on", WAKE_TO_LIGHT_US, "STB=1", chip->woke_us);
}

static bool is_driving(const struct chip *chip)
{
	return chip->registers[R5] & R5_STB;
}

/* The converter is clocked from DCLK (R5, DRV_FREQ), so it stops with the video. */
static double own_light_percent(const struct chip *chip)
{
	if (!is_driving(chip) || !chip->video || !(chip->registers[R5] & R5_SHDB1))
		return 0;
	return 100.0 * (chip_field(chip, R21, 3, 0) + 1) / 16; /* LED_ON_RATIO */
}

static void draw(const struct chip *chip, struct picture *picture)
{
	picture->shown = chip_field(chip, R5, 2, 2); /* SHDB2: no gate voltages without it */
	picture->flip_x = !chip_field(chip, R4, 0, 0); /* HDIR */
	picture->flip_y = !chip_field(chip, R4, 1, 1); /* VDIR */
	picture->brightness = chip->registers[R3] - 64;
	picture->contrast = chip->registers[R13] / 64.0;
}

/* 6.4, R1: without VCDCE the pin floats, and the board sets the level. */
static double vcom_volts(const struct chip *chip)
{
	return chip_field(chip, R1, 7, 7) ? 0.1 + 0.02 * chip_field(chip, R1, 5, 0) : NAN;
}

static const struct chip_vcom vcom = {
	.best_min_volts = 0.44,
	.best_max_volts = 0.70,
	.volts = vcom_volts,
};

const struct chip_type a030dw01_chip = {
	.model = "a030dw01",
	.size = sizeof(struct a030dw01),
	.pins = { "vdd" },
	.typical_frame_us = SECONDS(1716 * 525) / 2 / 27000000, /* a field is 262.5 lines */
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
	.is_driving = is_driving,
	.own_light_percent = own_light_percent,
	.is_sleep_command = is_sleep_command,
	.is_light_off_command = is_light_off_command,
};
