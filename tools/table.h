/* What the readers of arrays and tables share: where one lies, its name, and its numbers. */
#pragma once

#include "list.h"

struct table {
	const struct input *input;
	const struct token *name; /* or NULL */
	const struct token *open; /* its bracket, or NULL */
	const struct token *first, *end; /* its entries lie from the one to before the other */
};

/* The table in the bracket at `open`. One that is not closed ends at the next such bracket. */
struct table table_at(const struct input *input, const struct token *open);
/* Whether the token is the brace of `name[] = {` or `#define NAME {`. */
bool table_opens(const struct input *input, const struct token *token);
/* The next token that is not within this one's brackets. */
const struct token *table_skip(const struct token *token);
bool table_is_hex(const struct token *token);
/* Refuses the list at once if the table is cut short, or an #if lies across it. */
struct list *table_begin(const struct table *table, struct lists *lists, const char *form);
/* Reads a number and the comma after it. Otherwise it refuses the list and gives 0. */
uint32_t table_read_number(const struct table *table, struct list *list, const struct token **at,
			   uint32_t max);
/* Whether it has Sleep Out or Display On. */
bool table_wakes(const struct list *list);
