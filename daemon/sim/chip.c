/* The behaviour, the kinds of rule and the description that all simulated chips share. */
#include "sim/chip.h"

#include "base/json.h"
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

struct chip *chip_new(const struct chip_type *type, const char *model,
		      const struct sim_hints *hints, uint64_t frame_us, uint64_t now_us)
{
	struct chip *chip = xcalloc(1, type->size);

	chip->type = type;
	chip->hints = hints;
	chip->frame_us = frame_us ? frame_us : type->typical_frame_us;
	chip->now_us = now_us;
	chip->video_started_us = TIME_NEVER;
	chip->video_lost_us = TIME_NEVER;
	chip->video_gap_us = TIME_NEVER;
	chip->refused_us = TIME_NEVER;
	chip->lit_us = TIME_NEVER;
	chip->darkened_us = TIME_NEVER;
	if (type->init)
		type->init(chip, model);
	chip_set_powered(chip, false);
	return chip;
}

void chip_free(struct chip *chip)
{
	if (chip->type->release)
		chip->type->release(chip);
	free(chip);
}

void chip_set_powered(struct chip *chip, bool powered)
{
	chip->powered = powered;
	chip->powered_us = powered ? chip->now_us : TIME_NEVER;
	chip->slept_us = TIME_NEVER;
	chip_reset(chip);
}

void chip_reset(struct chip *chip)
{
	chip->awake = false;
	chip->own_lit = false;
	chip->woke_us = TIME_NEVER;
	chip->refused_sleeps = 0;
	chip_reset_registers(chip);
	chip->type->reset(chip);
}

void chip_reset_registers(struct chip *chip)
{
	const struct chip_type *type = chip->type;

	for (size_t i = 0; i < CHIP_ADDRESSES; i++)
		chip->registers[i] = -1;
	for (size_t i = 0; i < type->reset_value_count; i++)
		chip->registers[type->reset_values[i].address] = type->reset_values[i].value;
}

void chip_wake(struct chip *chip)
{
	chip->awake = true;
	chip->woke_us = chip->now_us;
	chip->slept_us = TIME_NEVER;
	chip->awake_video_us = 0;
	chip->refused_sleeps = 0;
}

void chip_sleep(struct chip *chip, const char *event)
{
	if (!chip->awake)
		return;
	if (chip->lit || (chip->own_lit && chip->refused_light_offs < COMMAND_ATTEMPTS))
		chip_violation(chip, "%s with the backlight still on", event);
	chip->awake = false;
	chip->slept_us = chip->now_us;
}

static void judge_light(struct chip *chip)
{
	if (!chip->awake)
		chip_violation(chip, "backlight on while the chip was %s",
			       chip->powered ? "asleep" : "unpowered");
	else if (!chip->video)
		chip_violation(chip, "backlight on without video");
	else
		chip->type->judge_light(chip);
}

void chip_set_light(struct chip *chip, double percent)
{
	bool was_lit = chip->lit;

	chip->lit = percent > 0;
	if (chip->lit && !was_lit) {
		chip->lit_us = chip->now_us;
		judge_light(chip);
	}
	if (was_lit && !chip->lit)
		chip->darkened_us = chip->now_us;
	if (chip->lit && chip->type->judge_level)
		chip->type->judge_level(chip, percent);
}

void chip_set_own_light(struct chip *chip, bool lit)
{
	if (lit && !chip->own_lit) {
		chip->refused_light_offs = 0;
		judge_light(chip);
	}
	chip->own_lit = lit;
}

bool chip_misses_write(struct chip *chip)
{
	if (chip->writes_to_drop == 0)
		return false;
	chip->writes_to_drop--;
	return true;
}

void chip_write(struct chip *chip, uint8_t address, uint16_t value)
{
	if (!chip_misses_write(chip))
		chip->registers[address] = value;
}

unsigned int chip_field(const struct chip *chip, uint8_t address, int high, int low)
{
	return ((unsigned int)chip->registers[address] >> low) & ((1U << (high - low + 1)) - 1);
}

static bool is_driving(const struct chip *chip)
{
	return chip->type->is_driving ? chip->type->is_driving(chip) : chip->awake;
}

struct picture chip_draw(const struct chip *chip)
{
	struct picture picture = { .contrast = 1 };

	chip->type->draw(chip, &picture);
	picture.shown = picture.shown && is_driving(chip) && chip->video;
	return picture;
}

double chip_vcom_volts(const struct chip *chip)
{
	return chip->type->vcom ? chip->type->vcom->volts(chip) : NAN;
}

/* Where in its range the module's best level lies, from 0 to 1. */
static double best_share(const struct chip *chip)
{
	return (chip->serial_hash & 0xffff) / 65535.0;
}

/* In the middle half of the window, so that a search finds a slope on either side. */
double chip_best_vcom_code(const struct chip *chip)
{
	double low = chip->hints->vcom.min_code, high = chip->hints->vcom.max_code;

	return low + (high - low) * (0.25 + 0.5 * best_share(chip));
}

int chip_factory_miss(const struct chip *chip)
{
	static const int misses[] = { 0, 0, 0, 0, 0, 0, -2, 2, -3, 3, -4, 4 };

	return misses[(chip->serial_hash >> 16) % ARRAY_SIZE(misses)];
}

unsigned int chip_otp_vcom_code(const struct chip *chip)
{
	double code = round(chip_best_vcom_code(chip)) + chip_factory_miss(chip);

	return (unsigned int)fmin(fmax(code, chip->hints->vcom.min_code),
				  chip->hints->vcom.max_code);
}

double chip_best_vcom_volts(const struct chip *chip)
{
	const struct chip_vcom *vcom = chip->type->vcom;

	if (!vcom)
		return NAN;
	if (chip->hints)
		return vcom->code_volts(chip, chip_best_vcom_code(chip));
	return vcom->best_min_volts +
	       best_share(chip) * (vcom->best_max_volts - vcom->best_min_volts);
}

uint64_t chip_elapsed_us(const struct chip *chip, uint64_t since_us)
{
	return since_us == TIME_NEVER ? UINT64_MAX : chip->now_us - since_us;
}

bool happened_since(uint64_t event_us, uint64_t since_us)
{
	return event_us != TIME_NEVER && event_us >= since_us;
}

void chip_violation(struct chip *chip, const char *format, ...)
{
	struct violations *violations = chip->violations;
	char text[256];
	va_list args;

	if (!violations)
		return;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (violations->count < VIOLATIONS_KEPT)
		violations->texts[violations->count] = xstrdup(text);
	violations->count++;
}

void chip_require_us(struct chip *chip, const char *event, uint64_t wait_us, const char *cause,
		     uint64_t cause_us)
{
	uint64_t elapsed_us = chip_elapsed_us(chip, cause_us);

	if (elapsed_us >= wait_us)
		return;
	if (wait_us < MS(1))
		chip_violation(chip, "%s %" PRIu64 " us after %s; needs %" PRIu64 " us", event,
			       elapsed_us, cause, wait_us);
	else
		chip_violation(chip, "%s %g ms after %s; needs %g ms", event, elapsed_us / 1e3,
			       cause, wait_us / 1e3);
}

void chip_require_frames(struct chip *chip, const char *event, unsigned int frames,
			 const char *cause, uint64_t cause_us)
{
	uint64_t elapsed_us = chip_elapsed_us(chip, cause_us);

	/* Rounded down, so that a near miss does not read as the minimum itself. */
	if (elapsed_us < frames * chip->frame_us)
		chip_violation(chip, "%s %.1f frames after %s; needs %u", event,
			       floor(10.0 * elapsed_us / chip->frame_us) / 10, cause, frames);
}

void chip_require_last_frames(struct chip *chip, const char *event, unsigned int frames,
			      const char *cause)
{
	if (!happened_since(chip->video_gap_us, chip->slept_us))
		chip_require_frames(chip, event, frames, cause, chip->slept_us);
}

void chip_require_video(struct chip *chip, const char *event)
{
	uint64_t lost_for_us = chip_elapsed_us(chip, chip->video_lost_us);

	/* A host gets one frame to heed the news of a loss. */
	if (!chip->video)
		chip_violation(chip, "%s without video", event);
	else if (chip->video_lost_us != TIME_NEVER && lost_for_us > chip->frame_us)
		chip_violation(chip, "%s without video, %g ms after its loss was reported", event,
			       lost_for_us / 1e3);
}

bool chip_require_asleep(struct chip *chip, const char *event)
{
	if (chip->awake && chip->refused_sleeps < COMMAND_ATTEMPTS)
		chip_violation(chip, "%s while the chip was awake", event);
	return !chip->awake;
}

static json_t *describe_registers(const struct chip *chip)
{
	json_t *registers = json_object();
	int digits = chip->type->register_bits / 4;
	char key[8];

	for (unsigned int address = 0; address < CHIP_ADDRESSES; address++) {
		if (chip->registers[address] < 0)
			continue;
		snprintf(key, sizeof(key), "0x%02x", address);
		json_object_set_new(registers, key,
				    json_sprintf("0x%0*x", digits, chip->registers[address]));
	}
	return registers;
}

static json_t *describe_violations(const struct violations *violations)
{
	json_t *texts = json_array();

	for (size_t i = 0; i < MIN(violations->count, VIOLATIONS_KEPT); i++)
		json_array_append_new(texts, json_string(violations->texts[i]));
	return texts;
}

static json_t *describe_picture(struct picture picture)
{
	return json_pack("{sb sb sb sb so so}", "shown", picture.shown, "flip_x", picture.flip_x,
			 "flip_y", picture.flip_y, "invert", picture.invert, "brightness",
			 json_rounded(picture.brightness, 3), "contrast",
			 json_rounded(picture.contrast, 3));
}

json_t *chip_describe(const struct chip *chip, const struct violations *violations,
		      double backlight_percent)
{
	json_t *object = json_object();

	json_object_set_new(object, "registers", describe_registers(chip));
	json_object_set_new(object, "violations", describe_violations(violations));
	json_object_set_new(object, "best_vcom", json_rounded(chip_best_vcom_volts(chip), 3));
	json_object_set_new(object, "vcom", json_rounded(chip_vcom_volts(chip), 3));
	json_object_set_new(object, "powered", json_boolean(chip->powered));
	json_object_set_new(object, "awake", json_boolean(is_driving(chip)));
	json_object_set_new(object, "backlight", json_rounded(backlight_percent, 2));
	json_object_set_new(object, "video", json_boolean(chip->video));
	json_object_set_new(object, "picture", describe_picture(chip_draw(chip)));
	if (chip->type->describe)
		chip->type->describe(chip, object);
	return object;
}
