/*
 * A simulated module behind the hardware ports, and the referee of whoever drives it. It sees line
 * levels, frames of bits, video and time, has its own constants from the datasheet, and records
 * each broken rule as a violation. It runs no timers: it catches up whenever it is touched, which
 * any thread may do.
 */
#pragma once

#include "base/clock.h"
#include "hw/ports.h"

struct sim;

/*
 * What the simulator cannot know of a module that comes from a file. For a controller that it has
 * its own constants for, it takes only the VCOM's codes, and what its sources leave open.
 */
struct sim_hints {
	bool wide_addresses;
	/* The page select, in 9-bit words: commands below 0x100, parameters above, and the page. */
#define SIM_PAGE_WORD 0x200
	uint16_t page_select[32];
	size_t page_select_length; /* 0 without pages */
	/* The commands that are on every page, if the last is not 0. */
	uint8_t shared_first, shared_last;
	/* One-byte reads, and their replies. */
	struct {
		uint8_t command, value;
	} ids[4];
	size_t id_count;
	struct {
		struct sim_bits {
			uint8_t page;
			uint16_t command;
			uint8_t parameter, high, low;
		} parts[4]; /* the most significant first */
		size_t count; /* 0 if it is not adjustable */
		double offset_volts, step_volts; /* 0 without a formula */
		unsigned int code; /* that the list writes, or else the reset value */
		unsigned int min_code, max_code; /* the module's best lies well inside these */
	} vcom;
};

struct sim_options {
	const char *serial; /* decides the hidden best VCOM; NULL counts as "" */
	const char *frame; /* the frame layout, for a chip that has several; NULL for its first */
	uint64_t frame_us; /* the video's frame period; 0 for the datasheet's typical one */
	bool lamp_is_regulated; /* the board's inverter keeps a lamp's least current itself */
	const struct sim_hints *hints; /* NULL for a built-in model */
};

/*
 * Starts unpowered with every line low. `model` is a built-in one or, with hints, a controller; one
 * that is unknown is then a plain MIPI chip. Otherwise returns NULL for an unknown model or layout.
 */
struct sim *sim_new(const char *model, struct clock *clock, const struct sim_options *options);
void sim_free(struct sim *sim);
/* Another module of the same model takes this one's place, in the same state. */
void sim_set_serial(struct sim *sim, const char *serial);

/* The ports belong to the simulator; their free() is NULL. */
struct spi *sim_spi(struct sim *sim);
/* NULL if the module has no such pin. */
struct line *sim_line(struct sim *sim, const char *pin);
/* A dimmable driver on the board. */
struct backlight *sim_backlight(struct sim *sim);
/* NULL unless VCOM is a pin. */
struct dac *sim_dac(struct sim *sim);
/* Sees the flicker that a wrong VCOM makes. */
struct sensor *sim_sensor(struct sim *sim);
/* Runs while it is enabled and not lost. */
struct video *sim_video(struct sim *sim);
/* Holds a pin, or "video" or "backlight", at a level since long before. For a new simulator. */
void sim_strap(struct sim *sim, const char *pin, bool level);
/* Whether a call to a port may take time: see slow_bus. */
bool sim_may_block(struct sim *sim);

/*
 * Injects a fault; `count` applies to the kinds that wear off.
 *
 *   esd            the chip resets itself
 *   garble         a MIPI-style chip's registers all change, and it turns to another page
 *   bus_error      the next `count` transfers fail, and none of their frames arrives
 *   slow_bus       each transfer returns `count` ms after its frames have arrived
 *   drop_write     the chip misses the next `count` register writes, without a sign
 *   parity_error   the chip counts `count` errors on its video link; refused if it has no counter
 *   video_loss     the video source stops
 *   video_restore  it runs again
 *   sensor_dark, sensor_saturated, sensor_misplaced
 *   clear          ends all of those that last
 */
int sim_inject(struct sim *sim, const char *kind, unsigned int count, struct error *error);

/*
 * The value that is in effect, or -1 if the chip holds none at that address. For a MIPI-style chip
 * that is one byte, at 0xPPCCNN: the page, the command, and the parameter's number.
 */
int sim_register(struct sim *sim, unsigned int address);
/* The glass shows the video. */
bool sim_shows_picture(struct sim *sim);
/* The light that comes out, from the board's driver or the module's own. */
double sim_backlight_percent(struct sim *sim);
/* NaN where VCOM is not adjustable. */
double sim_vcom_volts(struct sim *sim);
double sim_best_vcom_volts(struct sim *sim);

/* All violations so far. The first 64 are kept; sim_violation() gives NULL past them. */
size_t sim_violation_count(struct sim *sim);
const char *sim_violation(struct sim *sim, size_t index);

/*
 * Returns a new object:
 *   {"registers": {"0x0a": "0x4008", ...}, "violations": ["...", ...], "best_vcom": 1.52,
 *    "vcom": 1.548, "powered": true, "awake": true, "backlight": 80, "video": true,
 *    "picture": {"shown": true, "flip_x": false, "flip_y": false, "invert": false,
 *                "brightness": 0, "contrast": 1}}
 * A MIPI-style chip has the registers that were written, as {"36": "08", "11:B1": "43"}, and adds
 * "page", "vcom_code" and "best_vcom_code". Its volts are null where no formula is known.
 */
json_t *sim_describe(struct sim *sim);
