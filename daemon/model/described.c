#include "model/described.h"

#include "model/framing.h"
#include "model/timing.h"

#include <math.h>
#include <string.h>

#define SECTIONS                                                                                   \
	"[module], [timing], [init], [sleep], [registers], [defaults], [setting NAME], [vcom]"
#define PIXELS_MAX 4096

static const struct pin pins[] = {
	[PIN_ANALOG] = { "vdd", true },
	[PIN_LOGIC] = { "vddi", true },
	[PIN_RESET_LOW] = { "reset" },
	{ 0 },
};

/* The module's framing comes first. */
static void read_framing(struct description *description, struct reader *reader)
{
	static const char *const selects[] = { "word", "address", "command" };
	struct controller *controller = description->controller;
	struct frame_format *formats = controller->formats, chosen;
	_free_ char *names = NULL, *select_names = NULL;
	const char *select;
	int place;

	for (size_t i = 0; i < controller->format_count; i++)
		names_add(&names, formats[i].name);
	place = reader_choice(reader, "framing", names, 0);
	chosen = formats[place];
	memmove(formats + 1, formats, (size_t)place * sizeof(*formats));
	formats[0] = chosen;

	select = reader_text(reader, "chip_select");
	for (int i = 0; i < (int)ARRAY_SIZE(selects); i++) {
		if (controller->chip_selects & 1U << i)
			names_add(&select_names, selects[i]);
		if (select && strcasecmp(select, selects[i]) == 0)
			controller->chip_select = i;
	}
	if (select)
		reader_choose(reader, select, select_names);
	for (size_t i = 0; i < controller->format_count; i++) {
		bool has_addresses = strcmp(formats[i].name, "16-bit") == 0;

		formats[i].chip_select = controller->chip_select == SELECT_ADDRESS && !has_addresses
						 ? SELECT_WORD
						 : controller->chip_select;
	}
}

static void find_controller(struct description *description, struct reader *reader,
			    controller_finder *find)
{
	const char *name = reader_text(reader, "controller");
	const struct source *source = name ? find(name, reader->error) : NULL;
	bool widen = source && controller_is_generic(source->name) &&
		     reader_choice(reader, "address_bits", "8, 16", 0);

	if (!reader_ok(reader) && source)
		return;
	if (source)
		description->controller = controller_read(source->name, source->path, source->text,
							  widen, description->arena, reader->error);
	if (!name)
		reader_fail(reader, "controller is missing");
	else if (!description->controller)
		reader_blame(reader);
}

static void read_head(struct description *description, struct reader *reader)
{
	struct controller *controller = description->controller;
	struct model *model = description->model;
	const char *name = model->name;

	if (controller->tables)
		*model = *controller->tables;
	else
		read_framing(description, reader);
	controller_read_shared(controller, reader, true);
	model->name = name;
	model->title = controller->title ? controller->title : name;
	model->controller = controller->name;
	model->chip = controller->tables ? controller->tables->name : controller->name;
	model->backlight_life_hours =
		(unsigned int)reader_whole(reader, "backlight_life_hours", 1, 1000000, 0);
	description->vcom_min = reader_number(reader, "vcom_min", "V", -20, 4095, NAN);
	description->vcom_max = reader_number(reader, "vcom_max", "V", -20, 4095, NAN);
	reader_end(reader, controller_is_generic(controller->name) ? "framing" : NULL);
}

static void read_axis(struct reader *reader, const char *const keys[4], unsigned int *active,
		      struct figure *total, struct figure *sync, struct figure *start)
{
	int front;

	*active = (unsigned int)reader_whole(reader, keys[0], 1, PIXELS_MAX, 1);
	front = reader_whole(reader, keys[1], 0, PIXELS_MAX, 0);
	sync->typ = reader_whole(reader, keys[2], 1, PIXELS_MAX, 1);
	start->typ = sync->typ + reader_whole(reader, keys[3], 0, PIXELS_MAX, 0);
	total->typ = start->typ + *active + front;
}

static void read_timing(struct description *description, struct reader *reader)
{
	static const char *const h[] = { "hactive", "hfront-porch", "hsync-len", "hback-porch" };
	static const char *const v[] = { "vactive", "vfront-porch", "vsync-len", "vback-porch" };
	static const unsigned int widths[] = { 16, 18, 24 };
	struct timing *timing = arena_alloc(description->arena, sizeof(*timing));
	int *signals = description->signals;
	double frame_hz;

	description->timing = timing;
	timing->clock_hz.typ = round(reader_number(reader, "clock-frequency", "Hz", 1e5, 1e9, 1));
	timing->clock_hz.max = description->controller->pixel_hz;
	read_axis(reader, h, &timing->hactive, &timing->htotal, &timing->hsync, &timing->hstart);
	read_axis(reader, v, &timing->vactive, &timing->vtotal, &timing->vsync, &timing->vstart);
	timing->bus_bits = widths[reader_choice(reader, "bus-width", "16, 18, 24", 1)];
	signals[SIGNAL_HSYNC_HIGH] = reader_choice(reader, "hsync-active", "0, 1", -1);
	signals[SIGNAL_VSYNC_HIGH] = reader_choice(reader, "vsync-active", "0, 1", -1);
	signals[SIGNAL_DE_LOW] = reader_choice(reader, "de-active", "1, 0", -1);
	signals[SIGNAL_FALLING_EDGE] = reader_choice(reader, "pixelclk-active", "0, 1", -1);
	reader_end(reader, "clock-frequency, hactive, hfront-porch, hsync-len, hback-porch, "
			   "vactive, vfront-porch, vsync-len, vback-porch");
	frame_hz = timing->clock_hz.typ / timing->htotal.typ / timing->vtotal.typ;
	if (frame_hz < 10 || frame_hz > 240)
		reader_fail(reader, "this makes %.4g frames a second; allowed: 10 to 240",
			    frame_hz);
	description->model->width = timing->hactive;
	description->model->height = timing->vactive;
}

static void read_section(struct description *description, struct reader *reader)
{
	struct controller *controller = description->controller;
	const char *name = reader->section->name;

	if (strcasecmp(name, "timing") == 0) {
		if (!description->is_draft)
			read_timing(description, reader);
	} else if (strcasecmp(name, "init") == 0) {
		description->init_section = reader->section;
		initlist_read(&description->init, controller, reader, false);
	} else if (strcasecmp(name, "sleep") == 0 && !controller->tables) {
		initlist_read(&description->sleep, controller, reader, true);
	} else if (!controller_read_addition(controller, reader)) {
		reader_fail(reader, "unknown section; allowed: %s",
			    controller->tables ? "[module], [timing], [init], [defaults]"
					       : SECTIONS);
	}
}

/* Where the file's timing and its list disagree, the timing is what is known to work. */
static void set_signals(struct description *description)
{
	struct model *model = description->model;
	struct regs regs;

	model_initial_regs(model, &regs);
	for (int i = 0; i < SIGNAL_COUNT; i++) {
		if (description->signals[i] < 0)
			continue;
		model->signals[i] = description->signals[i];
		model->pinned_signals[i] = video_signal(model, &regs, i) != model->signals[i];
	}
}

static void set_notes(struct description *description)
{
	const struct controller *controller = description->controller;
	const char **notes =
		arena_alloc(description->arena, (controller->note_count + 4) * sizeof(*notes));
	size_t count = controller->note_count;

	memcpy(notes, controller->notes, count * sizeof(*notes));
	if (!controller->tables && !controller->burn_count)
		notes[count++] =
			"There is no burn guard: the commands that program this controller's memory are not known.";
	if (controller->pixel_hz && description->timing &&
	    description->timing->clock_hz.typ > controller->pixel_hz)
		notes[count++] = "The pixel clock is faster than the controller is rated for.";
	if (controller->vcom.name && !model_field(description->model, "vcom"))
		notes[count] =
			"VCOM cannot be adjusted: neither the list nor a default gives it a documented code.";
	description->model->notes = notes;
}

static void make_model(struct description *description)
{
	const struct controller *controller = description->controller;
	struct model *model = description->model;

	if (controller->tables) {
		described_borrow_tables(description);
		described_borrow_steps(description);
	} else {
		model->pins = pins;
		model->formats = arena_table(description->arena, controller->formats,
					     controller->format_count, sizeof(*model->formats));
		model->addressing = arena_copy(description->arena, &controller->addressing,
					       sizeof(*model->addressing));
		model->value_bits = 8;
		model->wakes_with_list = true;
		model->encode_write = dcs_encode_write;
		model->encode_read = dcs_encode_read;
		model->drive_inversion = controller->drive_inversion;
		described_make_tables(description);
		described_make_steps(description);
	}
	set_signals(description);
	set_notes(description);
}

static void read_sections(struct description *description, struct section *sections,
			  controller_finder *find)
{
	_reader_ struct reader head = { description->head, description->error };

	find_controller(description, &head, find);
	if (!description->controller)
		return;
	read_head(description, &head);
	for (struct section *section = sections; section && reader_ok(&head);
	     section = section->next) {
		_reader_ struct reader reader = { section, description->error };

		description_check_once(sections, &reader);
		if (section != description->head)
			read_section(description, &reader);
	}
	if (!description->timing && !description->controller->tables && !description->is_draft)
		reader_fail(&head, "the section [timing] is missing");
	if (!description->init_section)
		reader_fail(&head, "the section [init] is missing");
	if (reader_ok(&head))
		make_model(description);
}

struct description *described_read(const struct source *module, controller_finder *find,
				   bool is_draft, struct arena *arena, struct error *error)
{
	struct description *description = xcalloc(1, sizeof(*description));
	struct section *sections;

	description->arena = arena;
	description->error = error;
	description->is_draft = is_draft;
	description->model = arena_alloc(arena, sizeof(*description->model));
	description->model->name = arena_text(arena, module->name);
	memset(description->signals, -1, sizeof(description->signals));
	error->code = 0;
	sections_parse(module->path, module->text, &description_syntax, &sections, error);
	description->head = sections;
	while (description->head && strcasecmp(description->head->name, "module") != 0)
		description->head = description->head->next;
	if (!error->code && !description->head)
		(void)error_set(error, EINVAL, "%s:1: the section [module] is missing",
				module->path);
	else if (!error->code)
		read_sections(description, sections, find);
	sections_free(sections);
	description->model->file = module->text;
	if (!error->code)
		return description;
	described_free(description);
	return NULL;
}

void described_free(struct description *description)
{
	if (!description)
		return;
	controller_free(description->controller);
	free(description->init.items);
	free(description->sleep.items);
	free(description);
}

const struct model *described_build(const struct source *module, controller_finder *find,
				    struct arena *arena, struct error *error)
{
	struct description *description = described_read(module, find, false, arena, error);
	const struct model *model = description ? description->model : NULL;

	described_free(description);
	return model;
}
