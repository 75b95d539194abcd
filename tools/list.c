#include "list.h"

#include "model/initlist.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#define REMARKS_MAX 32

struct list *list_begin(struct lists *lists, const char *form, const struct token *name,
			const struct token *at)
{
	struct list *list;

	if (lists->count == LISTS_MAX) {
		list_refuse(lists->last, at, "the file has over %d lists; choose one with --lines",
			    LISTS_MAX);
		return lists->last;
	}
	list = xcalloc(1, sizeof(*list));
	*list = (struct list){
		.form = form,
		.name = name ? xasprintf("%.*s", (int)MIN(name->length, 80), name->text) : NULL,
		.first_line = at->line,
		.last_line = at->line,
		.remarks = json_array(),
		.condition = at->condition,
	};
	*(lists->last ? &lists->last->next : &lists->first) = list;
	lists->last = list;
	lists->count++;
	return list;
}

void list_refuse(struct list *list, const struct token *at, const char *format, ...)
{
	char text[512];
	va_list arguments;

	list->last_line = MAX(list->last_line, at->line);
	if (list->refusal)
		return;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	list->refusal = xasprintf("%u: %s", at->line, text);
}

void list_remark(struct list *list, const struct token *at, const char *format, ...)
{
	char text[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	if (json_array_size(list->remarks) < REMARKS_MAX)
		json_array_append_new(list->remarks, json_sprintf("%u: %s", at->line, text));
}

void list_check_condition(struct list *list, const struct token *at)
{
	if (at->condition != list->condition)
		list_refuse(
			list, at,
			"the list depends on the #if or #else of line %u, which cannot be decided here; take out the branch that does not apply",
			MAX(at->condition, list->condition));
}

static bool may_add(struct list *list, const struct token *at)
{
	list->last_line = MAX(list->last_line, at->line);
	list_check_condition(list, at);
	return !list->refusal;
}

static void add_step(struct list *list, const struct token *at, struct list_step step)
{
	if (list->count == LIST_STEPS_MAX)
		list_refuse(list, at, "the list is too long; allowed: %d steps", LIST_STEPS_MAX);
	if (!may_add(list, at))
		return;
	if (list->count % 16 == 0)
		list->steps = xrealloc(list->steps, list->count + 16, sizeof(*list->steps));
	step.line = at->line;
	list->steps[list->count++] = step;
}

void list_add_command(struct list *list, const struct token *at, uint32_t command, bool is_wide)
{
	if (command > (is_wide ? UINT16_MAX : UINT8_MAX))
		list_refuse(list, at, "0x%X is too large for a command", command);
	add_step(list, at, (struct list_step){ .command = (uint16_t)command, .is_wide = is_wide });
}

void list_add_data(struct list *list, const struct token *at, uint32_t byte)
{
	struct list_step *step = list->count ? &list->steps[list->count - 1] : NULL;

	if (!step || step->is_wait)
		list_refuse(list, at, "this parameter has no command right before it");
	else if (byte > UINT8_MAX)
		list_refuse(list, at, "0x%X is too large for a parameter", byte);
	else if (step->size == REG_SIZE_MAX)
		list_refuse(list, at, "too many parameters; allowed: %d", REG_SIZE_MAX);
	if (!may_add(list, at) || !step)
		return;
	if (step->size % 16 == 0)
		step->bytes = xrealloc(step->bytes, step->size + 16U, 1);
	step->bytes[step->size++] = (uint8_t)byte;
}

void list_add_wait(struct list *list, const struct token *at, double ms)
{
	if (list->count == 0 && ms != 0)
		list_remark(
			list, at,
			"the wait before the first command is taken for the reset's, and left out");
	if (list->count == 0 || ms == 0)
		return;
	if (ms > 0 && ms <= LIST_WAIT_MAX_MS)
		add_step(list, at,
			 (struct list_step){ true, .wait_us = (uint32_t)ceil(ms * 1000 - 1e-6) });
	else
		list_refuse(list, at, "a wait of %g ms is refused; allowed: up to %d", ms,
			    LIST_WAIT_MAX_MS);
}

void list_free(struct list *list)
{
	for (size_t i = 0; i < list->count; i++)
		free(list->steps[i].bytes);
	free(list->steps);
	free(list->name);
	free(list->refusal);
	json_decref(list->remarks);
	free(list);
}

void lists_clear(struct lists *lists)
{
	for (struct list *list = lists->first, *next; list; list = next) {
		next = list->next;
		list_free(list);
	}
	*lists = (struct lists){ 0 };
}
