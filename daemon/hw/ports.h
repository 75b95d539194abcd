/*
 * The ports through which a panel is driven. The Linux back ends beside this file implement them,
 * and so does the simulator. Any call may block, so it is made in a burst (burst.h), one at a time
 * for each port. Each returns 0 or a negative errno, with `error` filled in.
 */
#pragma once

#include "base/error.h"
#include "base/frame.h"

#define LINES_MAX 8

struct spi {
	/* Exchanges the frames of one or more commands. Only the last can read, and gets the reply.
	 */
	int (*transfer)(struct spi *spi, struct frame *frames, size_t count, struct error *error);
	void (*free)(struct spi *spi);
};

/* Levels are those at the module's pin, whatever inverter stands before it. */
struct line {
	int (*set)(struct line *line, bool level, struct error *error);
	/* Returns the level. */
	int (*get)(struct line *line, struct error *error);
	/* Stops driving until the next set(). Only bit-banged SPI needs it. */
	int (*release)(struct line *line, struct error *error);
	void (*free)(struct line *line);
};

struct backlight {
	/* 0 is dark. */
	int (*set)(struct backlight *backlight, double percent, struct error *error);
	/* Returns 1 if the hardware is found lit, else 0. */
	int (*is_lit)(struct backlight *backlight, struct error *error);
	void (*free)(struct backlight *backlight);
	bool dimmable;
	bool is_perceptual; /* equal steps look equal already */
};

/* The voltage at a module's VCOM pin. 0 parks it. */
struct dac {
	int (*set)(struct dac *dac, double volts, struct error *error);
	void (*free)(struct dac *dac);
};

/* A photodiode on the glass. */
struct sensor {
	/* The level is a fraction of full scale. */
	int (*sample)(struct sensor *sensor, double *level, struct error *error);
	void (*free)(struct sensor *sensor);
};

/* The host's video signal, where it can be switched or watched. */
struct video {
	/* NULL where it cannot be switched. */
	int (*enable)(struct video *video, bool on, struct error *error);
	/* Returns 1 or 0. NULL where that cannot be told. */
	int (*is_enabled)(struct video *video, struct error *error);
	/* Returns whether the source runs. NULL where it need not, or cannot, be asked. */
	int (*look)(struct video *video, struct error *error);
	void (*free)(struct video *video);
	/*
	 * The source had stopped when the port was opened. A port that is told of changes keeps
	 * this current, and calls changed(), if that is set, from the loop.
	 */
	bool lost;
	void (*changed)(void *data);
	void *data;
};

/* One panel's wiring. Every port but `spi` may be NULL. */
struct board {
	/*
	 * Acquires the ports without moving a pin, or none of them. The panel calls it until it
	 * succeeds; -EAGAIN means that it will in a moment.
	 */
	int (*open)(struct board *board, struct error *error);
	/* Gives them up, for open() to find anew. NULL where none can be unplugged. */
	void (*close)(struct board *board);
	void (*free)(struct board *board);
	/* NULL where it always may. Only a simulator can promise to answer at once. */
	bool (*may_block)(struct board *board);

	struct spi *spi;
	struct line *lines[LINES_MAX]; /* in the order of the model's pins */
	struct backlight *backlight;
	struct dac *dac;
	struct sensor *sensor;
	struct video *video;
};
