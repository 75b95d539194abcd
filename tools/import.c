/* paneld-model import: writes a foreign file's list as a module file, and says what it found. */
#include "base/text.h"
#include "commands.h"
#include "forms.h"
#include "host-timing.h"
#include "identify.h"
#include "model/catalogue.h"
#include "module.h"
#include "say.h"

#include <string.h>

#define TIMING_OPTIONAL "hsync-active, vsync-active, de-active, pixelclk-active, bus-width"
#define HEAD_LINES_MAX 64
/* The module file's name in the reader's errors, which begin with it and a line. */
#define DRAFT "draft"

struct import {
	const struct arguments *arguments;
	struct arena arena;
	char *data;
	struct input input;
	struct lists lists;
	struct list list; /* borrows from one of those */
	struct controller *controller;
	const char *framing; /* NULL for the controller's own */
	json_t *timing;
	char *text;
	unsigned int foreign_lines[HEAD_LINES_MAX + LIST_STEPS_MAX];
};

static void say_remarks(const char *path, const json_t *remarks)
{
	for (size_t i = 0; i < json_array_size(remarks); i++) {
		const char *text = json_string_value(json_array_get(remarks, i));

		if (path)
			say_warning("%s:%s", path, text);
		else
			say(stderr, "note: %s", text);
	}
}

static int find_list(struct import *import, struct error *error)
{
	const struct arguments *arguments = import->arguments;
	const char *path = arguments->operands[0];
	const struct list *list;
	size_t size;

	if (input_read_file(path, &import->data, &size, error) < 0 ||
	    input_init(&import->input, path, import->data, size, error) < 0)
		return -EINVAL;
	if (arguments->first_line)
		input_keep_lines(&import->input, arguments->first_line, arguments->last_line);
	forms_find(&import->input, &import->lists);
	list = forms_choose(&import->input, &import->lists, arguments->list, error);
	if (!list)
		return -EINVAL;
	import->list = *list;
	say(stderr, "form: %s%s%s, lines %u-%u", list->form, list->name ? ", " : "",
	    list->name ? list->name : "", list->first_line, list->last_line);
	say_remarks(path, list->remarks);
	return 0;
}

static int take_given_controller(struct import *import, const struct controller *found,
				 struct error *error)
{
	const struct controller *given = import->controller;
	struct list narrow;

	say(stderr, "controller: %s, as given", given->name);
	if (found && strcmp(found->name, given->name) != 0)
		say_warning("the list's unlock bytes are those of %s", found->name);
	if (!list_is_wide(&import->list) || given->addressing.wide ||
	    controller_is_generic(given->name))
		return 0;
	if (!list_narrow(&import->list, &narrow, &import->arena))
		return error_set(
			error, EINVAL,
			"the list's 16-bit addresses do not join into whole commands, as %s needs",
			given->name);
	import->list = narrow;
	say(stderr,
	    "note: the 16-bit addresses are joined into commands, which send the same words");
	return 0;
}

static void suggest_controller(struct import *import)
{
	_free_ char *names = catalogue_names(true);
	struct controller *joined = NULL;
	struct list narrow;

	if (list_narrow(&import->list, &narrow, &import->arena))
		joined = controller_identify(&narrow, &import->arena);
	if (joined)
		say(stderr,
		    "controller: generic; --controller %s, whose unlock bytes it has, joins its 16-bit addresses into commands",
		    joined->name);
	else
		say(stderr,
		    "controller: generic, as nothing in the list tells; name it with --controller: %s",
		    names);
	controller_free(joined);
}

static int find_controller(struct import *import, struct error *error)
{
	struct controller *found = controller_identify(&import->list, &import->arena);
	const char *given = import->arguments->controller;
	int r = 0;

	if (found && !given) {
		import->controller = found;
		say(stderr, "controller: %s, by its unlock bytes", found->name);
		return 0;
	}
	import->controller = controller_load(given ? given : "generic", &import->arena, error);
	if (!import->controller)
		r = -EINVAL;
	else if (given)
		r = take_given_controller(import, found, error);
	else
		suggest_controller(import);
	controller_free(found);
	return r;
}

/* A whole driver or device tree may name the line for one of its panels only. */
static bool mentions_dc_line(const struct input *input)
{
	for (const struct token *token = input->tokens; token->kind != TOKEN_END; token++)
		if (token_is(token, "FourWire") || token_is(token, "dc") ||
		    token_is(token, "dc_pin") || token_is(token, "dc_gpio"))
			return true;
	return false;
}

static bool takes_framing(const struct controller *controller, const char *name)
{
	for (size_t i = 0; name && i < controller->format_count; i++)
		if (strcmp(controller->formats[i].name, name) == 0)
			return true;
	return false;
}

static void find_framing(struct import *import)
{
	const struct controller *controller = import->controller;
	const char *shown = import->list.framing;

	if (controller->tables)
		return;
	if (takes_framing(controller, shown)) {
		import->framing = shown;
		say(stderr, "framing: %s, as the source shows", shown);
	} else if (controller->format_count == 1) {
		say(stderr, "framing: %s, the controller's default", controller->formats[0].name);
	} else if (!list_is_wide(&import->list) && takes_framing(controller, "8-bit") &&
		   mentions_dc_line(&import->input)) {
		import->framing = "8-bit";
		say(stderr, "framing: 8-bit is assumed, as the source names a D/C line");
	} else {
		import->framing =
			list_is_wide(&import->list) ? "16-bit" : controller->formats[0].name;
		say(stderr, "framing: %s is assumed, as the source does not show it",
		    import->framing);
	}
	if (shown && shown != import->framing)
		say_warning("the source's framing is %s, which %s is not known to take", shown,
			    controller->name);
}

/* ESP-IDF's drivers, for one, send it before their table. */
static void check_pixel_format(const struct import *import)
{
	for (size_t i = 0; i < import->list.count; i++) {
		const struct list_step *step = &import->list.steps[i];

		if (!step->is_wait && step->command == (step->is_wide ? 0x3a00 : 0x3a))
			return;
	}
	if (!import->controller->tables)
		say(stderr,
		    "note: the list sets no pixel format (3A). If its driver sends that or 36 by itself, add them");
}

static int read_timing(struct import *import, const struct input *input, unsigned int near_line,
		       struct error *error)
{
	_json_ json_t *remarks = json_array();
	json_t *timing = NULL;

	if (host_timing_find(input, near_line, &timing, remarks, error) < 0) {
		json_decref(timing);
		return -EINVAL;
	}
	json_decref(import->timing);
	import->timing = timing;
	say_remarks(NULL, remarks);
	return 0;
}

static int read_whole_timing(struct import *import, const char *path, const char *data, size_t size,
			     unsigned int near_line, struct error *error)
{
	struct input input;
	int r = input_init(&input, path, data, size, error);

	if (r == 0)
		r = read_timing(import, &input, near_line, error);
	input_finish(&input);
	return r;
}

static int read_given_timing(struct import *import, const char *path, struct error *error)
{
	_free_ char *data = NULL;
	size_t size;

	if (input_read_file(path, &data, &size, error) < 0 ||
	    read_whole_timing(import, path, data, size, 0, error) < 0)
		return -EINVAL;
	return json_object_size(import->timing)
		       ? 0
		       : error_set(error, EINVAL, "%s: no timing was found", path);
}

/* The list is worth having without one. */
static void find_timing(struct import *import)
{
	const struct input *input = &import->input;
	unsigned int near_line = import->list.first_line;
	struct error error;
	int r = read_timing(import, input, near_line, &error);

	if (r == 0 && !json_object_size(import->timing) && import->arguments->first_line)
		r = read_whole_timing(import, input->path, input->data, input->size, near_line,
				      &error);
	if (r < 0)
		say_warning("the timing is left out: %s", error.text);
}

static void write_head(const struct import *import, FILE *out)
{
	const char *path = import->input.path, *slash = strrchr(path, '/');
	const char *name = import->arguments->name;
	char file[128];

	snprintf(file, sizeof(file), "%s",
		 strcmp(path, "-") == 0 ? "the standard input"
		 : slash		? slash + 1
					: path);
	for (char *comment; (comment = strpbrk(file, ";#"));)
		*comment = '_';
	say(out, "[module]");
	if (name)
		say(out, "title = %s", name);
	say(out, "controller = %s", import->controller->name);
	if (import->framing)
		say(out, "framing = %s%s", import->framing,
		    import->framing == import->list.framing ? "" : "    ; assumed");
	if (controller_is_generic(import->controller->name) && list_is_wide(&import->list))
		say(out, "address_bits = 16");
	say(out, "source = lines %u-%u of %s", import->list.first_line, import->list.last_line,
	    file);
}

static void write_timing(const struct import *import, FILE *out)
{
	char keys[] = TIMING_NEEDED ", " TIMING_OPTIONAL, *rest = keys;

	if (import->controller->tables && !json_object_size(import->timing))
		return;
	fputs("\n[timing]\n", out);
	for (const char *key; (key = list_take(&rest));) {
		const json_t *value = json_object_get(import->timing, key);

		if (json_is_number(value))
			say(out, "%s = %.10g", key, json_number_value(value));
		else if (text_in_list(TIMING_NEEDED, key))
			say(out, "# %s =", key);
	}
	if (json_is_true(json_object_get(import->timing, "interlaced")))
		say_warning("the timing is interlaced, which a module file cannot say");
}

static void write_step(const struct list_step *step, FILE *out)
{
	char bytes[3 * REG_SIZE_MAX + 1];

	if (step->is_wait)
		say(out, "wait_ms = %.10g", step->wait_us / 1000.0);
	else
		say(out, "send = %0*X %s", step->is_wide ? 4 : 2, step->command,
		    bytes_to_text(step->bytes, step->size, bytes));
}

static void write_module(struct import *import)
{
	size_t size, line = 1;
	FILE *out = open_memstream(&import->text, &size);

	if (!out)
		abort();
	write_head(import, out);
	write_timing(import, out);
	fputs("\n[init]\n", out);
	fflush(out);
	for (size_t i = 0; i < size; i++)
		line += import->text[i] == '\n';
	for (size_t i = 0; i < import->list.count; i++) {
		write_step(&import->list.steps[i], out);
		import->foreign_lines[line + i] = import->list.steps[i].line;
	}
	fclose(out);
}

/* Returns the error's text without its place in the module file, whose line goes in *line. */
static const char *cause_of(const struct error *error, size_t *line)
{
	const char *place = text_after(error->text, DRAFT ":");
	char *end = NULL;

	*line = place ? strtoul(place, &end, 10) : 0;
	return end ? end + strspn(end, ": ") : error->text;
}

static void comment_out(char *text, size_t line)
{
	for (; *text && line > 1; text++)
		line -= *text == '\n';
	if (*text)
		*text = '#';
}

/*
 * Reads the result as paneld will. That stops at the first command which burns, so each of those
 * is taken out of the text in turn.
 */
static void review(struct import *import)
{
	for (int round = 0; round < BURNS_MAX; round++) {
		_module_ struct module module = { .source = { DRAFT, DRAFT, import->text },
						  .foreign_lines = import->foreign_lines };
		struct error error;
		const char *cause;
		size_t line;

		if (module_read(&module, &error) == 0) {
			module_summarize(&module, stderr);
			if (module.timing_error.code)
				say_warning(
					"%s; write it into the module file, or bring it with --timing FILE",
					cause_of(&module.timing_error, &line));
			return;
		}
		cause = cause_of(&error, &line);
		if (line >= ARRAY_SIZE(import->foreign_lines) || !import->foreign_lines[line]) {
			say_warning("paneld will refuse this file: %s", cause);
			return;
		}
		say_warning("line %u: paneld will refuse this file: %s",
			    import->foreign_lines[line], cause);
		if (!strstr(cause, "would burn"))
			return;
		comment_out(import->text, line);
	}
}

static int run(struct import *import, struct error *error)
{
	const char *timing = import->arguments->timing;

	if (find_list(import, error) < 0 || find_controller(import, error) < 0)
		return -EINVAL;
	find_framing(import);
	check_pixel_format(import);
	if (!timing)
		find_timing(import);
	else if (read_given_timing(import, timing, error) < 0)
		return -EINVAL;
	write_module(import);
	fputs(import->text, stdout);
	review(import);
	return 0;
}

int command_import(const struct arguments *arguments, struct error *error)
{
	_free_ struct import *import = xcalloc(1, sizeof(*import));
	int r;

	import->arguments = arguments;
	r = run(import, error);
	free(import->text);
	json_decref(import->timing);
	controller_free(import->controller);
	lists_clear(&import->lists);
	input_finish(&import->input);
	free(import->data);
	arena_clear(&import->arena);
	return r;
}
