/*
 * What a simulated chip's file provides, and the helpers it may call. A further module is one such
 * file, its declaration below, and a row in the list in sim.c.
 *
 * A chip file behaves and judges, and knows nothing of injected faults: the simulator runs two
 * copies of each chip, spares one of them the faults, and hears only that one's verdicts.
 */
#pragma once

#include "base/clock.h"
#include "hw/ports.h"
#include "sim/sim.h"

#define CHIP_ADDRESSES 256
#define VIOLATIONS_KEPT 64
/* A host that has had a sleep or light-off command refused this often in a row may go on. */
#define COMMAND_ATTEMPTS 3
#define LAYOUTS_MAX 3

struct violations {
	size_t count;
	char *texts[VIOLATIONS_KEPT];
};

/* The start of each chip's own state. The time of an event that has not happened is TIME_NEVER. */
struct chip {
	const struct chip_type *type;
	struct violations *violations; /* NULL in the copy that does not judge */
	const struct sim_hints *hints; /* NULL for a built-in model */
	uint32_t serial_hash;
	uint64_t frame_us;
	size_t layout; /* an index into the type's layouts */
	bool lamp_is_regulated; /* the board's inverter keeps the least current itself */

	/* The world outside, which the simulator keeps current. */
	uint64_t now_us;
	bool levels[LINES_MAX];
	uint64_t video_started_us;
	uint64_t awake_video_us; /* how much video has come since waking */
	uint64_t lit_us;
	uint64_t darkened_us;
	bool video;
	bool lit; /* by the board's driver */
	double dac_volts;

	/* The faults' traces, which the simulator also keeps. */
	unsigned int writes_to_drop;
	unsigned int refused_sleeps;
	unsigned int refused_light_offs;
	bool interrupted; /* a transfer has failed since the last frame */
	uint64_t refused_us; /* when a transfer last failed */
	uint64_t video_gap_us; /* the last moment at which the source stood still */
	uint64_t video_lost_us; /* when the host was told that the source had stopped */

	/* Changed through the helpers below. */
	bool powered;
	bool awake;
	bool own_lit; /* the chip's own driver has been told to shine */
	uint64_t powered_us;
	uint64_t woke_us;
	uint64_t slept_us;
	int registers[CHIP_ADDRESSES]; /* -1 where the chip holds nothing */
};

struct chip_register {
	uint8_t address;
	uint16_t value;
};

/* What the chip does to the video on its way to the glass. */
struct picture {
	bool shown;
	bool flip_x;
	bool flip_y;
	bool invert;
	double brightness;
	double contrast;
};

struct chip_vcom {
	/* The best level of every module lies in this range, unless there are hints. */
	double best_min_volts;
	double best_max_volts;
	/* NaN where the chip's state does not decide it. */
	double (*volts)(const struct chip *chip);
	/* What one of the hints' codes stands for. NULL for a chip that never has hints. */
	double (*code_volts)(const struct chip *chip, double code);
	/* If it is not, describes the level and the limit in `why`. NULL where every code is. */
	bool (*is_within_limits)(const struct chip *chip, struct error *why);
	/* `dac_volts` has been set. NULL unless VCOM is a pin. */
	void (*judge_dac)(struct chip *chip);
};

struct chip_type {
	const char *model;
	size_t size; /* of the chip's state, which starts with a struct chip */
	const char *pins[LINES_MAX];
	const char *layouts[LAYOUTS_MAX]; /* empty where frames have only one */
	uint64_t typical_frame_us;
	int register_bits;
	const struct chip_register *reset_values;
	size_t reset_value_count;
	const struct chip_vcom *vcom; /* NULL where it is not adjustable */

	/* The chip's own part of a reset, after the registers'. */
	void (*reset)(struct chip *chip);
	/* levels[pin] has changed. */
	void (*pin_changed)(struct chip *chip, size_t pin);
	/* A frame has reached the powered chip. Returns what it shifts out on the last clocks. */
	uint16_t (*exchange)(struct chip *chip, const struct frame *frame);
	/* `video` has changed. */
	void (*judge_video)(struct chip *chip);
	/* The backlight has come on over a chip that is awake and has video. */
	void (*judge_light)(struct chip *chip);
	/* Alters a picture that starts out unshown, upright and neutral. */
	void (*draw)(const struct chip *chip, struct picture *picture);

	/* The rest are NULL for a chip that lacks the feature. */

	/* Time is about to pass from `now_us`, with nothing else changing. */
	void (*pass_time)(struct chip *chip, uint64_t until_us);
	/* Whether it drives the glass, where that lags behind `awake`. */
	bool (*is_driving)(const struct chip *chip);
	/* The board's driver has been set to a level above 0. */
	void (*judge_level)(struct chip *chip, double percent);
	/* What comes out of its own backlight driver. */
	double (*own_light_percent)(const struct chip *chip);
	/* These recognise a refused access, which has at least one frame. */
	bool (*is_sleep_command)(const struct chip *chip, const struct frame *frame);
	bool (*is_light_off_command)(const struct frame *frames, size_t count);
	void (*count_parity_errors)(struct chip *chip, unsigned int count);
	/* These two come before the first reset, and last of all. */
	void (*init)(struct chip *chip, const char *model);
	void (*release)(struct chip *chip);
	/* For a chip that keeps its registers itself. describe() alters the common description. */
	void (*garble)(struct chip *chip);
	int (*read_register)(const struct chip *chip, unsigned int address);
	void (*describe)(const struct chip *chip, json_t *object);
};

extern const struct chip_type a030dw01_chip;
extern const struct chip_type acx567akm_chip;
extern const struct chip_type mipi_chip;
extern const struct chip_type pd035qx2_chip;
extern const struct chip_type pd050qx1_chip;
extern const struct chip_type tx09d200vm0bpa_chip;

/* Either way, the chip forgets all it was told. */
void chip_set_powered(struct chip *chip, bool powered);
/* Asleep, with the reset values. */
void chip_reset(struct chip *chip);
void chip_reset_registers(struct chip *chip);
void chip_wake(struct chip *chip);
/* Also judges the backlight, which must be off by now. */
void chip_sleep(struct chip *chip, const char *event);
/* Also judges the light, if it comes on. */
void chip_set_own_light(struct chip *chip, bool lit);
/* Whether the write that has just come goes unheard. chip_write() asks for itself. */
bool chip_misses_write(struct chip *chip);
void chip_write(struct chip *chip, uint8_t address, uint16_t value);
/* Bits high..low of a register. */
unsigned int chip_field(const struct chip *chip, uint8_t address, int high, int low);
double chip_best_vcom_volts(const struct chip *chip);
/* For a chip with hints. The best level need not fall on a code. */
double chip_best_vcom_code(const struct chip *chip);
unsigned int chip_otp_vcom_code(const struct chip *chip);
/* The factory hits the best code on some modules, and misses it by up to four on others. */
int chip_factory_miss(const struct chip *chip);
/* What never happened is infinitely long ago. */
uint64_t chip_elapsed_us(const struct chip *chip, uint64_t since_us);
/* Whether an event came at or after a moment. Neither may have happened. */
bool happened_since(uint64_t event_us, uint64_t since_us);

void chip_violation(struct chip *chip, const char *format, ...) _printf_(2, 3);
/* These word a short wait as "EVENT 5.0 frames after CAUSE; needs 11". */
void chip_require_us(struct chip *chip, const char *event, uint64_t wait_us, const char *cause,
		     uint64_t cause_us);
void chip_require_frames(struct chip *chip, const char *event, unsigned int frames,
			 const char *cause, uint64_t cause_us);
/* The frames that follow sleep, which nobody can supply once the source has stopped. */
void chip_require_last_frames(struct chip *chip, const char *event, unsigned int frames,
			      const char *cause);
void chip_require_video(struct chip *chip, const char *event);
/* Returns whether the chip is asleep, and so whether the waits after sleep apply. */
bool chip_require_asleep(struct chip *chip, const char *event);

/* For the simulator itself. A chip starts unpowered. The hints must outlast it. */
struct chip *chip_new(const struct chip_type *type, const char *model,
		      const struct sim_hints *hints, uint64_t frame_us, uint64_t now_us);
void chip_free(struct chip *chip);
/* The board's backlight driver has been set. */
void chip_set_light(struct chip *chip, double percent);
struct picture chip_draw(const struct chip *chip);
double chip_vcom_volts(const struct chip *chip);
json_t *chip_describe(const struct chip *chip, const struct violations *violations,
		      double backlight_percent);
