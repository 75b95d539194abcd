/* The TX09D200VM0BPA's controller. Sections are the module datasheet's. */
#include "sim/nine-bit.h"

enum {
	PIN_VDD
};

#define VDD_TO_SIGNALS_US MS(2) /* 9.2, power on sequence */
#define SLPOUT_TO_COMMAND_US MS(10) /* 9.2 (4) */
#define SLPOUT_TO_STABLE_US MS(120) /* 9.2 (4) */
#define SLPIN_TO_OFF_US MS(200) /* 9.2 (3), and the power off sequence */
#define BACKLIGHT_MARGIN_US SECONDS(1) /* 9.5, note 2 */

#define ID1 0x00

/* 9.2, command list. */
enum {
	NOP = 0x00,
	SWRESET = 0x01,
	SLPIN = 0x10,
	SLPOUT = 0x11,
	DISINOFF = 0x20,
	INVON = 0x21,
	GAMSET = 0x26,
	DISOFF = 0x28,
	DISON = 0x29,
	MADCTL = 0x36,
	COLMOD = 0x3a,
	RDDID1 = 0xda,
};

struct tx09d200vm0bpa {
	struct chip chip;
	struct nine_bit_port port;
	unsigned int configured; /* a bit for each row of reset_values that has been written */
	bool display_on;
	bool invert;
	uint64_t slpout_us; /* the last SLPOUT, whether or not it woke the chip */
};

/* The datasheet gives no reset values. Zeros make a lost setting visible. */
static const struct chip_register reset_values[] = { { COLMOD, 0 }, { GAMSET, 0 }, { MADCTL, 0 } };

static struct tx09d200vm0bpa *state_of(const struct chip *chip)
{
	return container_of(chip, struct tx09d200vm0bpa, chip);
}

static void reset(struct chip *chip)
{
	struct tx09d200vm0bpa *state = state_of(chip);

	state->port = (struct nine_bit_port){ 0 };
	state->configured = 0;
	state->display_on = false;
	state->invert = false;
	state->slpout_us = TIME_NEVER;
}

static void require_discharged(struct chip *chip, const char *event)
{
	if (chip_require_asleep(chip, event))
		chip_require_us(chip, event, SLPIN_TO_OFF_US, "SLPIN", chip->slept_us);
}

/* 9.5, note 1: VDD comes before every signal and outlasts them all. */
static void pin_changed(struct chip *chip, size_t pin)
{
	if (!chip->levels[PIN_VDD]) {
		require_discharged(chip, "VDD fell");
		if (chip->video)
			chip_violation(chip, "VDD fell under running video");
	}
	chip_set_powered(chip, chip->levels[PIN_VDD]);
}

static void sleep_out(struct chip *chip)
{
	struct tx09d200vm0bpa *state = state_of(chip);

	state->slpout_us = chip->now_us;
	/* The refresh sequence ends in a SLPOUT that finds the chip awake. */
	if (chip->awake)
		return;
	chip_require_video(chip, "SLPOUT");
	for (size_t i = 0; i < ARRAY_SIZE(reset_values); i++)
		if (!(state->configured & (1U << i)))
			chip_violation(chip, "SLPOUT before %02Xh was set",
				       reset_values[i].address);
	chip_wake(chip);
}

static void display_on(struct chip *chip)
{
	if (chip->awake)
		chip_require_us(chip, "DISON", SLPOUT_TO_STABLE_US, "SLPOUT", chip->woke_us);
	else
		chip_violation(chip, "DISON while the chip was asleep; SLPOUT comes first");
	state_of(chip)->display_on = true;
}

static enum parameter run_command(struct chip *chip, uint8_t command)
{
	struct tx09d200vm0bpa *state = state_of(chip);

	switch (command) {
	case NOP:
	case RDDID1:
		break;
	case SWRESET:
		chip_require_asleep(chip, "SWRESET"); /* 9.2 (2) */
		chip_reset(chip);
		break;
	case SLPIN:
		chip_sleep(chip, "SLPIN");
		break;
	case SLPOUT:
		sleep_out(chip);
		break;
	case DISINOFF:
	case INVON:
		state->invert = command == INVON;
		break;
	case DISOFF:
		state->display_on = false;
		break;
	case DISON:
		display_on(chip);
		break;
	case GAMSET:
	case MADCTL:
	case COLMOD:
		return PARAMETER_REQUIRED;
	default:
		return PARAMETER_UNLISTED;
	}
	return PARAMETER_STRAY;
}

static void write_register(struct chip *chip, uint8_t command, uint8_t value)
{
	chip_write(chip, command, value);
	for (size_t i = 0; i < ARRAY_SIZE(reset_values); i++)
		if (reset_values[i].address == command)
			state_of(chip)->configured |= 1U << i;
}

static bool is_read(uint8_t command)
{
	return command == RDDID1;
}

/* 9.2: chip select rises after each word, except that a read goes on with a dummy clock. */
static const struct nine_bit_commands commands = {
	.read_dummy_bits = 1,
	.is_read = is_read,
	.run = run_command,
	.write = write_register,
};

static uint16_t exchange(struct chip *chip, const struct frame *frame)
{
	chip_require_us(chip, "a frame", VDD_TO_SIGNALS_US, "VDD rose", chip->powered_us);
	chip_require_us(chip, "a frame", SLPOUT_TO_COMMAND_US, "SLPOUT", state_of(chip)->slpout_us);
	nine_bit_take(chip, &state_of(chip)->port, &commands, frame);
	/* Nothing else can be read, and it looks just like an idle SDO. */
	return ID1;
}

static bool is_sleep_command(const struct chip *chip, const struct frame *frame)
{
	return nine_bit_is_command(frame, SLPIN);
}

static void judge_video(struct chip *chip)
{
	if (chip->video && !chip->powered) {
		chip_violation(chip, "video started while unpowered");
	} else if (chip->video) {
		chip_require_us(chip, "video started", VDD_TO_SIGNALS_US, "VDD rose",
				chip->powered_us);
	} else {
		require_discharged(chip, "video stopped");
		if (chip->lit)
			chip_violation(chip, "video stopped with the backlight still on");
		else
			chip_require_us(chip, "video stopped", BACKLIGHT_MARGIN_US,
					"the backlight went off", chip->darkened_us);
	}
}

static void judge_light(struct chip *chip)
{
	if (state_of(chip)->display_on)
		chip_require_us(chip, "backlight on", SLPOUT_TO_STABLE_US, "SLPOUT", chip->woke_us);
	else
		chip_violation(chip, "backlight on before DISON");
	chip_require_us(chip, "backlight on", BACKLIGHT_MARGIN_US, "video started",
			chip->video_started_us);
}

/* The power on sequence sets MADCTL to C0h, so that counts as upright. */
static void draw(const struct chip *chip, struct picture *picture)
{
	const struct tx09d200vm0bpa *state = state_of(chip);

	picture->shown =
		state->display_on && chip_elapsed_us(chip, chip->woke_us) >= SLPOUT_TO_STABLE_US;
	picture->flip_x = !chip_field(chip, MADCTL, 6, 6);
	picture->flip_y = !chip_field(chip, MADCTL, 7, 7);
	picture->invert = state->invert;
}

const struct chip_type tx09d200vm0bpa_chip = {
	.model = "tx09d200vm0bpa",
	.size = sizeof(struct tx09d200vm0bpa),
	.pins = { "vdd" },
	.typical_frame_us = SECONDS(320 * 338) / 6500000, /* 9.4 */
	.register_bits = 8,
	.reset_values = reset_values,
	.reset_value_count = ARRAY_SIZE(reset_values),
	.reset = reset,
	.pin_changed = pin_changed,
	.exchange = exchange,
	.judge_video = judge_video,
	.judge_light = judge_light,
	.draw = draw,
	.is_sleep_command = is_sleep_command,
};
