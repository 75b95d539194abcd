/* The hardware ports, through which the host reaches both copies of the chip. */
#include "sim/internal.h"

#include <math.h>
#include <string.h>

/*
 * When a failed transfer strands VCOM halfway through a change, the host has this long to retry or
 * to go to sleep. It may have to finish a power step first, and the longest takes 81 frames.
 */
#define VCOM_REPAIR_FRAMES 120

#define NAP_MS 10
/* A host that has waited this long for one transfer may give the bus up. */
#define HUNG_MS 5000

/* Notes what the host has tried, for the rules that it cannot keep without the bus. */
static void refuse(struct sim *sim, const struct frame *frames, size_t count)
{
	const struct chip_type *type = sim->type;
	struct chip *chip = sim->judged;

	chip->interrupted = true;
	chip->refused_us = chip->now_us;
	if (count > 0 && type->is_sleep_command && type->is_sleep_command(chip, &frames[0]))
		chip->refused_sleeps++;
	if (count > 0 && type->is_light_off_command && type->is_light_off_command(frames, count))
		chip->refused_light_offs++;
	if (sim->vcom_is_astray && sim->vcom_due_us != TIME_NEVER)
		sim->vcom_due_us = chip->now_us + VCOM_REPAIR_FRAMES * chip->frame_us;
}

static uint32_t last_bits(uint32_t value, unsigned int bits)
{
	return bits < 32 ? value & ((1U << bits) - 1) : value;
}

static uint16_t deliver(struct chip *chip, struct frame frame)
{
	uint16_t reply = 0;

	frame.tx = last_bits(frame.tx, frame.tx_bits);
	if (chip->powered)
		reply = chip->type->exchange(chip, &frame);
	else
		chip_violation(chip, "frame %Xh sent while unpowered", frame.tx);
	chip->interrupted = false;
	return last_bits(reply, frame.rx_bits);
}

/* A working bus breaks a row of refusals, unless the host already had reason to give up. */
static void break_row(unsigned int *refusals)
{
	if (*refusals < COMMAND_ATTEMPTS)
		*refusals = 0;
}

static int carry(struct sim *sim, struct frame *frames, size_t count, struct error *error)
{
	ENTER(sim);
	sim->hung_us = sim->transfer_ms > HUNG_MS ? sim->judged->now_us + MS(HUNG_MS) : TIME_NEVER;
	if (sim->transfers_to_fail > 0) {
		sim->transfers_to_fail--;
		refuse(sim, frames, count);
		return error_set(error, EIO, "the simulated bus failed");
	}
	break_row(&sim->judged->refused_sleeps);
	break_row(&sim->judged->refused_light_offs);
	for (size_t i = 0; i < count; i++) {
		deliver(sim->judged, frames[i]);
		frames[i].rx = deliver(sim->actual, frames[i]);
	}
	return 0;
}

static int spi_transfer(struct spi *spi, struct frame *frames, size_t count, struct error *error)
{
	struct sim *sim = container_of(spi, struct sim, spi);
	int r = carry(sim, frames, count, error);

	/* In naps, so that clearing the fault ends a long one. */
	for (int ms = 0, left; (left = sim->transfer_ms - ms) > 0; ms += NAP_MS)
		sim->clock->sleep(sim->clock, MS(MIN(left, NAP_MS)));
	return r;
}

static void set_level(struct chip *chip, size_t pin, bool level)
{
	if (chip->levels[pin] == level)
		return;
	chip->levels[pin] = level;
	chip->type->pin_changed(chip, pin);
}

static int line_set(struct line *port, bool level, struct error *error)
{
	struct sim_line *line = container_of(port, struct sim_line, port);

	ENTER(line->sim);
	set_level(line->sim->actual, line->pin, level);
	set_level(line->sim->judged, line->pin, level);
	return 0;
}

static int line_get(struct line *port, struct error *error)
{
	struct sim_line *line = container_of(port, struct sim_line, port);

	ENTER(line->sim);
	return line->sim->actual->levels[line->pin];
}

static int backlight_set(struct backlight *backlight, double percent, struct error *error)
{
	struct sim *sim = container_of(backlight, struct sim, backlight);

	ENTER(sim);
	sim->backlight_percent = percent;
	chip_set_light(sim->actual, percent);
	chip_set_light(sim->judged, percent);
	return 0;
}

static int backlight_is_lit(struct backlight *backlight, struct error *error)
{
	struct sim *sim = container_of(backlight, struct sim, backlight);

	ENTER(sim);
	return sim->backlight_percent > 0;
}

static int dac_set(struct dac *dac, double volts, struct error *error)
{
	struct sim *sim = container_of(dac, struct sim, dac);

	ENTER(sim);
	sim->actual->dac_volts = sim->judged->dac_volts = volts;
	sim->type->vcom->judge_dac(sim->judged);
	return 0;
}

static int sensor_sample(struct sensor *sensor, double *level, struct error *error)
{
	struct sim *sim = container_of(sensor, struct sim, sensor);
	ENTER(sim);
	const struct light light = {
		.module = sim->actual->serial_hash,
		.backlight_percent = sim_backlight_percent(sim),
		.vcom_error_volts = sim_shows_picture(sim)
					    ? sim_vcom_volts(sim) - sim_best_vcom_volts(sim)
					    : NAN,
		.now_us = clock_now_us(sim->clock),
		.frame_us = sim->actual->frame_us,
	};

	*level = photodiode_sample(&sim->photodiode, &light);
	return 0;
}

static void set_video(struct chip *chip, bool on)
{
	if (on && !chip->video)
		chip->video_started_us = chip->now_us;
	chip->video = on;
}

static int video_enable(struct video *video, bool on, struct error *error)
{
	struct sim *sim = container_of(video, struct sim, video);

	ENTER(sim);
	if (sim->judged->video == on)
		return 0;
	set_video(sim->judged, on);
	set_video(sim->actual, on && !video->lost);
	/* Switching off a source that has already stopped takes nothing from the chip. */
	if (on || !video->lost)
		sim->type->judge_video(sim->judged);
	return 0;
}

void sim_set_video_lost(struct sim *sim, bool lost)
{
	struct video *video = &sim->video;

	if (video->lost == lost)
		return;
	video->lost = lost;
	set_video(sim->actual, sim->judged->video && !lost);
	sim->judged->video_gap_us = sim->judged->now_us;
	sim->judged->video_lost_us = lost && video->changed ? sim->judged->now_us : TIME_NEVER;
	if (video->changed)
		video->changed(video->data);
}

void sim_init_ports(struct sim *sim)
{
	sim->spi.transfer = spi_transfer;
	for (size_t pin = 0; pin < LINES_MAX; pin++)
		sim->lines[pin] =
			(struct sim_line){ { .set = line_set, .get = line_get }, sim, pin };
	sim->backlight.set = backlight_set;
	sim->backlight.is_lit = backlight_is_lit;
	sim->backlight.dimmable = true;
	sim->dac.set = dac_set;
	sim->sensor.sample = sensor_sample;
	sim->video.enable = video_enable;
}

struct spi *sim_spi(struct sim *sim)
{
	return &sim->spi;
}

struct line *sim_line(struct sim *sim, const char *pin)
{
	for (size_t i = 0; i < LINES_MAX && sim->type->pins[i]; i++)
		if (strcmp(sim->type->pins[i], pin) == 0)
			return &sim->lines[i].port;
	return NULL;
}

struct backlight *sim_backlight(struct sim *sim)
{
	return &sim->backlight;
}

struct dac *sim_dac(struct sim *sim)
{
	return sim->type->vcom && sim->type->vcom->judge_dac ? &sim->dac : NULL;
}

struct sensor *sim_sensor(struct sim *sim)
{
	return &sim->sensor;
}

struct video *sim_video(struct sim *sim)
{
	return &sim->video;
}

/* How the board brings that about at its own power-up is not the host's doing, and is not judged.
 */
void sim_strap(struct sim *sim, const char *pin, bool level)
{
	struct chip *chips[] = { sim->actual, sim->judged };
	struct line *line = sim_line(sim, pin);

	sim->judged->violations = NULL;
	for (size_t i = 0; i < ARRAY_SIZE(chips); i++) {
		chips[i]->now_us = 0;
		if (line)
			set_level(chips[i], container_of(line, struct sim_line, port)->pin, level);
		else if (strcmp(pin, "video") == 0)
			set_video(chips[i], level);
		else
			sim->backlight_percent = level ? 100 : 0;
	}
	sim->judged->violations = &sim->violations;
}

bool sim_may_block(struct sim *sim)
{
	return sim->transfer_ms >= 0;
}
