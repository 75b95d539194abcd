/* Any file that paneld-model import may be given. */
#include "fuzz.h"

#include "base/text.h"
#include "export.h"
#include "forms.h"
#include "host-timing.h"
#include "model/initlist.h"

#include <ctype.h>
#include <string.h>

#define NAME "fuzz"

static void require_line(const char *message)
{
	require(message && isdigit((unsigned char)*message), "no line is named in: %s", message);
}

static void require_sound(const struct list *list)
{
	const json_t *remark;
	size_t index;

	require(list->first_line <= list->last_line, "a list ends before it begins");
	require(list->count <= LIST_STEPS_MAX, "a list has %zu steps", list->count);
	require(list->refusal || (list->count && !list->steps[0].is_wait),
		"a list does not begin with a command");
	if (list->refusal)
		require_line(list->refusal);
	json_array_foreach(list->remarks, index, remark)
		require_line(json_string_value(remark));
}

static char *export_text(const struct list *list, const char *format, size_t *size)
{
	static const struct model model = { .name = NAME };
	struct error error;
	char *text = NULL;
	FILE *out = open_memstream(&text, size);
	int r;

	require(out, "no memory");
	r = export_write(out, format, list, &model, &error);
	fclose(out);
	require((r == 0) == (*size > 0), "%s: %d, with %zu bytes", format, r, *size);
	return text;
}

/* Exports are compared, not steps, since a long wait may come back as several. */
static void require_round_trip(const struct list *list, const char *format)
{
	size_t size, size_again;
	_free_ char *text = export_text(list, format, &size), *again = NULL;
	struct lists lists = { 0 };
	struct input input;
	struct error error;

	if (size == 0)
		return;
	require(input_init(&input, NAME, text, size, &error) == 0, "%s", error.text);
	forms_find(&input, &lists);
	list = forms_choose(&input, &lists, NULL, &error);
	require(list || strstr(error.text, "too long"), "%s: %s", format, error.text);
	if (list) {
		again = export_text(list, format, &size_again);
		require(size == size_again && memcmp(text, again, size) == 0,
			"%s gives another list back", format);
	}
	lists_clear(&lists);
	input_finish(&input);
}

static void require_named(int r, const struct error *error)
{
	require_explained(r, error);
	require(text_after(error->text, NAME ":"), "no file is named in: %s", error->text);
}

static void import(const struct input *input)
{
	static const char *const formats[] = { "mipi-dbi", "mipi-dbi-bin", "esphome" };
	json_t *timing = NULL, *remarks = json_array();
	struct lists lists = { 0 };
	struct error error = { 0 };
	const struct list *chosen;
	int r;

	forms_find(input, &lists);
	for (const struct list *list = lists.first; list; list = list->next)
		require_sound(list);
	chosen = forms_choose(input, &lists, NULL, &error);
	if (chosen) {
		require(!chosen->refusal, "a refused list is chosen");
		require_round_trip(chosen, formats[input->size % ARRAY_SIZE(formats)]);
	} else {
		require_named(-EINVAL, &error);
	}

	r = host_timing_find(input, chosen ? chosen->first_line : 0, &timing, remarks, &error);
	if (r < 0)
		require_named(r, &error);
	else
		require(json_is_object(timing), "there is no timing and no error");
	json_decref(timing);
	json_decref(remarks);
	lists_clear(&lists);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input;
	struct error error;

	if (input_init(&input, NAME, (const char *)data, size, &error) == 0) {
		/* As with --lines, which cuts brackets from their partners. */
		if (size % 8 == 7)
			input_keep_lines(&input, 2, 6);
		import(&input);
	}
	input_finish(&input);
	return 0;
}
