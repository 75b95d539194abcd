/*
 * How the files of this directory work together. Functions that return a time return when to call
 * them again, or 0 once they are done.
 */
#pragma once

#include "panel/panel.h"

static inline uint64_t panel_now_us(const struct panel *panel)
{
	return clock_now_us(panel->clock);
}

static inline bool panel_video_lost(const struct panel *panel)
{
	return panel->board->video && panel->board->video->lost;
}

/* Whether the chip would act on a write now: some do so only at VSYNC. */
static inline bool panel_can_latch(const struct panel *panel)
{
	return !panel->model->latches_on_vsync || !panel_video_lost(panel);
}

static inline bool panel_is_descending(const struct panel *panel)
{
	return panel->job.to < panel->rung;
}

/* power.c: decides what to do next. */
void power_run(struct panel *panel);
void power_fail(struct panel *panel, const struct error *error);
/* The chip has lost its state: takes it through a power cycle. */
void power_recover(struct panel *panel, const struct error *finding);

/* start.c: takes over a panel, or has it taken down first. */
void start_assess(struct panel *panel);

/* sequence.c: runs a model's steps. */
uint64_t sequence_ready_us(const struct panel *panel, const struct step *steps);
void sequence_start(struct panel *panel, const struct step *steps, enum power_state to);
uint64_t sequence_continue(struct panel *panel);

/* sync.c: brings the chip in line with the shadow. */
bool sync_can_verify(const struct panel *panel, unsigned int address);
void sync_queue_all(struct panel *panel, enum step_op op);
void sync_set_field(struct panel *panel, const char *name, unsigned int code);
uint64_t sync_continue(struct panel *panel);
/* Compares the chip with what was sent to it. */
void sync_check(struct panel *panel);
/* Ends the waiting writes, as pending or with the error. The shadow keeps their values. */
void sync_release(struct panel *panel, const struct error *error);

/* backlight.c */
void backlight_init(struct panel *panel);
void backlight_switch(struct panel *panel, bool enabled);

/* wire.c: the ports, with the trace. A failure has been passed to power_fail() on return. */
#define LEVEL_VIDEO LINES_MAX
bool wire_set_level(struct panel *panel, size_t index, bool level);
bool wire_set_dac(struct panel *panel, double volts);
bool wire_set_backlight(struct panel *panel, double percent);
/* A negative value is none. */
bool wire_write(struct panel *panel, unsigned int address, int value);
/* Returns the value, or -1. */
int wire_read(struct panel *panel, unsigned int address);
