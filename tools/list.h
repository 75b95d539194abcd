/* The init lists that are found in a foreign file, and how each form's reader builds them. */
#pragma once

#include "input.h"

#define LISTS_MAX 256
#define LIST_MINOR_COMMANDS 4

struct list_step {
	bool is_wait;
	uint32_t wait_us;
	uint16_t command;
	bool is_wide; /* the command is a 16-bit address */
	uint8_t size;
	uint8_t *bytes;
	unsigned int line;
};

struct list {
	const char *form; /* for people, as "ESP-IDF table" */
	char *name; /* of its function, array or node; NULL if it has none */
	unsigned int first_line, last_line;
	const char *framing; /* "9-bit", "8-bit" or "16-bit" where the source shows it */
	struct list_step *steps;
	size_t count;
	char *refusal; /* the first reason not to trust it, after its line; or NULL */
	json_t *remarks; /* strings, likewise with their line */
	uint32_t condition;
	bool is_minor; /* a function of a few commands, such as one that sets the brightness */
	bool is_part; /* another list has all its steps */
	struct list *next;
};

struct lists {
	struct list *first, *last;
	size_t count;
};

/* Where a step comes from: a token, or for a form without them, just a line. */
#define AT_LINE(number) (&(const struct token){ .line = (number) })

/* `name` may be NULL. Past LISTS_MAX it gives the last list again, refused. */
struct list *list_begin(struct lists *lists, const char *form, const struct token *name,
			const struct token *at);
/* These refuse the list if a value or the list is too large, or an #if lies across it. */
void list_add_command(struct list *list, const struct token *at, uint32_t command, bool is_wide);
void list_add_data(struct list *list, const struct token *at, uint32_t byte);
/* A wait before the first command belongs to the reset, and is left out, as is one of zero. */
void list_add_wait(struct list *list, const struct token *at, double ms);
/* Neither may quote the file beyond a name or a number of the list: it may hold passwords. */
void list_refuse(struct list *list, const struct token *at, const char *format, ...) _printf_(3, 4);
void list_remark(struct list *list, const struct token *at, const char *format, ...) _printf_(3, 4);
/* Refuses the list if that token is under another #if than the list is. */
void list_check_condition(struct list *list, const struct token *at);
void list_free(struct list *list);
void lists_clear(struct lists *lists);
