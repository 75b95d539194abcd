/* The video timing that a host must send to a module with given registers, in several notations. */
#pragma once

#include "model/model.h"

/* One direction, as a device tree counts it: the back porch leaves out the pulse. */
struct video_axis {
	unsigned int active, front, sync, back;
	bool sync_high;
};

/* An interlaced mode counts the lines of both fields. */
struct video_mode {
	const struct model *model;
	const char *input;
	struct timing table; /* with the picture placed */
	unsigned int clock_hz;
	struct video_axis h, v;
	bool de_high;
	bool uses_syncs; /* the chip counts from them to the picture, rather than going by DE */
	bool samples_on_falling_edge;
};

static inline unsigned int axis_total(const struct video_axis *axis)
{
	return axis->active + axis->front + axis->sync + axis->back;
}

bool video_signal(const struct model *model, const struct regs *regs, enum signal signal);
/* The typical mode. */
void video_mode_for(const struct model *model, const struct regs *regs, struct video_mode *mode);
/* A new object with device-tree property names. */
json_t *video_mode_to_json(const struct video_mode *mode);
/* `notation` is "dts", "rpi" or "modeline". The caller frees *text. */
int video_mode_to_text(const struct video_mode *mode, const char *notation, char **text,
		       struct error *error);
/* Holds a host's timing, in the JSON form, against the limits. Leaves a new array of breaches. */
int video_mode_check(const struct video_mode *mode, json_t *host, json_t **violations,
		     struct error *error);
