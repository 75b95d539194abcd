/* A module file whose list leaves a chip as it is now. */
#pragma once

#include "model/model.h"

/*
 * The model's own file, with other values where `regs` has them, and at the end of its list what
 * that does not write. Fails with EBUSY for a model that has no file. The caller frees *text.
 */
int snapshot_make(const struct model *model, const struct regs *regs, char **text,
		  struct error *error);
