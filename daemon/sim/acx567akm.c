/* The ACX567AKM's controller. The module datasheet numbers no sections, so headings are quoted. */
#include "sim/nine-bit.h"

enum {
	PIN_VBATT,
	PIN_VDD_18,
	PIN_RESET
};

#define RESET_PULSE_US 10 /* "Reset Timing", Trw */
#define RESET_TO_SLPOUT_US MS(120) /* "Reset Timing", note 3 */
#define SETTLE_US MS(5) /* the same note, and the restrictions of 01h, 10h and 11h */
#define SLEEP_CHANGE_US MS(120) /* the restrictions of 10h and 11h */
/* "Power ON and OFF Sequences". Its "RESETX has been released" is read as the fall of the pin. */
#define AWAKE_RESET_TO_OFF_US MS(120)
#define SLEEP_VIDEO_FRAMES 2 /* the descriptions of 10h and 11h */

#define CTRL_BCTRL 0x20
#define CTRL_LD 0x08
#define CTRL_BL 0x04
#define COLMOD_16_BITS 5
#define COLMOD_18_BITS 6
#define PARITY_COUNT_MAX 0x7f
#define PARITY_OVERFLOW 0x80

#define ID1 0x10
/* The datasheet leaves these two open, but for bit 7 of the first. */
#define ID2 0x81
#define ID3 0x56

/* The video's first pixel, with bits set that each narrower format loses. */
#define PIXEL_RED 0xe7
#define PIXEL_GREEN 0x9d
#define PIXEL_BLUE 0x5b

/* "Command Set". The pages for 56h and 5Eh misprint their codes. */
enum {
	NOP = 0x00,
	SWRESET = 0x01,
	RDNUMPE = 0x05,
	RDRED = 0x06,
	RDGREEN = 0x07,
	RDBLUE = 0x08,
	SLPIN = 0x10,
	SLPOUT = 0x11,
	DISPOFF = 0x28,
	DISPON = 0x29,
	MADCTL = 0x36,
	COLMOD = 0x3a,
	WRLCDBV = 0x51,
	RDLCDBV = 0x52,
	WRCTRLL = 0x53,
	RDCTRLL = 0x54,
	WRCABC = 0x55,
	RDCABC = 0x56,
	WRCABCMB = 0x5e,
	RDCABCMB = 0x5f,
	RDID1 = 0xda,
	RDID2 = 0xdb,
	RDID3 = 0xdc,
};

struct acx567akm {
	struct chip chip;
	struct nine_bit_port port;
	bool display_on;
	uint8_t parity_errors; /* as RDNUMPE gives them */

	/* These outlast a reset. */
	uint64_t reset_us; /* since when RESETX has been low with both rails up */
	uint64_t released_us; /* when it rose; TIME_NEVER if it has not, on these rails */
	bool was_awake; /* when RESETX last fell, on these rails */
	uint64_t settling_us; /* the last event after which commands must wait */
	const char *settling_cause;
};

static const struct chip_register reset_values[] = {
	{ MADCTL, 0x00 },  { COLMOD, 0x70 }, { WRLCDBV, 0x00 },
	{ WRCTRLL, 0x00 }, { WRCABC, 0x00 }, { WRCABCMB, 0x00 },
};

static struct acx567akm *state_of(const struct chip *chip)
{
	return container_of(chip, struct acx567akm, chip);
}

static void reset(struct chip *chip)
{
	struct acx567akm *state = state_of(chip);

	state->port = (struct nine_bit_port){ 0 };
	state->display_on = false;
	state->parity_errors = 0;
}

static void start_settling(struct chip *chip, const char *cause)
{
	state_of(chip)->settling_us = chip->now_us;
	state_of(chip)->settling_cause = cause;
}

static void require_blanked(struct chip *chip, const char *event)
{
	if (chip_require_asleep(chip, event))
		chip_require_last_frames(chip, event, SLEEP_VIDEO_FRAMES, "SLPIN");
}

/* "Power ON and OFF Sequences": the rails come and go in any order. */
static void rail_changed(struct chip *chip, size_t pin)
{
	struct acx567akm *state = state_of(chip);
	bool powered = chip->levels[PIN_VBATT] && chip->levels[PIN_VDD_18];
	const char *fall = pin == PIN_VBATT ? "VBATT fell" : "VDD_18 fell";

	if (powered == chip->powered)
		return;
	if (!powered)
		require_blanked(chip, fall);
	if (state->was_awake)
		chip_require_us(chip, fall, AWAKE_RESET_TO_OFF_US, "RESETX fell on an awake chip",
				state->reset_us);
	state->was_awake = false;
	state->reset_us = chip->now_us;
	state->released_us = TIME_NEVER;
	state->settling_us = TIME_NEVER;
	chip_set_powered(chip, powered);
}

static void reset_changed(struct chip *chip)
{
	struct acx567akm *state = state_of(chip);

	if (chip->levels[PIN_RESET]) {
		chip_require_us(chip, "RESETX rose", RESET_PULSE_US, "the reset began",
				state->reset_us);
		state->released_us = chip->now_us;
		start_settling(chip, "RESETX rose");
	} else {
		require_blanked(chip, "RESETX fell");
		state->was_awake = chip->awake;
		state->reset_us = chip->now_us;
		state->released_us = TIME_NEVER;
	}
	chip_reset(chip);
}

static void pin_changed(struct chip *chip, size_t pin)
{
	if (pin != PIN_RESET)
		rail_changed(chip, pin);
	else if (chip->powered)
		reset_changed(chip);
}

static void sleep_out(struct chip *chip)
{
	if (chip->awake)
		return;
	chip_require_us(chip, "SLPOUT", RESET_TO_SLPOUT_US, "RESETX rose",
			state_of(chip)->released_us);
	chip_require_us(chip, "SLPOUT", SLEEP_CHANGE_US, "SLPIN", chip->slept_us);
	chip_require_video(chip, "SLPOUT");
	if (chip->video)
		chip_require_frames(chip, "SLPOUT", SLEEP_VIDEO_FRAMES, "video started",
				    chip->video_started_us);
	chip_wake(chip);
	start_settling(chip, "SLPOUT");
}

static void sleep_in(struct chip *chip, const char *event)
{
	if (!chip->awake)
		return;
	chip_require_us(chip, event, SLEEP_CHANGE_US, "SLPOUT", chip->woke_us);
	chip_sleep(chip, event);
	start_settling(chip, event);
}

/* It is allowed while awake, and then binds the host as SLPIN does. It leaves COLMOD alone. */
static void software_reset(struct chip *chip)
{
	int colmod = chip->registers[COLMOD];

	sleep_in(chip, "SWRESET");
	chip_reset(chip);
	chip->registers[COLMOD] = colmod;
	start_settling(chip, "SWRESET");
}

static bool is_read(uint8_t command)
{
	return (command >= RDNUMPE && command <= RDBLUE) || command == RDLCDBV ||
	       command == RDCTRLL || command == RDCABC || command == RDCABCMB ||
	       (command >= RDID1 && command <= RDID3);
}

/* "Command Set", note 2. */
static enum parameter run_unlisted(struct chip *chip, uint8_t command)
{
	if ((command >= 0xb0 && command <= 0xd9) || command >= 0xde) {
		chip_violation(chip, "command %02Xh is for factory use", command);
		return PARAMETER_IGNORED;
	}
	return PARAMETER_UNLISTED;
}

static enum parameter run_command(struct chip *chip, uint8_t command)
{
	switch (command) {
	case NOP:
		break;
	case SWRESET:
		software_reset(chip);
		break;
	case SLPIN:
		sleep_in(chip, "SLPIN");
		break;
	case SLPOUT:
		sleep_out(chip);
		break;
	case DISPOFF:
	case DISPON:
		state_of(chip)->display_on = command == DISPON;
		break;
	case MADCTL:
	case COLMOD:
	case WRLCDBV:
	case WRCTRLL:
	case WRCABC:
	case WRCABCMB:
		return PARAMETER_REQUIRED;
	default:
		if (!is_read(command))
			return run_unlisted(chip, command);
	}
	return PARAMETER_STRAY;
}

static bool enables_light(unsigned int ctrl)
{
	return (ctrl & CTRL_BCTRL) && (ctrl & CTRL_BL);
}

/* The picture's content is unknown here, so CABC takes nothing off. */
static double own_light_percent(const struct chip *chip)
{
	return enables_light(chip->registers[WRCTRLL]) ? 100.0 * chip->registers[WRLCDBV] / 255 : 0;
}

static void write_register(struct chip *chip, uint8_t command, uint8_t value)
{
	chip_write(chip, command, value);
	chip_set_own_light(chip, own_light_percent(chip) > 0);
}

/* 06h to 08h: the narrower formats use bits 5..0, and 16 bits drops bit 0 of red and blue. */
static uint8_t read_pixel(const struct chip *chip, uint8_t value, uint8_t mask_in_16_bits)
{
	unsigned int format = chip_field(chip, COLMOD, 6, 4);

	if (!chip->video)
		return 0;
	if (format == COLMOD_16_BITS)
		return value & mask_in_16_bits;
	return format == COLMOD_18_BITS ? value & 0x3f : value;
}

static uint8_t read_parity_errors(struct chip *chip)
{
	uint8_t errors = state_of(chip)->parity_errors;

	state_of(chip)->parity_errors = 0;
	return errors;
}

static uint8_t answer(struct chip *chip, uint8_t command)
{
	switch (command) {
	case RDNUMPE:
		return read_parity_errors(chip);
	case RDRED:
		return read_pixel(chip, PIXEL_RED, 0x3e);
	case RDGREEN:
		return read_pixel(chip, PIXEL_GREEN, 0x3f);
	case RDBLUE:
		return read_pixel(chip, PIXEL_BLUE, 0x3e);
	case RDLCDBV:
		return chip->registers[WRCTRLL] & CTRL_BCTRL ? chip->registers[WRLCDBV] : 0;
	case RDCTRLL:
		return chip->registers[WRCTRLL] & (CTRL_BCTRL | CTRL_LD | CTRL_BL);
	case RDCABC:
		return chip->registers[WRCABC];
	case RDCABCMB:
		return chip->registers[WRCABCMB];
	case RDID1:
		return ID1;
	case RDID2:
		return ID2;
	default:
		return ID3;
	}
}

/* "8-bit Reading Function without Dummy Clock Cycle". */
static const struct nine_bit_commands commands = {
	.is_read = is_read,
	.run = run_command,
	.write = write_register,
};

/* What a host sends when it finds the rails on, and cannot know how far the last one got. */
static bool may_be_shutdown(const struct frame *frame)
{
	return (frame->tx & WORD_IS_PARAMETER) || frame->tx == WRLCDBV || frame->tx == WRCTRLL ||
	       frame->tx == DISPOFF || frame->tx == SLPIN;
}

static uint16_t exchange(struct chip *chip, const struct frame *frame)
{
	struct acx567akm *state = state_of(chip);
	bool in_reset = !chip->levels[PIN_RESET];

	if (state->released_us == TIME_NEVER && !may_be_shutdown(frame))
		chip_violation(chip, "frame %Xh sent %s", frame->tx,
			       in_reset ? "during reset" : "before a reset with both rails up");
	if (in_reset)
		return 0;
	chip_require_us(chip, "a frame", SETTLE_US, state->settling_cause, state->settling_us);
	return nine_bit_take(chip, &state->port, &commands, frame) ? answer(chip, frame->tx) : 0;
}

static bool is_sleep_command(const struct chip *chip, const struct frame *frame)
{
	return nine_bit_is_command(frame, SLPIN);
}

/* A host that sends word by word is stopped before it can show the parameter. */
static bool is_light_off_command(const struct frame *frames, size_t count)
{
	uint8_t value = count > 1 ? frames[1].tx & 0xff : 0;

	if (nine_bit_is_command(&frames[0], WRCTRLL))
		return !enables_light(value);
	return nine_bit_is_command(&frames[0], WRLCDBV) && value == 0;
}

static void count_parity_errors(struct chip *chip, unsigned int count)
{
	struct acx567akm *state = state_of(chip);
	uint64_t total = (uint64_t)state->parity_errors + count;

	state->parity_errors = MIN(total, PARITY_COUNT_MAX);
	if (total > PARITY_COUNT_MAX)
		state->parity_errors |= PARITY_OVERFLOW;
}

/* The datasheet sets no order between the video and the rails. */
static void judge_video(struct chip *chip)
{
	if (!chip->video)
		require_blanked(chip, "video stopped");
}

static void judge_light(struct chip *chip)
{
	if (!state_of(chip)->display_on)
		chip_violation(chip, "backlight on before DISPON");
}

static void draw(const struct chip *chip, struct picture *picture)
{
	picture->shown = state_of(chip)->display_on;
	picture->flip_x = chip_field(chip, MADCTL, 6, 6);
	picture->flip_y = chip_field(chip, MADCTL, 7, 7);
}

const struct chip_type acx567akm_chip = {
	.model = "acx567akm",
	.size = sizeof(struct acx567akm),
	.pins = { "vbatt", "vdd_18", "reset" },
	.typical_frame_us = SECONDS(352 * 488) / 10310000,
	.register_bits = 8,
	.reset_values = reset_values,
	.reset_value_count = ARRAY_SIZE(reset_values),
	.reset = reset,
	.pin_changed = pin_changed,
	.exchange = exchange,
	.judge_video = judge_video,
	.judge_light = judge_light,
	.draw = draw,
	.own_light_percent = own_light_percent,
	.is_sleep_command = is_sleep_command,
	.is_light_off_command = is_light_off_command,
	.count_parity_errors = count_parity_errors,
};
