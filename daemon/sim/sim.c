/*
 * The simulator's ports, faults and reports.
 *
 * Each chip exists twice. The actual one suffers the injected faults, answers reads and makes the
 * picture. The judged one gets the same lines and frames, but no stray reset, dropped write or gap
 * in the video: it is the chip that the host has every reason to believe in, and the rules are
 * checked on it alone. So a fault never costs the host a violation, and never hides one.
 */
#include "sim/sim.h"

#include "sim/chip.h"
#include "sim/photodiode.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

/*
 * When a failed transfer strands VCOM halfway through a change, the host has this long to retry or
 * to go to sleep. It may have to finish a power step first, and the longest takes 81 frames.
 */
#define VCOM_REPAIR_FRAMES 120

#define NAP_MS 10
/* A host that has waited this long for one transfer may give the bus up. */
#define HUNG_MS 5000

static const struct chip_type *const chip_types[] = {
	&a030dw01_chip, &acx567akm_chip, &pd035qx2_chip, &pd050qx1_chip, &tx09d200vm0bpa_chip,
};

struct sim_line {
	struct line port;
	struct sim *sim;
	size_t pin;
};

struct sim {
	struct clock *clock;
	pthread_mutex_t mutex;
	const struct chip_type *type;
	struct sim_hints hints;
	struct chip *actual;
	struct chip *judged;
	struct violations violations;

	struct spi spi;
	struct sim_line lines[LINES_MAX];
	struct backlight backlight;
	struct dac dac;
	struct video video;
	struct sensor sensor;
	struct photodiode photodiode;

	double backlight_percent; /* of the board's driver */
	unsigned int transfers_to_fail;
	atomic_int transfer_ms; /* -1 unless the bus is slow */
	uint64_t hung_us; /* when the last transfer will have taken too long, or TIME_NEVER */
	bool vcom_is_astray;
	uint64_t vcom_due_us; /* when that becomes a violation; TIME_NEVER once it has */
};

/* The state has stood since the last call, so a stray VCOM began no later than that. */
static void judge_vcom(struct sim *sim, uint64_t now_us)
{
	const struct chip_vcom *vcom = sim->type->vcom;
	struct chip *chip = sim->judged;
	bool was_astray = sim->vcom_is_astray;
	struct error why;

	sim->vcom_is_astray = vcom && vcom->is_within_limits && chip->awake &&
			      !vcom->is_within_limits(chip, &why);
	if (!sim->vcom_is_astray)
		return;
	if (!was_astray)
		sim->vcom_due_us = chip->now_us + chip->frame_us;
	if (now_us >= sim->vcom_due_us) {
		chip_violation(chip, "%s", why.text);
		sim->vcom_due_us = TIME_NEVER;
	}
}

static void advance(struct chip *chip, uint64_t now_us)
{
	if (chip->type->pass_time)
		chip->type->pass_time(chip, now_us);
	if (chip->awake && chip->video)
		chip->awake_video_us += now_us - chip->now_us;
	chip->now_us = now_us;
}

static void catch_up(struct sim *sim)
{
	uint64_t now_us = clock_now_us(sim->clock);

	judge_vcom(sim, now_us);
	advance(sim->actual, now_us);
	advance(sim->judged, now_us);
	if (sim->video.lost)
		sim->judged->video_gap_us = now_us;
	/* A bus that hangs has as good as refused every command. */
	if (now_us >= sim->hung_us) {
		sim->judged->refused_sleeps = sim->judged->refused_light_offs = COMMAND_ATTEMPTS;
		sim->hung_us = TIME_NEVER;
	}
}

static struct sim *enter(struct sim *sim)
{
	pthread_mutex_lock(&sim->mutex);
	catch_up(sim);
	return sim;
}

static void leave(struct sim *const *sim)
{
	pthread_mutex_unlock(&(*sim)->mutex);
}

/* Has the simulator, brought up to date, to itself until the end of the block. */
#define ENTER(which) struct sim *entered __attribute__((cleanup(leave), unused)) = enter(which)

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

static void set_video_lost(struct sim *sim, bool lost)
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

static const struct chip_type *find_type(const char *model, bool has_hints)
{
	if (has_hints)
		return strcmp(model, pd035qx2_chip.model) == 0 ? &pd035qx2_chip : &mipi_chip;
	for (size_t i = 0; i < ARRAY_SIZE(chip_types); i++)
		if (strcmp(chip_types[i]->model, model) == 0)
			return chip_types[i];
	return NULL;
}

/* Returns its index, or -1. A chip with only one layout has it under any name. */
static int find_layout(const struct chip_type *type, const char *name)
{
	if (!name || !type->layouts[0])
		return 0;
	for (int i = 0; i < LAYOUTS_MAX && type->layouts[i]; i++)
		if (strcmp(type->layouts[i], name) == 0)
			return i;
	return -1;
}

struct sim *sim_new(const char *model, struct clock *clock, const struct sim_options *options)
{
	const struct sim_hints *hints = options ? options->hints : NULL;
	const struct chip_type *type = find_type(model, hints);
	uint64_t frame_us = options ? options->frame_us : 0;
	int layout = type ? find_layout(type, options ? options->frame : NULL) : -1;
	struct sim *sim;

	if (layout < 0)
		return NULL;
	sim = xcalloc(1, sizeof(*sim));
	sim->clock = clock;
	sim->mutex = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
	sim->hung_us = TIME_NEVER;
	sim->transfer_ms = -1;
	sim->type = type;
	if (hints) {
		sim->hints = *hints;
		hints = &sim->hints;
	}
	sim->actual = chip_new(type, model, hints, frame_us, clock_now_us(clock));
	sim->judged = chip_new(type, model, hints, frame_us, clock_now_us(clock));
	sim->actual->layout = sim->judged->layout = layout;
	sim->judged->lamp_is_regulated = options && options->lamp_is_regulated;
	sim->judged->violations = &sim->violations;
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
	sim_set_serial(sim, options ? options->serial : NULL);
	return sim;
}

void sim_free(struct sim *sim)
{
	if (!sim)
		return;
	for (size_t i = 0; i < VIOLATIONS_KEPT; i++)
		free(sim->violations.texts[i]);
	chip_free(sim->actual);
	chip_free(sim->judged);
	free(sim);
}

/* FNV-1a, stirred at the end so that neighbouring serial numbers land far apart. */
static uint32_t hash_serial(const char *serial)
{
	uint32_t hash = 2166136261U;

	for (; *serial; serial++)
		hash = (hash ^ (uint8_t)*serial) * 16777619U;
	hash = (hash ^ (hash >> 16)) * 0x85ebca6bU;
	return hash ^ (hash >> 13);
}

void sim_set_serial(struct sim *sim, const char *serial)
{
	ENTER(sim);
	sim->actual->serial_hash = sim->judged->serial_hash = hash_serial(serial ? serial : "");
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

int sim_inject(struct sim *sim, const char *kind, unsigned int count, struct error *error)
{
	ENTER(sim);
	if (strcmp(kind, "esd") == 0) {
		chip_reset(sim->actual);
	} else if (strcmp(kind, "garble") == 0) {
		if (!sim->type->garble)
			return error_set(error, EINVAL, "the %s cannot be garbled",
					 sim->type->model);
		sim->type->garble(sim->actual);
	} else if (strcmp(kind, "bus_error") == 0) {
		sim->transfers_to_fail = count;
	} else if (strcmp(kind, "slow_bus") == 0) {
		sim->transfer_ms = (int)count;
	} else if (strcmp(kind, "drop_write") == 0) {
		sim->actual->writes_to_drop = count;
	} else if (strcmp(kind, "parity_error") == 0) {
		if (!sim->type->count_parity_errors)
			return error_set(error, EINVAL, "the %s does not count parity errors",
					 sim->type->model);
		sim->type->count_parity_errors(sim->actual, count);
	} else if (strcmp(kind, "video_loss") == 0) {
		set_video_lost(sim, true);
	} else if (strcmp(kind, "video_restore") == 0) {
		set_video_lost(sim, false);
	} else if (strcmp(kind, "sensor_dark") == 0) {
		sim->photodiode.fault = PHOTODIODE_DARK;
	} else if (strcmp(kind, "sensor_saturated") == 0) {
		sim->photodiode.fault = PHOTODIODE_SATURATED;
	} else if (strcmp(kind, "sensor_misplaced") == 0) {
		sim->photodiode.fault = PHOTODIODE_MISPLACED;
	} else if (strcmp(kind, "clear") == 0) {
		sim->photodiode.fault = PHOTODIODE_FINE;
		sim->transfers_to_fail = 0;
		sim->transfer_ms = -1;
		sim->actual->writes_to_drop = 0;
		set_video_lost(sim, false);
	} else {
		return error_set(
			error, EINVAL,
			"unknown fault \"%s\"; allowed: esd, bus_error, slow_bus, drop_write, "
			"parity_error, video_loss, video_restore, sensor_dark, "
			"sensor_saturated, sensor_misplaced, garble, clear",
			kind);
	}
	return 0;
}

int sim_register(struct sim *sim, unsigned int address)
{
	ENTER(sim);
	if (sim->type->read_register)
		return sim->type->read_register(sim->actual, address);
	return address < CHIP_ADDRESSES ? sim->actual->registers[address] : -1;
}

bool sim_shows_picture(struct sim *sim)
{
	ENTER(sim);
	return chip_draw(sim->actual).shown;
}

double sim_backlight_percent(struct sim *sim)
{
	double own_percent = 0;

	ENTER(sim);
	if (sim->type->own_light_percent)
		own_percent = sim->type->own_light_percent(sim->actual);
	return MAX(sim->backlight_percent, own_percent);
}

double sim_vcom_volts(struct sim *sim)
{
	ENTER(sim);
	return chip_vcom_volts(sim->actual);
}

double sim_best_vcom_volts(struct sim *sim)
{
	ENTER(sim);
	return chip_best_vcom_volts(sim->actual);
}

size_t sim_violation_count(struct sim *sim)
{
	ENTER(sim);
	return sim->violations.count;
}

const char *sim_violation(struct sim *sim, size_t index)
{
	ENTER(sim);
	return index < VIOLATIONS_KEPT ? sim->violations.texts[index] : NULL;
}

json_t *sim_describe(struct sim *sim)
{
	ENTER(sim);
	return chip_describe(sim->actual, &sim->violations, sim_backlight_percent(sim));
}
