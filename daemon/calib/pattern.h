/*
 * The picture that makes a VCOM error flicker: mid grey on the dots that share a drive polarity,
 * and black on the others, which would cancel it.
 */
#pragma once

#include "model/model.h"

/* One of INVERSIONS, or NULL if the model has no VCOM to adjust. */
const char *pattern_inversion(const struct model *model, const struct regs *regs);
/* A PNG of the panel's own size. The caller frees *data. */
int pattern_make(const struct model *model, const char *inversion, char **data, size_t *size,
		 struct error *error);
