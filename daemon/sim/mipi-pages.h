/* Follows which page of a MIPI-style chip's registers the host has selected. */
#pragma once

#include "sim/sim.h"

#define MIPI_WORD_IS_PARAMETER 0x100

/* All zeros after a reset. */
struct mipi_pages {
	/* The latest, as in a page select; the newest is first. */
	uint16_t words[ARRAY_SIZE(((struct sim_hints *)0)->page_select)];
	uint8_t current;
};

/* Turns the page if this word ends a page select. */
void mipi_pages_take(struct mipi_pages *pages, const struct sim_hints *traits, uint16_t word);
/* The page on which that command lands. */
uint8_t mipi_pages_find(const struct mipi_pages *pages, const struct sim_hints *traits,
			uint8_t command);
bool mipi_pages_is_select(const struct sim_hints *traits, uint8_t command);
