/* Runs every reader over a file, and decides which of the lists found is the one that is meant. */
#include "forms.h"

#include <stdio.h>
#include <string.h>

#define NAMED_MAX 32
/* Past this, 10 and 28 are more likely registers of a page than Sleep In and Display Off. */
#define EXIT_STEPS_MAX 8

/* Those that own a whole file. The first to claim it is the only one to read it. */
static bool (*const file_readers[])(const struct input *input, struct lists *lists) = {
	form_mipi_dbi_find,
	form_lines_find,
	form_esphome_find,
	NULL,
};

static void (*const token_readers[])(const struct input *input, struct lists *lists) = {
	form_rows_find,
	form_gfx_find,
	form_bytes_find,
	form_words_find,
	form_tree_find,
	NULL,
};

static void run_readers(const struct input *input, struct lists *lists)
{
	for (size_t i = 0; file_readers[i]; i++)
		if (file_readers[i](input, lists))
			return;
	for (size_t i = 0; token_readers[i]; i++)
		token_readers[i](input, lists);
}

void forms_find(const struct input *input, struct lists *lists)
{
	struct list *found;

	run_readers(input, lists);
	found = lists->first;
	*lists = (struct lists){ 0 };
	for (struct list *list = found, *next; list; list = next) {
		struct list **link = &lists->first;

		next = list->next;
		if (list->count == 0 && !list->refusal) {
			list_free(list);
			continue;
		}
		while (*link && (*link)->first_line <= list->first_line)
			link = &(*link)->next;
		list->next = *link;
		*link = list;
		lists->last = list->next ? lists->last : list;
		lists->count++;
	}
}

static bool sends(const struct list *list, uint8_t command)
{
	for (size_t i = 0; i < list->count; i++) {
		const struct list_step *step = &list->steps[i];

		if (!step->is_wait && step->command == (step->is_wide ? command << 8 : command))
			return true;
	}
	return false;
}

static bool is_exit(const struct list *list)
{
	static const char *const parts[] = { "exit",	"deinit",  "uninit", "unprepare",
					     "disable", "suspend", "_off",   "shutdown" };

	if (sends(list, 0x11) || sends(list, 0x29))
		return false;
	for (size_t i = 0; list->name && i < ARRAY_SIZE(parts); i++)
		if (strcasestr(list->name, parts[i]) && !strcasestr(list->name, "exit_sleep"))
			return true;
	return !list->refusal && list->count <= EXIT_STEPS_MAX &&
	       (sends(list, 0x28) || sends(list, 0x10));
}

static void refuse_choice(const struct input *input, const struct lists *lists, const char *why,
			  struct error *error)
{
	_free_ char *text = NULL;
	size_t size, count = 0;
	FILE *out = open_memstream(&text, &size);

	for (const struct list *list = lists->first; out && list; list = list->next)
		if (count++ < NAMED_MAX)
			fprintf(out, "\n  %s%s%u-%u", list->name ?: "", list->name ? " " : "",
				list->first_line, list->last_line);
	if (out)
		fclose(out);
	error_set(error, EINVAL, "%s: %s; choose with --list NAME or --lines A-B:%s", input->path,
		  why, text ?: "");
}

const struct list *forms_choose(const struct input *input, const struct lists *lists,
				const char *name, struct error *error)
{
	const struct list *chosen = NULL;
	size_t count = 0;

	for (const struct list *list = lists->first; list; list = list->next) {
		if (name ? list->name && strcmp(list->name, name) == 0
			 : lists->count == 1 || !is_exit(list)) {
			chosen = list;
			count++;
		}
	}
	if (!lists->first)
		error_set(error, EINVAL, "%s: no init list was found", input->path);
	else if (count != 1)
		refuse_choice(input, lists, count ? "it has several lists" : "no such list", error);
	else if (chosen->refusal)
		error_set(error, EINVAL, "%s:%s", input->path, chosen->refusal);
	else
		return chosen;
	return NULL;
}
