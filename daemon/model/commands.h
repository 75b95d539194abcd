/* Commands with any number of bytes, on pages or not: how they are named, and which are one. */
#pragma once

#include "base/error.h"
#include "model/regs.h"

#define COMMAND_TEXT_SIZE 12
#define BYTE_SEPARATORS " \t,"
#define PAGE_SELECTS_MAX 8
#define PAGE_SELECT_SIZE_MAX 8

/* The commands that the MIPI display command set gives every such chip. */
enum {
	DCS_RESET = 0x01,
	DCS_SLEEP_IN = 0x10,
	DCS_SLEEP_OUT = 0x11,
	DCS_INVERT_OFF = 0x20,
	DCS_INVERT_ON = 0x21,
	DCS_DISPLAY_OFF = 0x28,
	DCS_DISPLAY_ON = 0x29,
};

struct page_select {
	uint16_t command;
	uint8_t bytes[PAGE_SELECT_SIZE_MAX];
	uint8_t size;
	int8_t page_at; /* which of the bytes is the page, or -1 */
};

struct addressing {
	bool wide; /* every byte has a 16-bit address of its own */
	struct page_select selects[PAGE_SELECTS_MAX]; /* all are sent, in this order */
	size_t select_count; /* 0 without pages */
	bool lacks_page[256];
	bool is_shared[256]; /* a command, or the high byte of a wide one, is on every page */
};

static inline uint8_t address_page(uint32_t address)
{
	return (uint8_t)(address >> 16);
}

static inline uint16_t address_standard(const struct addressing *addressing, uint8_t command)
{
	return addressing->wide ? (uint16_t)(command << 8) : command;
}

/* One command of the select for that page. */
static inline struct page_select addressing_select(const struct addressing *addressing,
						   size_t place, uint8_t page)
{
	struct page_select select = addressing->selects[place];

	if (select.page_at >= 0)
		select.bytes[select.page_at] = page;
	return select;
}

/* A command that is on every page has its one address on page 0. */
uint32_t address_canonical(const struct addressing *addressing, uint32_t address);
bool address_selects_page(const struct addressing *addressing, uint32_t address);
const char *command_to_text(const struct addressing *addressing, uint32_t address,
			    char text[static COMMAND_TEXT_SIZE]);
/* Reads "11:B1", "36" or "D900". Returns the canonical address. */
int address_parse_register(const struct addressing *addressing, const char *text,
			   struct error *error);

/* The number in that many characters of hex, with or without 0x; or -1. */
int hex_parse(const char *text, size_t length, size_t digits_max);
/* Reads the first word of a list's line, and moves *text past it. Returns the command. */
int command_parse(const struct addressing *addressing, const char **text, struct error *error);
/* Reads "43 01" or "0x43, 0x01". Returns how many bytes there are. */
int bytes_parse(const char *text, uint8_t bytes[static REG_SIZE_MAX], struct error *error);
/* `text` needs three characters for each byte, and one more. */
const char *bytes_to_text(const uint8_t *bytes, size_t size, char *text);
