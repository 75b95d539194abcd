/* Builds a model from a module file and its controller's. See docs/description-files.md. */
#pragma once

#include "model/initlist.h"

/* A description file. */
struct source {
	const char *name; /* without directory and ending */
	const char *path;
	const char *text;
};

/* Finds the file of the controller with that name, or fails and returns NULL. */
typedef const struct source *controller_finder(const char *name, struct error *error);

/* The model needs the arena and the module's text. NULL after an error, with file and line. */
const struct model *described_build(const struct source *module, controller_finder *find,
				    struct arena *arena, struct error *error);

/* The rest is for the files that do it, and for paneld-model. */
struct description {
	struct arena *arena;
	struct error *error;
	bool is_draft;
	struct model *model;
	struct controller *controller;
	struct section *head, *init_section; /* only while it is read */
	struct initlist init, sleep;
	struct timing *timing; /* NULL if the file has none */
	int signals[SIGNAL_COUNT]; /* -1 where it does not say */
	double vcom_min, vcom_max; /* NaN likewise */
};

/*
 * What described_build() reads on its way, or NULL after an error. A draft's [timing] is passed
 * over, so its model can be explained and must not be driven.
 */
struct description *described_read(const struct source *module, controller_finder *find,
				   bool is_draft, struct arena *arena, struct error *error);
/* Its model lives on in the arena. */
void described_free(struct description *description);

/* Host registers. */
#define HOST_INPUT HOST(0)
#define HOST_VCOM_SOURCE HOST(1)

enum {
	PIN_ANALOG,
	PIN_LOGIC,
	PIN_RESET_LOW,
};

/* described-tables.c: the registers and fields. */
void described_make_tables(struct description *description);
/* The same where they are those of a built-in model. */
void described_borrow_tables(struct description *description);

/* described-steps.c */
void described_make_steps(struct description *description);
void described_borrow_steps(struct description *description);
