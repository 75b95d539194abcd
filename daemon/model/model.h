/*
 * A module as its datasheet describes it: pins, registers, fields, sequences and video timing, in
 * constant tables, which are written in C or built from a description file. Tables end with a
 * zeroed row. Nothing in this directory does I/O.
 */
#pragma once

#include "base/error.h"
#include "base/frame.h"
#include "model/commands.h"

/* No access to one register takes more frames: at worst, an address of two for each byte. */
#define FRAMES_MAX (3 * REG_SIZE_MAX)

enum reg_kind {
	REG_CONFIG, /* holds a value */
	REG_SWITCH, /* a command that turns something on, while its opposite turns it off */
	REG_OPPOSITE, /* that other command */
	REG_COMMAND, /* has no parameter and leaves no state */
	REG_STATUS, /* can only be read */
	REG_POWER, /* a command that belongs to the power state machine */
	REG_FACTORY, /* OTP and the maker's area, up to `last`: never written */
	REG_HOST,
	REG_DAC, /* its value goes to the board's DAC as the `vcom` setting */
};

struct reg {
	const char *name;
	uint32_t address;
	uint16_t initial; /* what paneld starts from; bits outside every field are fixed at this */
	const char *title;
	enum reg_kind kind;
	uint32_t last;
	uint16_t read_at; /* where it is read, if not at its own address */
	bool write_only;
	uint8_t size;
	unsigned int line; /* of the module file, if one gives it that value and nothing else */
	const uint8_t *bytes; /* instead of `initial`, and with no fixed bits */
};

struct bits {
	const char *name;
	uint32_t address;
	uint8_t high, low;
	uint8_t parameter; /* which of the register's, from 0 */
};

/* A raw value for the bits of that datasheet name. */
struct assignment {
	const char *name;
	uint16_t code;
};

/* A datasheet's minimum, typical and maximum. A limit of 0 is one that it does not give. */
struct figure {
	double min, typ, max;
};

/* Horizontal figures are in clocks, vertical ones in lines per field. */
struct timing {
	struct figure clock_hz;
	unsigned int hactive;
	struct figure htotal, hsync, hstart; /* hstart: from the sync's start to the first pixel */
	unsigned int vactive;
	struct figure vtotal, vsync, vstart;
	struct figure hfront, hback, vfront, vback, line_hz, frame_hz; /* limits only */
	unsigned int htotal_multiple;
	unsigned int bus_bits; /* 8 for the formats that take several clocks per pixel */
	bool interlaced;
	bool embedded_sync;
	const char *note; /* what is assumed */
};

/* A run of codes with evenly spaced values, or with one label. Codes in no span are reserved. */
struct span {
	uint16_t first, count;
	double value, step;
	const char *label;
	uint16_t ignored; /* bits that do not matter here, and are left as they are */
	const struct assignment *follows; /* set along with it */
	const struct timing *timing; /* on the spans of `input` */
	const char *harm; /* why it is refused, even by force */
};

enum field_group {
	FIELD_EVERYDAY = 1 << 0,
	FIELD_DRIVE = 1 << 1, /* for technicians */
	FIELD_VCOM = 1 << 2, /* moves VCOM, so it belongs to the module and its calibration */
	FIELD_POWER = 1 << 3, /* belongs to the power state machine, and is no setting */
};

#define FIELDS_SAVED (FIELD_EVERYDAY | FIELD_DRIVE)
#define FIELDS_SETTINGS (FIELDS_SAVED | FIELD_VCOM)

enum field_type {
	FIELD_BOOL,
	FIELD_NUMBER,
	FIELD_CHOICE,
};

struct range {
	double min, max;
};

#define FIELD_PARTS 4

struct field {
	const char *name;
	enum field_group group;
	struct bits parts[FIELD_PARTS]; /* joined into one code, most significant first */
	const char *help;
	enum field_type type;
	const char *unit;
	const struct span *spans;
	/* Turns a span's value into the unit, where that depends on other fields. */
	double (*convert)(const struct regs *regs, double value);
	/* The electrical limit, which force does not lift. No everyday setting may move it. */
	struct range (*limit)(const struct regs *regs);
	const struct range *window; /* a limit where no datasheet gives one */
	/* Its value is unknown unless the first of `follows` has been set, in these bits. */
	const struct bits *source;
};

/* The events that waits are counted from. */
enum mark {
	MARK_PREVIOUS, /* the step before */
	MARK_SENT, /* the last registers went out, which is before they latch */
	MARK_POWER_OFF,
	MARK_RESET,
	MARK_VIDEO, /* the signal began */
	MARK_WAKE,
	MARK_SLEEP,
	MARK_DARK, /* the backlight went out */
	MARK_COUNT,
};

enum step_op {
	STEP_END,
	STEP_WAIT,
	STEP_MARK,
	STEP_LINE,
	STEP_VIDEO,
	STEP_DAC,
	STEP_BACKLIGHT,
	STEP_COMMAND,
	STEP_WRITE, /* past the shadow, and unverified */
	STEP_SEND, /* a command of a list, on its page */
	STEP_SELECT, /* one that is a page select, or part of one */
	STEP_PAGE, /* the standard page, unless the chip is known to be on it */
	STEP_SET, /* a field of the power sequence's layer */
	STEP_EXPECT, /* where the chip can be read */
	STEP_CONFIGURE, /* sends the shadow to a chip that has just been reset */
	STEP_REWRITE, /* the same to a chip in any state; a check compares what it can instead */
	STEP_SYNC, /* sends what has changed */
	STEP_READ, /* what a client has asked for */
};

struct step {
	enum step_op op;
	uint32_t target; /* a pin, a mark or an address */
	uint32_t value; /* a level, a code or microseconds */
	uint16_t frames;
	uint8_t mask; /* of the bits that are expected, if not all */
	uint8_t size;
	const uint8_t *bytes;
	const char *field; /* the one to set, or one whose value lengthens the wait */
	bool after_fault; /* a wait for a chip that may not have heard the steps before */
	bool without_reset_line; /* only for a board that has none */
	bool not_in_replay;
	bool is_default; /* of its register, so that a replay sends the current value instead */
	bool is_partial; /* a page select that has more to come */
};

struct pin {
	const char *name;
	bool rail;
};

struct builtin_preset {
	const char *name;
	const char *settings; /* JSON */
};

#define GAMMA_LEVELS 64

enum signal {
	SIGNAL_HSYNC_HIGH,
	SIGNAL_VSYNC_HIGH,
	SIGNAL_DE_LOW,
	SIGNAL_FALLING_EDGE, /* samples the pixels */
	SIGNAL_COUNT,
};

struct model {
	const char *name;
	const char *title;
	unsigned int width, height;
	unsigned int backlight_life_hours; /* 0 if unrated */
	const char *controller; /* as its file names it, or NULL */
	const char *file; /* the text of that file */
	const char *chip; /* what to simulate, if not a module of this name */
	const char *const *notes; /* NULL, or ends with NULL */
	uint32_t list_hash; /* of what in its list may move the best VCOM; 0 without a list */

	const struct pin *pins;
	const struct frame_format *formats; /* the first is the default */
	uint8_t address_max;
	uint8_t value_bits;
	bool readback; /* the connector brings the read path out */
	bool latches_on_vsync;
	/* Where registers are commands with any number of bytes; NULL otherwise. */
	const struct addressing *addressing;
	/* Its wake sends all that it needs, so writes in standby wait, and nothing is rewritten. */
	bool wakes_with_list;
	/* No bit selects VCOM's source: it is the OTP from a reset until VCOM is written. */
	bool otp_until_written;
	/* Each fills at most FRAMES_MAX frames and returns how many. */
	size_t (*encode_write)(const struct frame_format *format, uint32_t address,
			       const uint8_t *bytes, size_t size, struct frame *frames);
	size_t (*encode_read)(const struct frame_format *format, uint32_t address,
			      struct frame *frames);

	const struct reg *regs; /* in the order in which they are sent */
	const struct field *fields; /* in the order in which they are applied */
	/* Refuses reserved combinations of fields. */
	int (*check_reserved)(const struct regs *before, const struct regs *after,
			      struct error *error);

	/*
	 * The steps up and down the ladder. Waits at the head of a sequence are conditions: until
	 * they are met the step has not begun, and a newer target can still call it off.
	 */
	const struct step *power_up, *wake, *light, *sleep, *power_down;
	/* The periodic check of a chip that is awake, and of one in standby. NULL is a rewrite. */
	const struct step *refresh, *refresh_asleep;

	struct {
		const char *enable, *level; /* the fields of the module's own driver, if any */
		bool inverted; /* a high level on its dimming pin is dark */
		struct range pwm_hz;
		double least_percent; /* that a lamp stands */
		uint32_t strike_us; /* for which a lamp needs full output when it is lit */
	} backlight;

	/* The video signal, where no field decides it. */
	bool signals[SIGNAL_COUNT];
	bool pinned_signals[SIGNAL_COUNT]; /* which hold whatever a field says */
	bool lacks_de;
	/* Moves the picture's start to where the registers put it. */
	void (*place_picture)(const struct regs *regs, struct timing *timing);
	/* The volts of each grey level. */
	void (*gamma)(const struct regs *regs, bool negative, double volts[GAMMA_LEVELS]);
	/* One of INVERSIONS, where VCOM is adjustable and no setting of this name decides it. */
	const char *drive_inversion;
	const struct bits *diagnostics; /* what the chip can tell, under names for people */
	const struct builtin_preset *presets;
};

#define INVERSIONS "frame, line, column, dot, 2-dot, 3-dot, 4-dot, 5-dot, 6-dot, 7-dot, 8-dot"
/* The unit of a VCOM that has no formula. */
#define UNIT_CODE "code"

/* Both end with NULL. `models` are the built-in ones until the catalogue has been built. */
extern const struct model *const builtin_models[];
extern const struct model *const *models;

const struct model *model_find(const char *name, struct error *error);
/* The other command of a switch. */
uint32_t model_opposite(const struct model *model, uint32_t address);
/* NaN if it is unknown, or only a code. */
double model_vcom_volts(const struct model *model, const struct regs *regs, unsigned int code);
/* Whether VCOM must be left unwritten, for the chip to go on with its OTP value. */
bool model_leaves_vcom(const struct model *model, const struct regs *regs);
/* NULL if the address is unlisted. */
const struct reg *model_reg_at(const struct model *model, uint32_t address);
/* The bytes in one parameter of that register. */
size_t model_unit(const struct model *model, uint32_t address);
/* By its name, or the datasheet's name for a part of it, which is then stored in *part. */
const struct field *model_find_field(const struct model *model, const char *name,
				     const struct bits **part);
/* The value in units of a field that the model has. */
double model_value(const struct model *model, const struct regs *regs, const char *name);
/* The bits of a register's first parameter that belong to a field. */
unsigned int model_mask(const struct model *model, uint32_t address);
/* Gives a register one parameter. */
void model_put_number(const struct model *model, struct regs *regs, uint32_t address,
		      unsigned int number);
/* Whether VCOM is a pin. */
bool model_needs_dac(const struct model *model);
void model_initial_regs(const struct model *model, struct regs *regs);
bool model_fields_differ(const struct model *model, unsigned int groups, const struct regs *a,
			 const struct regs *b);
/* Whether they differ in anything but the fields of those groups. */
bool model_rest_differs(const struct model *model, unsigned int groups, const struct regs *a,
			const struct regs *b);
/* The table of the selected input format; of the first one if the code is reserved. */
const struct timing *model_timing(const struct model *model, const struct regs *regs);
uint64_t model_frame_us(const struct model *model, const struct regs *regs);

static inline const struct field *model_field(const struct model *model, const char *name)
{
	return model_find_field(model, name, NULL);
}
