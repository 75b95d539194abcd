/* The words, numbers and signs of opening hours, as people type them. */
#pragma once

#include "base/error.h"

#define OPENING_TEXT_MAX 1000

enum word_kind {
	WORD_END,
	WORD_NUMBER, /* one or two digits */
	WORD_YEAR,
	WORD_CLOCK, /* 9:30, as 930 */
	WORD_HALF, /* am is 0, and pm 12 */
	WORD_WEEKDAY, /* Monday is 0 */
	WORD_MONTH, /* January is 0 */
	WORD_ALWAYS,
	WORD_OPEN,
	WORD_OFF,
	WORD_DASH,
	WORD_COLON,
	WORD_COMMA,
	WORD_SEMICOLON,
};

struct word {
	enum word_kind kind;
	int value;
	uint16_t start, end; /* offsets in the text */
};

/* The caller frees the array, also after a failure. It ends in enough WORD_ENDs to look ahead. */
int opening_split(const char *text, struct word **words, struct error *error);
/* Says where in the text it is wrong. */
void opening_describe(struct error *error, const char *text, size_t offset, const char *why);
