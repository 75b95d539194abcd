/*
 * A chip with the MIPI display command set, and with the constants of one controller. The four
 * datasheets that mipi-controllers.c names agree on the waits; the other chips are assumed to.
 */
#include "sim/mipi-controllers.h"
#include "sim/mipi-memory.h"
#include "sim/mipi-pages.h"
#include "sim/mipi-port.h"

#include <math.h>
#include <stdio.h>

enum {
	PIN_VDD,
	PIN_VDDI,
	PIN_RESET
};

enum {
	NOP = 0x00,
	SWRESET = 0x01,
	RDDPM = 0x0a,
	RDDMADCTL = 0x0b,
	RDDCOLMOD = 0x0c,
	SLPIN = 0x10,
	SLPOUT = 0x11,
	INVOFF = 0x20,
	INVON = 0x21,
	DISPOFF = 0x28,
	DISPON = 0x29,
	MADCTL = 0x36,
	COLMOD = 0x3a,
	FIRST_MAKERS_COMMAND = 0xb0,
	KEY = 0xff,
};

#define MODE_AWAKE 0x90 /* with the booster on */
#define MODE_NORMAL 0x08
#define MODE_DISPLAY_ON 0x04

#define RESET_PULSE_US 10
#define COMMAND_WAIT_US MS(5) /* after a reset, sleep-out or sleep-in */
#define SETTLE_US MS(120) /* until any of those has run its course */
#define LAST_FRAMES 2 /* ST7701S, page 200 */
#define ASSUMED_STEP_VOLTS 0.0125

struct mipi {
	struct chip chip;
	struct mipi_controller controller;
	struct mipi_port port;
	struct mipi_memory memory;
	struct mipi_pages pages;
	enum {
		WRITE_AWAITED,
		WRITE_TAKEN,
		WRITE_IGNORED,
	} write; /* what becomes of the last command's parameters */
	bool display_on;
	bool inverted;
	uint64_t pulse_us; /* when the reset line last fell */
	uint64_t reset_us; /* when the last reset of any kind ended */
};

static struct mipi *state_of(const struct chip *chip)
{
	return container_of(chip, struct mipi, chip);
}

static void init(struct chip *chip, const char *model)
{
	state_of(chip)->controller = mipi_controller_of(model, chip->hints);
}

static void release(struct chip *chip)
{
	mipi_memory_clear(&state_of(chip)->memory);
}

static void reset(struct chip *chip)
{
	struct mipi *mipi = state_of(chip);

	mipi_memory_clear(&mipi->memory);
	mipi->port = (struct mipi_port){ 0 };
	mipi->pages = (struct mipi_pages){ 0 };
	mipi->display_on = false;
	mipi->inverted = false;
}

static uint32_t place_of(const struct mipi *mipi, const struct sim_bits *bits)
{
	int shift = mipi->controller.traits.wide_addresses ? 0 : 8;

	return MIPI_PLACE(bits->page, (bits->command << shift) + bits->parameter);
}

static unsigned int width_of(const struct sim_bits *bits)
{
	return bits->high - bits->low + 1;
}

/* `unwritten` stands in for a byte that has not been sent. */
static unsigned int read_bits(const struct mipi *mipi, const struct sim_bits *bits,
			      unsigned int unwritten)
{
	int byte = mipi_memory_get(&mipi->memory, place_of(mipi, bits));

	return (byte < 0 ? unwritten : (unsigned int)byte >> bits->low) &
	       ((1U << width_of(bits)) - 1);
}

/* A reset has loaded the OTP value into whatever part of the register has not been written. */
static unsigned int vcom_code(const struct mipi *mipi)
{
	const struct mipi_controller *controller = &mipi->controller;
	unsigned int otp_code = chip_otp_vcom_code(&mipi->chip), code = 0, shift = 0;

	if (controller->vcom_source.command && !read_bits(mipi, &controller->vcom_source, 0))
		return otp_code;
	for (size_t i = controller->traits.vcom.count; i-- > 0;) {
		const struct sim_bits *part = &controller->traits.vcom.parts[i];

		code |= read_bits(mipi, part, otp_code >> shift) << shift;
		shift += width_of(part);
	}
	return code;
}

static double code_volts(const struct chip *chip, double code)
{
	const struct mipi_controller *controller = &state_of(chip)->controller;
	const struct sim_hints *traits = &controller->traits;

	if (!traits->vcom.count)
		return NAN;
	if (traits->vcom.step_volts == 0)
		return ASSUMED_STEP_VOLTS * code;
	if (controller->code_0_is_0_volts && code == 0)
		return 0;
	return traits->vcom.offset_volts + traits->vcom.step_volts * code;
}

static double vcom_volts(const struct chip *chip)
{
	return code_volts(chip, vcom_code(state_of(chip)));
}

static void require_dark(struct chip *chip, const char *event)
{
	if (chip->lit && chip->awake && state_of(chip)->display_on)
		chip_violation(chip, "%s with the backlight still on", event);
}

static void rail_changed(struct chip *chip, size_t pin)
{
	const char *event = pin == PIN_VDD ? "VDD fell" : "VDDI fell";
	bool powered = chip->levels[PIN_VDD] && chip->levels[PIN_VDDI];

	if (powered == chip->powered)
		return;
	if (!powered && chip_require_asleep(chip, event))
		chip_require_us(chip, event, SETTLE_US, "sleep-in", chip->slept_us);
	/* A pulse that began earlier counts only from the moment the chip can feel it. */
	state_of(chip)->pulse_us = state_of(chip)->reset_us = chip->now_us;
	chip_set_powered(chip, powered);
}

/* The datasheets allow a reset at any time: the chip blanks the glass by itself. */
static void reset_changed(struct chip *chip)
{
	struct mipi *mipi = state_of(chip);

	if (chip->levels[PIN_RESET]) {
		chip_require_us(chip, "reset rose", RESET_PULSE_US, "it fell", mipi->pulse_us);
		mipi->reset_us = chip->now_us;
	} else {
		require_dark(chip, "reset fell");
		mipi->pulse_us = chip->now_us;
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

static void reset_by_command(struct chip *chip)
{
	require_dark(chip, "software reset");
	if (chip->awake)
		chip_require_us(chip, "software reset", SETTLE_US, "sleep-out", chip->woke_us);
	chip_reset(chip);
	state_of(chip)->reset_us = chip->now_us;
}

static void sleep_out(struct chip *chip)
{
	struct mipi *mipi = state_of(chip);
	const struct sim_hints *traits = &mipi->controller.traits;

	if (chip->awake)
		return;
	chip_require_us(chip, "sleep-out", SETTLE_US, "the reset", mipi->reset_us);
	chip_require_us(chip, "sleep-out", SETTLE_US, "sleep-in", chip->slept_us);
	/* A loss that comes in mid-list is excused: the chip blanks by its own oscillator. */
	if (!chip->video)
		chip_violation(chip, "sleep-out without video");
	chip_wake(chip);
	for (size_t i = 0; mipi->controller.wake_loads_otp && i < traits->vcom.count; i++)
		mipi_memory_forget(&mipi->memory, place_of(mipi, &traits->vcom.parts[i]));
}

static void sleep_in(struct chip *chip)
{
	if (chip->awake)
		chip_require_us(chip, "sleep-in", SETTLE_US, "sleep-out", chip->woke_us);
	chip_sleep(chip, "sleep-in");
}

/* Returns whether it is one of the standard commands that act, and take no parameter. */
static bool act(struct chip *chip, uint8_t command)
{
	struct mipi *mipi = state_of(chip);

	switch (command) {
	case NOP:
		return true;
	case SWRESET:
		reset_by_command(chip);
		return true;
	case SLPIN:
		sleep_in(chip);
		return true;
	case SLPOUT:
		sleep_out(chip);
		return true;
	case INVOFF:
	case INVON:
		mipi->inverted = command == INVON;
		return true;
	case DISPOFF:
		require_dark(chip, "display-off");
		mipi->display_on = false;
		return true;
	case DISPON:
		mipi->display_on = true;
		return true;
	default:
		return false;
	}
}

static uint8_t page_of(const struct mipi *mipi, uint8_t command)
{
	return mipi_pages_find(&mipi->pages, &mipi->controller.traits, command);
}

static bool burns(const struct mipi *mipi, uint8_t command)
{
	const struct mipi_command *list = mipi->controller.burns;

	for (size_t i = 0; i < MIPI_BURNS_MAX && list[i].command; i++)
		if (list[i].page == page_of(mipi, command) && list[i].command == command)
			return true;
	return false;
}

static bool is_shut(const struct mipi *mipi, uint8_t command)
{
	int key = mipi_memory_get(&mipi->memory, MIPI_PLACE(0, KEY << 8));

	return mipi->controller.key && key >= 0 && key != mipi->controller.key &&
	       command >= FIRST_MAKERS_COMMAND && command != KEY;
}

/* The event is put into words only when a wait may be short, since lists are long. */
static void judge_waits(struct chip *chip, uint8_t command)
{
	const struct {
		const char *name;
		uint64_t us;
	} causes[] = {
		{ "the reset", state_of(chip)->reset_us },
		{ "sleep-out", chip->woke_us },
		{ "sleep-in", chip->slept_us },
	};
	char event[16];

	for (size_t i = 0; i < ARRAY_SIZE(causes); i++) {
		if (chip_elapsed_us(chip, causes[i].us) >= COMMAND_WAIT_US)
			continue;
		snprintf(event, sizeof(event), "command %02Xh", command);
		chip_require_us(chip, event, COMMAND_WAIT_US, causes[i].name, causes[i].us);
	}
}

static void take_command(struct chip *chip, uint16_t address)
{
	struct mipi *mipi = state_of(chip);
	uint8_t command = address >> 8;
	bool acted;

	judge_waits(chip, command);
	mipi_pages_take(&mipi->pages, &mipi->controller.traits, command);
	if (burns(mipi, command))
		chip_violation(chip, "command %02Xh on page %02Xh burns the chip's memory", command,
			       mipi->pages.current);
	acted = page_of(mipi, command) == 0 && (address & 0xff) == 0 && act(chip, command);
	mipi->write = acted || mipi_pages_is_select(&mipi->controller.traits, command) ||
				      is_shut(mipi, command)
			      ? WRITE_IGNORED
			      : WRITE_AWAITED;
}

static void take_parameter(struct chip *chip, uint16_t address, uint8_t value)
{
	struct mipi *mipi = state_of(chip);

	if (mipi->write == WRITE_AWAITED)
		mipi->write = chip_misses_write(chip) ? WRITE_IGNORED : WRITE_TAKEN;
	if (mipi->write == WRITE_TAKEN)
		mipi_memory_set(&mipi->memory, MIPI_PLACE(page_of(mipi, address >> 8), address),
				value);
	mipi_pages_take(&mipi->pages, &mipi->controller.traits, MIPI_WORD_IS_PARAMETER | value);
}

static uint8_t read_byte(const struct mipi *mipi, uint8_t page, uint16_t address)
{
	return MAX(mipi_memory_get(&mipi->memory, MIPI_PLACE(page, address)), 0);
}

static uint8_t take_read(struct chip *chip, uint16_t address)
{
	const struct mipi *mipi = state_of(chip);
	const struct sim_hints *traits = &mipi->controller.traits;
	uint8_t page = page_of(mipi, address >> 8);

	if (page)
		return read_byte(mipi, page, address);
	for (size_t i = 0; i < traits->id_count; i++)
		if (address == traits->ids[i].command << 8)
			return traits->ids[i].value;
	switch (address) {
	case RDDPM << 8:
		return MODE_NORMAL | (chip->awake ? MODE_AWAKE : 0) |
		       (mipi->display_on ? MODE_DISPLAY_ON : 0);
	case RDDMADCTL << 8:
		return read_byte(mipi, 0, MADCTL << 8);
	case RDDCOLMOD << 8:
		return read_byte(mipi, 0, COLMOD << 8);
	default:
		return read_byte(mipi, 0, address);
	}
}

static uint16_t exchange(struct chip *chip, const struct frame *frame)
{
	static const struct mipi_listener listener = { take_command, take_parameter, take_read };

	if (chip->levels[PIN_RESET])
		return mipi_port_take(chip, &state_of(chip)->port, &listener, frame);
	chip_violation(chip, "frame %Xh sent during reset", frame->tx);
	return 0;
}

static void judge_video(struct chip *chip)
{
	if (!chip->video && chip_require_asleep(chip, "video stopped"))
		chip_require_last_frames(chip, "video stopped", LAST_FRAMES, "sleep-in");
}

static void judge_light(struct chip *chip)
{
	if (!state_of(chip)->display_on)
		chip_violation(chip, "backlight on while the display was off");
	chip_require_us(chip, "backlight on", SETTLE_US, "sleep-out", chip->woke_us);
}

static bool is_flipped(const struct mipi *mipi, const struct sim_bits *bits)
{
	bool flipped = false;

	for (size_t i = 0; i < MIPI_FLIP_BITS && bits[i].command; i++)
		flipped ^= read_bits(mipi, &bits[i], 0);
	return flipped;
}

static void draw(const struct chip *chip, struct picture *picture)
{
	const struct mipi *mipi = state_of(chip);

	picture->shown = mipi->display_on && chip_elapsed_us(chip, chip->woke_us) >= SETTLE_US;
	picture->flip_x = is_flipped(mipi, mipi->controller.flip_x);
	picture->flip_y = is_flipped(mipi, mipi->controller.flip_y);
	picture->invert = mipi->inverted;
}

/* The way down may open with any command, and once that is refused sleep-in is never reached. */
static bool is_sleep_command(const struct chip *chip, const struct frame *frame)
{
	return !chip->lit;
}

static void garble(struct chip *chip)
{
	struct mipi *mipi = state_of(chip);

	mipi_memory_garble(&mipi->memory);
	mipi->pages.current = mipi->controller.other_page;
}

static int read_register(const struct chip *chip, unsigned int place)
{
	return mipi_memory_get(&state_of(chip)->memory, place);
}

static void describe(const struct chip *chip, json_t *object)
{
	const struct mipi *mipi = state_of(chip);
	const struct sim_hints *traits = &mipi->controller.traits;

	json_object_set_new(object, "registers",
			    mipi_memory_describe(&mipi->memory, traits->wide_addresses));
	json_object_set_new(object, "page", json_integer(mipi->pages.current));
	if (!traits->vcom.count)
		return;
	json_object_set_new(object, "vcom_code", json_integer(vcom_code(mipi)));
	json_object_set_new(object, "best_vcom_code",
			    json_integer(lround(chip_best_vcom_code(chip))));
	if (traits->vcom.step_volts == 0) {
		json_object_set_new(object, "vcom", json_null());
		json_object_set_new(object, "best_vcom", json_null());
	}
}

static const struct chip_vcom vcom = {
	.volts = vcom_volts,
	.code_volts = code_volts,
};

const struct chip_type mipi_chip = {
	.model = "MIPI-style chip",
	.size = sizeof(struct mipi),
	.pins = { "vdd", "vddi", "reset" },
	.layouts = { [MIPI_9_BIT] = "9-bit", [MIPI_8_BIT] = "8-bit", [MIPI_16_BIT] = "16-bit" },
	.typical_frame_us = SECONDS(1) / 60,
	.vcom = &vcom,
	.reset = reset,
	.pin_changed = pin_changed,
	.exchange = exchange,
	.judge_video = judge_video,
	.judge_light = judge_light,
	.draw = draw,
	.is_sleep_command = is_sleep_command,
	.init = init,
	.release = release,
	.garble = garble,
	.read_register = read_register,
	.describe = describe,
};
