/* A maker's list, with the page and the meaning of each command. */
#pragma once

#include "model/controller.h"

#define LIST_STEPS_MAX 2048
#define LIST_REGISTERS_MAX 1000
#define LIST_BYTES_MAX 4000
#define LIST_WAIT_MAX_MS 5000
#define LIST_WAITS_MAX_MS 10000

enum item_kind {
	ITEM_WAIT,
	ITEM_SELECT,
	ITEM_WRITE,
	ITEM_INVERT, /* on or off */
	ITEM_RESET,
	ITEM_SLEEP_IN,
	ITEM_SLEEP_OUT,
	ITEM_DISPLAY_OFF,
	ITEM_DISPLAY_ON,
};

struct item {
	enum item_kind kind;
	unsigned int line;
	uint32_t address; /* on the page that the chip is on; for a select, that it leads to */
	uint32_t wait_us;
	const uint8_t *bytes; /* in the controller's arena */
	uint8_t size;
	bool is_partial; /* a select that has more to come */
	bool is_default; /* the last write to its register */
};

/* Empty when zeroed. On a chip with wide addresses, each byte is an item. */
struct initlist {
	struct item *items;
	size_t count;
	struct regs regs; /* what it leaves behind, by canonical address */
	bool resets;

	uint8_t page, next_page;
	size_t selects_seen;
	uint64_t waits_us;
};

/* Reads [init] or [sleep]. The caller frees list->items. */
void initlist_read(struct initlist *list, const struct controller *controller,
		   struct reader *reader, bool is_sleep);
/* The register that a write or an inversion command sets. */
uint32_t item_register(const struct controller *controller, const struct item *item);
