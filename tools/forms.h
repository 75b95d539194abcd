/*
 * The forms in which lists reach users. Each reader adds every list of its form that it finds, in
 * linear time. One that it cannot read to the end is added too, with its refusal.
 */
#pragma once

#include "list.h"

/* Those that own a whole file. They return whether it is theirs. */
bool form_mipi_dbi_find(const struct input *input, struct lists *lists);
bool form_lines_find(const struct input *input, struct lists *lists);
bool form_esphome_find(const struct input *input, struct lists *lists);

/* The magic and the version of a mipi-dbi binary. */
#define MIPI_DBI_HEADER "MIPI DBI\0\0\0\0\0\0\0\1"
#define MIPI_DBI_HEADER_SIZE (sizeof(MIPI_DBI_HEADER) - 1)

/* Hex with 0x, or decimal. A leading zero is refused where the base would matter. */
bool word_to_whole(const char *word, uint32_t *value);

/* Those that find lists among tokens. */
void form_rows_find(const struct input *input, struct lists *lists);
void form_gfx_find(const struct input *input, struct lists *lists);
void form_bytes_find(const struct input *input, struct lists *lists);
void form_words_find(const struct input *input, struct lists *lists);
void form_tree_find(const struct input *input, struct lists *lists);
/* It comes last: it gives its weakest finds only where there are no others. */
void form_calls_find(const struct input *input, struct lists *lists);

/* forms.c */
/* Runs the readers. It leaves no list that has neither a step nor a refusal. */
void forms_find(const struct input *input, struct lists *lists);
/*
 * The list of that name, or with NULL the only one that starts a panel. Otherwise it returns NULL
 * with an error that begins with the file, and gives the refusal or names the lists.
 */
const struct list *forms_choose(const struct input *input, const struct lists *lists,
				const char *name, struct error *error);
