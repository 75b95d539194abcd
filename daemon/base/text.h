/* Text from people and their files: encodings, names and numbers. */
#pragma once

#include "base/error.h"

/* Replaces control characters and broken UTF-8 with '?'. */
void text_sanitize(char *text);
/* Whether the text is valid UTF-8 with no control characters but those in `allowed`. */
bool text_is_clean(const char *text, const char *allowed);
bool text_is_utf8(const char *data, size_t size);
/* Cuts white space off both ends, in place. */
char *text_trim(char *text);
/* In place. */
char *text_lower(char *text);
/* FNV-1a: to tell texts apart, not to withstand anyone. */
uint64_t text_hash(const char *text);
/* What follows the prefix, or NULL. */
const char *text_after(const char *text, const char *prefix);
/* Whether the word is in a list that reads "one, two". */
bool text_in_list(const char *list, const char *word);

/* A name that is safe in a URL and a file name: letters, digits, '-' and '_', at most 32. */
#define NAME_LENGTH_MAX 32
int text_check_name(const char *what, const char *name, struct error *error);

/* "16392", "0x4008" or "4008h". */
bool text_to_unsigned(const char *text, uint64_t max, uint64_t *value);
/* Two hex digits for each byte, and a terminator. */
void text_from_bytes(char *text, const uint8_t *bytes, size_t size);
/* The reverse. Returns how many bytes there are, or -1 if that is no such text or too long. */
int text_to_bytes(const char *text, uint8_t *bytes, size_t size_max);
/* A finite decimal number and nothing else. */
bool text_to_double(const char *text, double *value);

/*
 * Converts a file to UTF-8 without a byte-order mark. UTF-16 is recognised; other files are
 * taken as `charset`, or byte for byte if that is NULL. The caller frees *text.
 */
int text_decode(const char *data, size_t size, const char *charset, char **text,
		struct error *error);
#define TEXT_FILE_SIZE_MAX ((size_t)256 * 1024)
/* Reads and decodes a small file. The caller frees *text. */
int text_read_file(const char *path, char **text, struct error *error);
