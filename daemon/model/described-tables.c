/* The registers and fields of a model from a file. */
#include "model/described.h"
#include "model/registers.h"
#include "model/settings.h"
#include "model/table.h"

#include <math.h>
#include <string.h>

/* No datasheet rates an unknown glass, so these are ours. */
#define WINDOW_VOLTS 0.3
#define WINDOW_CODES 24

static const struct span flag[] = { RANGE(0, 1, 0, 1), { 0 } };
static const struct span sources[2][3] = {
	{ NAMED(1, "otp"), NAMED(0, "register") },
	{ NAMED(0, "otp"), NAMED(1, "register") },
};

struct table {
	const struct description *description;
	struct reg *rows;
	size_t count;
};

/* The first row for an address decides what it is. */
static struct reg *add_reg(struct table *table, uint32_t address, enum reg_kind kind,
			   const char *title)
{
	const struct controller *controller = table->description->controller;
	char name[COMMAND_TEXT_SIZE];
	const char *own = json_string_value(json_object_get(
		controller->titles, command_to_text(&controller->addressing, address, name)));

	for (size_t i = 0; i < table->count && kind != REG_FACTORY; i++)
		if (table->rows[i].address == address)
			return NULL;
	if (table->count % 64 == 0)
		table->rows = xrealloc(table->rows, table->count + 64, sizeof(*table->rows));
	table->rows[table->count] = (struct reg){
		.name = arena_text(controller->arena, name),
		.address = address,
		.kind = kind,
		.title = own && kind != REG_FACTORY ? arena_text(controller->arena, own) : title,
		.write_only = true,
	};
	return &table->rows[table->count++];
}

static void add_values(struct table *table, const struct regs *regs, const char *title)
{
	for (const struct reg_value *value = regs->values; value < regs->values + regs->count;
	     value++) {
		struct reg *reg = add_reg(table, value->address,
					  value->size ? REG_CONFIG : REG_COMMAND, title);

		if (!reg || !value->size)
			continue;
		reg->size = value->size;
		reg->bytes =
			arena_copy(table->description->arena, regs_bytes(regs, value), value->size);
	}
}

static void add_standard(struct table *table, uint8_t command, enum reg_kind kind,
			 const char *title)
{
	const struct description *description = table->description;
	uint32_t address = address_standard(&description->controller->addressing, command);
	struct reg *reg = add_reg(table, address, kind, title);

	if (reg && kind == REG_SWITCH)
		reg->initial = (uint16_t)regs_number(&description->init.regs, address);
}

static void note_lines(struct table *table)
{
	const struct initlist *list = &table->description->init;

	for (size_t i = 0; i < list->count; i++) {
		const struct item *item = &list->items[i];
		uint32_t address = item_register(table->description->controller, item);

		if (!item->is_default || (i > 0 && item[-1].line == item->line) ||
		    (i + 1 < list->count && item[1].line == item->line))
			continue;
		for (size_t row = 0; row < table->count; row++)
			if (table->rows[row].address == address)
				table->rows[row].line = item->line;
	}
}

static void make_regs(struct description *description)
{
	const struct controller *controller = description->controller;
	struct table table = { description };

	for (size_t i = 0; i < controller->burn_count; i++)
		add_reg(&table, controller->burns[i].first, REG_FACTORY,
			"programs the chip's memory")
			->last = controller->burns[i].last;
	add_standard(&table, DCS_RESET, REG_POWER, "Software reset");
	add_standard(&table, DCS_SLEEP_IN, REG_POWER, "Sleep in");
	add_standard(&table, DCS_SLEEP_OUT, REG_POWER, "Sleep out");
	add_standard(&table, DCS_DISPLAY_OFF, REG_POWER, "Display off");
	add_standard(&table, DCS_DISPLAY_ON, REG_POWER, "Display on");
	if (controller->invert) {
		add_standard(&table, DCS_INVERT_OFF, REG_OPPOSITE, "Inversion off");
		add_standard(&table, DCS_INVERT_ON, REG_SWITCH, "Inversion on");
	}
	add_values(&table, &description->init.regs, "From the list");
	add_values(&table, &controller->defaults, "Not in the list");
	if (controller->power_mode >= 0)
		add_reg(&table, (uint32_t)controller->power_mode, REG_STATUS, "Power mode");
	for (size_t i = 0; i < controller->id_count; i++)
		add_reg(&table, controller->ids[i].address, REG_STATUS, "ID");
	note_lines(&table);
	add_reg(&table, HOST_INPUT, REG_HOST, "Video format");
	add_reg(&table, HOST_VCOM_SOURCE, REG_HOST, "Whether VCOM is written");
	description->model->regs =
		arena_table(description->arena, table.rows, table.count, sizeof(*table.rows));
	free(table.rows);
}

static void make_diagnostics(struct description *description)
{
	static const char *const ids[IDS_MAX] = { "id1", "id2", "id3", "id4" };
	const struct controller *controller = description->controller;
	struct bits rows[IDS_MAX + 1];
	size_t count = 0;

	if (controller->power_mode >= 0)
		rows[count++] = (struct bits){ "power_mode", (uint32_t)controller->power_mode, 7 };
	for (size_t i = 0; i < controller->id_count; i++)
		rows[count++] = (struct bits){ ids[i], controller->ids[i].address, 7 };
	if (count)
		description->model->diagnostics =
			arena_table(description->arena, rows, count, sizeof(*rows));
}

static bool has_bits(const struct regs *regs, const struct bits *bits)
{
	const struct reg_value *value = bits->name ? regs_find(regs, bits->address) : NULL;

	return value && bits->parameter < value->size;
}

static size_t count_parts_in(const struct regs *regs, const struct field *field)
{
	size_t count = 0;

	FOR_EACH_PART(part, field)
		count += has_bits(regs, part);
	return count;
}

static void set_window(struct description *description, struct field *vcom, double value)
{
	double reach = strcmp(vcom->unit, UNIT_CODE) == 0 ? WINDOW_CODES : WINDOW_VOLTS;
	struct range window = {
		isnan(description->vcom_min) ? value - reach : description->vcom_min,
		isnan(description->vcom_max) ? value + reach : description->vcom_max,
	};

	vcom->window = arena_copy(description->arena, &window, sizeof(window));
	if (value >= window.min - 1e-9 && value <= window.max + 1e-9)
		return;
	error_format(description->error, "the list's VCOM is %.4g %s, which is outside this range",
		     value, vcom->unit);
	section_blame(description->head, value < window.min ? "vcom_min" : "vcom_max",
		      description->error);
}

/* Gives the field spans of its own, which may be changed. */
static struct span *copy_spans(struct arena *arena, struct field *field)
{
	size_t count = 0;
	struct span *spans;

	while (field->spans[count].count)
		count++;
	field->spans = spans = arena_table(arena, field->spans, count, sizeof(*spans));
	return spans;
}

/* Setting VCOM selects the register as its source. */
static void tie_to_source(struct description *description, struct field *vcom, struct field *source,
			  struct bits bits, unsigned int code)
{
	const struct assignment follows = { "vcom_source", (uint16_t)code };

	for (struct span *span = copy_spans(description->arena, vcom); span->count; span++)
		span->follows = arena_table(description->arena, &follows, 1, sizeof(follows));
	vcom->source = arena_copy(description->arena, &bits, sizeof(bits));
	*source = (struct field){ "vcom_source", FIELD_VCOM,
				  { bits },	 "The factory's burnt VCOM, or the register's",
				  FIELD_CHOICE,	 .spans = sources[code] };
}

/* Returns how many fields it has made. */
static size_t make_vcom(struct description *description, const struct regs *regs,
			struct field fields[2])
{
	const struct controller *controller = description->controller;
	const struct field *vcom = &controller->vcom;

	if (!vcom->name || count_parts_in(regs, vcom) < field_part_count(vcom) ||
	    isnan(field_value(vcom, regs)))
		return 0;
	fields[0] = *vcom;
	set_window(description, fields, field_value(vcom, regs));
	if (has_bits(regs, &controller->vcom_source)) {
		tie_to_source(description, fields, fields + 1, controller->vcom_source,
			      controller->source_register);
		return 2;
	}
	if (count_parts_in(&description->init.regs, vcom))
		return 1;
	description->model->otp_until_written = true;
	tie_to_source(description, fields, fields + 1,
		      (struct bits){ "vcom_source", HOST_VCOM_SOURCE }, 1);
	return 2;
}

static void hash_list(struct description *description)
{
	struct regs *regs = &description->init.regs;

	FOR_EACH(field, description->model->fields)
		if (field->group == FIELD_EVERYDAY || strcmp(field->name, "vcom") == 0 ||
		    strcmp(field->name, "vcom_source") == 0)
			field_put(field, regs, 0);
	description->model->list_hash = MAX(regs_hash(regs), 1);
}

static void check_range_is_used(struct description *description)
{
	const struct field *vcom = model_field(description->model, "vcom");

	if ((vcom && vcom->window) || description->error->code ||
	    (isnan(description->vcom_min) && isnan(description->vcom_max)))
		return;
	error_format(description->error, "the list gives this module no VCOM to have a range");
	section_blame(description->head, isnan(description->vcom_min) ? "vcom_max" : "vcom_min",
		      description->error);
}

void described_make_tables(struct description *description)
{
	const struct controller *controller = description->controller;
	const struct span input = NAMED(0, "parallel-rgb", .timing = description->timing);
	struct field fields[SETTINGS_MAX + 4] = {
		{ "input", FIELD_DRIVE, BIT("input", HOST_INPUT, 0), "Video format", FIELD_CHOICE,
		  .spans = arena_table(description->arena, &input, 1, sizeof(input)) },
	};
	size_t count = 1;
	struct regs regs;

	make_regs(description);
	make_diagnostics(description);
	model_initial_regs(description->model, &regs);
	if (regs.overflowed) {
		error_format(description->error,
			     "the list and the defaults are too many registers");
		section_blame(description->init_section, NULL, description->error);
	}
	for (const struct field *field = controller->settings;
	     field < controller->settings + controller->setting_count; field++)
		if (count_parts_in(&regs, field) == field_part_count(field))
			fields[count++] = *field;
	if (controller->invert)
		fields[count++] = (struct field){
			"invert",
			FIELD_EVERYDAY,
			BIT("INVON", address_standard(&controller->addressing, DCS_INVERT_ON), 0),
			"Shows the negative of the video",
			FIELD_BOOL,
			.spans = flag
		};
	if (!regs.overflowed)
		count += make_vcom(description, &regs, fields + count);
	description->model->fields =
		arena_table(description->arena, fields, count, sizeof(*fields));
	check_range_is_used(description);
	hash_list(description);
}

static void borrow_regs(struct description *description)
{
	const struct regs *values[] = { &description->controller->defaults,
					&description->init.regs };
	size_t count = 0;
	struct reg *regs;

	FOR_EACH(reg, description->model->regs)
		count++;
	regs = arena_table(description->arena, description->model->regs, count, sizeof(*regs));
	for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
		FOR_EACH(reg, regs) {
			const struct reg_value *value = regs_find(values[i], reg->address);

			if (value && reg->kind == REG_CONFIG)
				reg->initial =
					(uint16_t)parameter_get(regs_bytes(values[i], value), 2);
		}
	}
	description->model->regs = regs;
}

/* The file's timing is that of the input which its list selects. */
static void borrow_input(struct description *description, struct field *input,
			 const struct regs *regs)
{
	const struct span *selected = field_span(input, field_get(input, regs));
	ptrdiff_t place = selected ? selected - input->spans : 0;

	copy_spans(description->arena, input)[place].timing = description->timing;
	description->model->place_picture = NULL;
}

void described_borrow_tables(struct description *description)
{
	struct model *model = description->model;
	struct regs before, regs;
	struct field *fields;
	size_t count = 0;

	model_initial_regs(model, &before);
	borrow_regs(description);
	model_initial_regs(model, &regs);
	if (regs_check(model, &before, &regs, true, description->error) < 0) {
		section_blame(description->init_section, NULL, description->error);
		return;
	}
	FOR_EACH(field, model->fields)
		count++;
	model->fields = fields =
		arena_table(description->arena, model->fields, count, sizeof(*fields));
	FOR_EACH(field, fields) {
		if (strcmp(field->name, "input") == 0 && description->timing)
			borrow_input(description, field, &regs);
		if (strcmp(field->name, "vcom") != 0)
			continue;
		/* Under OTP the register's value stands in for the burnt one. */
		regs_copy(&before, &regs);
		setting_put_code(model, field, &before, field_get(field, &regs));
		set_window(description, field, field_value(field, &before));
	}
	check_range_is_used(description);
	regs_copy(&description->init.regs, &regs);
	hash_list(description);
}
