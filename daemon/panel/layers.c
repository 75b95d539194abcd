#include "panel/layers.h"

void layers_compose(const struct model *model, const struct layers *layers, enum layer_id top,
		    struct regs *regs)
{
	regs_copy(regs, layers->initial);
	for (size_t id = 0; id <= top; id++)
		layer_apply(model, &layers->of[id], regs);
}
