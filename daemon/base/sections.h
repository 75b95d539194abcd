/* An INI file as sections of entries that know their line, and tables of keys to read them with. */
#pragma once

#include "base/error.h"

struct entry {
	struct entry *next;
	unsigned int line;
	char *key, *value;
	bool ends_at_semicolon; /* where a comment begins */
	bool used;
};

struct section {
	struct section *next;
	const char *path;
	unsigned int line;
	char *name;
	struct entry *entries;
};

struct syntax {
	size_t line_max;
	const char *sections; /* for a message */
};

/* `path` is for messages, and must outlive the sections. They need freeing after a failure too. */
int sections_parse(const char *path, const char *text, const struct syntax *syntax,
		   struct section **sections, struct error *error);
void sections_free(struct section *sections);
/* Cuts the next line off a text, whatever its line ends. */
char *sections_take_line(char **rest);

struct key {
	const char *name;
	int (*parse)(void *target, const char *value, struct error *error);
	bool repeats;
};

/* Reads the entry with that key, if there is one. An error gets its file, line and key. */
int section_read_key(struct section *section, const struct key *key, void *target,
		     struct error *error);
/* The same for a table, in the table's order. */
int section_read_keys(struct section *section, const struct key *keys, void *target,
		      struct error *error);
/* Fails on an entry that nothing has read. `more` lists the keys that are not in `keys`. */
int section_check_unused(const struct section *section, const struct key *keys, const char *more,
			 struct error *error);
bool section_has(const struct section *section, const char *key);
/* Puts the place of that key, or else of the section, in front of the error; returns its code. */
int section_blame(const struct section *section, const char *key, struct error *error);
int section_blame_entry(const struct section *section, const struct entry *entry,
			struct error *error);

int value_to_flag(const char *value, bool *flag, struct error *error);
/* The value may name its unit, or another of that kind. */
int value_to_quantity(const char *value, const char *unit, double min, double max, double *number,
		      struct error *error);
int value_to_number(const char *value, double min, double max, double *number, struct error *error);
/* A number of that unit, as microseconds. */
int value_to_time(const char *value, double min, double max, uint64_t unit_us, uint64_t *us,
		  struct error *error);
