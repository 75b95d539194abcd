/* Runs every reader over a file, and decides which of the lists found is the one that is meant. */
#include "forms.h"

#include <string.h>

#define NAMING_SIZE_MAX 150 /* of one list, and of the line that ends them */
#define MENTIONS_MAX 12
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
	form_rows_find,	 form_gfx_find, form_bytes_find, form_words_find, form_tree_find,
	form_calls_find, NULL,
};

static void run_readers(const struct input *input, struct lists *lists)
{
	for (size_t i = 0; file_readers[i]; i++)
		if (file_readers[i](input, lists))
			return;
	for (size_t i = 0; token_readers[i]; i++)
		token_readers[i](input, lists);
}

/* The rows of a table may look like calls. */
static bool is_within_other_form(const struct list *list, const struct list *others)
{
	for (const struct list *other = others; other; other = other->next)
		if (strcmp(list->form, "calls") == 0 && strcmp(other->form, "calls") != 0 &&
		    other->count && other->first_line <= list->first_line &&
		    list->last_line <= other->last_line && other->first_line < other->last_line)
			return true;
	return false;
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
		if ((list->count == 0 && !list->refusal) ||
		    is_within_other_form(list, lists->first)) {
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

static bool is_named(const struct list *list, const char *const *parts)
{
	while (list->name && *parts && !strcasestr(list->name, *parts))
		parts++;
	return list->name && *parts;
}

static bool is_exit(const struct list *list)
{
	static const char *const parts[] = { "exit",	  "deinit",   "uninit",
					     "unprepare", "disable",  "suspend",
					     "_off",	  "shutdown", NULL };

	if (sends(list, 0x11) || sends(list, 0x29))
		return false;
	if (is_named(list, parts) && !strcasestr(list->name, "exit_sleep"))
		return true;
	return !list->refusal && list->count <= EXIT_STEPS_MAX &&
	       (sends(list, 0x28) || sends(list, 0x10));
}

/* Only lists of the highest rank in a file compete. */
enum rank {
	RANK_EXIT,
	RANK_PART,
	RANK_MINOR,
	RANK_START
};

static enum rank rank_of(const struct list *list)
{
	return is_exit(list)	? RANK_EXIT
	       : list->is_part	? RANK_PART
	       : list->is_minor ? RANK_MINOR
				: RANK_START;
}

/* A driver whose list was not recognised still has its function for Display On. */
static bool is_leftover(const struct list *list)
{
	static const char *const parts[] = { "init",	"setup",  "begin", "start",
					     "prepare", "config", NULL };

	return list->is_minor && list->name && !is_named(list, parts);
}

static void refuse_choice(const struct input *input, const struct lists *lists, const char *why,
			  struct error *error)
{
	static const char *const notes[] = { " (turns the panel off)", " (part of another)",
					     " (a few commands)", "" };
	size_t count = 0;

	error_set(error, EINVAL, "%s: %s choose with --list NAME or --lines A-B:", input->path,
		  why);
	/* The likeliest come first, as there may be no room for all. */
	for (int rank = RANK_START; rank >= RANK_EXIT; rank--) {
		for (const struct list *list = lists->first; list; list = list->next) {
			if ((int)rank_of(list) != rank ||
			    strlen(error->text) + NAMING_SIZE_MAX > sizeof(error->text))
				continue;
			error_append(error, "%s %s%s%u-%u%s", count ? "," : "", list->name ?: "",
				     list->name ? " " : "", list->first_line, list->last_line,
				     notes[rank]);
			count++;
		}
	}
	if (count < lists->count)
		error_append(error, ", and %zu more", lists->count - count);
}

/* A driver may send a table, and then Sleep Out from another function. */
static void mention_others(const struct lists *lists, const struct list *chosen)
{
	size_t count = 0;

	for (const struct list *list = lists->first; list; list = list->next) {
		enum rank rank = rank_of(list);

		if (list == chosen || (rank == RANK_PART && !chosen->is_part) ||
		    (rank == RANK_START && !chosen->is_part && strcmp(list->form, "calls") != 0) ||
		    count++ >= MENTIONS_MAX)
			continue;
		json_array_append_new(
			chosen->remarks,
			json_sprintf(
				"%u: %s (lines %u-%u) %s", list->first_line,
				list->name ?: "another list", list->first_line, list->last_line,
				rank == RANK_EXIT
					? "turns the panel off, and is left out"
					: "sends commands too, and is left out; add them if they belong to the start"));
	}
}

const struct list *forms_choose(const struct input *input, const struct lists *lists,
				const char *name, struct error *error)
{
	const struct list *chosen = NULL;
	enum rank best = RANK_EXIT;
	size_t count = 0;

	for (const struct list *list = lists->first; list; list = list->next)
		best = MAX(best, rank_of(list));
	for (const struct list *list = lists->first; list; list = list->next) {
		if (name ? list->name && strcmp(list->name, name) == 0 : rank_of(list) == best) {
			chosen = list;
			count++;
		}
	}
	if (!lists->first) {
		error_set(
			error, EINVAL,
			"%s: no init list was found%s; bring the file that has the commands as numbers, in calls such as WriteCommand(0x11), a table, an array or a device tree's property",
			input->path, input->last_line < UINT32_MAX ? " in those lines" : "");
	} else if (count != 1) {
		refuse_choice(input, lists,
			      count ? "it has several lists;" : "it has no list of that name;",
			      error);
	} else if (chosen->refusal) {
		error_set(error, EINVAL, "%s:%s", input->path, chosen->refusal);
	} else if (!name && is_leftover(chosen)) {
		refuse_choice(
			input, lists,
			"it has a few commands, but no init list was found; bring the file with the whole list, or",
			error);
	} else {
		mention_others(lists, chosen);
		return chosen;
	}
	return NULL;
}
