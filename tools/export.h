/* A list in the forms that kernels and firmware take. */
#pragma once

#include "list.h"

#include <stdio.h>

struct model;

/*
 * `format` is "mipi-dbi", "mipi-dbi-bin", "esphome" or "c". Where that cannot hold the list, it
 * fails with the reason and writes nothing.
 */
int export_write(FILE *out, const char *format, const struct list *list, const struct model *model,
		 struct error *error);
