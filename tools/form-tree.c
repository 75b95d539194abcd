/* Lists in device trees: fbtft's cells, and Rockchip's records of type, wait, length and payload.
 */
#include "forms.h"
#include "table.h"

#include <ctype.h>
#include <string.h>

#define CELL_COMMAND 0x1000000
#define CELL_WAIT 0x2000000
#define SPI_COMMAND 0x00
#define SPI_DATA 0x01

/* The value of the property whose = is at `equals`. */
static struct table property_at(const struct input *input, const struct token *name,
				const struct token *equals)
{
	struct table table = { input, name, NULL, equals + 1, equals + 1 };

	while (table.end->kind != TOKEN_END && !token_is(table.end, ";"))
		table.end++;
	return table;
}

static void read_cells(const struct table *table, struct lists *lists)
{
	struct list *list = table_begin(table, lists, "fbtft property");
	const struct token *at = table->first + 1;

	while (!list->refusal) {
		const struct token *start = at;
		uint32_t cell;

		if (token_take(&at, ">")) {
			if (at == table->end)
				return;
			if (!token_take(&at, ",") || !token_take(&at, "<"))
				list_refuse(list, start, "a semicolon is expected here");
		} else if (!constant_read_whole(table->input, &at, CELL_WAIT | UINT16_MAX, &cell)) {
			list_refuse(list, at, "a command, a parameter or a wait is expected here");
		} else if (cell & CELL_WAIT) {
			list_add_wait(list, start, cell - CELL_WAIT);
		} else if (cell & CELL_COMMAND) {
			list_add_command(list, start, cell - CELL_COMMAND, false);
		} else {
			list_add_data(list, start, cell);
		}
	}
}

static bool has_cells(const struct input *input, const struct token *at)
{
	uint32_t cell;

	return token_take(&at, "=") && token_take(&at, "<") &&
	       constant_read_whole(input, &at, UINT32_MAX, &cell) &&
	       (cell & (CELL_COMMAND | CELL_WAIT));
}

struct reader {
	struct list *list;
	const struct token *at;
	uint32_t offset; /* since bytes need no blanks between them */
};

static uint32_t read_byte(struct reader *reader)
{
	const char *text = reader->at->text + reader->offset;
	char digits[3] = "";

	if (token_is(reader->at, "]") || reader->at->kind == TOKEN_END)
		list_refuse(reader->list, reader->at - 1,
			    "the list ends in the middle of a record; one of its lengths is wrong");
	else if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
		list_refuse(reader->list, reader->at, "two hex digits are expected here");
	if (reader->list->refusal)
		return 0;
	reader->offset += 2;
	if (reader->offset == reader->at->length) {
		reader->at++;
		reader->offset = 0;
	}
	return (uint32_t)strtoul(memcpy(digits, text, 2), NULL, 16);
}

static bool is_dsi_write(uint32_t type)
{
	static const uint8_t types[] = { 0x03, 0x13, 0x23, 0x29, 0x05, 0x15, 0x39 };

	return memchr(types, (int)type, sizeof(types));
}

static void read_record(struct reader *reader, bool is_spi)
{
	struct list *list = reader->list;
	const struct token *start = reader->at;
	uint32_t type = read_byte(reader);
	uint32_t wait_ms = read_byte(reader);
	uint32_t length = read_byte(reader);

	if (is_spi ? type > SPI_DATA : !is_dsi_write(type))
		list_refuse(
			list, start,
			"%02X is not the type of a record here; check the length of the one before",
			type);
	/* Drivers differ in what they make of a longer SPI record. */
	if (is_spi ? length != 1 : length == 0)
		list_refuse(list, start, "a record of this type cannot have %u bytes", length);
	for (uint32_t i = 0; i < length && !list->refusal; i++) {
		if (i == 0 && type != SPI_DATA)
			list_add_command(list, start, read_byte(reader), false);
		else
			list_add_data(list, start, read_byte(reader));
	}
	list_add_wait(list, start, wait_ms);
}

static void read_records(const struct table *table, struct lists *lists, bool says_spi)
{
	struct reader reader = { .at = table->first }, ahead;
	struct list *list = table_begin(table, lists, "Rockchip DSI property");
	bool is_spi;

	reader.list = list;
	if (!token_take(&reader.at, "["))
		list_refuse(list, reader.at, "bytes in [ ] are expected here");
	ahead = reader;
	is_spi = !token_is(reader.at, "]") && read_byte(&ahead) == SPI_COMMAND;
	if (is_spi) {
		list->form = "Rockchip SPI property";
		list->framing = says_spi ? "9-bit" : NULL;
	}
	while (!list->refusal && !token_take(&reader.at, "]"))
		read_record(&reader, is_spi);
	if (reader.at != table->end)
		list_refuse(list, reader.at, "a semicolon is expected here");
}

static bool has_records(const struct token *at)
{
	return token_take(&at, "panel") && token_take(&at, "-") &&
	       (token_take(&at, "init") || token_take(&at, "exit")) && token_take(&at, "-") &&
	       token_take(&at, "sequence") && token_is(at, "=");
}

void form_tree_find(const struct input *input, struct lists *lists)
{
	bool says_spi = strstr(input->text, "rockchip,cmd-type = \"spi\"");

	for (const struct token *at = input->tokens; at->kind != TOKEN_END; at++) {
		struct token name = *at;
		struct table table;

		if (token_is(at, "init") && has_cells(input, at + 1)) {
			table = property_at(input, at, at + 1);
			read_cells(&table, lists);
		} else if (has_records(at)) {
			name.text = token_is(at + 2, "init") ? "panel-init-sequence"
							     : "panel-exit-sequence";
			name.length = (uint32_t)strlen(name.text);
			table = property_at(input, &name, at + 5);
			read_records(&table, lists, says_spi);
		} else {
			continue;
		}
		at = table.end - 1;
	}
}
