/* Where a file's functions and macros are, and what their definitions give away. */
#include "calls.h"

const struct token *token_skip(const struct token *token, const struct token *end)
{
	return (ptrdiff_t)token->span < end - token ? token + token->span + 1 : end;
}

const struct token *argument_end(const struct token *at, const struct token *end)
{
	while (at < end && !token_is(at, ","))
		at = token_skip(at, end);
	return at;
}

const struct token *indented_end(const struct token *header, const struct token *at,
				 const struct token *end)
{
	while (at < end && !(at->starts_line && at->column <= header->column))
		at = token_skip(at, end);
	return at;
}

static bool has_parameters(const struct token *name)
{
	return name->kind != TOKEN_END && token_is(name + 1, "(") && name[1].span &&
	       name[2].kind != TOKEN_NUMBER;
}

static bool read_macro(const struct token *at, const struct token *end, struct function *function)
{
	const struct token *open = at->text[at->length] == '(' && at + 1 < end ? at + 1 : NULL;
	const struct token *last = at + 1;

	while (last < end && last->in_define && !last->starts_line)
		last++;
	if (open && (!open->span || open + open->span >= last))
		open = NULL;
	*function = (struct function){ at, open ? token_skip(open, last) : at + 1, last, open };
	return true;
}

bool function_read(const struct token *at, const struct token *end, struct function *function)
{
	const struct token *body;

	if (at->kind == TOKEN_DEFINE)
		return read_macro(at, end, function);
	if (token_is(at, "def") && at->starts_line && has_parameters(at + 1)) {
		body = token_skip(at + 2, end);
		while (body < end && !body->starts_line && !token_is(body, ":"))
			body++;
		token_take(&body, ":");
		*function = (struct function){ at + 1, body, indented_end(at, body, end), at + 2 };
		return true;
	}
	if (at->kind != TOKEN_NAME || !has_parameters(at) || token_is(at, "if") ||
	    token_is(at, "for") || token_is(at, "while") || token_is(at, "switch"))
		return false;
	body = token_skip(at + 1, end);
	/* A row of a table may follow a wait. */
	if (body == end || !token_is(body, "{") || !body->span || body + body->span >= end ||
	    body[1].kind == TOKEN_NUMBER)
		return false;
	*function = (struct function){ at, body, body + body->span + 1, at + 1 };
	return true;
}

static void inspect(struct function *function)
{
	double value;

	for (const struct token *at = function->parameters; at && at < function->body; at++)
		function->takes_count |=
			name_has(at, "len length size count cnt num n delay wait ms");
	for (const struct token *at = function->body; at < function->end; at++) {
		if (!token_to_number(at, &value))
			continue;
		function->sets_ninth_bit |=
			value == 0x100 &&
			(token_is(at - 1, "|") || token_is(at + 1, "|") || token_is(at - 2, "|"));
		function->splits_word |=
			value == 8 && token_is(at - 1, ">") && token_is(at - 2, ">");
	}
}

void functions_collect(struct functions *functions, const struct token *tokens)
{
	const struct token *end = tokens;
	struct function function;
	size_t capacity = 0;

	*functions = (struct functions){ .by_name = json_object() };
	while (end->kind != TOKEN_END)
		end++;
	for (const struct token *at = tokens; at < end;) {
		if (!function_read(at, end, &function)) {
			at++;
			continue;
		}
		at = function.end;
		if (function.body - tokens >= 2)
			inspect(&function);
		function.is_defined_twice = functions_find(functions, function.name);
		if (functions->count == capacity) {
			capacity = 2 * capacity + 16;
			functions->all = xrealloc(functions->all, capacity, sizeof(function));
		}
		json_object_setn_new(functions->by_name, function.name->text, function.name->length,
				     json_integer((json_int_t)functions->count));
		functions->all[functions->count++] = function;
	}
}

struct function *functions_find(const struct functions *functions, const struct token *name)
{
	const json_t *index = json_object_getn(functions->by_name, name->text, name->length);

	return index ? &functions->all[json_integer_value(index)] : NULL;
}

void functions_clear(struct functions *functions)
{
	free(functions->all);
	json_decref(functions->by_name);
}
