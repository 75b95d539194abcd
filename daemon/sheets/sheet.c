#include "sheets/sheet.h"

#include <csv.h>
#include <string.h>

#define BLOCK_SIZE 4096

struct reader {
	struct sheet_row row;
	bool has_text;
	int last_end;
	sheet_visitor *visit;
	void *data;
	int result;
};

static void on_cell(void *text, size_t length, void *data)
{
	struct reader *reader = data;
	struct sheet_row *row = &reader->row;
	char *cell;

	if (row->count == SHEET_COLUMNS_MAX)
		return;
	cell = xstrdup(length ? text : "");
	reader->has_text |= cell[strspn(cell, " \t")] != '\0';
	row->cells[row->count++] = cell;
}

static void on_row(int end, void *data)
{
	struct reader *reader = data;
	struct sheet_row *row = &reader->row;

	/* libcsv reports both halves of CR LF. */
	if (row->count || end != '\n' || reader->last_end != '\r')
		row->number++;
	reader->last_end = end;
	row->unterminated = end < 0;
	if (reader->has_text && reader->result == 0)
		reader->result = reader->visit(reader->data, row);
	while (row->count)
		free(row->cells[--row->count]);
	reader->has_text = false;
}

/* libcsv would take a tab for padding even where it is the separator. */
static int is_padding(unsigned char character)
{
	return character == ' ';
}

static void *grow(void *memory, size_t size)
{
	memory = realloc(memory, size);
	if (!memory)
		abort();
	return memory;
}

int sheet_read(const char *text, size_t size, char separator, sheet_visitor *visit, void *data)
{
	struct reader reader = { .visit = visit, .data = data };
	struct csv_parser parser;

	csv_init(&parser, CSV_APPEND_NULL | CSV_REPALL_NL);
	csv_set_delim(&parser, (unsigned char)separator);
	csv_set_space_func(&parser, is_padding);
	csv_set_realloc_func(&parser, grow);
	csv_set_blk_size(&parser, MAX(size / 16, BLOCK_SIZE));
	for (size_t at = 0; at < size && reader.result == 0; at += BLOCK_SIZE)
		csv_parse(&parser, text + at, MIN(size - at, BLOCK_SIZE), on_cell, on_row, &reader);

	/* A stray quote inside a cell is put up with, but one left open has swallowed rows. */
	csv_set_opts(&parser, CSV_APPEND_NULL | CSV_STRICT | CSV_STRICT_FINI);
	if (csv_fini(&parser, on_cell, on_row, &reader) != 0) {
		reader.row.open_quote = reader.has_text = true;
		csv_set_opts(&parser, CSV_APPEND_NULL);
		csv_fini(&parser, on_cell, on_row, &reader);
	}
	csv_free(&parser);
	return reader.result;
}
