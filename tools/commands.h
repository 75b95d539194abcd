/* The commands of paneld-model. Each returns 0, or a negative code with an error. */
#pragma once

#include "base/error.h"

/* An option that was not given is NULL, or 0. */
struct arguments {
	char **operands;
	const char *name, *controller, *list, *timing, *format, *model_dir;
	unsigned int first_line, last_line;
};

int command_import(const struct arguments *arguments, struct error *error);
int command_check(const struct arguments *arguments, struct error *error);
int command_show(const struct arguments *arguments, struct error *error);
int command_diff(const struct arguments *arguments, struct error *error);
int command_export(const struct arguments *arguments, struct error *error);
