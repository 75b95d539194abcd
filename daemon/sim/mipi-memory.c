#include "sim/mipi-memory.h"

#include <stdio.h>
#include <string.h>

#define CELLS_AT_A_TIME 64

void mipi_memory_clear(struct mipi_memory *memory)
{
	free(memory->cells);
	*memory = (struct mipi_memory){ 0 };
}

/* Returns whether it is there. `index` is where it is, or else belongs. */
static bool find(const struct mipi_memory *memory, uint32_t place, size_t *index)
{
	size_t low = 0, high = memory->count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (memory->cells[middle] >> 8 < place)
			low = middle + 1;
		else
			high = middle;
	}
	*index = low;
	return low < memory->count && memory->cells[low] >> 8 == place;
}

int mipi_memory_get(const struct mipi_memory *memory, uint32_t place)
{
	size_t i;

	return find(memory, place, &i) ? (int)(memory->cells[i] & 0xff) : -1;
}

void mipi_memory_set(struct mipi_memory *memory, uint32_t place, uint8_t value)
{
	size_t i;

	if (!find(memory, place, &i)) {
		if (memory->count % CELLS_AT_A_TIME == 0)
			memory->cells = xrealloc(memory->cells, memory->count + CELLS_AT_A_TIME,
						 sizeof(*memory->cells));
		memmove(memory->cells + i + 1, memory->cells + i,
			(memory->count++ - i) * sizeof(*memory->cells));
	}
	memory->cells[i] = place << 8 | value;
}

void mipi_memory_forget(struct mipi_memory *memory, uint32_t place)
{
	size_t i;

	if (find(memory, place, &i))
		memmove(memory->cells + i, memory->cells + i + 1,
			(--memory->count - i) * sizeof(*memory->cells));
}

void mipi_memory_garble(struct mipi_memory *memory)
{
	for (size_t i = 0; i < memory->count; i++)
		memory->cells[i] = (memory->cells[i] & ~0xffU) | ((memory->cells[i] + 0x55) & 0xff);
}

json_t *mipi_memory_describe(const struct mipi_memory *memory, bool wide_addresses)
{
	json_t *registers = json_object();

	for (size_t i = 0; i < memory->count; i++) {
		unsigned int page = memory->cells[i] >> 24, value = memory->cells[i] & 0xff;
		unsigned int address = memory->cells[i] >> 8 & 0xffff;
		const char *before;
		char name[16];
		int length = page ? snprintf(name, sizeof(name), "%02X:", page) : 0;

		snprintf(name + length, sizeof(name) - length, wide_addresses ? "%04X" : "%02X",
			 wide_addresses ? address : address >> 8);
		before = json_string_value(json_object_get(registers, name));
		json_object_set_new(registers, name,
				    before ? json_sprintf("%s %02X", before, value)
					   : json_sprintf("%02X", value));
	}
	return registers;
}
