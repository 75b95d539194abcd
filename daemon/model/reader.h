/*
 * Reads the keys of a description file's section, one call for each. The first error stays, with
 * its file and line, and every later call then finds nothing.
 */
#pragma once

#include "base/sections.h"

struct reader {
	struct section *section;
	struct error *error; /* whose code must start as 0 */
	struct entry *entry; /* the one read last, which is blamed */
	char *known; /* the keys that were asked for */
};

#define _reader_ __attribute__((cleanup(reader_finish)))
#define reader_fail(reader, ...)                                                                   \
	(reader_ok(reader)    ? error_format((reader)->error, __VA_ARGS__),                        \
	 reader_blame(reader) : (void)0)

static inline bool reader_ok(const struct reader *reader)
{
	return reader->error->code == 0;
}

void reader_finish(struct reader *reader);
/* Puts the place in front of the error's text, and makes it stay. */
void reader_blame(struct reader *reader);
/* Blames the entry if `result` is an error. Returns whether all is well. */
bool reader_check(struct reader *reader, int result);

/* The value of the next entry that nothing has read, of that key or, with NULL, of any. */
const char *reader_next(struct reader *reader, const char *key);
/* NULL if the key is missing. */
const char *reader_text(struct reader *reader, const char *key);
/* These return `otherwise` if it is. */
double reader_number(struct reader *reader, const char *key, const char *unit, double min,
		     double max, double otherwise);
int reader_whole(struct reader *reader, const char *key, int min, int max, int otherwise);
bool reader_flag(struct reader *reader, const char *key, bool otherwise);
/* The place of the word in a list that reads "one, two". */
int reader_choice(struct reader *reader, const char *key, const char *choices, int otherwise);
/* The same for a word that has been read; -1 after an error. */
int reader_choose(struct reader *reader, const char *word, const char *choices);
/* Fails on a key that nothing has asked for, and then on a missing one of those, if any. */
void reader_end(struct reader *reader, const char *required);

/* Takes the next item of "one, two" off a text that it may change. NULL at the end. */
char *list_take(char **rest);
