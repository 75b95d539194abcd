/* The bytes that a MIPI-style chip has been sent since its reset, in no more room than they need.
 */
#pragma once

#include "base/util.h"

/* Where a byte is. For the address see mipi-port.h. */
#define MIPI_PLACE(page, address) ((uint32_t)(page) << 16 | (address))

/* All zeros when empty. */
struct mipi_memory {
	uint32_t *cells; /* a place and then its byte, in order */
	size_t count;
};

void mipi_memory_clear(struct mipi_memory *memory);
/* -1 where nothing has been written. */
int mipi_memory_get(const struct mipi_memory *memory, uint32_t place);
void mipi_memory_set(struct mipi_memory *memory, uint32_t place, uint8_t value);
void mipi_memory_forget(struct mipi_memory *memory, uint32_t place);
/* Changes every byte. */
void mipi_memory_garble(struct mipi_memory *memory);
/* {"36": "08", "11:B1": "43 01"}, or with wide addresses {"D900": "4E"}. */
json_t *mipi_memory_describe(const struct mipi_memory *memory, bool wide_addresses);
