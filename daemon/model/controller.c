#include "model/controller.h"

#include "base/text.h"
#include "model/framing.h"

#include <math.h>
#include <string.h>

#define CHIP_SELECTS "word, address, command"
#define SECTIONS "[controller], [registers], [defaults], [setting NAME], [vcom]"

const struct syntax description_syntax = { 4095, "[module], [controller]" };

static const struct {
	const char *key;
	double ms;
} waits[WAIT_COUNT] = {
	[WAIT_POWER] = { "power_wait_ms", 10 },
	[WAIT_RESET_PULSE] = { "reset_pulse_ms", 0.01 },
	[WAIT_RESET] = { "reset_wait_ms", 5 },
	[WAIT_SOFT_RESET] = { "soft_reset_wait_ms", 120 },
	[WAIT_RESET_TO_WAKE] = { "reset_to_wake_ms", 120 },
	[WAIT_SLEEP] = { "sleep_wait_ms", 5 },
	[WAIT_SETTLE] = { "settle_ms", 120 },
};

static void read_notes(struct controller *controller, struct reader *reader, const char *key,
		       const char *prefix)
{
	for (const char *value; (value = reader_next(reader, key));) {
		_free_ char *note = xasprintf("%s%s", prefix, value);

		if (controller->note_count == NOTES_MAX)
			reader_fail(reader, "too many sources and notes; allowed: %d", NOTES_MAX);
		else
			controller->notes[controller->note_count++] =
				arena_text(controller->arena, note);
	}
}

void controller_read_shared(struct controller *controller, struct reader *reader, bool is_module)
{
	const char *title = reader_text(reader, "title"), *inversion;

	controller->title = arena_text(controller->arena, title);
	read_notes(controller, reader, "source", is_module ? "Source: " : "Controller's source: ");
	read_notes(controller, reader, "note", "");
	if (controller->tables)
		return;
	inversion = reader_text(reader, "drive_inversion");
	if (inversion && reader_choose(reader, inversion, INVERSIONS) >= 0)
		controller->drive_inversion = text_lower(arena_text(controller->arena, inversion));
	for (size_t i = 0; i < WAIT_COUNT; i++) {
		double least_ms = is_module ? controller->waits_us[i] / 1e3 : 0;
		double ms = reader_number(reader, waits[i].key, "ms", least_ms, 5000,
					  is_module ? least_ms : waits[i].ms);

		controller->waits_us[i] = (uint32_t)lround(ms * 1000);
	}
}

/* Calls `take` for each item of each entry with that key. */
static void read_items(struct controller *controller, struct reader *reader, const char *key,
		       void (*take)(struct controller *controller, struct reader *reader,
				    char *item))
{
	for (const char *value; (value = reader_next(reader, key));) {
		_free_ char *copy = xstrdup(value);

		for (char *rest = copy, *item; reader_ok(reader) && (item = list_take(&rest));)
			take(controller, reader, item);
	}
}

static void take_framing(struct controller *controller, struct reader *reader, char *item)
{
	if (controller->is_widened && strcasecmp(item, "16-bit") != 0)
		return;
	if (reader_choose(reader, item, controller->addressing.wide ? "16-bit" : FRAMINGS) < 0)
		return;
	for (size_t i = 0; i < controller->format_count; i++)
		if (strcasecmp(controller->formats[i].name, item) == 0)
			return;
	controller->formats[controller->format_count++] = framing_format(text_lower(item));
}

static void take_chip_select(struct controller *controller, struct reader *reader, char *item)
{
	int choice = reader_choose(reader, item, CHIP_SELECTS);

	if (!controller->chip_selects)
		controller->chip_select = choice;
	controller->chip_selects |= choice < 0 ? 0 : 1U << choice;
}

static void read_bus(struct controller *controller, struct reader *reader)
{
	double write_hz = reader_number(reader, "write_hz", "Hz", 1000, 1e8, 0);
	double read_hz = reader_number(reader, "read_hz", "Hz", 1000, 1e8, 0);
	int deselect_ns = reader_whole(reader, "deselect_ns", 0, UINT16_MAX, 100);
	bool three_wire = reader_flag(reader, "three_wire", false);
	bool packable = reader_flag(reader, "packable", false);

	controller->addressing.wide =
		reader_choice(reader, "address_bits", "8, 16", 0) || controller->is_widened;
	read_items(controller, reader, "framing", take_framing);
	read_items(controller, reader, "chip_select", take_chip_select);
	for (size_t i = 0; i < controller->format_count; i++) {
		struct frame_format *format = &controller->formats[i];

		format->write_hz = (uint32_t)write_hz;
		format->read_hz = (uint32_t)read_hz;
		format->deselect_ns = (uint16_t)deselect_ns;
		format->three_wire = three_wire;
		format->packable = packable && format->word_bits == 9;
		format->wide_addresses = controller->addressing.wide;
	}
}

static void add_select(struct addressing *addressing, struct reader *reader, int command,
		       const uint8_t *bytes, int size, int page_at)
{
	struct page_select *select = &addressing->selects[addressing->select_count];

	if (addressing->select_count == PAGE_SELECTS_MAX || size > PAGE_SELECT_SIZE_MAX) {
		reader_fail(reader, "the page select is too long; allowed: %d commands of %d bytes",
			    PAGE_SELECTS_MAX, PAGE_SELECT_SIZE_MAX);
		return;
	}
	*select = (struct page_select){ (uint16_t)command, .size = (uint8_t)size,
					.page_at = (int8_t)page_at };
	memcpy(select->bytes, bytes, (size_t)size);
	addressing->select_count++;
}

/* Returns whether it holds the page. */
static bool read_select(struct addressing *addressing, struct reader *reader, const char *value)
{
	int command = command_parse(addressing, &value, reader->error), size = command;
	_free_ char *copy = xstrdup(value);
	char *page = strcasestr(copy, "PP");
	uint8_t bytes[REG_SIZE_MAX];
	int page_at = -1;

	if (page && command >= 0) {
		*page = '\0';
		size = page_at = bytes_parse(copy, bytes, reader->error);
		page[0] = page[1] = '0';
	}
	if (size >= 0)
		size = bytes_parse(copy, bytes, reader->error);
	if (!reader_check(reader, size))
		return false;
	if (page_at >= size)
		reader_fail(reader, "PP must stand as a byte of its own");
	if (!addressing->wide)
		add_select(addressing, reader, command, bytes, size, page_at);
	for (int i = 0; addressing->wide && i < size; i++)
		add_select(addressing, reader, command + i, bytes + i, 1, i == page_at ? 0 : -1);
	return page != NULL;
}

/* Marks "10" or "10-13". */
static void mark_range(struct reader *reader, char *item, bool marks[256], bool mark)
{
	const char *from = text_trim(strsep(&item, "-")), *to = item ? text_trim(item) : from;
	int first = hex_parse(from, strlen(from), 2), last = hex_parse(to, strlen(to), 2);

	if (first < 0 || last < first)
		reader_fail(reader, "this is no list of bytes; allowed: hex such as 00, 10-13");
	for (int i = first; first >= 0 && i <= last; i++)
		marks[i] = mark;
}

static void take_pages(struct controller *controller, struct reader *reader, char *item)
{
	mark_range(reader, item, controller->addressing.lacks_page, false);
}

static void take_shared(struct controller *controller, struct reader *reader, char *item)
{
	mark_range(reader, item, controller->addressing.is_shared, true);
}

/* The end of a range is on the page of its start. */
static void take_burn(struct controller *controller, struct reader *reader, char *item)
{
	const char *from = text_trim(strsep(&item, "-")), *to = item ? text_trim(item) : from;
	int first = address_parse_register(&controller->addressing, from, reader->error);
	int last = first < 0 ? first
			     : address_parse_register(&controller->addressing, to, reader->error);

	if (!reader_check(reader, last))
		return;
	if (!strchr(to, ':'))
		last |= first & ~UINT16_MAX;
	if (last < first)
		reader_fail(reader, "%.20s lies before %.20s", to, from);
	if (controller->burn_count == BURNS_MAX)
		reader_fail(reader, "too many; allowed: %d ranges", BURNS_MAX);
	if (!reader_ok(reader))
		return;
	controller->burns[controller->burn_count].first = (uint32_t)first;
	controller->burns[controller->burn_count++].last = (uint32_t)last;
}

static void read_pages(struct controller *controller, struct reader *reader)
{
	struct addressing *addressing = &controller->addressing;
	unsigned int places = 0;

	for (const char *value; (value = reader_next(reader, "page_select"));)
		places += read_select(addressing, reader, value);
	if (addressing->select_count && places != 1)
		reader_fail(reader, "page_select needs PP, for the page, exactly once");
	if (section_has(reader->section, "pages"))
		memset(addressing->lacks_page + 1, true, sizeof(addressing->lacks_page) - 1);
	read_items(controller, reader, "pages", take_pages);
	read_items(controller, reader, "shared", take_shared);
	read_items(controller, reader, "burns", take_burn);
}

static int read_readable(struct controller *controller, struct reader *reader, const char *name)
{
	int address = address_parse_register(&controller->addressing, name, reader->error);

	if (reader_check(reader, address) &&
	    (controller_burns(controller, (uint32_t)address) ||
	     address_selects_page(&controller->addressing, (uint32_t)address)))
		reader_fail(reader, "%.20s burns or selects a page, and cannot be read", name);
	return address;
}

static void read_id(struct controller *controller, struct reader *reader, const char *value)
{
	_free_ char *copy = xstrdup(value);
	char *rest = copy;
	int address = read_readable(controller, reader, strsep(&rest, BYTE_SEPARATORS));
	uint8_t bytes[REG_SIZE_MAX];
	struct error ignored;

	if (!rest || bytes_parse(rest, bytes, &ignored) != 1 || controller->id_count == IDS_MAX) {
		reader_fail(reader, "allowed: a command and one byte, as DA 85, up to %d times",
			    IDS_MAX);
		return;
	}
	controller->ids[controller->id_count].address = (uint32_t)address;
	controller->ids[controller->id_count++].value = bytes[0];
}

static void read_identify(struct controller *controller, struct reader *reader, const char *value)
{
	int command = command_parse(&controller->addressing, &value, reader->error);
	uint8_t bytes[REG_SIZE_MAX];
	int size = command < 0 ? command : bytes_parse(value, bytes, reader->error);

	if (reader_check(reader, size) && controller->identify_count == IDENTIFY_MAX)
		reader_fail(reader, "too many; allowed: %d", IDENTIFY_MAX);
	if (!reader_ok(reader))
		return;
	controller->identify[controller->identify_count].command = (uint16_t)command;
	controller->identify[controller->identify_count].size = (size_t)size;
	controller->identify[controller->identify_count++].bytes =
		arena_copy(controller->arena, bytes, (size_t)size);
}

static void read_tables(struct controller *controller, struct reader *reader)
{
	const char *name = reader_text(reader, "tables");

	for (size_t i = 0; name && builtin_models[i]; i++)
		if (strcasecmp(builtin_models[i]->name, name) == 0 &&
		    builtin_models[i]->value_bits == 16)
			controller->tables = builtin_models[i];
	if (name && !controller->tables)
		reader_fail(reader, "\"%.80s\" is no built-in model with 16-bit registers", name);
}

static void read_head(struct controller *controller, struct reader *reader)
{
	const char *value;

	read_tables(controller, reader);
	controller_read_shared(controller, reader, false);
	if (!controller->tables) {
		read_bus(controller, reader);
		controller->pixel_hz = reader_number(reader, "pixel_hz", "Hz", 1e5, 1e9, 0);
		controller->invert = reader_flag(reader, "invert", false);
		read_pages(controller, reader);
		value = reader_text(reader, "power_mode");
		if (value)
			controller->power_mode = read_readable(controller, reader, value);
		while ((value = reader_next(reader, "id")))
			read_id(controller, reader, value);
	}
	while ((value = reader_next(reader, "identify")))
		read_identify(controller, reader, value);
	reader_end(reader, controller->tables ? NULL : "framing, chip_select, write_hz");
}

void description_check_once(const struct section *sections, struct reader *reader)
{
	for (; sections != reader->section; sections = sections->next)
		if (strcasecmp(sections->name, reader->section->name) == 0)
			reader_fail(reader, "already given on line %u", sections->line);
}

struct controller *controller_read(const char *name, const char *path, const char *text, bool widen,
				   struct arena *arena, struct error *error)
{
	struct controller *controller = xcalloc(1, sizeof(*controller));
	struct section *sections;

	controller->arena = arena;
	controller->name = arena_text(arena, name);
	controller->is_widened = widen;
	controller->power_mode = -1;
	controller->drive_inversion = "column";
	controller->titles = json_object();
	error->code = 0;
	if (sections_parse(path, text, &description_syntax, &sections, error) == 0 &&
	    (!sections || strcasecmp(sections->name, "controller") != 0))
		(void)error_set(error, EINVAL, "%s:%u: the file must begin with [controller]", path,
				sections ? sections->line : 1);
	for (struct section *section = sections; section && !error->code; section = section->next) {
		_reader_ struct reader reader = { section, error };

		description_check_once(sections, &reader);
		if (section == sections)
			read_head(controller, &reader);
		else if (!controller_read_addition(controller, &reader))
			reader_fail(&reader, "unknown section; allowed: " SECTIONS);
	}
	sections_free(sections);
	if (!error->code)
		return controller;
	controller_free(controller);
	return NULL;
}

bool controller_is_generic(const char *name)
{
	return strcmp(name, "generic") == 0;
}

void controller_free(struct controller *controller)
{
	if (controller)
		json_decref(controller->titles);
	free(controller);
}

bool controller_burns(const struct controller *controller, uint32_t address)
{
	const struct reg *reg =
		controller->tables ? model_reg_at(controller->tables, address) : NULL;

	for (size_t i = 0; i < controller->burn_count; i++)
		if (address >= controller->burns[i].first && address <= controller->burns[i].last)
			return true;
	return reg && reg->kind == REG_FACTORY;
}
