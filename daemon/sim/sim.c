/* A simulator's life, the passing of its time, and its reports. */
#include "sim/internal.h"

#include <string.h>

static const struct chip_type *const chip_types[] = {
	&a030dw01_chip, &acx567akm_chip, &pd035qx2_chip, &pd050qx1_chip, &tx09d200vm0bpa_chip,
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

struct sim *sim_enter(struct sim *sim)
{
	pthread_mutex_lock(&sim->mutex);
	catch_up(sim);
	return sim;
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
	sim_init_ports(sim);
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
