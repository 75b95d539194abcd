/* Text for people. What comes from the daemon is shown as text, never as terminal controls. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* What errors begin with. Another program that links this file defines its own. */
#ifndef PROGRAM_NAME
#define PROGRAM_NAME "panelctl"
#endif

#define _free_ __attribute__((cleanup(free_pointer)))

static inline void free_pointer(void *pointer)
{
	free(*(void **)pointer);
}

enum colour {
	PLAIN,
	BOLD,
	GREEN,
	YELLOW,
	RED,
};

/* Ends the program if memory runs out. */
char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The member at a path such as "power.state", or NULL. */
json_t *member(const json_t *json, const char *path);
/* The same if it is a string, else "". */
const char *member_text(const json_t *json, const char *path);
/* A new string: "-" for null, "code:N" for a raw code, "43 01" for bytes. */
char *value_text(const json_t *value);

/*
 * If standard output is a terminal, filters all that goes there, such as an export. A file or a
 * pipe gets such data byte for byte.
 */
void output_guard_terminal(void);
/* As one line, with hidden characters named: <U+202E>. */
void print_text(FILE *file, enum colour colour, const char *text);
/* The same on standard output, as a whole line; or a line for each string in the array. */
void print_line(enum colour colour, const char *prefix, const char *text);
void print_lines(enum colour colour, const char *prefix, const json_t *array);
void print_error(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Hidden characters become escapes, which parse to the same text. */
void print_json(const json_t *json);
/* The same on one line, which it does not end. */
void print_json_line(const json_t *json);
/* An object's members as aligned names and values. */
void print_members(json_t *object);

struct table;

/* `headings` are separated by tabs, and give the number of columns. Empty ones are not printed. */
struct table *table_new(const char *headings);
/* Takes over the text. Cells fill the rows from left to right. */
void table_add(struct table *table, enum colour colour, char *text);
void table_add_member(struct table *table, const json_t *json, const char *path);
/* Prints it and frees it. */
void table_print(struct table *table);
/* One row for each object in the array. `paths` are separated by spaces. */
void print_rows(json_t *array, const char *headings, const char *paths);
