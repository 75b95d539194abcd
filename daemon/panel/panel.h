/*
 * One panel: its register shadow, power state machine, backlight and recovery. Everything here
 * returns at once; what takes time is finished from timers and reported through a panel_op.
 * Other directories may read struct panel down to the line that says so, and change none of it.
 */
#pragma once

#include "base/clock.h"
#include "hw/ports.h"
#include "model/registers.h"
#include "panel/trace.h"

enum power_state {
	POWER_OFF,
	POWER_STANDBY,
	POWER_BLANK,
	POWER_ON,
	POWER_FAULT,
};

enum written {
	WRITTEN_PENDING,
	WRITTEN_SENT,
	WRITTEN_VERIFIED,
};

/* A request that is under way. It is the caller's, and must live until done(), which may be now. */
struct panel_op {
	/* `error` is NULL on success. */
	void (*done)(struct panel_op *op, const struct error *error);
	enum written written;
	/* For a read: addresses in, values out. */
	uint16_t values[8];
	size_t count;
	struct panel_op *next;
};

/* `op` may be NULL. */
void ops_append(struct panel_op **list, struct panel_op *op);
void ops_finish(struct panel_op **list, const struct error *error);

struct panel_options {
	const char *name;
	const struct model *model;
	const struct frame_format *format;
	bool readback; /* the read path is wired */
	bool own_backlight; /* the module's own driver makes the light */
	uint64_t frame_us; /* 0 for the input format's typical one */
	uint64_t rail_rise_us;
	uint64_t check_us; /* 0 for never */
	uint64_t video_timeout_us;
};

struct panel {
	struct panel_options options;
	const struct model *model;
	struct regs regs; /* the shadow */
	unsigned int shadow_changes; /* by panel_write() */
	enum power_state target;
	struct error error; /* the last fault, until the target is reached again */
	unsigned int faults;
	unsigned int recoveries;
	struct {
		double percent; /* as requested */
		double output; /* as it is now; 0 while dark */
		bool enabled;
		double fade_from;
		uint64_t fade_start_us, fade_us;
		struct timer fade_timer;
		uint64_t lit_since_us, lit_total_us;
	} backlight;
	struct trace trace;

	/* Private to this directory from here on. */
	struct clock *clock;
	struct board *board;
	void (*changed)(void *data);
	void *data;
	struct timer timer;
	bool running, run_again;

	enum power_state rung; /* the last one reached */
	enum power_state shown; /* the one reported */
	enum power_state inherited;
	bool suspended, held;
	bool opened;
	bool unplugged; /* a port's device has gone, and its handle is of no use if it comes back */
	bool assessed; /* what the lines were found at has been dealt with */
	bool restarting; /* must go down to off before anything else */
	bool wake_spoilt; /* by a gap in the video; it must sleep and wake again */
	bool failed; /* and will then be in fault */
	uint64_t started_us, retry_us, backoff_us, check_due_us, video_due_us;
	uint64_t marks[MARK_COUNT];
	bool dac_on;
	int8_t levels[LINES_MAX + 1]; /* the pins and the video enable; -1 if unknown */
	struct panel_op *power_ops, *read_ops;

	struct {
		const struct step *step; /* NULL while idle */
		enum power_state to;
		bool is_check;
		bool syncing;
		uint64_t resume_us;
	} job;

	struct {
		struct regs chip; /* what was sent last */
		struct address_list queue, batch;
		struct panel_op *queue_ops, *batch_ops;
		unsigned int attempts;
		uint64_t settled_us;
	} sync;
};

const char *power_state_name(enum power_state state);
/* Returns a state that can be a target, or a negative error. */
int power_state_find(const char *name, struct error *error);

/*
 * Nothing happens until the first panel_set_power(). `changed` is called after anything readable
 * in the panel may have changed, and may call back in. The board stays the caller's.
 */
struct panel *panel_new(const struct panel_options *options, struct board *board,
			const struct regs *regs, struct clock *clock, void (*changed)(void *data),
			void *data);
void panel_free(struct panel *panel);

enum power_state panel_state(const struct panel *panel);
/* Whether no step on the ladder is under way, and the state that is reported can be relied on. */
bool panel_is_at_rest(const struct panel *panel);
/* Whether it has come to the stop that was asked for: off, or held with every write made. */
bool panel_is_parked(const struct panel *panel);
/* Whether any register's value can be verified. */
bool panel_can_verify(const struct panel *panel);
uint64_t panel_frame_us(const struct panel *panel);
/* How long the backlight has been lit since the panel was made. */
uint64_t panel_lit_us(const struct panel *panel);
bool panel_can_dim(const struct panel *panel);

/* Says, before the first panel_set_power(), where another daemon has left the panel. */
void panel_inherit(struct panel *panel, enum power_state state);
/* Keeps it off for a time, whatever its target. */
void panel_suspend(struct panel *panel, bool suspended);
/* Lets the step under way finish and begins no other, so that another daemon can take over. */
void panel_hold(struct panel *panel);

/* In these, `op` may be NULL. An op that waits for another target ends with EBUSY. */
void panel_set_power(struct panel *panel, enum power_state target, struct panel_op *op);
void panel_set_backlight(struct panel *panel, double percent, uint64_t fade_us,
			 struct panel_op *op);
/*
 * Takes `regs`, which have passed regs_check(), as the shadow. Sends the registers in `always`
 * (which may be NULL) in that order, and then the others that have changed.
 */
void panel_write(struct panel *panel, const struct regs *regs, const struct address_list *always,
		 struct panel_op *op);
/* Reads from the chip itself. */
void panel_read(struct panel *panel, struct panel_op *op);
