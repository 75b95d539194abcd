/*
 * The forms with a step on each line: mipi-dbi-cmd's text, and panel-firmware's, which its
 * generator also keeps as an array of strings.
 */
#include "forms.h"

#include "base/text.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>

#define MIPI_DBI "mipi-dbi text"
#define FIRMWARE "panel-firmware text"
#define BLANKS " \t\f\v,"
/* The generator has no finer wait, and rounds up. */
#define FIRMWARE_TICK_MS 10

bool word_to_whole(const char *word, uint32_t *value)
{
	bool is_hex = word[0] == '0' && tolower((unsigned char)word[1]) == 'x';
	const char *digits = is_hex ? word + 2 : word;
	size_t length = strspn(digits, is_hex ? "0123456789abcdefABCDEF" : "0123456789");

	if (length == 0 || length > 8 || digits[length])
		return false;
	*value = (uint32_t)strtoul(digits, NULL, is_hex ? 16 : 10);
	return is_hex || *digits != '0' || *value < 8;
}

/* Returns whether the comment is of a kind that mipi-dbi-cmd lacks. */
static bool cut_comment(char *line)
{
	bool is_firmware;

	while (*line && *line != '#' && *line != ';' && !(line[0] == '/' && line[1] == '/'))
		line++;
	is_firmware = *line && *line != '#';
	*line = '\0';
	return is_firmware;
}

static void read_delay(struct list *list, const struct token *at, char **rest)
{
	const char *word = strtok_r(NULL, BLANKS, rest);
	uint32_t ms;

	if (word && word_to_whole(word, &ms) && !strtok_r(NULL, BLANKS, rest))
		list_add_wait(list, at, ms);
	else
		list_refuse(list, at, "delay takes one number, of milliseconds");
}

static void read_sleep(struct list *list, const struct token *at, char **rest)
{
	const char *word = strtok_r(NULL, BLANKS, rest) ?: "0";
	size_t digits = strspn(word, "0123456789");
	const char *unit = word[digits] ? word + digits : strtok_r(NULL, BLANKS, rest) ?: "ms";
	uint64_t ms, rounded;

	if (digits == 0 || digits > 8 || (strcmp(unit, "ms") != 0 && strcmp(unit, "s") != 0) ||
	    strtok_r(NULL, BLANKS, rest)) {
		list_refuse(list, at, "sleep takes a whole number of ms or s");
		return;
	}
	ms = strtoull(word, NULL, 10) * (*unit == 's' ? 1000 : 1);
	rounded = (MAX(ms, 1) + FIRMWARE_TICK_MS - 1) / FIRMWARE_TICK_MS * FIRMWARE_TICK_MS;
	if (rounded != ms)
		list_remark(list, at, "this sleep is rounded up to %g ms, as panel-firmware does",
			    (double)rounded);
	list_add_wait(list, at, (double)rounded);
}

static void read_command(struct list *list, const struct token *at, const char *word, char **rest)
{
	bool has_keyword = strcmp(word, "command") == 0,
	     is_firmware = !strcmp(list->form, FIRMWARE);
	bool has_decimals = false;
	uint32_t value, command = 0;
	size_t count = 0;

	for (word = has_keyword ? strtok_r(NULL, BLANKS, rest) : word; word && !list->refusal;
	     word = strtok_r(NULL, BLANKS, rest)) {
		if (is_firmware && count && strcmp(word, "arguments") == 0)
			continue;
		if (!word_to_whole(word, &value)) {
			list_refuse(
				list, at, "%s",
				has_keyword || count
					? "this command has something that is not a number; hex needs 0x"
					: "this is not a command or a wait; hex needs 0x");
			return;
		}
		has_decimals |= value > 9 && !strpbrk(word, "xX");
		if (count++) {
			list_add_data(list, at, value);
		} else {
			command = value;
			list_add_command(list, at, value, false);
		}
	}
	if (count == 0)
		list_refuse(list, at, "this command has no number");
	/* Such lines were hex in the generator's first version, and are decimal since. */
	else if (has_decimals && !has_keyword)
		list_refuse(list, at, "these numbers may be hex or decimal; write them with 0x");
	else if (!is_firmware && command == 0 && count == 2)
		list_refuse(
			list, at,
			"mipi-dbi takes command 0 with one parameter for a wait; write delay if that is meant");
	else if (has_decimals)
		list_remark(list, at, "numbers without 0x are decimal in this form");
}

static void read_line(struct list *list, const struct token *at, char *line)
{
	char *rest, *word;

	cut_comment(line);
	word = strtok_r(line, BLANKS, &rest);
	if (!word)
		return;
	if (strcmp(word, "delay") == 0)
		read_delay(list, at, &rest);
	else if (strcmp(word, "sleep") == 0)
		read_sleep(list, at, &rest);
	else
		read_command(list, at, word, &rest);
}

static bool is_keyword_line(const char *line, const char *keyword)
{
	const char *rest = text_after(line, keyword);

	return rest && isblank((unsigned char)*rest) &&
	       isdigit((unsigned char)rest[strspn(rest, " \t")]);
}

/* NULL unless most lines are steps, since a comment in any language may begin with "command". */
static const char *tell_form(const struct input *input, unsigned int *first_line)
{
	_free_ char *text = xstrdup(input->text);
	size_t commands = 0, sleeps = 0, delays = 0, bare = 0, others = 0;
	bool has_firmware_comment = false;
	char *rest = text;

	for (unsigned int number = 1; rest && number <= input->last_line; number++) {
		char *line = strsep(&rest, "\n");

		if (number < input->first_line)
			continue;
		has_firmware_comment |= cut_comment(line);
		line = text_trim(line);
		if (*line && !*first_line)
			*first_line = number;
		if (is_keyword_line(line, "command"))
			commands++;
		else if (is_keyword_line(line, "sleep"))
			sleeps++;
		else if (is_keyword_line(line, "delay"))
			delays++;
		else if (text_after(line, "0x") && !strpbrk(line, "(){}"))
			bare++;
		else if (*line)
			others++;
	}
	if ((!commands && !(sleeps && bare)) || commands + sleeps + delays + bare < others)
		return NULL;
	return !delays && (sleeps || bare || has_firmware_comment) ? FIRMWARE : MIPI_DBI;
}

static bool find_in_text(const struct input *input, struct lists *lists)
{
	unsigned int first_line = 0;
	const char *form = tell_form(input, &first_line);
	_free_ char *text = form ? xstrdup(input->text) : NULL;
	char *rest = text;
	struct list *list;

	if (!form)
		return false;
	list = list_begin(lists, form, NULL, AT_LINE(first_line));
	for (unsigned int number = 1; rest && number <= input->last_line && !list->refusal;
	     number++) {
		char *line = strsep(&rest, "\n");

		if (number >= input->first_line)
			read_line(list, AT_LINE(number), line);
	}
	return true;
}

static struct token unquote(const struct token *string)
{
	return (struct token){ string->text + 1, string->length - 2, .kind = TOKEN_NAME };
}

/* As TypeScript or JSON writes it. */
static bool is_key(const struct token *token, const char *key)
{
	struct token name = token->kind == TOKEN_STRING ? unquote(token) : *token;

	return token_is(&name, key) && token_is(token + 1, ":");
}

static const struct token *read_strings(struct list *list, const struct input *input,
					const struct token *at)
{
	while (at->kind == TOKEN_STRING && (*at->text == '"' || *at->text == '\'')) {
		_free_ char *line = xasprintf("%.*s", (int)at->length - 2, at->text + 1);

		if (strstr(line, "\\n"))
			list_refuse(list, at, "this string has several lines; give each its own");
		read_line(list, at++, line);
		if (!token_take(&at, ","))
			break;
	}
	if (!token_is(at, "]") && (at->kind != TOKEN_END || input->last_line == UINT_MAX))
		list_refuse(list, at, "a quoted line or the list's end should come here");
	return at;
}

static bool find_in_presets(const struct input *input, struct lists *lists)
{
	struct token name = { 0 };
	bool is_found = false;

	for (const struct token *at = input->tokens; at->kind != TOKEN_END; at++) {
		if (is_key(at, "filename") && at[2].kind == TOKEN_STRING)
			name = unquote(at + 2);
		/* ESPHome has the same key, and its only strings are delays. */
		if (!is_key(at, "init_sequence") || !token_is(at + 2, "[") ||
		    at[3].kind != TOKEN_STRING || strncasecmp(at[3].text + 1, "delay", 5) == 0)
			continue;
		if (name.text &&
		    strspn(name.text, "abcdefghijklmnopqrstuvwxyz0123456789,.-_") < name.length)
			name.text = NULL;
		at = read_strings(list_begin(lists, FIRMWARE, name.text ? &name : NULL, at), input,
				  at + 3) -
		     1;
		name.text = NULL;
		is_found = true;
	}
	return is_found;
}

bool form_lines_find(const struct input *input, struct lists *lists)
{
	return find_in_presets(input, lists) || find_in_text(input, lists);
}
