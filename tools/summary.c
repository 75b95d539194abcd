/* What import, check and show say about a module. */
#include "module.h"
#include "say.h"

/* Glass is made for about 60 Hz. These bounds are ours. */
#define FRAME_HZ_USUAL 60
#define FRAME_HZ_LOW 48
#define FRAME_HZ_HIGH 90

static unsigned int line_of(const struct module *module, const struct item *item)
{
	return module->foreign_lines ? module->foreign_lines[item->line] : item->line;
}

static void say_steps(const struct initlist *list, FILE *out)
{
	size_t commands = 0, waits = 0;

	for (size_t i = 0; i < list->count; i++) {
		if (list->items[i].kind == ITEM_WAIT)
			waits++;
		else if (i == 0 || list->items[i].line != list->items[i - 1].line)
			commands++;
	}
	say(out, "steps: %zu command%s and %zu wait%s, of %g ms in all", commands,
	    commands == 1 ? "" : "s", waits, waits == 1 ? "" : "s", (double)list->waits_us / 1000);
}

static void say_vcom(const struct module *module, FILE *out)
{
	const struct field *vcom = model_field(module->description->model, "vcom");
	char text[VALUE_TEXT_SIZE];

	if (vcom)
		say(out, "VCOM: %s", module_value(module, vcom, text));
	else
		say(out, "VCOM: not known, so it cannot be calibrated");
}

static void say_timing(const struct module *module, FILE *out)
{
	const struct timing *timing = module->description->timing;
	double hz = module_frame_hz(module);

	if (!timing)
		return;
	say(out, "timing: %u x %u at %.1f Hz, with a clock of %g MHz", timing->hactive,
	    timing->vactive, hz, timing->clock_hz.typ / 1e6);
	if (hz < FRAME_HZ_LOW || hz > FRAME_HZ_HIGH)
		say_warning(
			"%.1f Hz is %s; clock-frequency = %.0f makes %d Hz", hz,
			hz < FRAME_HZ_LOW
				? "too slow and may flicker, as a microcontroller's timing often does"
				: "unusually fast",
			timing->htotal.typ * timing->vtotal.typ * FRAME_HZ_USUAL, FRAME_HZ_USUAL);
}

/* Follows the model's wake, beside the list that it was made from. */
struct walk {
	const struct module *module;
	size_t next; /* of the list's items */
	uint64_t now_us;
	const struct item *sent; /* NULL if the last command was paneld's own */
	struct {
		const struct item *item;
		uint64_t at_us;
	} marks[MARK_COUNT];
	char *added;
};

static const char *held_back_by(const struct step *wait)
{
	const struct step *next = wait;

	if (wait[-1].op == STEP_CONFIGURE)
		return "the light";
	while (next->op == STEP_WAIT)
		next++;
	if (next->op == STEP_SEND && next[1].op == STEP_MARK && next[1].target == MARK_WAKE)
		return "sleep-out";
	if (next->op == STEP_SEND && next[1].op == STEP_MARK && next[1].target == MARK_SLEEP)
		return "sleep-in";
	return "the next command";
}

static void walk_wait(struct walk *walk, const struct step *step)
{
	const struct item *since = walk->marks[step->target].item;
	uint64_t waited_us = walk->now_us - walk->marks[step->target].at_us;

	if (step->target == MARK_PREVIOUS)
		walk->now_us += step->value;
	if (!since || waited_us >= step->value)
		return;
	walk->now_us += step->value - waited_us;
	say_warning(
		"line %u: the wait after %02X (%s) is too short; paneld makes it %g ms before %s",
		line_of(walk->module, since), (uint16_t)since->address,
		module_title(walk->module, since->address), step->value / 1000.0,
		held_back_by(step));
}

static void walk_command(struct walk *walk, const struct step *step)
{
	const struct initlist *list = &walk->module->description->init;
	_free_ char *name = NULL;

	while (walk->next < list->count && list->items[walk->next].kind == ITEM_WAIT)
		walk->next++;
	walk->sent = walk->next < list->count ? &list->items[walk->next++] : NULL;
	if (walk->sent)
		return;
	name = xasprintf("%02X (%s)", step->target, module_title(walk->module, step->target));
	names_add(&walk->added, name);
}

static void say_additions(const struct module *module, FILE *out)
{
	const struct description *description = module->description;
	struct walk walk = { module };

	if (!description->init.resets)
		names_add(&walk.added, "a reset first");
	if (description->init.page)
		names_add(&walk.added, "a return to page 00");
	for (const struct step *step = description->model->wake; step->op != STEP_END; step++) {
		if (step->op == STEP_WAIT) {
			walk_wait(&walk, step);
		} else if (step->op == STEP_SEND || step->op == STEP_SELECT) {
			walk_command(&walk, step);
		} else if (step->op == STEP_MARK) {
			walk.marks[step->target].item = walk.sent;
			walk.marks[step->target].at_us = walk.now_us;
		}
	}
	say(out, "paneld adds: %s", walk.added ? walk.added : "no command");
	free(walk.added);
}

/* A chip with wide addresses has no pages: what identifies its lists is the key to its registers.
 */
static void warn_of_lock(const struct module *module)
{
	const struct controller *controller = module->description->controller;
	const struct initlist *list = &module->description->init;

	for (const struct item *item = list->items;
	     controller->addressing.wide && item < list->items + list->count; item++) {
		for (size_t i = 0; i < controller->identify_count; i++) {
			if (!item->is_default || item->address != controller->identify[i].command ||
			    !item->size || !controller->identify[i].size ||
			    *item->bytes == *controller->identify[i].bytes)
				continue;
			say_warning(
				"line %u: the list ends by locking the maker's registers, so VCOM and the settings cannot be changed; take out this write to %04X and the rest of the lock",
				line_of(module, item), item->address);
			return;
		}
	}
}

void module_summarize(const struct module *module, FILE *out)
{
	const struct controller *controller = module->description->controller;
	const struct model *model = module->description->model;

	say_steps(&module->description->init, out);
	say_vcom(module, out);
	if (!controller->tables)
		say_additions(module, out);
	say_timing(module, out);
	warn_of_lock(module);
	/* After the files' own notes come those that the reader has made. */
	for (size_t i = controller->note_count; model->notes[i]; i++)
		say_warning("%s", model->notes[i]);
}
