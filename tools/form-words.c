/* Flat arrays of numbers: 9-bit words, and fbtft's list with its negative markers. */
#include "forms.h"
#include "table.h"

#define DATA_BIT 0x100
#define WORD_MAX 0x1ff
/* No list waits ten seconds, nor a mere ten microseconds. */
#define WAIT_IN_US_MIN 10000

static bool is_marker(const struct token *at, const char *digit)
{
	return token_is(at, "-") && token_is(at + 1, digit);
}

static bool take_marker(const struct table *table, const struct token **at, const char *digit)
{
	if (!is_marker(*at, digit) || (*at + 2 < table->end && !token_is(*at + 2, ",")))
		return false;
	*at += *at + 2 < table->end ? 3 : 2;
	return true;
}

static void read_fbtft(const struct table *table, struct lists *lists)
{
	struct list *list = table_begin(table, lists, "fbtft list");
	const struct token *at = table->first;

	while (at < table->end && !list->refusal) {
		const struct token *start = at;

		if (take_marker(table, &at, "1")) {
			list_add_command(list, start,
					 table_read_number(table, list, &at, UINT8_MAX), false);
		} else if (take_marker(table, &at, "2")) {
			list_add_wait(list, start, table_read_number(table, list, &at, UINT16_MAX));
		} else if (take_marker(table, &at, "3")) {
			if (at < table->end)
				list_refuse(list, at, "this comes after the -3 that ends the list");
			return;
		} else {
			list_add_data(list, start, table_read_number(table, list, &at, UINT8_MAX));
		}
	}
	list_refuse(list, at - 1, "the list does not end with -3");
}

static void add_wait(const struct table *table, struct list *list, const struct token *at)
{
	double wait = json_number_value(json_object_get(table->input->constants, "WAIT"));
	double ms = wait >= WAIT_IN_US_MIN ? wait / 1000 : wait;

	if (wait <= 0)
		list_refuse(list, at,
			    "nothing says how long -1 waits; add a line such as #define WAIT 120");
	else if (json_array_size(list->remarks) == 0)
		list_remark(list, at, "-1 is assumed to wait for WAIT, taken as %g ms", ms);
	list_add_wait(list, at, ms);
}

static void read_words(const struct table *table, struct lists *lists)
{
	struct list *list = table_begin(table, lists, "9-bit words");

	list->framing = "9-bit";
	for (const struct token *at = table->first; at < table->end && !list->refusal;) {
		const struct token *start = at;
		uint32_t word;

		if (take_marker(table, &at, "1")) {
			add_wait(table, list, start);
			continue;
		}
		if (token_contains(at, "delay") || token_contains(at, "wait"))
			list_refuse(list, at, "among 9-bit words, only -1 is understood as a wait");
		word = table_read_number(table, list, &at, WORD_MAX);
		if (word & DATA_BIT)
			list_add_data(list, start, word & UINT8_MAX);
		else
			list_add_command(list, start, word, false);
	}
}

/* A curve crosses 0x100 once, and a font or a picture has many larger words. */
static bool has_words(const struct table *table)
{
	size_t returns = 0, large = 0;
	bool was_data = false, wakes = false;
	double value;

	for (const struct token *at = table->first; at < table->end; at = table_skip(at)) {
		if (!table_is_hex(at) || !token_to_number(at, &value))
			continue;
		large += value > WORD_MAX;
		returns += was_data && value < DATA_BIT;
		was_data = value >= DATA_BIT && value <= WORD_MAX;
		wakes |= value == 0x11 || value == 0x29;
	}
	if (returns <= 2 * large || !table->name || token_contains(table->name, "font") ||
	    token_contains(table->name, "gamma"))
		return false;
	return token_contains(table->name, "init") || token_contains(table->name, "command") ||
	       token_contains(table->name, "cmd") || (wakes && returns > 2 && large == 0);
}

static bool has_markers(const struct table *table)
{
	const struct token *at = table->first;

	if (!is_marker(at, "1") && !is_marker(at, "2"))
		return false;
	for (; at + 3 < table->end; at = table_skip(at))
		if (is_marker(at, "1") && (table_is_hex(at + 3) || token_contains(at + 3, "MIPI_")))
			return true;
	return false;
}

/* init=-1,0x11,-3 among a module's parameters, where a blank ends it. */
static struct table parameter_at(const struct input *input, const struct token *name)
{
	struct table table = { input, name, NULL, name + 2, name + 2 };

	do {
		table.end += token_is(table.end, "-");
		table.end += table.end->kind != TOKEN_END;
	} while (token_take(&table.end, ","));
	return table;
}

void form_words_find(const struct input *input, struct lists *lists)
{
	for (const struct token *at = input->tokens; at->kind != TOKEN_END; at++) {
		struct table table;

		if (token_is(at, "init") && token_is(at + 1, "=") && token_is(at + 2, "-"))
			table = parameter_at(input, at);
		else if (table_opens(input, at) ||
			 (token_is(at, "[") && at > input->tokens && token_is(at - 1, "=")))
			table = table_at(input, at);
		else
			continue;
		if (has_markers(&table))
			read_fbtft(&table, lists);
		else if (has_words(&table))
			read_words(&table, lists);
		else if (table.open)
			continue;
		at = table.end - 1;
	}
}
