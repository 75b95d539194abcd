/* Many small objects that all live equally long. */
#pragma once

#include "base/util.h"

/* Empty when zeroed. */
struct arena {
	struct arena_block *blocks;
};

/* Zeroed. */
void *arena_alloc(struct arena *arena, size_t size);
void *arena_copy(struct arena *arena, const void *data, size_t size);
/* A copy of so many rows, and a zeroed one after them. */
void *arena_table(struct arena *arena, const void *rows, size_t count, size_t row_size);
char *arena_text(struct arena *arena, const char *text);
void arena_clear(struct arena *arena);
