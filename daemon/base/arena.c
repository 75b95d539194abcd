#include "base/arena.h"

#include <string.h>

#define BLOCK_SIZE 1024

struct arena_block {
	struct arena_block *next;
	size_t used, size;
	uint64_t words[];
};

void *arena_alloc(struct arena *arena, size_t size)
{
	size_t words = (size + sizeof(uint64_t) - 1) / sizeof(uint64_t);
	struct arena_block *block = arena->blocks;

	if (!block || block->size - block->used < words) {
		size_t room = MAX(words, BLOCK_SIZE / sizeof(uint64_t));
		/* A block that is full at once goes behind the one that still has room. */
		struct arena_block **link = block && room == words ? &block->next : &arena->blocks;

		block = xcalloc(1, sizeof(*block) + room * sizeof(uint64_t));
		block->size = room;
		block->next = *link;
		*link = block;
	}
	block->used += words;
	return block->words + block->used - words;
}

void *arena_table(struct arena *arena, const void *rows, size_t count, size_t row_size)
{
	void *table = arena_alloc(arena, (count + 1) * row_size);

	return count ? memcpy(table, rows, count * row_size) : table;
}

void *arena_copy(struct arena *arena, const void *data, size_t size)
{
	return memcpy(arena_alloc(arena, size), data, size);
}

char *arena_text(struct arena *arena, const char *text)
{
	return text ? arena_copy(arena, text, strlen(text) + 1) : NULL;
}

void arena_clear(struct arena *arena)
{
	while (arena->blocks) {
		struct arena_block *block = arena->blocks;

		arena->blocks = block->next;
		free(block);
	}
}
