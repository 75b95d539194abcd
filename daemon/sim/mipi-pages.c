#include "sim/mipi-pages.h"

#include <string.h>

void mipi_pages_take(struct mipi_pages *pages, const struct sim_hints *traits, uint16_t word)
{
	size_t length = traits->page_select_length;
	uint8_t page = 0;

	if (!length)
		return;
	memmove(pages->words + 1, pages->words, (length - 1) * sizeof(word));
	pages->words[0] = word;
	for (size_t i = 0; i < length; i++) {
		uint16_t wanted = traits->page_select[length - 1 - i];

		if (wanted == SIM_PAGE_WORD && pages->words[i] & MIPI_WORD_IS_PARAMETER)
			page = pages->words[i] & 0xff;
		else if (wanted != pages->words[i])
			return;
	}
	pages->current = page;
}

uint8_t mipi_pages_find(const struct mipi_pages *pages, const struct sim_hints *traits,
			uint8_t command)
{
	bool is_shared = traits->shared_last && command >= traits->shared_first &&
			 command <= traits->shared_last;

	return is_shared ? 0 : pages->current;
}

bool mipi_pages_is_select(const struct sim_hints *traits, uint8_t command)
{
	for (size_t i = 0; i < traits->page_select_length; i++)
		if (traits->page_select[i] == command)
			return true;
	return false;
}
