/* Lines on the kernel's GPIO character devices. */
#pragma once

#include "hw/ports.h"

/* Chip numbers change between boots, so a line goes by its name, or by a chip's label. */
struct gpio_spec {
	char *name; /* NULL if the line is not wired */
	int offset; /* -1 if `name` is the line's, not its chip's */
	bool active_low;
};

/* Takes ",active-low" off the end of the text. */
int gpio_cut_flag(char *text, bool *active_low, struct error *error);
/* NAME or CHIP-LABEL:OFFSET, and then perhaps ",active-low". The caller frees spec->name. */
int gpio_parse(const char *text, struct gpio_spec *spec, struct error *error);
/* For a line that has other users: it is found, but may be used only while it is taken. */
int gpio_find(const struct gpio_spec *spec, struct line **line, struct error *error);
/* Moves nothing. Gives -EBUSY, and names the consumer, if another has the line. */
int gpio_take(struct line *line, struct error *error);
void gpio_give_back(struct line *line);
/* Finds and takes it. An output starts at the level that it is found at, so nothing moves. */
int gpio_open(const struct gpio_spec *spec, bool output, struct line **line, struct error *error);
