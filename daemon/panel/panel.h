/*
 * One panel: its layers, power state machine, backlight and recovery. A call here only says what is
 * wanted. The panel acts on that from the loop, and only from there does it call anyone back.
 */
#pragma once

#include "hw/ports.h"
#include "model/registers.h"
#include "panel/curve.h"
#include "panel/layers.h"
#include "panel/op.h"
#include "panel/trace.h"

enum power_state {
	POWER_OFF,
	POWER_STANDBY,
	POWER_BLANK,
	POWER_ON,
	POWER_FAULT,
};

struct panel_options {
	const char *name;
	const struct model *model;
	const struct frame_format *format;
	struct layer board;
	bool readback; /* the read path is wired */
	bool replay; /* the check sends the list again, on lit glass too */
	bool own_backlight; /* the module's own driver makes the light */
	bool compositor_blanks; /* so that lost video is no problem */
	struct curve curve;
	double least_percent; /* of the duty while lit */
	uint64_t frame_us; /* 0 for the input format's typical one */
	uint64_t rail_rise_us;
	uint64_t check_us; /* 0 for never */
	uint64_t video_timeout_us;
};

/* Is told after anything that can be read may have changed, and before a step touches the panel. */
struct watcher {
	void (*changed)(struct watcher *watcher);
	struct watcher *next;
};

/* For other directories to read. */
struct panel {
	struct panel_options options;
	const struct model *model;
	struct clock *clock;
	struct layers layers;
	struct regs regs; /* what the layers come to */
	unsigned int changes; /* of those, other than by the power sequence */
	enum power_state target;
	unsigned int faults, recoveries;
	struct {
		double percent; /* as it was told */
		double output; /* as it is now; 0 while dark */
		double duty; /* what the curve makes of that */
	} backlight;
	struct trace trace;
	struct outbox outbox;

	struct machine *machine;
	struct sync *sync;
	struct light *light;
	struct wire *wire;
};

const char *power_state_name(enum power_state state);
/* Returns a state that can be a target, or a negative error. */
int power_state_find(const char *name, struct error *error);

/* Takes over the board. Nothing happens until the first panel_set_power(). */
struct panel *panel_new(const struct panel_options *options, struct board *board,
			struct clock *clock);
/* They are told in the order in which they were added, and must live as long as the panel. */
void panel_watch(struct panel *panel, struct watcher *watcher,
		 void (*changed)(struct watcher *watcher));
/* For when the loop has ended: ends every op. Returns whether there were any. */
bool panel_end_ops(struct panel *panel);
void panel_free(struct panel *panel);

enum power_state panel_state(const struct panel *panel);
/* What is wrong with it, or NULL. */
const char *panel_problem(const struct panel *panel);
/* Whether no step on the ladder is under way, and the state that is reported can be relied on. */
bool panel_is_at_rest(const struct panel *panel);
/* Whether it has come to the stop that was asked for: off, or held with every write made. */
bool panel_is_parked(const struct panel *panel);
/* Whether a check can find that the chip has lost its state. */
bool panel_can_verify(const struct panel *panel);
bool panel_can_dim(const struct panel *panel);
/* Whether the output has yet to reach the level that was asked for. */
bool panel_is_fading(const struct panel *panel);
bool panel_lacks_video(const struct panel *panel);
bool panel_has_sensor(const struct panel *panel);
uint64_t panel_frame_us(const struct panel *panel);
/* The longest that the picture takes to appear once the chip is told to wake. */
uint64_t panel_wake_us(const struct panel *panel);
/* How long the backlight has been lit since the panel was made. */
uint64_t panel_lit_us(const struct panel *panel);

/* Says, before the first panel_set_power(), where another daemon has left the panel. */
void panel_inherit(struct panel *panel, enum power_state state);
/* Keeps it off for a time, whatever its target. */
void panel_suspend(struct panel *panel, bool suspended);
/* Lets the step under way finish and begins no other, so that another daemon can take over. */
void panel_hold(struct panel *panel);
/* Has the watchers told, for an owner whose own state has changed. */
void panel_announce(struct panel *panel);

/* In these, `op` may be NULL. An op that waits for another target ends with EBUSY. */
void panel_set_power(struct panel *panel, enum power_state target, struct panel_op *op);
void panel_set_backlight(struct panel *panel, double percent, uint64_t fade_us,
			 struct panel_op *op);
/* While this holds, any level but 0 gives full light. */
void panel_set_full_light(struct panel *panel, bool full);

/*
 * Takes over the layer; what the layers then come to must have passed regs_check(). All that is
 * replaced before the loop is reached again goes to the chip together.
 */
void panel_set_layer(struct panel *panel, enum layer_id id, struct layer layer);
/*
 * The op ends once the chip has what the layers say. The registers in `direct`, which may be NULL,
 * go first and in their order, whether they have changed or not.
 */
void panel_await_chip(struct panel *panel, const struct layer *direct, struct panel_op *op);
/* The same, after a check of the whole chip. */
void panel_await_check(struct panel *panel, struct panel_op *op);
/* Reads from the chip itself. */
void panel_read(struct panel *panel, struct panel_op *op);
/* Reads the light sensor; one op at a time. */
void panel_sample(struct panel *panel, struct panel_op *op);
