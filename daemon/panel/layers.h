/*
 * What should be on a chip: its model's values, with these layers over them, the later one winning.
 * Each layer has one owner, who replaces it whole. Nobody copies a value from one to another.
 */
#pragma once

#include "model/layer.h"

enum layer_id {
	LAYER_BOARD, /* the configuration */
	LAYER_USER,
	LAYER_RECORD, /* of the fitted module */
	LAYER_TRIAL,
	LAYER_PROBE, /* of a search */
	LAYER_POWER, /* the bits that the power sequence owns */
	LAYER_COUNT,
};

struct layers {
	const struct regs *initial; /* the model's values */
	struct layer of[LAYER_COUNT];
};

/* Up to and including `top`. */
void layers_compose(const struct model *model, const struct layers *layers, enum layer_id top,
		    struct regs *regs);
