/* The sections that give registers a meaning, in a controller's file or in a module's. */
#include "base/text.h"
#include "model/controller.h"
#include "model/table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define FIELD_BITS_MAX 12
#define SPANS_MAX 64
#define RESERVED_NAMES "input, invert, vcom, vcom_source"

static const struct span flag[] = { RANGE(0, 1, 0, 1), { 0 } };
static const struct span inverted_flag[] = { RANGE(0, 1, 1, -1), { 0 } };

/* Nothing that has a value of its own may be a command that paneld keeps from users. */
static int read_register(const struct controller *controller, struct reader *reader,
			 const char *name)
{
	const struct addressing *addressing = &controller->addressing;
	static const uint8_t own[] = { DCS_RESET, DCS_SLEEP_IN, DCS_SLEEP_OUT, DCS_DISPLAY_OFF,
				       DCS_DISPLAY_ON };
	int address = address_parse_register(addressing, name, reader->error);

	if (!reader_check(reader, address))
		return -1;
	if (controller_burns(controller, (uint32_t)address))
		reader_fail(reader, "%.20s programs the chip's memory, and is never written", name);
	if (address_selects_page(addressing, (uint32_t)address))
		reader_fail(reader, "%.20s is the page select", name);
	for (size_t i = 0; i < ARRAY_SIZE(own) && !controller->tables; i++)
		if (address == address_standard(addressing, own[i]))
			reader_fail(reader, "%.20s belongs to the power state machine", name);
	return reader_ok(reader) ? address : -1;
}

static void read_titles(struct controller *controller, struct reader *reader)
{
	for (const char *value; (value = reader_next(reader, NULL));) {
		int address = address_parse_register(&controller->addressing, reader->entry->key,
						     reader->error);
		char name[COMMAND_TEXT_SIZE];

		if (reader_check(reader, address))
			json_object_set_new(
				controller->titles,
				command_to_text(&controller->addressing, (uint32_t)address, name),
				json_string(value));
	}
}

static void read_defaults(struct controller *controller, struct reader *reader)
{
	for (const char *value; (value = reader_next(reader, NULL));) {
		int address = read_register(controller, reader, reader->entry->key);
		uint8_t bytes[REG_SIZE_MAX];
		int size = address < 0 ? 0 : bytes_parse(value, bytes, reader->error);

		if (!reader_check(reader, size))
			return;
		if (size == 0 || (controller->addressing.wide && size != 1) ||
		    (controller->tables && size != 2))
			reader_fail(reader, "%d bytes are not what this register holds", size);
		regs_put(&controller->defaults, (uint32_t)address, bytes, (size_t)size, 1);
		if (controller->defaults.overflowed)
			reader_fail(reader, "too many defaults");
	}
}

/* Reads a decimal number of at most four digits, and moves on. Returns -1 if there is none. */
static int take_number(const char **text)
{
	size_t length = strspn(*text, "0123456789");
	int number = length && length <= 4 ? (int)strtol(*text, NULL, 10) : -1;

	*text += length;
	return number;
}

static void read_part(struct controller *controller, struct reader *reader, const char *text,
		      struct bits *part)
{
	const char *rest = text + strcspn(text, ".[");
	_free_ char *name = xasprintf("%.*s", (int)(rest - text), text);
	int parameter = 0, high = -1, low, address;

	if (*rest == '.') {
		rest++;
		parameter = take_number(&rest);
	}
	if (*rest == '[') {
		rest++;
		high = take_number(&rest);
	}
	low = high;
	if (*rest == ':') {
		rest++;
		low = take_number(&rest);
	}
	if (strcmp(rest, "]") != 0 || parameter < 0 || parameter >= REG_SIZE_MAX || high > 7 ||
	    low < 0 || low > high)
		reader_fail(
			reader,
			"\"%.40s\" names no bits; allowed: such as 11:B1[7:0], or C2.1[3] in a second parameter",
			text);
	address = reader_ok(reader) ? read_register(controller, reader, name) : -1;
	if (address < 0)
		return;
	if (controller->addressing.wide) {
		address += parameter;
		parameter = 0;
	}
	*part = (struct bits){ arena_text(controller->arena, text), (uint32_t)address,
			       (uint8_t)high, (uint8_t)low, (uint8_t)parameter };
}

static void read_bits(struct controller *controller, struct reader *reader, struct field *field)
{
	const char *value = reader_text(reader, "bits");
	_free_ char *copy = value ? xstrdup(value) : NULL;
	unsigned int width = 0;
	size_t count = 0;

	for (char *rest = copy, *item;
	     reader_ok(reader) && (item = strsep(&rest, BYTE_SEPARATORS));) {
		if (!*item)
			continue;
		if (count == FIELD_PARTS) {
			reader_fail(reader, "too many parts; allowed: %d", FIELD_PARTS);
			break;
		}
		read_part(controller, reader, item, &field->parts[count]);
		width += field->parts[count].high - field->parts[count].low + 1U;
		count++;
	}
	if (value && (width == 0 || width > FIELD_BITS_MAX))
		reader_fail(reader, "%u bits are refused; allowed: 1 to %d", width, FIELD_BITS_MAX);
	if (!reader_ok(reader))
		memset(field->parts, 0, sizeof(field->parts));
}

/* Reads "0 rgb, 1 bgr", or without labels "1-255". */
static size_t read_spans(struct controller *controller, struct reader *reader, const char *value,
			 const struct field *field, struct span spans[SPANS_MAX])
{
	_free_ char *copy = xstrdup(value);
	size_t count = 0;

	for (char *rest = copy, *item; reader_ok(reader) && (item = list_take(&rest));) {
		const char *label = item;
		int first = take_number(&label), last = first;

		if (*label == '-') {
			label++;
			last = take_number(&label);
		}
		if (first < 0 || last < first || last > (int)field_code_max(field) ||
		    count == SPANS_MAX ||
		    (field->type == FIELD_CHOICE ? !isblank((unsigned char)*label) : *label != 0)) {
			reader_fail(
				reader,
				"\"%.40s\" is refused; allowed: up to %d times a code from 0 to %u%s",
				item, SPANS_MAX, field_code_max(field),
				field->type == FIELD_CHOICE ? " and a label" : ", or a range");
			break;
		}
		label += strspn(label, " \t");
		spans[count++] = (struct span){
			(uint16_t)first, (uint16_t)(last - first + 1),
			.label = *label ? text_lower(arena_text(controller->arena, label)) : NULL
		};
	}
	return count;
}

static void read_number(struct controller *controller, struct reader *reader, struct field *field,
			double max)
{
	double offset = reader_number(reader, "offset", "", -max, max, 0);
	double step = reader_number(reader, "step", "", -max, max, 1);
	struct span spans[SPANS_MAX] = { { .count = (uint16_t)(field_code_max(field) + 1) } };
	const char *codes;
	size_t count = 1;

	if (fabs(step) < 0.001)
		reader_fail(reader, "%g is too small a step; allowed: 0.001 or more, either way",
			    step);
	field->type = FIELD_NUMBER;
	codes = reader_text(reader, "codes");
	if (codes)
		count = read_spans(controller, reader, codes, field, spans);
	for (size_t i = 0; i < count; i++) {
		spans[i].value = offset + step * spans[i].first;
		spans[i].step = step;
	}
	field->spans = arena_table(controller->arena, spans, count, sizeof(*spans));
}

static void read_values(struct controller *controller, struct reader *reader, struct field *field)
{
	const char *choices = reader_text(reader, "choices"), *unit;
	struct span spans[SPANS_MAX];

	if (choices) {
		size_t count;

		field->type = FIELD_CHOICE;
		count = read_spans(controller, reader, choices, field, spans);
		field->spans = arena_table(controller->arena, spans, count, sizeof(*spans));
	} else if (field_code_max(field) == 1 && !section_has(reader->section, "step")) {
		field->type = FIELD_BOOL;
		field->spans = reader_flag(reader, "inverted", false) ? inverted_flag : flag;
	} else {
		read_number(controller, reader, field, 1e6);
		unit = reader_text(reader, "unit");
		field->unit = unit ? arena_text(controller->arena, unit) : "";
	}
}

/* A module's setting takes the place of its controller's. */
static void read_setting(struct controller *controller, struct reader *reader, char *name)
{
	struct field field = { .name = arena_text(controller->arena, text_lower(name)) };
	size_t place = 0;

	if (reader_ok(reader))
		reader_check(reader, text_check_name("setting", name, reader->error));
	if (text_in_list(RESERVED_NAMES, name))
		reader_fail(reader, "this name is taken; paneld makes " RESERVED_NAMES);
	field.help = arena_text(controller->arena, reader_text(reader, "help"));
	field.help = field.help ? field.help : "";
	field.group =
		reader_choice(reader, "group", "drive, everyday", 0) ? FIELD_EVERYDAY : FIELD_DRIVE;
	read_bits(controller, reader, &field);
	read_values(controller, reader, &field);
	reader_end(reader, "bits");
	while (place < controller->setting_count &&
	       strcmp(controller->settings[place].name, name) != 0)
		place++;
	if (place == SETTINGS_MAX)
		reader_fail(reader, "too many settings; allowed: %d", SETTINGS_MAX);
	if (!reader_ok(reader))
		return;
	controller->settings[place] = field;
	controller->setting_count = MAX(controller->setting_count, place + 1);
}

static void read_vcom(struct controller *controller, struct reader *reader)
{
	struct field *field = &controller->vcom;
	bool has_formula =
		section_has(reader->section, "step") || section_has(reader->section, "offset");
	const char *help = reader_text(reader, "help"), *source;

	*field = (struct field){ "vcom", FIELD_VCOM, .unit = has_formula ? "V" : UNIT_CODE,
				 .help = help ? arena_text(controller->arena, help)
					      : "DC level of the common electrode" };
	read_bits(controller, reader, field);
	read_number(controller, reader, field, 20);
	controller->vcom_source = (struct bits){ 0 };
	source = reader_text(reader, "source_bit");
	if (source)
		read_part(controller, reader, source, &controller->vcom_source);
	if (controller->vcom_source.high != controller->vcom_source.low)
		reader_fail(reader, "this is more than one bit");
	controller->source_register =
		(unsigned int)reader_whole(reader, "source_register", 0, 1, 1);
	reader_end(reader, has_formula ? "bits, offset, step" : "bits");
}

bool controller_read_addition(struct controller *controller, struct reader *reader)
{
	char *name = reader->section->name;

	if (controller->tables && strcasecmp(name, "defaults") != 0)
		return false;
	if (strcasecmp(name, "defaults") == 0)
		read_defaults(controller, reader);
	else if (strcasecmp(name, "registers") == 0)
		read_titles(controller, reader);
	else if (strcasecmp(name, "vcom") == 0)
		read_vcom(controller, reader);
	else if (strncasecmp(name, "setting", 7) == 0 && isblank((unsigned char)name[7]))
		read_setting(controller, reader, text_trim(name + 7));
	else
		return false;
	return true;
}
