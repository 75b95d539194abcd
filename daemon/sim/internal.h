/*
 * What sim.c, ports.c and faults.c share.
 *
 * Each chip exists twice. The actual one suffers the injected faults, answers reads and makes the
 * picture. The judged one gets the same lines and frames, but no stray reset, dropped write or gap
 * in the video: it is the chip that the host has every reason to believe in, and the rules are
 * checked on it alone. So a fault never costs the host a violation, and never hides one.
 */
#pragma once

#include "sim/chip.h"
#include "sim/photodiode.h"

#include <pthread.h>
#include <stdatomic.h>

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

struct sim *sim_enter(struct sim *sim);

static inline void sim_leave(struct sim *const *sim)
{
	pthread_mutex_unlock(&(*sim)->mutex);
}

/* Has the simulator, brought up to date, to itself until the end of the block. */
#define ENTER(which)                                                                               \
	struct sim *entered __attribute__((cleanup(sim_leave), unused)) = sim_enter(which)

void sim_init_ports(struct sim *sim);
void sim_set_video_lost(struct sim *sim, bool lost);
