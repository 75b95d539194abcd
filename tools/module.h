/* A module file, read by the daemon's own reader, and put into words. */
#pragma once

#include "model/described.h"

#include <stdio.h>

#define TIMING_NEEDED                                                                              \
	"clock-frequency, hactive, hfront-porch, hsync-len, hback-porch, vactive, vfront-porch, vsync-len, vback-porch"
#define VALUE_TEXT_SIZE 160

/* Empty when zeroed. */
struct module {
	struct arena arena;
	struct source source;
	struct description *description;
	struct error timing_error; /* has no code if the timing is sound */
	/* For one that is being imported: by its own line, that of the foreign file. */
	const unsigned int *foreign_lines;
};

#define _module_ __attribute__((cleanup(module_finish)))

/* Fills in the source, from a model's name, a file or "-". */
int module_find(struct module *module, const char *name, struct error *error);
/* Reads the source. A timing that is missing or bad is no failure. */
int module_read(struct module *module, struct error *error);
/* Both. */
int module_load(struct module *module, const char *name, struct error *error);
void module_finish(struct module *module);

/* What the list has written by its end; a short write leaves the rest of an earlier one. */
void module_written(const struct module *module, struct regs *regs);
/* "" if the register has no known name. */
const char *module_title(const struct module *module, uint32_t address);
/* What the list leaves a setting at, with its unit. */
const char *module_value(const struct module *module, const struct field *field,
			 char text[static VALUE_TEXT_SIZE]);
/* NaN without a timing. */
double module_frame_hz(const struct module *module);

/* summary.c */
/* Says what paneld will make of it, with warnings on stderr. */
void module_summarize(const struct module *module, FILE *out);
