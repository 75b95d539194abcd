/* One tokenizer for C, Python, device trees and vendors' text. It runs nothing, and never fails. */
#include "input.h"

#include <ctype.h>
#include <string.h>

#define DEPTH_MAX 64

struct branch {
	enum {
		BRANCH_TAKEN,
		BRANCH_SKIPPED,
		BRANCH_PASSED, /* an earlier one was taken */
		BRANCH_UNKNOWN,
	} state;
	uint32_t condition;
	bool is_off;
};

struct lexer {
	const char *at;
	uint32_t line, column;
	bool starts_line, in_define, has_conditionals;
	const char *unclosed[2]; /* up to where each kind of quote has no partner */
	struct branch branches[DEPTH_MAX + 1];
	size_t depth, too_deep;
	json_t *defined;
	struct token *tokens;
	size_t count, capacity;
};

static size_t word_length(const char *text)
{
	bool is_number = isdigit((unsigned char)*text);
	size_t length = 0;

	while (isalnum((unsigned char)text[length]) || text[length] == '_' ||
	       (is_number && text[length] == '.'))
		length++;
	return length;
}

static void move_to(struct lexer *lexer, const char *end)
{
	for (; lexer->at < end; lexer->at++) {
		lexer->line += *lexer->at == '\n';
		lexer->column = *lexer->at == '\n'   ? 0
				: *lexer->at == '\t' ? (lexer->column | 7) + 1
						     : lexer->column + 1;
	}
}

static void emit(struct lexer *lexer, enum token_kind kind, size_t length)
{
	const struct branch *branch = &lexer->branches[lexer->depth];

	if (lexer->count == lexer->capacity) {
		lexer->capacity = 2 * lexer->capacity + 256;
		lexer->tokens = xrealloc(lexer->tokens, lexer->capacity, sizeof(*lexer->tokens));
	}
	if (!branch->is_off || kind == TOKEN_END)
		lexer->tokens[lexer->count++] =
			(struct token){ lexer->at,
					(uint32_t)length,
					lexer->line,
					branch->condition,
					.column = (uint16_t)MIN(lexer->column, UINT16_MAX),
					.kind = (uint8_t)kind,
					.starts_line = lexer->starts_line || kind == TOKEN_END,
					.in_define = lexer->in_define && kind != TOKEN_END };
	lexer->starts_line = false;
	move_to(lexer, lexer->at + length);
}

static const char *skip_blanks(const char *text)
{
	return text + strspn(text, " \t");
}

/* A backslash at the end of a // comment joins nothing: in GBK it can be half a character. */
static void skip_line(struct lexer *lexer)
{
	const char *end = strchrnul(lexer->at, '\n');

	move_to(lexer, end - (lexer->in_define && end > lexer->at && end[-1] == '\\'));
}

static bool is_word(const char *text, const char *word)
{
	return word_length(text) == strlen(word) && strncmp(text, word, strlen(word)) == 0;
}

static bool ends_directive(const char *text)
{
	text = skip_blanks(text);
	return !*text || *text == '\n' || (text[0] == '/' && (text[1] == '/' || text[1] == '*'));
}

/* A name that the file does not define may come from a header or the command line. */
static int decide(const struct lexer *lexer, const char *keyword)
{
	const char *rest = skip_blanks(keyword + word_length(keyword));
	bool is_bracketed = *rest == '(';
	const char *word = skip_blanks(rest + is_bracketed);
	size_t length = word_length(word);
	const char *end = skip_blanks(word + length);
	const json_t *known = json_object_getn(lexer->defined, word, length);

	if ((is_bracketed && *end != ')') || !ends_directive(end + is_bracketed))
		return BRANCH_UNKNOWN;
	if (is_word(keyword, "ifdef") || is_word(keyword, "ifndef"))
		return !known			   ? BRANCH_UNKNOWN
		       : is_word(keyword, "ifdef") ? BRANCH_TAKEN
						   : BRANCH_SKIPPED;
	if (is_word(word, "0") || json_is_false(known))
		return BRANCH_SKIPPED;
	return is_word(word, "1") || json_is_true(known) ? BRANCH_TAKEN : BRANCH_UNKNOWN;
}

static void enter_branch(struct lexer *lexer, int state)
{
	struct branch *branch = &lexer->branches[lexer->depth];

	branch->state = state;
	branch->is_off = branch[-1].is_off || state == BRANCH_SKIPPED || state == BRANCH_PASSED;
	branch->condition = state == BRANCH_UNKNOWN ? lexer->line : branch[-1].condition;
}

static void read_conditional(struct lexer *lexer, const char *keyword)
{
	struct branch *branch = &lexer->branches[lexer->depth];

	if (*keyword == 'i' && lexer->depth < DEPTH_MAX) {
		lexer->depth++;
		enter_branch(lexer, decide(lexer, keyword));
	} else if (*keyword == 'i' || lexer->too_deep) {
		lexer->too_deep += *keyword == 'i';
		lexer->too_deep -= is_word(keyword, "endif");
		branch->condition = lexer->line;
	} else if (lexer->depth && is_word(keyword, "endif")) {
		lexer->depth--;
	} else if (!lexer->depth) {
		/* Its #if was not pasted, so what follows may or may not count. */
		branch->condition = lexer->line;
	} else if (branch->state == BRANCH_SKIPPED) {
		enter_branch(lexer,
			     is_word(keyword, "else") ? BRANCH_TAKEN : decide(lexer, keyword));
	} else {
		enter_branch(lexer,
			     branch->state == BRANCH_UNKNOWN ? BRANCH_UNKNOWN : BRANCH_PASSED);
	}
	skip_line(lexer);
}

static void read_define(struct lexer *lexer, const char *name)
{
	const struct branch *branch = &lexer->branches[lexer->depth];
	size_t length = word_length(name);
	const char *body = skip_blanks(name + length);
	bool is_flag = (is_word(body, "0") || is_word(body, "1")) && ends_directive(body + 1);

	if (!branch->is_off && branch->condition)
		json_object_deln(lexer->defined, name, length);
	else if (!branch->is_off)
		json_object_setn_new(lexer->defined, name, length,
				     is_flag ? json_boolean(*body == '1') : json_null());
	move_to(lexer, name);
	lexer->in_define = true;
	emit(lexer, TOKEN_DEFINE, length);
}

/* In Python and in the text forms, # begins a comment, and that may well go on with "if". */
static void read_hash(struct lexer *lexer)
{
	static const char *const conditionals[] = {
		"if", "ifdef", "ifndef", "elif", "else", "endif"
	};
	const char *keyword = skip_blanks(lexer->at + 1);
	const char *name = skip_blanks(keyword + word_length(keyword));
	bool may_direct =
		lexer->starts_line && (lexer->has_conditionals || keyword == lexer->at + 1);

	for (size_t i = 0; may_direct && i < ARRAY_SIZE(conditionals); i++) {
		if (is_word(keyword, conditionals[i]) &&
		    (lexer->has_conditionals || isdigit((unsigned char)*name) || i > 0)) {
			read_conditional(lexer, keyword);
			return;
		}
	}
	if (may_direct && is_word(keyword, "undef"))
		json_object_deln(lexer->defined, name, word_length(name));
	if (may_direct && is_word(keyword, "define") && word_length(name)) {
		read_define(lexer, name);
	} else if (lexer->in_define) {
		emit(lexer, TOKEN_SIGN, 1);
	} else {
		/* What it brings in may be a part of a list, so it leaves a mark. */
		if (may_direct && is_word(keyword, "include"))
			emit(lexer, TOKEN_SIGN, 1);
		skip_line(lexer);
	}
}

/* 0 if it is not closed, as an apostrophe in prose is not. */
static size_t string_length(struct lexer *lexer, const char *quote)
{
	const char **unclosed = &lexer->unclosed[*quote == '"'];
	const char triple[] = { *quote, *quote, *quote, '\0' };
	const char *end = quote + 1;

	if (strncmp(quote, triple, 3) == 0) {
		end = strstr(quote + 3, triple);
		return end ? (size_t)(end + 3 - lexer->at) : 0;
	}
	if (quote < *unclosed)
		return 0;
	while (*end && *end != *quote && *end != '\n')
		end += *end == '\\' && end[1] ? 2 : 1;
	if (*end == *quote)
		return (size_t)(end + 1 - lexer->at);
	*unclosed = end;
	return 0;
}

static void read_token(struct lexer *lexer)
{
	const char *at = lexer->at, *quote = at + (*at == 'b' || *at == 'B');
	size_t length = *quote == '"' || *quote == '\'' ? string_length(lexer, quote) : 0;

	if (length)
		emit(lexer, TOKEN_STRING, length);
	else if (word_length(at))
		emit(lexer, isdigit((unsigned char)*at) ? TOKEN_NUMBER : TOKEN_NAME,
		     word_length(at));
	else
		emit(lexer, TOKEN_SIGN, 1);
}

static void advance(struct lexer *lexer, const char *last_comment_end)
{
	const char *at = lexer->at;

	if (*at == '\\' && *skip_blanks(at + 1) == '\n') {
		move_to(lexer, skip_blanks(at + 1) + 1);
	} else if (isspace((unsigned char)*at)) {
		lexer->starts_line |= *at == '\n';
		lexer->in_define &= *at != '\n';
		move_to(lexer, at + 1);
	} else if (at[0] == '/' && at[1] == '/') {
		skip_line(lexer);
	} else if (at[0] == '/' && at[1] == '*' && at + 2 <= last_comment_end) {
		uint32_t line = lexer->line;

		move_to(lexer, strstr(at + 2, "*/") + 2);
		lexer->starts_line |= lexer->line != line && !lexer->in_define;
	} else if (*at == '#') {
		read_hash(lexer);
	} else {
		read_token(lexer);
	}
}

struct token *tokenize(const char *text)
{
	struct lexer lexer = { .at = text,
			       .line = 1,
			       .starts_line = true,
			       .has_conditionals =
				       strstr(text, "#endif") || strstr(text, "# endif"),
			       .unclosed = { text, text },
			       .defined = json_object() };
	const char *last_comment_end = text;

	for (const char *end = strstr(text, "*/"); end; end = strstr(end + 1, "*/"))
		last_comment_end = end;
	while (*lexer.at)
		advance(&lexer, last_comment_end);
	emit(&lexer, TOKEN_END, 0);
	json_decref(lexer.defined);
	tokens_pair_brackets(lexer.tokens);
	return lexer.tokens;
}

void tokens_pair_brackets(struct token *tokens)
{
	static const char opening[] = "([{", closing[] = ")]}";
	struct token *open[DEPTH_MAX];
	size_t depth = 0;

	for (struct token *token = tokens; token->kind != TOKEN_END; token++) {
		const char *kind = token->kind == TOKEN_SIGN ? strchr(closing, *token->text) : NULL;
		size_t at = depth;

		token->span = 0;
		if (token->kind == TOKEN_SIGN && strchr(opening, *token->text)) {
			/* Prose leaves brackets open, so the oldest gives way. */
			if (depth == DEPTH_MAX)
				memmove(open, open + 1, --depth * sizeof(void *));
			open[depth++] = token;
		}
		while (kind && at > 0 && *open[at - 1]->text != opening[kind - closing])
			at--;
		if (kind && at > 0) {
			depth = at - 1;
			open[depth]->span = (uint32_t)(token - open[depth]);
		}
	}
}

bool token_is(const struct token *token, const char *text)
{
	return token->kind != TOKEN_STRING && token->length == strlen(text) &&
	       strncasecmp(token->text, text, token->length) == 0;
}

bool token_take(const struct token **at, const char *text)
{
	bool is_there = token_is(*at, text);

	*at += is_there;
	return is_there;
}

bool token_contains(const struct token *token, const char *part)
{
	size_t length = strlen(part);

	for (size_t i = 0; token->kind != TOKEN_STRING && i + length <= token->length; i++)
		if (strncasecmp(token->text + i, part, length) == 0)
			return true;
	return false;
}
