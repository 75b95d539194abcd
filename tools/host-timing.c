/* Chooses one of a file's timings, looking in its comments where the rest does not give one. */
#include "host-timing-private.h"

#include <string.h>

static unsigned int count_figures(const struct draft *draft, int end)
{
	unsigned int count = 0;

	for (int i = 0; i < end; i++)
		count += draft->figures[i].line != 0;
	return count;
}

static bool agree(const struct draft *a, const struct draft *b)
{
	for (int i = 0; i < RESULT_COUNT; i++)
		if (a->figures[i].line && b->figures[i].line &&
		    a->figures[i].value != b->figures[i].value)
			return false;
	return true;
}

/* Keeps the drafts that are nearest to the list, and of those the ones that the file prefers. */
static size_t narrow(struct drafts *drafts)
{
	unsigned int nearest = 0;
	size_t kept = 0;

	for (size_t i = 0; i < drafts->count; i++)
		nearest = MAX(nearest, drafts->items[i].nearness);
	for (size_t i = 0; i < drafts->count; i++)
		if (drafts->items[i].nearness == nearest && !drafts->items[i].is_passed_over)
			drafts->items[kept++] = drafts->items[i];
	return kept;
}

static int choose(const struct input *input, unsigned int near_line, struct draft *chosen,
		  json_t *remarks, struct error *error)
{
	_free_ struct drafts *drafts = xcalloc(1, sizeof(*drafts));
	size_t kept;

	*chosen = (struct draft){ 0 };
	timing_scan(input, near_line, drafts);
	if (drafts->count > DRAFTS_MAX)
		return error_set(error, EBADMSG,
				 "there are %zu timings; copy one to a file of its own",
				 drafts->count);
	kept = narrow(drafts);
	if (drafts->count && !kept)
		return error_set(error, EBADMSG, "the timing that the file prefers is not in it");
	for (size_t i = 0; i < kept; i++) {
		_json_ json_t *own = json_array();
		struct draft *draft = &drafts->items[i];

		if (draft_convert(draft, drafts, own, error) < 0)
			return -EBADMSG;
		for (size_t j = 0; j < i; j++)
			if (!agree(&drafts->items[j], draft))
				return error_set(
					error, EBADMSG,
					"the timings on lines %u and %u differ; copy the right one to a file of its own",
					drafts->items[j].line, draft->line);
		if (count_figures(draft, RESULT_COUNT) <= count_figures(chosen, RESULT_COUNT))
			continue;
		*chosen = *draft;
		json_array_clear(remarks);
		json_array_extend(remarks, own);
	}
	if (drafts->stray_line)
		remark(remarks,
		       "line %u sets a porch or sync apart from the timing, and is left out; if it overrides one, write that in",
		       drafts->stray_line);
	if (kept < drafts->count)
		remark(remarks, "of %zu timings, the one on line %u is taken", drafts->count,
		       chosen->line);
	return 0;
}

/* The same text with nothing that makes a comment, a string in single quotes or a condition. */
static char *uncomment(const char *original)
{
	char *text = xstrdup(original);
	bool starts_line = true;

	for (char *at = text; *at; at++) {
		bool is_pair = (at[0] == '/' && (at[1] == '/' || at[1] == '*')) ||
			       (at[0] == '*' && at[1] == '/');

		if (is_pair)
			at[0] = at[1] = ' ';
		else if (*at == '\'' || (*at == '#' && strncmp(at, "#define", 7) != 0) ||
			 (starts_line && strchr("*;/", *at)))
			*at = ' ';
		starts_line = *at == '\n' || (starts_line && (*at == ' ' || *at == '\t'));
	}
	return text;
}

static int choose_in_comments(const struct input *input, unsigned int near_line,
			      struct draft *chosen, json_t *remarks, struct error *error)
{
	struct input all = { .path = input->path, .text = uncomment(input->text) };
	int r;

	all.tokens = tokenize(all.text);
	constants_collect(&all);
	input_keep_lines(&all, input->first_line, input->last_line);
	r = choose(&all, near_line, chosen, remarks, error);
	input_finish(&all);
	return r;
}

static int find(const struct input *input, unsigned int near_line, struct draft *chosen,
		json_t *remarks, struct error *error)
{
	_json_ json_t *others = json_array();
	struct draft commented;
	unsigned int count;

	if (choose(input, near_line, chosen, remarks, error) < 0)
		return -EBADMSG;
	count = count_figures(chosen, NEEDED_COUNT);
	if (count == NEEDED_COUNT)
		return 0;
	if (choose_in_comments(input, near_line, &commented, others, error) < 0)
		return count ? 0 : -EBADMSG;
	if (count_figures(&commented, NEEDED_COUNT) <= count || !agree(chosen, &commented))
		return 0;
	*chosen = commented;
	json_array_clear(remarks);
	remark(remarks,
	       "%s timing on line %u comes from a comment, or from code that is turned off",
	       count ? "part of the" : "the", chosen->line);
	json_array_extend(remarks, others);
	return 0;
}

int host_timing_find(const struct input *input, unsigned int near_line, json_t **timing,
		     json_t *remarks, struct error *error)
{
	static const int order[RESULT_COUNT] = {
		CLOCK,	H_ACTIVE, H_FRONT, H_SYNC,  H_BACK,	   V_ACTIVE,  V_FRONT,	  V_SYNC,
		V_BACK, H_HIGH,	  V_HIGH,  DE_HIGH, DRIVES_RISING, BUS_WIDTH, INTERLACED,
	};
	_json_ json_t *own = json_array();
	struct error failure;
	struct draft chosen;

	if (find(input, near_line, &chosen, own, &failure) < 0) {
		if (!near_line)
			return error_set(error, EBADMSG, "%s: %s", input->path, failure.text);
		remark(remarks, "no timing is taken: %s", failure.text);
		*timing = json_object();
		return 0;
	}
	json_array_extend(remarks, own);
	*timing = json_object();
	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		const struct written *figure = &chosen.figures[order[i]];

		if (figure->line)
			json_object_set_new(*timing, timing_names[order[i]],
					    order[i] == INTERLACED
						    ? json_true()
						    : json_integer((json_int_t)figure->value));
	}
	return 0;
}
