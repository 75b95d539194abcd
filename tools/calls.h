/*
 * Inside the reader of lists that are written as calls. It goes from names (calls-names.c) and
 * functions (calls-functions.c) over statements (calls-statements.c) and their arguments
 * (calls-arguments.c) to actions, of which form-calls.c makes lists.
 */
#pragma once

#include "list.h"

/* calls-names.c */
enum role {
	ROLE_UNKNOWN,
	ROLE_COMMAND, /* and its parameters, if it has more arguments */
	ROLE_WRITE, /* the same, but one argument alone could be either */
	ROLE_DATA,
	ROLE_WAIT,
	ROLE_IDLE, /* logs, or takes the bus */
	ROLE_BOARD, /* pins, power, memory and other devices */
	ROLE_DRAW,
};

enum unit {
	UNIT_NONE,
	UNIT_S,
	UNIT_MS,
	UNIT_US,
	UNIT_TICKS,
	UNIT_UNCLEAR
};

/* The parts of a name such as tft.writeCommand, in lower case and each between spaces. */
struct parts {
	char text[256];
};

/* From `first` to `last`, both included. */
void parts_split(struct parts *parts, const struct token *first, const struct token *last);
/* Whether one of the words, which spaces separate, is among them. */
bool parts_have(const struct parts *parts, const char *words);
bool name_has(const struct token *name, const char *words);
enum role parts_role(const struct parts *parts);
enum unit parts_unit(const struct parts *parts);

/* calls-functions.c */
/* Of C or Python, or a macro. */
struct function {
	const struct token *name, *body, *end;
	const struct token *parameters; /* their opening bracket, or NULL */
	bool is_defined_twice, splits_word, sets_ninth_bit, takes_count;
	bool is_part; /* of a list that was read whole */
	struct list *list;
};

struct functions {
	struct function *all;
	size_t count;
	json_t *by_name;
};

/* Past a token, or past the brackets that it opens. */
const struct token *token_skip(const struct token *token, const struct token *end);
/* The comma after an argument, or `end`. */
const struct token *argument_end(const struct token *at, const struct token *end);
/* The end of what is indented under Python's `header`, from `at` on. */
const struct token *indented_end(const struct token *header, const struct token *at,
				 const struct token *end);
/* Whether a definition begins at this token. */
bool function_read(const struct token *at, const struct token *end, struct function *function);
void functions_collect(struct functions *functions, const struct token *tokens);
struct function *functions_find(const struct functions *functions, const struct token *name);
void functions_clear(struct functions *functions);

/* calls-statements.c */
struct action {
	enum role role;
	const struct token *at; /* in the function being read, even for what its helpers do */
	const struct token *name; /* of the call; NULL for another kind of statement */
	const struct token *handle, *handle_end; /* the arguments that name the device */
	const struct token *block; /* the innermost branch or loop around it */
	struct function *helper; /* that `at` calls */
	const char *problem; /* why it cannot be read, to follow its name */
	size_t first, count; /* of the reader's values */
	double ms;
	enum unit unit;
	bool is_looped, has_array;
	bool is_suspect; /* what is not understood looks like a part of a list */
};

struct reader {
	struct input input; /* its constants include the arguments of the helpers being read */
	struct functions functions; /* of the whole file, whatever lines were chosen */
	bool is_python;
	size_t budget; /* how many more tokens of helpers may be read */
	struct action *actions;
	uint32_t *values;
	size_t count, capacity, value_count, value_capacity;
};

static inline bool action_sends(const struct action *action)
{
	return action->role == ROLE_COMMAND || action->role == ROLE_WRITE ||
	       action->role == ROLE_DATA;
}

/* Replaces the reader's actions with those of a function. It may be one without a name. */
void actions_read(struct reader *reader, const struct function *function);

/* calls-arguments.c: both take the call's opening bracket, and set the problem if there is one. */
void arguments_read_bytes(struct reader *reader, struct action *action, const struct token *open);
void arguments_read_wait(struct reader *reader, struct action *action, const struct token *open);
