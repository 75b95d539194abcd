/* paneld-model diff: compares two modules by what their lists leave on the chip. */
#include "commands.h"
#include "model/timing.h"
#include "module.h"
#include "say.h"

#include <string.h>

#define REGISTER_TEXT_SIZE (3 * REG_SIZE_MAX + 32)

struct side {
	struct module module;
	struct regs written;
};

struct diff {
	struct side a, b;
	const char *heading; /* of what comes next, until it has been printed */
	bool differs;
};

static void begin_row(struct diff *diff)
{
	if (diff->heading)
		printf("\n%s\n", diff->heading);
	diff->heading = NULL;
	diff->differs = true;
}

static void compare(struct diff *diff, const char *name, const char *a, const char *b)
{
	if (strcmp(a, b) == 0)
		return;
	begin_row(diff);
	say(stdout, "  %s: %s -> %s", name, a, b);
}

static const struct model *model_of(const struct side *side)
{
	return side->module.description->model;
}

static const char *setting_text(const struct side *side, const char *name,
				char text[static VALUE_TEXT_SIZE])
{
	const struct field *field = model_field(model_of(side), name);

	return field ? module_value(&side->module, field, text) : "not known";
}

static void compare_setting(struct diff *diff, const char *name)
{
	char a[VALUE_TEXT_SIZE], b[VALUE_TEXT_SIZE];

	compare(diff, name, setting_text(&diff->a, name, a), setting_text(&diff->b, name, b));
}

static void compare_settings(struct diff *diff)
{
	diff->heading = "Settings";
	FOR_EACH(field, model_of(&diff->a)->fields)
		compare_setting(diff, field->name);
	FOR_EACH(field, model_of(&diff->b)->fields)
		if (!model_field(model_of(&diff->a), field->name))
			compare_setting(diff, field->name);
}

/* Returns what to say after the text. */
static const char *register_text(const struct side *side, uint32_t address,
				 char text[static REGISTER_TEXT_SIZE])
{
	const struct regs *defaults = &side->module.description->controller->defaults;
	const struct reg_value *value = regs_find(&side->written, address);
	const struct regs *regs = value ? &side->written : defaults;

	value = value ? value : regs_find(defaults, address);
	if (value && value->size)
		bytes_to_text(regs_bytes(regs, value), value->size, text);
	else
		snprintf(text, REGISTER_TEXT_SIZE, "%s", value ? "sent" : "not written");
	return value && regs == defaults ? " (not written; the reset value)" : "";
}

static int by_address(const void *a, const void *b)
{
	return (int)*(const uint32_t *)a - (int)*(const uint32_t *)b;
}

static void compare_registers(struct diff *diff)
{
	const struct addressing *addressing = &diff->a.module.description->controller->addressing;
	char a[REGISTER_TEXT_SIZE], b[REGISTER_TEXT_SIZE], name[COMMAND_TEXT_SIZE];
	uint32_t addresses[2 * REGS_COUNT_MAX];
	size_t count = 0;

	for (size_t i = 0; i < diff->a.written.count; i++)
		addresses[count++] = diff->a.written.values[i].address;
	for (size_t i = 0; i < diff->b.written.count; i++)
		if (!regs_find(&diff->a.written, diff->b.written.values[i].address))
			addresses[count++] = diff->b.written.values[i].address;
	qsort(addresses, count, sizeof(*addresses), by_address);
	diff->heading = "Registers";
	for (size_t i = 0; i < count; i++) {
		const char *a_note = register_text(&diff->a, addresses[i], a);
		const char *b_note = register_text(&diff->b, addresses[i], b);

		if (strcmp(a, b) == 0)
			continue;
		begin_row(diff);
		say(stdout, "  %s %s", command_to_text(addressing, addresses[i], name),
		    module_title(&diff->a.module, addresses[i]));
		say(stdout, "    - %s%s", a, a_note);
		say(stdout, "    + %s%s", b, b_note);
	}
}

static json_t *timing_of(const struct side *side)
{
	struct video_mode mode;
	struct regs regs;

	model_initial_regs(model_of(side), &regs);
	video_mode_for(model_of(side), &regs, &mode);
	return video_mode_to_json(&mode);
}

static void compare_timings(struct diff *diff)
{
	_json_ json_t *a = timing_of(&diff->a), *b = timing_of(&diff->b);
	char a_text[32], b_text[32];
	const char *key;
	json_t *value;

	diff->heading = "Timing";
	json_object_foreach(a, key, value) {
		if (!json_is_number(value) || !json_is_number(json_object_get(b, key)))
			continue;
		snprintf(a_text, sizeof(a_text), "%.10g", json_number_value(value));
		snprintf(b_text, sizeof(b_text), "%.10g",
			 json_number_value(json_object_get(b, key)));
		compare(diff, key, a_text, b_text);
	}
}

static void compare_all(struct diff *diff)
{
	const char *a = model_of(&diff->a)->controller, *b = model_of(&diff->b)->controller;

	module_written(&diff->a.module, &diff->a.written);
	module_written(&diff->b.module, &diff->b.written);
	compare(diff, "controller", a, b);
	compare_settings(diff);
	if (strcmp(a, b) == 0)
		compare_registers(diff);
	else
		say_warning("the registers of different controllers are not compared");
	if (strcmp(a, b) == 0 && controller_is_generic(a))
		say_warning(
			"generic knows no pages: where the chip has some, only the last write to each command is compared");
	if (!diff->differs)
		puts("The lists leave the same values on the chip.");
	if (diff->a.module.timing_error.code || diff->b.module.timing_error.code)
		say_warning("a timing is missing or faulty, so the timings are not compared");
	else
		compare_timings(diff);
}

int command_diff(const struct arguments *arguments, struct error *error)
{
	_free_ struct diff *diff = xcalloc(1, sizeof(*diff));
	int r = module_load(&diff->a.module, arguments->operands[0], error);

	if (r == 0)
		r = module_load(&diff->b.module, arguments->operands[1], error);
	if (r == 0) {
		say(stdout, "- %s", arguments->operands[0]);
		say(stdout, "+ %s", arguments->operands[1]);
		compare_all(diff);
	}
	module_finish(&diff->a.module);
	module_finish(&diff->b.module);
	return r;
}
