/* Arduino_GFX's arrays of operations. */
#include "forms.h"
#include "table.h"

/* Operands: c command, a address, d parameter, w wait; n a count, and that many of the next. */
static const struct operation {
	const char *name, *operands;
} operations[] = {
	{ "BEGIN_WRITE", "" },
	{ "END_WRITE", "" },
	{ "WRITE_COMMAND_8", "c" },
	{ "WRITE_COMMAND_16", "a" },
	{ "WRITE_COMMAND_BYTES", "nc" },
	{ "WRITE_DATA_8", "d" },
	{ "WRITE_DATA_16", "dd" },
	{ "WRITE_BYTES", "nd" },
	{ "WRITE_C8_D8", "cd" },
	{ "WRITE_C8_D16", "cdd" },
	{ "WRITE_C8_BYTES", "cnd" },
	{ "WRITE_C16_D16", "add" },
	{ "DELAY", "w" },
	{ 0 },
};

static const struct operation *find_operation(const struct token *token)
{
	FOR_EACH(operation, operations)
		if (token->kind == TOKEN_NAME && token_is(token, operation->name))
			return operation;
	return NULL;
}

static uint32_t read_byte(const struct table *table, struct list *list, const struct token **at)
{
	if (find_operation(*at))
		list_refuse(list, *at, "the operation before this one lacks a byte");
	return table_read_number(table, list, at, UINT8_MAX);
}

static void read_operands(const struct table *table, struct list *list, const struct token **at,
			  const char *operands)
{
	for (; *operands; operands++) {
		uint32_t count = 1;

		if (*operands == 'n') {
			count = read_byte(table, list, at);
			operands++;
		}
		for (; count > 0 && !list->refusal; count--) {
			const struct token *start = *at;
			uint32_t value = read_byte(table, list, at);

			if (*operands == 'a')
				value = value << 8 | read_byte(table, list, at);
			if (*operands == 'd')
				list_add_data(list, start, value);
			else if (*operands == 'w')
				list_add_wait(list, start, value);
			else
				list_add_command(list, start, value, *operands == 'a');
		}
	}
}

/* Other forms have a DELAY too. */
static bool is_telling(const struct token *token)
{
	return find_operation(token) && !token_is(token, "DELAY") && token_is(token + 1, ",");
}

static void read_table(const struct table *table, struct lists *lists)
{
	struct list *list = table_begin(table, lists, "Arduino_GFX array");

	for (const struct token *at = table->first; at < table->end && !list->refusal;) {
		const struct operation *operation = find_operation(at);

		if (!operation)
			list_refuse(
				list, at,
				"an operation is expected here; check the count of the one before");
		else if (++at < table->end && !token_take(&at, ","))
			list_refuse(list, at, "a comma is expected here");
		else
			read_operands(table, list, &at, operation->operands);
	}
}

void form_gfx_find(const struct input *input, struct lists *lists)
{
	const struct token *at = input->tokens;

	/* Pasted, or chosen by its lines, without the declaration. */
	if (is_telling(at)) {
		struct table table = { input, .first = at };

		while (at->kind != TOKEN_END && !token_is(at, "}"))
			at++;
		table.end = at;
		read_table(&table, lists);
	}
	for (; at->kind != TOKEN_END; at++) {
		struct table table;

		if (!table_opens(input, at))
			continue;
		table = table_at(input, at);
		for (const struct token *in = table.first; in < table.end; in = table_skip(in)) {
			if (is_telling(in)) {
				read_table(&table, lists);
				at = table.end - 1;
				break;
			}
		}
	}
}
