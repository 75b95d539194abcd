/* Lists that are written as calls, in a vendor's text, C or Python. Each function is one list. */
#include "calls.h"
#include "forms.h"

#include <string.h>

#define FORM "calls"
#define HELPER_TOKENS_MAX ((size_t)2 * 1000 * 1000)
/* So many calls that agree are no accident. */
#define PATTERN_MIN 3
#define NAME_OF(token) (int)MIN((token)->length, 60), (token)->text

/* What the calls of one function show when they are taken together. */
struct survey {
	const struct action *first, *last; /* that send */
	const struct action *model; /* the first command that is written in the function itself */
	size_t commands, readable, largest_part, own_sends, parts;
	size_t several, pairs,
		continued; /* with several values, with two, and with data after them */
	size_t counted, miscounted, same_start, flagged;
	bool is_wide, is_certain, has_suspect;
};

static bool is_command(const struct action *action)
{
	return action->role == ROLE_COMMAND || action->role == ROLE_WRITE;
}

static void survey_values(struct survey *survey, const struct action *action,
			  const uint32_t *values, uint32_t first_value)
{
	size_t count = action->count;

	survey->readable++;
	survey->is_wide |= values[0] > UINT8_MAX;
	survey->is_certain |= action->role == ROLE_COMMAND;
	if (count < 2)
		return;
	survey->several++;
	survey->pairs += count == 2 && !action->has_array;
	survey->same_start += values[0] == first_value;
	/* A bit for data or command, or the packet types of DSI. */
	survey->flagged += values[0] <= 1 || values[0] == 0x05 || values[0] == 0x15 ||
			   values[0] == 0x23 || values[0] == 0x29 || values[0] == 0x39;
	survey->counted += !action->has_array && values[1] == count - 2;
	survey->miscounted += values[0] == count - 1 || values[0] == count - 2 ||
			      (count > 2 && values[count - 1] == count - 2);
}

static struct survey take_survey(const struct reader *reader)
{
	const struct action *previous = NULL, *opening = NULL;
	struct survey survey = { 0 };
	size_t part = 0;

	for (size_t i = 0; i < reader->count; i++) {
		const struct action *action = &reader->actions[i];

		survey.has_suspect |= action->is_suspect && action->name && !action->helper;
		if (!action_sends(action))
			continue;
		if (action->helper && (!previous || previous->at != action->at)) {
			survey.parts++;
			part = 0;
		}
		survey.own_sends += !action->helper;
		survey.continued += action->role == ROLE_DATA && previous && is_command(previous) &&
				    previous->count > 1;
		survey.first = survey.first ?: action;
		survey.last = previous = action;
		if (!is_command(action))
			continue;
		survey.commands++;
		part += action->helper != NULL;
		survey.largest_part = MAX(survey.largest_part, part);
		if (action->problem)
			continue;
		opening = opening ?: action;
		survey.model = survey.model ?: action->helper ? NULL : action;
		survey_values(&survey, action, reader->values + action->first,
			      reader->values[opening->first]);
	}
	return survey;
}

static bool is_same_text(const struct token *a, const struct token *b)
{
	return a->length == b->length && memcmp(a->text, b->text, a->length) == 0;
}

static bool has_same_handle(const struct action *a, const struct action *b)
{
	if (a->handle_end - a->handle != b->handle_end - b->handle)
		return false;
	for (ptrdiff_t i = 0; i < a->handle_end - a->handle; i++)
		if (!is_same_text(a->handle + i, b->handle + i))
			return false;
	return true;
}

/* pmic_write_reg() beside lcd_write_reg() is for another chip. */
static bool is_same_family(const struct token *a, const struct token *b)
{
	struct parts first, second;

	parts_split(&first, a, a);
	parts_split(&second, b, b);
	return strncmp(first.text, second.text, strcspn(first.text + 1, " ") + 2) == 0 ||
	       (parts_have(&first, "dcs generic") && parts_have(&second, "dcs generic"));
}

/* lcd_write_byte() may well send the parameters of lcd_write_cmd(). */
static bool is_vague(const struct action *action)
{
	return action->role == ROLE_WRITE &&
	       !name_has(action->name, "cmd comm command reg register dcs dsi generic");
}

static void refuse(struct list *list, const struct action *action, const char *problem)
{
	if (action->name && action->helper)
		list_refuse(list, action->at, "in %.*s, %.*s() %s", NAME_OF(action->helper->name),
			    NAME_OF(action->name), problem);
	else if (action->name)
		list_refuse(list, action->at, "%.*s() %s", NAME_OF(action->name), problem);
	else if (action->helper)
		list_refuse(list, action->at, "in %.*s, a statement %s",
			    NAME_OF(action->helper->name), problem);
	else
		list_refuse(list, action->at, "this statement %s", problem);
}

static bool has_halves(const struct survey *survey)
{
	return survey->pairs == survey->readable && survey->continued * 2 > survey->pairs &&
	       !survey->is_wide && survey->model && !name_has(survey->model->name, "reg register");
}

static bool has_counts(const struct survey *survey)
{
	return survey->counted == survey->several && survey->several >= PATTERN_MIN &&
	       survey->pairs < survey->several;
}

/* Arguments that are no bytes show only in what many calls have in common. */
static void check_arguments(struct list *list, const struct survey *survey)
{
	size_t several = survey->several;
	bool is_usual = several >= PATTERN_MIN && several * 2 > survey->readable;

	if (has_halves(survey) && survey->same_start < MAX(several, PATTERN_MIN))
		list_remark(
			list, survey->first->at,
			"a command's two arguments are read as the halves of a 16-bit address, as data follows them");
	else if (has_counts(survey))
		list_remark(list, survey->first->at,
			    "the number after each command is read as the count of its parameters");
	else if (is_usual && (survey->same_start == survey->readable ||
			      survey->flagged == several || survey->miscounted * 4 > several * 3 ||
			      (survey->counted * 4 > several * 3 && survey->pairs * 2 < several)))
		refuse(list, survey->first,
		       "seems to take a count, a type or a bus among its bytes; leave only the command and its parameters");
}

static const char *find_problem(const struct survey *survey, const struct action *action)
{
	const struct action *model = action->helper ? NULL : survey->model;

	if (action->block != survey->first->block)
		return "is not in the same branch as the list's first command; keep only the branch that applies, or choose it with --lines";
	if (action->problem || action->role == ROLE_WAIT)
		return action->problem;
	if (!action_sends(action))
		return action->is_suspect && action->name && name_has(action->name, "page bank")
			       ? "is not defined here as plain commands; bring its definition, or write its command in its place"
			       : "is inside the list and is not understood; write what it sends in its place, or take it out";
	if (model && !has_same_handle(action, model))
		return "has another first argument than the list's other calls; if that stands for a number, write the number";
	if (model && is_command(action) && !is_same_family(action->name, model->name))
		return "is unlike the list's first command, and one may be for another chip; give both one name, or take one out";
	if ((action->role == ROLE_WRITE && action->count == 1 && !survey->several) ||
	    (model && is_command(action) && !is_same_text(action->name, model->name) &&
	     (is_vague(action) || is_vague(model))))
		return "may send a command or a parameter; name the calls write_command and write_data";
	return NULL;
}

static void add_bytes(struct list *list, const struct survey *survey, const struct action *action,
		      const uint32_t *values)
{
	size_t used = 0;

	if (is_command(action) && has_halves(survey)) {
		if (values[1] > UINT8_MAX)
			refuse(list, action,
			       "has more than a byte in the lower half of its address");
		list_add_command(list, action->at, values[0] << 8 | values[1], true);
		used = 2;
	} else if (is_command(action)) {
		list_add_command(list, action->at, values[0], survey->is_wide);
		used = 1 + has_counts(survey);
	}
	for (; used < action->count; used++)
		list_add_data(list, action->at, values[used]);
}

static void add_wait(struct list *list, const struct action *action, unsigned int *units_remarked)
{
	bool is_new = !(*units_remarked & 1U << action->unit);

	*units_remarked |= 1U << action->unit;
	if (is_new && action->unit == UNIT_NONE)
		list_remark(list, action->at, "%.*s() names no unit, and is taken as milliseconds",
			    NAME_OF(action->name));
	if (is_new && action->unit == UNIT_TICKS)
		list_remark(
			list, action->at,
			"%.*s() counts ticks, taken as 1 ms each; where a tick is 10 ms, as in ESP-IDF, lengthen the waits",
			NAME_OF(action->name));
	list_add_wait(list, action->at, action->ms);
}

/* What stands before the first command or after the last may belong to the list all the same. */
static void check_outside(struct list *list, const struct survey *survey,
			  const struct action *action)
{
	bool is_after = action > survey->last;
	bool is_next = action + 1 == survey->first ||
		       (is_after && (action - 1)->at->line == list->last_line);

	if (action->is_suspect && (action->name || is_next))
		refuse(list, action,
		       "is not understood, and may be a part of the list; bring its definition or write what it sends in its place, or leave it out with --lines");
	else if (action->role == ROLE_WAIT && action + 1 == survey->first)
		list_remark(
			list, action->at,
			"the wait before the first command is taken for the reset's, and left out");
	else if (action->name && (action->role == ROLE_UNKNOWN || action->role == ROLE_DRAW ||
				  (is_after && action->role == ROLE_WAIT)))
		list_remark(list, action->at,
			    "%.*s() %s the list is left out, with whatever it sends",
			    NAME_OF(action->name), is_after ? "after" : "before");
	else if (!action->name && is_after && is_next && !token_is(action->at, "return") &&
		 !token_is(action->at, "}"))
		list_remark(list, action->at, "the list is taken to end before this statement");
}

/* A vendor's text goes on to the commands for sleep with no more than a comment between. */
static void check_one_list(struct list *list)
{
	const struct list_step *on = NULL;

	for (size_t i = 0; i < list->count; i++) {
		const struct list_step *step = &list->steps[i];
		unsigned int command = step->command % 256 ? step->command : step->command / 256;

		if (step->is_wait || step->size)
			continue;
		if (command == 0x29)
			on = step;
		if (on && (command == 0x28 || command == 0x10))
			list_refuse(
				list, AT_LINE(step->line),
				"the display is turned off again here, so another list seems to begin; choose the first with --lines %u-%u",
				list->first_line, step->line - 1);
	}
}

static void fill_list(struct list *list, const struct reader *reader, const struct survey *survey)
{
	const struct action *command = NULL;
	unsigned int units_remarked = 0;

	check_arguments(list, survey);
	/* A loop says more than the declaration before it. */
	for (const struct action *action = survey->first; action <= survey->last; action++)
		if (action->is_looped)
			refuse(list, action,
			       "is in a loop, and nothing is run here; bring the list written out, or the table that the loop sends");
	for (const struct action *action = reader->actions;
	     action < reader->actions + reader->count; action++) {
		bool is_last_wait = action > survey->last && action->role == ROLE_WAIT &&
				    action->block == survey->first->block;
		const struct function *function;

		if (action < survey->first || (action > survey->last && !is_last_wait)) {
			check_outside(list, survey, action);
		} else if (find_problem(survey, action)) {
			refuse(list, action, find_problem(survey, action));
		} else if (action->role == ROLE_WAIT) {
			add_wait(list, action, &units_remarked);
		} else {
			command = is_command(action) ? action : command;
			if (command && command != action && command->count > 1 &&
			    !has_halves(survey))
				refuse(list, command,
				       "has several arguments and data after it, so they may be an address or a command with parameters; write it one way");
			add_bytes(list, survey, action, reader->values + action->first);
			function = functions_find(&reader->functions, action->name);
			if (action->role == ROLE_DATA && function && function->sets_ninth_bit)
				list->framing = "9-bit";
		}
	}
	if (survey->is_wide || has_halves(survey))
		list->framing = "16-bit";
	if (!list->name)
		check_one_list(list);
}

static bool draws(const struct function *function)
{
	return function->name &&
	       name_has(function->name, "window windows cursor draw fill rotation direction") &&
	       !name_has(function->name, "init");
}

/* Such a function adds nothing to the list that it calls, unless it gives it values. */
static bool only_calls_list(const struct reader *reader, const struct survey *survey)
{
	const struct token *at = survey->first->at, *open;
	double value;

	if (survey->own_sends || survey->parts > 1 || survey->has_suspect ||
	    survey->first->helper->name->line < reader->input.first_line ||
	    survey->first->helper->name->line > reader->input.last_line)
		return false;
	if (survey->first->helper->list && !survey->first->helper->list->refusal)
		return true;
	for (open = at + 1; !open->starts_line && !open->span && !token_is(open, ";");)
		open++;
	for (at = open + 1; at < open + open->span; at = argument_end(at, open + open->span) + 1)
		if (constant_read(&reader->input, &(const struct token *){ at }, &value))
			return false;
	return true;
}

/* Returns whether it passed over calls that send, for want of one command that can be read. */
static bool read_list(struct reader *reader, const struct function *function, struct lists *lists,
		      bool takes_any)
{
	struct function *definition =
		function->name ? functions_find(&reader->functions, function->name) : NULL;
	struct survey survey;
	struct list *list;

	actions_read(reader, function);
	survey = take_survey(reader);
	if (!survey.commands || only_calls_list(reader, &survey))
		return false;
	if (!takes_any && (!survey.readable || (!survey.is_certain && survey.several < 2)))
		return true;
	list = list_begin(lists, FORM, function->name, survey.first->at);
	fill_list(list, reader, &survey);
	/* A caller that cannot be read must not stand in the way of the list that it calls. */
	if (list->refusal && survey.largest_part > LIST_MINOR_COMMANDS)
		survey.commands -= survey.largest_part;
	list->is_minor = (function->name || !survey.own_sends) &&
			 (survey.commands <= LIST_MINOR_COMMANDS || draws(function));
	if (definition)
		definition->list = list;
	for (size_t i = 0; !list->refusal && i < reader->count; i++)
		if (reader->actions[i].helper)
			reader->actions[i].helper->is_part = true;
	return false;
}

void form_calls_find(const struct input *input, struct lists *lists)
{
	bool is_cut = input->first_line > 1 || input->last_line < UINT32_MAX;
	_free_ struct token *whole = is_cut ? tokenize(input->text) : NULL;
	struct reader reader = { .input = *input, .budget = HELPER_TOKENS_MAX };
	struct function top = { .body = input->tokens, .end = input->tokens };
	const struct function *passed = NULL;
	struct functions chosen;

	while (top.end->kind != TOKEN_END)
		top.end++;
	for (const struct token *at = whole ?: input->tokens; at->kind != TOKEN_END; at++)
		reader.is_python |=
			at->starts_line && (token_is(at, "def") || token_is(at, "import") ||
					    (token_is(at, "from") && at[1].kind == TOKEN_NAME &&
					     token_is(at + 2, "import")));
	reader.input.constants = json_copy(input->constants);
	functions_collect(&reader.functions, whole ?: input->tokens);
	functions_collect(&chosen, input->tokens);
	for (size_t i = 0; i <= chosen.count; i++) {
		const struct function *function = i < chosen.count ? &chosen.all[i] : &top;

		if (read_list(&reader, function, lists, false))
			passed = function;
	}
	/* Where there is nothing else, its refusal says more than that nothing was found. */
	if (passed && !lists->first)
		read_list(&reader, passed, lists, true);
	for (size_t i = 0; i < reader.functions.count; i++)
		if (reader.functions.all[i].list && reader.functions.all[i].is_part)
			reader.functions.all[i].list->is_part = true;
	functions_clear(&chosen);
	functions_clear(&reader.functions);
	json_decref(reader.input.constants);
	free(reader.actions);
	free(reader.values);
}
