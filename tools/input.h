/* A foreign file: its bytes, its text whatever the encoding, and that text as tokens. */
#pragma once

#include "base/error.h"

#define INPUT_SIZE_MAX (4 * MIB)

enum token_kind {
	TOKEN_END, /* the last, and the only one of this kind */
	TOKEN_NAME,
	TOKEN_NUMBER, /* whatever begins with a digit, such as 0x1F, 0.12, 120ms or 1b */
	TOKEN_STRING, /* with its quotes, and any b before them */
	TOKEN_SIGN, /* one character */
	TOKEN_DEFINE, /* the name after #define; its body follows */
};

/* #include leaves its #. Comments, other directives and what #if leaves out make no tokens. */
struct token {
	const char *text;
	uint32_t length, line;
	uint32_t condition; /* the line of the #if or #else over it that cannot be decided, or 0 */
	uint32_t span; /* from an opening bracket to its partner; 0 if there is none */
	uint16_t column; /* a tab counts up to the next multiple of 8 */
	uint8_t kind;
	bool starts_line : 1; /* and not one that a backslash continues */
	bool in_define : 1;
};

struct input {
	const char *path;
	const char *data;
	size_t size;
	/* UTF-8 with \n, and ASCII for full-width signs. Empty for a binary file. */
	char *text;
	struct token *tokens;
	json_t *constants; /* by name; null where the file gives one several values */
	unsigned int first_line, last_line; /* that the user has chosen */
};

/* Both must outlive it. It needs input_finish() whatever this returns. */
int input_init(struct input *input, const char *path, const char *data, size_t size,
	       struct error *error);
/* Leaves only the tokens of those lines. Constants are still those of the whole file. */
void input_keep_lines(struct input *input, unsigned int first, unsigned int last);
void input_finish(struct input *input);
/* Reads a file, or "-" for the standard input. The caller frees *data. */
int input_read_file(const char *path, char **data, size_t *size, struct error *error);

/* token.c */
/* The caller frees them. */
struct token *tokenize(const char *text);
void tokens_pair_brackets(struct token *tokens);
/* A name in any case, or a sign. */
bool token_is(const struct token *token, const char *text);
/* Moves past the token if it is that. */
bool token_take(const struct token **at, const char *text);
/* Whether a name holds that part, in any case. */
bool token_contains(const struct token *token, const char *part);

/* constant.c */
/* A number as C or Python writes it. A leading zero is refused where the base would matter. */
bool token_to_number(const struct token *token, double *value);
/*
 * Reads a constant expression and moves past it: numbers, the file's constants, MIPI_DCS_ names,
 * casts, BIT() and arithmetic. After a failure *at is as it was.
 */
bool constant_read(const struct input *input, const struct token **at, double *value);
/* The same for a whole number from 0 to `max`. */
bool constant_read_whole(const struct input *input, const struct token **at, uint32_t max,
			 uint32_t *value);
void constants_collect(struct input *input);
