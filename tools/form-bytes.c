/* CircuitPython's bytes: command, count, parameters, and a wait if bit 7 of the count is set. */
#include "forms.h"
#include "table.h"

#include <ctype.h>
#include <string.h>

#define HAS_WAIT 0x80
#define LONG_WAIT_MS 500 /* what 255 means */
#define WRAPPERS_MAX 4
#define UNNAMED_STEPS_MIN 3

struct decoder {
	struct list *list;
	bool wants_count, wants_wait;
	uint32_t left;
};

static void decode(struct decoder *decoder, const struct token *at, uint32_t byte)
{
	if (decoder->wants_count) {
		*decoder = (struct decoder){ decoder->list, false, byte & HAS_WAIT,
					     byte & (HAS_WAIT - 1) };
	} else if (decoder->left) {
		decoder->left--;
		list_add_data(decoder->list, at, byte);
	} else if (decoder->wants_wait) {
		decoder->wants_wait = false;
		list_add_wait(decoder->list, at, byte == UINT8_MAX ? LONG_WAIT_MS : byte);
	} else {
		decoder->wants_count = true;
		list_add_command(decoder->list, at, byte, false);
	}
}

static bool is_midway(const struct decoder *decoder)
{
	return decoder->wants_count || decoder->left || decoder->wants_wait;
}

/* Moves past what follows a backslash. -1 if that is no escape. */
static int read_escape(const char **text)
{
	static const char letters[] = "abfnrtv\\'\"", values[] = "\a\b\f\n\r\t\v\\'\"";
	const char *at = *text, *letter = strchr(letters, *at);
	size_t count = 0;
	char digits[4] = "";

	if (letter) {
		(*text)++;
		return values[letter - letters];
	}
	if (*at == 'x' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
		*text += 3;
		return (int)strtol(memcpy(digits, at + 1, 2), NULL, 16);
	}
	while (count < 3 && at[count] >= '0' && at[count] <= '7')
		count++;
	*text += count;
	return count ? (int)strtol(memcpy(digits, at, count), NULL, 8) : -1;
}

static bool is_bytes(const struct token *token)
{
	return token->kind == TOKEN_STRING && tolower((unsigned char)*token->text) == 'b';
}

static void read_string(struct decoder *decoder, const struct token *token)
{
	const char *text = token->text + 2, *end = token->text + token->length - 1;

	while (text < end && !decoder->list->refusal) {
		int byte = (unsigned char)*text++;

		if (byte == '\\')
			byte = read_escape(&text);
		else if (byte > '~' || byte == token->text[1])
			byte = -1;
		if (byte < 0 || byte > UINT8_MAX)
			list_refuse(
				decoder->list, token,
				"this string has an escape or a character that is not understood");
		else
			decode(decoder, token, (uint32_t)byte);
	}
}

static struct list *read_table(const struct table *table, struct lists *lists)
{
	struct list *list = table_begin(table, lists, "CircuitPython bytes");
	struct decoder decoder = { list };
	const struct token *at = table->first;

	while (at < table->end && !list->refusal) {
		const struct token *start = at;

		if (!is_bytes(table->first))
			decode(&decoder, start, table_read_number(table, list, &at, UINT8_MAX));
		else if (is_bytes(at))
			read_string(&decoder, at++);
		else if (token_take(&at, ",") ? at < table->end : !token_take(&at, "+"))
			list_refuse(list, start, "only b\"...\" strings are understood here");
	}
	if (is_midway(&decoder))
		list_refuse(list, at - 1,
			    "the list ends in the middle of a command; one of its counts is wrong");
	while (token_is(at, ")") || token_is(at, "]") || token_is(at, ","))
		at++;
	if ((at->kind == TOKEN_SIGN && strchr("+*[.%", *at->text)) ||
	    (token_is(at, "if") && !at->starts_line))
		list_refuse(list, at, "the list is computed; print its bytes and import those");
	return list;
}

static bool is_constructor(const struct token *token)
{
	return (token_is(token, "bytes") || token_is(token, "bytearray")) &&
	       token_is(token + 1, "(");
}

/* Whether the value that begins here is made of bytes. */
static bool find_table(const struct input *input, const struct token *at, struct table *table)
{
	const struct token *open = NULL;
	bool is_constructed = is_constructor(at);

	at += is_constructed;
	for (int i = 0; i < WRAPPERS_MAX && (token_is(at, "(") || token_is(at, "[")); i++)
		open = at++;
	if (!is_bytes(at) && !(is_constructed && token_is(open - 1, "(")))
		return false;
	*table = open ? table_at(input, open) : (struct table){ input, .first = at, .end = at };
	while (!open && is_bytes(table->end))
		table->end++;
	return true;
}

/* Without a name that says so, bytes are a list only if they read as one. */
static bool is_list(const struct table *table)
{
	struct lists trial = { 0 };
	const struct list *list;
	bool ok;

	if (!table->name || token_contains(table->name, "init"))
		return true;
	list = read_table(table, &trial);
	ok = list->count >= UNNAMED_STEPS_MIN && table_wakes(list) &&
	     (!list->refusal || token_contains(table->name, "seq"));
	lists_clear(&trial);
	return ok;
}

static bool is_name_of(const struct list *list, const struct token *token)
{
	return list && list->name && token_is(token, list->name);
}

void form_bytes_find(const struct input *input, struct lists *lists)
{
	struct list *list = NULL;

	for (const struct token *at = input->tokens; at->kind != TOKEN_END; at++) {
		bool is_named = at->kind == TOKEN_NAME && !is_constructor(at);
		bool is_added = is_named && token_is(at + 1, "+");
		struct table table;

		if (is_named ? !token_is(at + 1 + is_added, "=") : at != input->tokens)
			continue;
		if (is_added && is_name_of(list, at)) {
			list_refuse(list, at, "this adds to the list; join the parts into one");
			continue;
		}
		if (!find_table(input, is_named ? at + 2 + is_added : at, &table))
			continue;
		table.name = is_named ? at : NULL;
		if (is_list(&table)) {
			list = read_table(&table, lists);
			if (is_added)
				list_refuse(list, at,
					    "this adds to a list; join the parts into one");
		}
		at = table.end - 1;
	}
}
