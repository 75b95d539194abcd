/* paneld-model show and export: a module's list, for people and for other programs. */
#include "base/text.h"
#include "commands.h"
#include "export.h"
#include "model/field.h"
#include "module.h"
#include "say.h"

#include <string.h>

static bool has_part_in(const struct field *field, uint32_t address)
{
	FOR_EACH_PART(part, field)
		if (part->address == address)
			return true;
	return false;
}

static void show_command(const struct module *module, const struct item *item)
{
	const struct controller *controller = module->description->controller;
	bool is_write = item->kind == ITEM_WRITE || item->kind == ITEM_INVERT;
	char bytes[3 * REG_SIZE_MAX + 1], value[VALUE_TEXT_SIZE];

	say(stdout, "%5u  %0*X  %-34s  %s%s", item->line, controller->addressing.wide ? 4 : 2,
	    (uint16_t)item->address,
	    item->kind == ITEM_SELECT ? "Page select" : module_title(module, item->address),
	    bytes_to_text(item->bytes, item->size, bytes),
	    is_write && !item->is_default ? "  (changed later)" : "");
	FOR_EACH(field, module->description->model->fields)
		if (item->is_default && has_part_in(field, item_register(controller, item)))
			say(stdout, "             %s = %s", field->name,
			    module_value(module, field, value));
}

static void show_list(const struct module *module, const char *heading, const struct initlist *list)
{
	bool has_pages = module->description->controller->addressing.select_count;
	int page = -1;

	if (list->count)
		printf("\n%s\n", heading);
	for (const struct item *item = list->items; item < list->items + list->count; item++) {
		if (item->kind == ITEM_WAIT) {
			say(stdout, "%5u  wait %g ms", item->line, item->wait_us / 1000.0);
			continue;
		}
		if (has_pages && !item->is_partial && address_page(item->address) != page) {
			page = address_page(item->address);
			say(stdout, "page %02X", (unsigned int)page);
		}
		show_command(module, item);
	}
}

int command_show(const struct arguments *arguments, struct error *error)
{
	_module_ struct module module = { 0 };
	const struct description *description;

	if (module_load(&module, arguments->operands[0], error) < 0)
		return -EINVAL;
	description = module.description;
	say(stdout, "title: %s", description->model->title);
	say(stdout, "controller: %s", description->controller->name);
	say(stdout, "framing: %s", description->model->formats[0].name);
	module_summarize(&module, stdout);
	for (size_t i = 0; i < description->controller->note_count; i++)
		say(stdout, "note: %s", description->controller->notes[i]);
	if (module.timing_error.code)
		say_warning("%s", module.timing_error.text);
	show_list(&module, "[init]", &description->init);
	show_list(&module, "[sleep]", &description->sleep);
	return 0;
}

/* [init] as it is written: the reader has made an item of each byte that has a wide address. */
static void make_list(struct module *module, struct list *list)
{
	const struct initlist *init = &module->description->init;
	struct list_step *step = NULL;

	list->steps = arena_alloc(&module->arena, (init->count + 1) * sizeof(*list->steps));
	for (const struct item *item = init->items; item < init->items + init->count; item++) {
		if (!step || step->line != item->line) {
			step = &list->steps[list->count++];
			*step = (struct list_step){
				.is_wait = item->kind == ITEM_WAIT,
				.wait_us = item->wait_us,
				.command = (uint16_t)item->address,
				.is_wide = module->description->controller->addressing.wide,
				.bytes = arena_alloc(&module->arena, REG_SIZE_MAX),
				.line = item->line,
			};
		}
		for (size_t i = 0; i < item->size; i++)
			step->bytes[step->size++] = item->bytes[i];
	}
}

int command_export(const struct arguments *arguments, struct error *error)
{
	_module_ struct module module = { 0 };
	struct list list = { "module file" };

	if (module_load(&module, arguments->operands[0], error) < 0)
		return -EINVAL;
	if (strcmp(arguments->format, "mipi-dbi-bin") == 0 && isatty(STDOUT_FILENO))
		return error_set(error, EINVAL, "this format is binary; send it to a file with >");
	if (module.timing_error.code)
		say_warning("%s", module.timing_error.text);
	make_list(&module, &list);
	/* It goes into a comment, and a file may be called anything. */
	if (strcmp(module.source.path, "-") == 0 ||
	    text_check_name("model", module.source.name, error) < 0)
		module.description->model->name = "a module";
	list.framing = module.description->model->formats[0].name;
	return export_write(stdout, arguments->format, &list, module.description->model, error);
}
