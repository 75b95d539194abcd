#include "table.h"

#include <limits.h>
#include <string.h>

#define DECLARATION_TOKENS_MAX 16

static const struct token *find_name(const struct input *input, const struct token *open)
{
	const struct token *at = open, *first = input->tokens;
	bool is_assigned = at > first && token_is(at - 1, "=");

	if (at > first && at[-1].kind == TOKEN_DEFINE)
		return at - 1;
	if (at - first >= 3 && at[-3].kind == TOKEN_DEFINE && at[-2].span == 1)
		return at - 3;
	if (!is_assigned)
		return NULL;
	for (int depth = 0; at > first && open - at < DECLARATION_TOKENS_MAX;) {
		at--;
		depth += token_is(at, "]") - token_is(at, "[");
		if (depth == 0 && at->kind == TOKEN_NAME && !token_is(at, "PROGMEM") &&
		    !token_is(at, "__initconst"))
			return at;
	}
	return NULL;
}

const struct token *table_skip(const struct token *token)
{
	return token + token->span + 1;
}

struct table table_at(const struct input *input, const struct token *open)
{
	struct table table = { input, find_name(input, open), open, open + 1, open + open->span };

	if (open->span)
		return table;
	table.end = table.first;
	while (table.end->kind != TOKEN_END && (table.end->span || table.end->kind != TOKEN_SIGN ||
						!strchr("([{", *table.end->text)))
		table.end = table_skip(table.end);
	return table;
}

bool table_opens(const struct input *input, const struct token *token)
{
	return token_is(token, "{") && find_name(input, token);
}

bool table_is_hex(const struct token *token)
{
	return token->kind == TOKEN_NUMBER && strncasecmp(token->text, "0x", 2) == 0;
}

struct list *table_begin(const struct table *table, struct lists *lists, const char *form)
{
	const struct token *start = table->name ?: table->open ?: table->first;
	const struct token *last = table->open && table->open->span ? table->end : table->end - 1;
	struct list *list = list_begin(lists, form, table->name, start);

	list->last_line = MAX(list->last_line, last->line);
	if (table->open && !table->open->span) {
		if (table->end->kind == TOKEN_END && table->input->last_line != UINT_MAX)
			list_remark(list, last, "the table does not end within the chosen lines");
		else
			list_refuse(list, table->open, "this bracket is never closed");
	}
	for (const struct token *at = table->first; at < table->end && !list->refusal; at++)
		list_check_condition(list, at);
	return list;
}

uint32_t table_read_number(const struct table *table, struct list *list, const struct token **at,
			   uint32_t max)
{
	const struct token *start = *at;
	uint32_t value = 0;

	if (start >= table->end)
		list_refuse(list, table->end - 1, "the list ends in the middle of a command");
	else if (!constant_read_whole(table->input, at, max, &value))
		list_refuse(
			list, start,
			"a number from 0 to %u is expected here; a name must be defined in this file",
			max);
	else if (*at < table->end && !token_take(at, ","))
		list_refuse(list, *at, "a comma is expected here");
	return list->refusal ? 0 : value;
}

bool table_wakes(const struct list *list)
{
	for (const struct list_step *step = list->steps; step < list->steps + list->count; step++)
		if (!step->is_wait && (step->command == 0x11 || step->command == 0x29))
			return true;
	return false;
}
