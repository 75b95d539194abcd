#include "module.h"

#include "base/blank.h"
#include "base/text.h"
#include "input.h"
#include "model/catalogue.h"
#include "model/field.h"

#include <math.h>
#include <string.h>

static int read_stdin(char **text, struct error *error)
{
	_free_ char *data = NULL;
	size_t size;
	int r = input_read_file("-", &data, &size, error);

	if (r == 0 && size > TEXT_FILE_SIZE_MAX)
		return error_set(error, EFBIG, "-: too large for a module file");
	return r < 0 ? r : text_decode(data, size, NULL, text, error);
}

static int read_file(struct module *module, const char *path, struct error *error)
{
	const char *slash = strrchr(path, '/');
	char *name = arena_text(&module->arena, slash ? slash + 1 : path);
	_free_ char *text = NULL;
	int r = strcmp(path, "-") == 0 ? read_stdin(&text, error)
				       : text_read_file(path, &text, error);

	if (r < 0)
		return r;
	if (catalogue_takes(name))
		*strrchr(name, '.') = '\0';
	module->source = (struct source){ text_lower(name), path,
					  blank_tidy(arena_text(&module->arena, text), text) };
	return 0;
}

int module_find(struct module *module, const char *name, struct error *error)
{
	const struct source *source;

	if (strpbrk(name, "/.") || strcmp(name, "-") == 0)
		return read_file(module, name, error);
	source = catalogue_find_module(name, error);
	if (!source)
		return access(name, F_OK) == 0 ? read_file(module, name, error) : -EINVAL;
	module->source = *source;
	return 0;
}

/* The daemon's reader stops at the first. */
static void name_missing_timing(struct module *module)
{
	char needed[] = TIMING_NEEDED, *rest = needed;
	struct section *sections, *timing;
	_free_ char *missing = NULL;
	struct error ignored;

	sections_parse(module->source.path, module->source.text, &description_syntax, &sections,
		       &ignored);
	for (timing = sections; timing && strcasecmp(timing->name, "timing") != 0;)
		timing = timing->next;
	for (const char *key; (key = list_take(&rest));)
		if (!timing || !section_has(timing, key))
			names_add(&missing, key);
	if (missing && !timing)
		error_append(&module->timing_error, "; it needs %s", missing);
	else if (missing && strstr(module->timing_error.text, " is missing"))
		error_format(&module->timing_error, "%s:%u: [timing] is missing %s",
			     module->source.path, timing->line, missing);
	sections_free(sections);
}

int module_read(struct module *module, struct error *error)
{
	module->description = described_read(&module->source, catalogue_find_controller, false,
					     &module->arena, &module->timing_error);
	if (module->description)
		return 0;
	module->description = described_read(&module->source, catalogue_find_controller, true,
					     &module->arena, error);
	if (!module->description)
		return -EINVAL;
	name_missing_timing(module);
	return 0;
}

int module_load(struct module *module, const char *name, struct error *error)
{
	int r = module_find(module, name, error);

	return r < 0 ? r : module_read(module, error);
}

void module_finish(struct module *module)
{
	described_free(module->description);
	arena_clear(&module->arena);
}

void module_written(const struct module *module, struct regs *regs)
{
	const struct initlist *list = &module->description->init;

	regs_init(regs);
	for (const struct item *item = list->items; item < list->items + list->count; item++) {
		uint32_t address = item_register(module->description->controller, item);
		const struct reg_value *before = regs_find(regs, address);
		size_t size = before ? before->size : 0;
		uint8_t bytes[REG_SIZE_MAX];

		if (item->kind == ITEM_RESET)
			regs_init(regs);
		if (item->kind != ITEM_WRITE)
			continue;
		if (before)
			memcpy(bytes, regs_bytes(regs, before), size);
		memcpy(bytes, item->bytes, item->size);
		regs_put(regs, address, bytes, MAX(size, item->size), 1);
	}
}

const char *module_title(const struct module *module, uint32_t address)
{
	static const char *const standard[] = {
		[DCS_RESET] = "Software reset",
		[DCS_SLEEP_IN] = "Sleep in",
		[DCS_SLEEP_OUT] = "Sleep out",
		[0x13] = "Normal mode",
		[DCS_INVERT_OFF] = "Inversion off",
		[DCS_INVERT_ON] = "Inversion on",
		[DCS_DISPLAY_OFF] = "Display off",
		[DCS_DISPLAY_ON] = "Display on",
		[0x35] = "Tearing signal on",
		[0x36] = "Memory order and colour order",
		[0x3a] = "Pixel format",
	};
	const struct controller *controller = module->description->controller;
	const struct addressing *addressing = &controller->addressing;
	char name[COMMAND_TEXT_SIZE];
	const char *title;

	if (controller->tables) {
		const struct reg *reg = model_reg_at(controller->tables, address);

		return reg && reg->title ? reg->title : "";
	}
	address = address_canonical(addressing, address);
	title = json_string_value(
		json_object_get(controller->titles, command_to_text(addressing, address, name)));
	for (size_t i = 0; !title && i < ARRAY_SIZE(standard); i++)
		if (address == address_standard(addressing, (uint8_t)i))
			title = standard[i];
	return title ? title : "";
}

const char *module_value(const struct module *module, const struct field *field,
			 char text[static VALUE_TEXT_SIZE])
{
	const char *unit = field->unit ? field->unit : "";
	const struct span *span;
	unsigned int code;
	struct regs regs;
	double value;

	model_initial_regs(module->description->model, &regs);
	code = field_get(field, &regs);
	span = field_span(field, code);
	value = field_value(field, &regs);
	if (!span)
		snprintf(text, VALUE_TEXT_SIZE, "the undocumented code 0x%02X", code);
	else if (field->type == FIELD_CHOICE)
		snprintf(text, VALUE_TEXT_SIZE, "%s", span->label);
	else if (field->type == FIELD_BOOL)
		snprintf(text, VALUE_TEXT_SIZE, "%s", value != 0 ? "true" : "false");
	else if (isnan(value))
		snprintf(text, VALUE_TEXT_SIZE, "%s",
			 field->source ? "the factory's, from OTP" : "unknown");
	else if (strcmp(unit, UNIT_CODE) == 0)
		snprintf(text, VALUE_TEXT_SIZE, "code %g (0x%02X)", value, code);
	else if (*unit)
		snprintf(text, VALUE_TEXT_SIZE, "%g %s (0x%02X)", value, unit, code);
	else
		snprintf(text, VALUE_TEXT_SIZE, "%g", value);
	return text;
}

double module_frame_hz(const struct module *module)
{
	const struct timing *timing = module->description->timing;

	return timing ? timing->clock_hz.typ / timing->htotal.typ / timing->vtotal.typ : NAN;
}
