/* Turns each statement of a function into an action, and reads its helpers in their place. */
#include "calls.h"

#define NESTING_MAX 24
#define HEADER_TOKENS_MAX 64
#define SHORT_STATEMENT_TOKENS 16

struct place {
	const struct token *block;
	const struct token *call; /* the outermost, while a helper is read */
	struct function *helper;
	uint32_t condition; /* the #if over the helper */
	unsigned int depth;
	bool is_looped;
};

struct call {
	const struct token *first, *name, *open, *end;
};

static bool is_one_of(const struct token *token, const char *const *words)
{
	while (*words && !token_is(token, *words))
		words++;
	return *words;
}

#define IS_ONE_OF(token, ...) is_one_of(token, (const char *const[]){ __VA_ARGS__, NULL })

static struct action *add_action(struct reader *reader, const struct place *place,
				 const struct token *at, enum role role)
{
	if (reader->count == reader->capacity) {
		reader->capacity = 2 * reader->capacity + 64;
		reader->actions =
			xrealloc(reader->actions, reader->capacity, sizeof(struct action));
	}
	reader->actions[reader->count] = (struct action){
		.role = role,
		.at = place->call ?: at,
		.block = place->block,
		.helper = place->helper,
		.is_looped = place->is_looped,
		.problem =
			place->call && at->condition != place->condition
				? "depends on an #if in its helper; take out the branch that does not apply"
				: NULL,
	};
	return &reader->actions[reader->count++];
}

static bool has_hex(const struct token *at, const struct token *end)
{
	for (; at < end; at++)
		if (at->kind == TOKEN_NUMBER && at->length <= 6 && token_contains(at, "0x"))
			return true;
	return false;
}

/* name(...), with any a.b, a->b or a::b before it. */
static bool find_call(const struct token *at, const struct token *end, struct call *call)
{
	call->first = at;
	while (at < end && at->kind == TOKEN_NAME) {
		if (token_is(at + 1, "(") && at[1].span && at + 1 + at[1].span < end) {
			*call = (struct call){ call->first, at, at + 1, at + 2 + at[1].span };
			return true;
		}
		if (token_is(at + 1, "."))
			at += 2;
		else if (IS_ONE_OF(at + 1, "-", ":") && IS_ONE_OF(at + 2, ">", ":"))
			at += 3;
		else
			break;
	}
	return false;
}

/* Gives the parameters the values of the arguments, and returns what those names meant before. */
static json_t *bind(struct reader *reader, const struct function *function, const struct call *call)
{
	const struct token *open = function->parameters, *argument = call ? call->open + 1 : NULL;
	const struct token *end = open ? open + open->span : NULL;
	json_t *earlier = json_object(), *value;
	_json_ json_t *values = json_object();
	const char *key;

	for (const struct token *at = open ? open + 1 : NULL; at && at < end; at++) {
		const struct token *next = argument_end(at, end), *name = NULL, *after = argument;
		double number;

		for (; at < next && !IS_ONE_OF(at, "=", ":"); at = token_skip(at, next))
			name = at->kind == TOKEN_NAME ? at : name;
		at = next;
		if (!name || (token_is(name, "self") && call && call->first != call->name))
			continue;
		value = json_null();
		if (argument && argument < call->end - 1) {
			argument = argument_end(argument, call->end - 1) + 1;
			if (constant_read(&reader->input, &after, &number) && after + 1 == argument)
				value = number == (double)(json_int_t)number
						? json_integer((json_int_t)number)
						: json_real(number);
		}
		json_object_setn_new(values, name->text, name->length, value);
	}
	json_object_foreach(values, key, value)
		json_object_set(earlier, key,
				json_object_get(reader->input.constants, key) ?: json_null());
	json_object_update(reader->input.constants, values);
	return earlier;
}

/* NOLINTBEGIN(misc-no-recursion): NESTING_MAX bounds it. */
static void read_block(struct reader *reader, struct place place, const struct token *at,
		       const struct token *end);

static void read_function(struct reader *reader, struct place place,
			  const struct function *function, const struct call *call)
{
	_json_ json_t *earlier = bind(reader, function, call);

	read_block(reader, place, function->body, function->end);
	json_object_update(reader->input.constants, earlier);
}

/* Whether the actions from `start` on tell what a helper does better than its name. */
static bool is_telling(const struct reader *reader, size_t start, const struct place *place,
		       enum role role)
{
	bool is_plain = reader->count > start, sends = false, is_timed = true;

	for (size_t i = start; i < reader->count; i++) {
		const struct action *action = &reader->actions[i];

		sends |= action_sends(action) && (action->role != ROLE_WRITE || action->count > 1);
		is_timed &= action->role == ROLE_WAIT;
		is_plain &= (action_sends(action) || action->role == ROLE_WAIT) &&
			    !action->problem && action->block == place->block;
	}
	if (role == ROLE_WAIT)
		return is_plain && is_timed;
	if (role == ROLE_COMMAND || role == ROLE_WRITE)
		return is_plain && sends && reader->actions[start].role != ROLE_DATA;
	return sends || (is_plain && is_timed && role == ROLE_UNKNOWN);
}

static bool read_helper(struct reader *reader, const struct place *place, const struct call *call,
			enum role role)
{
	struct function *function = functions_find(&reader->functions, call->name);
	size_t start = reader->count, size;
	struct place inside = *place;

	if (!function || function->is_defined_twice || function->body == function->end ||
	    (function->name->kind == TOKEN_DEFINE && !function->parameters && call->open))
		return false;
	/* Long names and strings take time too. */
	size = (size_t)(function->end - function->name +
			(function->end->text - function->name->text) / 16);
	if (size > reader->budget) {
		add_action(reader, place, call->first, ROLE_COMMAND)->problem =
			"calls helpers too often to follow; write their commands in their place";
		return true;
	}
	reader->budget -= size;
	inside.call = place->call ?: call->first;
	inside.helper = place->helper ?: function;
	inside.condition = function->name->condition;
	read_function(reader, inside, function, call->open ? call : NULL);
	if (is_telling(reader, start, place, role))
		return true;
	reader->count = start;
	return false;
}

static bool selects_chip(const struct token *at, const struct token *end)
{
	bool is_named = false;

	if (end - at > SHORT_STATEMENT_TOKENS)
		return false;
	for (const struct token *token = at; token < end; token++)
		is_named |= name_has(token, "cs csx csb ncs nss");
	return is_named && !has_hex(at, end);
}

static void read_call(struct reader *reader, const struct place *place, const struct call *call)
{
	const struct function *function = functions_find(&reader->functions, call->name);
	struct action *action;
	struct parts parts;
	enum role role;
	bool is_bare;

	parts_split(&parts, call->first, call->name);
	role = parts_role(&parts);
	/* send_init_commands(ctx) is a helper, whatever its name says. */
	is_bare = role != ROLE_WAIT && parts_have(&parts, "init initial sequence seq commands") &&
		  call->open->span <= 2 && call->open[1].kind != TOKEN_NUMBER;
	role = is_bare && role != ROLE_BOARD && role != ROLE_IDLE ? ROLE_UNKNOWN : role;
	if (role == ROLE_IDLE)
		return;
	if (role != ROLE_DATA && role != ROLE_DRAW &&
	    (role != ROLE_WAIT || parts_unit(&parts) == UNIT_NONE ||
	     parts_unit(&parts) == UNIT_UNCLEAR) &&
	    read_helper(reader, place, call, role))
		return;
	if ((role == ROLE_BOARD || role == ROLE_UNKNOWN) && selects_chip(call->first, call->end))
		return;
	action = add_action(reader, place, call->first, role);
	action->name = call->name;
	if (role == ROLE_WAIT) {
		action->unit = parts_unit(&parts);
		arguments_read_wait(reader, action, call->open);
	} else if (action_sends(action)) {
		arguments_read_bytes(reader, action, call->open);
	} else if (role == ROLE_UNKNOWN) {
		action->is_suspect = has_hex(call->open, call->end) ||
				     parts_have(&parts, "page bank table send write");
	}
	if (!function || action->problem || !action_sends(action))
		return;
	if (role == ROLE_DATA && function->splits_word && !function->sets_ninth_bit)
		action->problem = "sends two bytes by its definition; write one call for each";
	else if (function->takes_count && !action->has_array && action->count > 1)
		action->problem = "takes a count or a time among its bytes; leave only the bytes";
}

/* A statement that is no plain call. One that hides a call of the list cannot be passed over. */
static void read_other(struct reader *reader, const struct place *place, const struct token *at,
		       const struct token *end)
{
	struct action *action;
	struct parts parts;

	if (at + 1 == end && at->kind == TOKEN_NAME &&
	    read_helper(reader, place, &(struct call){ at, at, NULL, end }, ROLE_UNKNOWN))
		return;
	action = add_action(reader, place, at, ROLE_UNKNOWN);
	action->is_suspect = has_hex(at, end);
	for (const struct token *token = at; token < end; token++) {
		enum role role;

		action->is_suspect &= !token_is(token, "=");
		if (token->kind != TOKEN_NAME)
			continue;
		/* It may be a helper's parameter that is changed. */
		if (place->call && token == at &&
		    json_object_getn(reader->input.constants, at->text, at->length))
			json_object_setn_new(reader->input.constants, at->text, at->length,
					     json_null());
		if (token[1 + token_is(token + 1, "(")].kind != TOKEN_NUMBER ||
		    (token[1].starts_line && token + 1 == end))
			continue;
		parts_split(&parts, token, token);
		role = parts_role(&parts);
		if (role == ROLE_COMMAND || role == ROLE_DATA || role == ROLE_WRITE
			    ? token_is(token + 1, "(") || has_hex(token + 1, token + 2)
			    : role == ROLE_WAIT && action->role == ROLE_UNKNOWN) {
			action->role = role;
			action->name = token;
			action->problem = "is not a plain call here; write it as NAME(VALUE);";
		}
	}
	if (action->role == ROLE_UNKNOWN && selects_chip(at, end))
		reader->count--;
}

/* Finds the call in `ret = call()`, `return call()` and `ESP_ERROR_CHECK(call())`. */
static bool find_wrapped_call(const struct token *at, const struct token *end, struct call *call,
			      const struct token **next)
{
	struct call inner;

	if (token_is(at, "return") || token_is(at, "await"))
		at += !at[1].starts_line;
	else if (at->kind == TOKEN_NAME && token_is(at + 1, "="))
		at += 2;
	else if (at->kind == TOKEN_NAME && token_is(at + 1, "|") && token_is(at + 2, "="))
		at += 3;
	if (!find_call(at, end, call))
		return false;
	*next = call->end;
	if (find_call(call->open + 1, call->end, &inner) && IS_ONE_OF(inner.end, ",", ")") &&
	    name_has(call->name, "error check try assert"))
		*call = inner;
	return *next == end || (*next)->starts_line || (*next)->kind == TOKEN_NAME ||
	       IS_ONE_OF(*next, ";", ",", "}");
}

static const struct token *read_statement(struct reader *reader, struct place place,
					  const struct token *at, const struct token *end);

/* `if (ret < 0) return ret;` does nothing while all goes well. */
static bool checks_error(const struct token *at, const struct token *body)
{
	const struct token *subject = at + 1 + token_is(at + 1, "(");

	return token_is(at, "if") && IS_ONE_OF(subject, "ret", "err", "rc", "res", "r", "error") &&
	       (subject + 2 == body || (subject + 2 < body && IS_ONE_OF(subject + 1, "<", "!")));
}

static const struct token *read_control(struct reader *reader, struct place place,
					const struct token *at, const struct token *end)
{
	const struct token *body = at + 1, *colon = body, *next;
	size_t start = reader->count;
	bool does_more = false;

	while (reader->is_python && colon < end && colon - at < HEADER_TOKENS_MAX &&
	       !colon->starts_line && !token_is(colon, ":"))
		colon = token_skip(colon, end);
	if (reader->is_python && colon < end && token_is(colon, ":"))
		body = colon + 1;
	else if (body < end && token_is(body, "("))
		body = token_skip(body, end);
	read_other(reader, &place, at, body);
	place.block = at;
	place.is_looped |= IS_ONE_OF(at, "for", "while", "do");
	if (body == colon + 1 && token_is(colon, ":")) {
		next = indented_end(at, body, end);
		read_block(reader, place, body, next);
	} else {
		next = body < end ? read_statement(reader, place, body, end) : end;
	}
	for (size_t i = start; checks_error(at, body) && i < reader->count; i++)
		does_more |= action_sends(&reader->actions[i]);
	if (checks_error(at, body) && !does_more)
		reader->count = start;
	return next;
}

/* The `do { ... } while (0)` of macros. Returns what follows it. */
static const struct token *find_once(const struct token *at, const struct token *end)
{
	const struct token *tail = token_is(at, "do") ? token_skip(at + 1, end) : end;

	return end - tail >= 4 && token_is(tail, "while") && token_is(tail + 2, "0") &&
			       tail[1].span == 2
		       ? tail + 4
		       : NULL;
}

static const struct token *read_statement(struct reader *reader, struct place place,
					  const struct token *at, const struct token *end)
{
	struct function function;
	const struct token *next;
	struct call call;

	if (IS_ONE_OF(at, ";", ",") || (at->kind == TOKEN_STRING && at[1].starts_line))
		return at + 1;
	if (place.depth++ > NESTING_MAX) {
		add_action(reader, &place, at, ROLE_COMMAND)->problem = "is nested too deeply";
		return end;
	}
	if (token_is(at, "{") && at->span && at[1].kind != TOKEN_NUMBER) {
		next = token_skip(at, end);
		read_block(reader, place, at + 1, MIN(at + at->span, end));
		return next;
	}
	if ((next = find_once(at, end))) {
		read_statement(reader, place, at + 1, end);
		return next;
	}
	if (IS_ONE_OF(at, "if", "else", "elif", "switch", "for", "while", "do", "try", "except",
		      "finally", "with"))
		return read_control(reader, place, at, end);
	if (function_read(at, end, &function)) {
		/* Within a function, C has only loops that look so. */
		if (place.depth > 1 && function.name == at && at->kind == TOKEN_NAME)
			read_other(reader, &place, at, function.end);
		return function.end;
	}
	if (find_wrapped_call(at, end, &call, &next)) {
		read_call(reader, &place, &call);
		return next;
	}
	next = token_is(at, "{") && !at->span ? at + 1 : token_skip(at, end);
	while (next < end && !next->starts_line && !token_is(next, ";") &&
	       !token_is(next - 1, "{") && !function_read(next, end, &function))
		next = token_skip(next, end);
	/* The end of a helper is no step, while a return before it is. */
	if (!token_is(at, "return") || next - at > 2 || end - next > 1 || place.block)
		read_other(reader, &place, at, next);
	return next;
}

static void read_block(struct reader *reader, struct place place, const struct token *at,
		       const struct token *end)
{
	while (at < end)
		at = read_statement(reader, place, at, end);
}
/* NOLINTEND(misc-no-recursion) */

void actions_read(struct reader *reader, const struct function *function)
{
	reader->count = reader->value_count = 0;
	read_function(reader, (struct place){ 0 }, function, NULL);
}
