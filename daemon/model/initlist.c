#include "model/initlist.h"

#include <math.h>
#include <string.h>

static void add(struct initlist *list, struct reader *reader, struct item item)
{
	if (list->count % 64 == 0)
		list->items = xrealloc(list->items, list->count + 64, sizeof(*list->items));
	item.line = reader->entry->line;
	list->items[list->count++] = item;
	if (list->count > LIST_STEPS_MAX)
		reader_fail(reader, "the list is too long; allowed: %d steps", LIST_STEPS_MAX);
}

static void refuse_select(const struct initlist *list, const struct addressing *addressing,
			  struct reader *reader)
{
	const struct page_select *select = &addressing->selects[list->selects_seen];
	char text[3 * PAGE_SELECT_SIZE_MAX + 1];

	bytes_to_text(select->bytes, select->size, text);
	if (select->page_at >= 0)
		memset(text + (ptrdiff_t)3 * select->page_at, 'P', 2);
	reader_fail(
		reader,
		"the page select is not the controller's, so the burn guard could not follow it; expected: %02X %s",
		select->command, text);
}

static void follow_select(struct initlist *list, const struct addressing *addressing,
			  struct reader *reader, struct item *item)
{
	const struct page_select *select = &addressing->selects[list->selects_seen];
	bool fits = (uint16_t)item->address == select->command && item->size >= select->size;

	for (int i = 0; fits && i < item->size; i++)
		if (i == select->page_at)
			list->next_page = item->bytes[i];
		else
			fits = item->bytes[i] == (i < select->size ? select->bytes[i] : 0);
	if (!fits) {
		refuse_select(list, addressing, reader);
		return;
	}
	if (addressing->lacks_page[list->next_page])
		reader_fail(
			reader,
			"the controller has no page %02X, so the burn guard could not follow it",
			list->next_page);
	list->selects_seen = (list->selects_seen + 1) % addressing->select_count;
	item->kind = ITEM_SELECT;
	item->is_partial = list->selects_seen != 0;
	item->address = ADDRESS(list->next_page, select->command);
	list->page = list->next_page;
}

static enum item_kind kind_of(const struct controller *controller, uint32_t address)
{
	static const struct {
		uint8_t command;
		enum item_kind kind;
	} standard[] = {
		{ DCS_RESET, ITEM_RESET },	     { DCS_SLEEP_IN, ITEM_SLEEP_IN },
		{ DCS_SLEEP_OUT, ITEM_SLEEP_OUT },   { DCS_DISPLAY_OFF, ITEM_DISPLAY_OFF },
		{ DCS_DISPLAY_ON, ITEM_DISPLAY_ON }, { DCS_INVERT_OFF, ITEM_INVERT },
		{ DCS_INVERT_ON, ITEM_INVERT },
	};

	for (size_t i = 0; i < ARRAY_SIZE(standard) && !controller->tables; i++)
		if (address == address_standard(&controller->addressing, standard[i].command) &&
		    (standard[i].kind != ITEM_INVERT || controller->invert))
			return standard[i].kind;
	return ITEM_WRITE;
}

uint32_t item_register(const struct controller *controller, const struct item *item)
{
	if (item->kind == ITEM_INVERT)
		return address_standard(&controller->addressing, DCS_INVERT_ON);
	return address_canonical(&controller->addressing, item->address);
}

static void note_value(struct initlist *list, const struct controller *controller,
		       struct reader *reader, struct item *item)
{
	uint32_t address = item_register(controller, item);
	uint8_t is_on = (uint16_t)item->address == address;

	for (size_t i = 0; i < list->count; i++)
		if (list->items[i].is_default &&
		    item_register(controller, &list->items[i]) == address)
			list->items[i].is_default = false;
	item->is_default = true;
	if (item->kind == ITEM_INVERT)
		regs_put(&list->regs, address, &is_on, 1, 1);
	else
		regs_put(&list->regs, address, item->bytes, item->size, 1);
	if (list->regs.overflowed || list->regs.count > LIST_REGISTERS_MAX ||
	    list->regs.size > LIST_BYTES_MAX)
		reader_fail(reader, "too many registers; allowed: %d, of %d bytes in all",
			    LIST_REGISTERS_MAX, LIST_BYTES_MAX);
}

/* Where pages are not followed, a standard command with a value is a register of some page. */
static bool is_on_unknown_page(const struct controller *controller, const struct item *item)
{
	bool has_value = false;

	for (size_t i = 0; i < item->size; i++)
		has_value |= item->bytes[i] != 0;
	return has_value && item->kind != ITEM_WRITE && !controller->addressing.select_count &&
	       !controller->burn_count;
}

static void add_command(struct initlist *list, const struct controller *controller,
			struct reader *reader, uint16_t command, const uint8_t *bytes, size_t size)
{
	const struct addressing *addressing = &controller->addressing;
	struct item item = { .address = ADDRESS(list->page, command),
			     .bytes = bytes,
			     .size = (uint8_t)size };
	uint32_t address = address_canonical(addressing, item.address);
	char name[COMMAND_TEXT_SIZE];

	item.kind = kind_of(controller, address);
	if (list->selects_seen || address_selects_page(addressing, address)) {
		follow_select(list, addressing, reader, &item);
	} else if (controller_burns(controller, address)) {
		reader_fail(reader, "%s would burn the chip's memory, and is never sent",
			    command_to_text(addressing, address, name));
	} else if (is_on_unknown_page(controller, &item)) {
		item.kind = ITEM_WRITE;
	} else if (item.kind == ITEM_RESET) {
		for (size_t i = 0; i < list->count; i++)
			list->items[i].is_default = false;
		regs_init(&list->regs);
		list->page = list->next_page = 0;
		list->resets = true;
	} else if (item.kind == ITEM_WRITE || item.kind == ITEM_INVERT) {
		note_value(list, controller, reader, &item);
	}
	add(list, reader, item);
}

static void read_send(struct initlist *list, const struct controller *controller,
		      struct reader *reader, const char *value)
{
	int command = command_parse(&controller->addressing, &value, reader->error);
	uint8_t parsed[REG_SIZE_MAX];
	int size = command < 0 ? command : bytes_parse(value, parsed, reader->error);
	const uint8_t *bytes;

	if (!reader_check(reader, size))
		return;
	bytes = arena_copy(controller->arena, parsed, (size_t)size);
	if (controller->tables && size != 2)
		reader_fail(reader, "a register of this controller takes 2 bytes, not %d", size);
	else if (command + size > UINT16_MAX + 1)
		reader_fail(reader, "the parameters run past the last address");
	else if (!controller->addressing.wide || size == 0)
		add_command(list, controller, reader, (uint16_t)command, bytes, (size_t)size);
	for (int i = 0; controller->addressing.wide && i < size && reader_ok(reader); i++)
		add_command(list, controller, reader, (uint16_t)(command + i), bytes + i, 1);
}

static void read_wait(struct initlist *list, struct reader *reader, const char *value)
{
	struct item item = { ITEM_WAIT };
	double ms = 0;

	if (!reader_check(reader,
			  value_to_quantity(value, "ms", 0, LIST_WAIT_MAX_MS, &ms, reader->error)))
		return;
	item.wait_us = (uint32_t)lround(ms * 1000);
	list->waits_us += item.wait_us;
	if (list->waits_us > MS(LIST_WAITS_MAX_MS))
		reader_fail(reader, "the list waits too long; allowed: %d ms in all",
			    LIST_WAITS_MAX_MS);
	add(list, reader, item);
}

void initlist_read(struct initlist *list, const struct controller *controller,
		   struct reader *reader, bool is_sleep)
{
	struct entry *last = NULL;

	for (const char *value; (value = reader_next(reader, NULL));) {
		enum item_kind kind;

		last = reader->entry;
		if (strcmp(last->key, "send") == 0)
			read_send(list, controller, reader, value);
		else if (strcmp(last->key, "wait_ms") == 0)
			read_wait(list, reader, value);
		else
			reader_fail(reader, "unknown key; allowed: send, wait_ms");
		kind = list->count ? list->items[list->count - 1].kind : ITEM_WAIT;
		if (is_sleep && (kind == ITEM_SLEEP_OUT || kind == ITEM_DISPLAY_ON))
			reader_fail(reader, "this wakes the chip, which [sleep] must not");
	}
	reader->entry = last;
	if (list->selects_seen)
		refuse_select(list, &controller->addressing, reader);
}
