/* A module file. After a form feed comes the controller file that it may name as `own`. */
#include "fuzz.h"

#include "base/embedded.h"
#include "base/text.h"
#include "model/catalogue.h"
#include "model/registers.h"

#include <string.h>

#define NAME "fuzz"

extern const struct embedded_file description_files[];

/* From the sources, so that a mistake in a controller file is found too. */
static const struct guard {
	const char *controller;
	uint32_t first, last;
} guards[] = {
	{ "st7701s", ADDRESS(0x13, 0xc8), ADDRESS(0x13, 0xc8) },
	{ "st7701s", ADDRESS(0x13, 0xca), ADDRESS(0x13, 0xca) },
	{ "st7701s", ADDRESS(0x13, 0xcc), ADDRESS(0x13, 0xcc) },
	{ "ili9806e", ADDRESS(1, 0xe0), ADDRESS(1, 0xe1) },
	{ "st7789v", 0xfa, 0xfa },
	{ "st7789v", 0xfc, 0xfc },
	{ "st7789v", 0xfe, 0xfe },
	{ "ili9341", 0xd0, 0xd1 },
	{ "ili9488", 0xd0, 0xd1 },
	{ "otm8009a", 0xeb00, 0xeb00 },
};

static bool burns(const struct model *model, uint32_t address)
{
	for (const struct guard *guard = guards; guard < guards + ARRAY_SIZE(guards); guard++)
		if (strcasecmp(guard->controller, model->controller) == 0 &&
		    address >= guard->first && address <= guard->last)
			return true;
	FOR_EACH(reg, model->regs)
		if (reg->kind == REG_FACTORY && address >= reg->address && address <= reg->last)
			return true;
	return false;
}

static void require_harmless(const struct model *model, uint32_t address, const uint8_t *bytes,
			     size_t size)
{
	size_t reach = model->addressing && model->addressing->wide ? MAX(size, 1) : 1;
	struct frame frames[FRAMES_MAX];

	for (uint32_t i = 0; i < reach; i++)
		require(!burns(model, address + i), "%X burns", address + i);
	FOR_EACH(format, model->formats)
		require(model->encode_write(format, (uint16_t)address, bytes, size, frames) > 0,
			"%X makes no frame", address);
}

/* The page that a chip is on after this command, by its bytes alone. */
static uint8_t page_after(const struct addressing *addressing, uint8_t page,
			  const struct step *step)
{
	for (size_t i = 0; addressing && i < addressing->select_count; i++) {
		const struct page_select *select = &addressing->selects[i];

		if (select->command == (uint16_t)step->target && select->page_at >= 0 &&
		    select->page_at < step->size && !step->is_partial)
			return step->bytes[select->page_at];
	}
	return page;
}

static void require_sound_steps(const struct model *model, const struct step *step)
{
	const struct addressing *addressing = model->addressing;
	uint8_t page = 0;

	for (; step->op != STEP_END; step++) {
		uint32_t address = ADDRESS(page, (uint16_t)step->target);

		if (step->op == STEP_PAGE)
			page = 0;
		if (step->op == STEP_SEND) {
			require_harmless(model, address, step->bytes, step->size);
			require_harmless(model, step->target, step->bytes, step->size);
			if (addressing && address_canonical(addressing, address) ==
						  address_standard(addressing, DCS_RESET))
				page = 0;
		}
		if (step->op == STEP_SEND || step->op == STEP_SELECT)
			page = page_after(addressing, page, step);
	}
	require(page == 0, "the chip is left on page %02X", page);
}

/* Any of these can be written later, by name or through a setting. */
static void require_sound_registers(const struct model *model)
{
	struct regs regs;

	model_initial_regs(model, &regs);
	require(!regs.overflowed, "the registers do not fit");
	require_within_limits(model, &regs);
	for (const struct reg_value *value = regs.values; value < regs.values + regs.count;
	     value++) {
		if (address_is_host(value->address))
			continue;
		require_harmless(model, value->address, regs_bytes(&regs, value), value->size);
		require(!model->addressing ||
				!address_selects_page(model->addressing, value->address),
			"register %X selects a page", value->address);
	}
	FOR_EACH(field, model->fields) {
		for (size_t i = 0; i < FIELD_PARTS && field->parts[i].name; i++)
			require(regs_find(&regs, field->parts[i].address), "%s has no register",
				field->name);
		require(text_is_clean(field->help, ""), "%s has a bad help", field->name);
	}
	require(model_frame_us(model, &regs) > 0, "a frame takes no time");
}

/* To build them for every input would take nearly all of the time. */
static void hide_shipped_modules(void)
{
	static const struct error hidden = { .code = ENOENT, .text = NAME ".panel: hidden" };

	FOR_EACH(file, description_files)
		if (strstr(file->name, ".panel"))
			catalogue_add_broken(file->name, &hidden);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	_free_ char *text = fuzz_text(data, size);
	char *controller = strchr(text, '\f');
	struct error error = { 0 };
	const struct model *model;

	if (controller) {
		*controller++ = '\0';
		catalogue_add("own.controller", controller);
	}
	catalogue_add(NAME ".panel", text);
	hide_shipped_modules();
	catalogue_build();
	for (const char *const *warning = catalogue_warnings(); *warning; warning++)
		require(text_is_clean(*warning, "") && (text_after(*warning, NAME ".panel:") ||
							text_after(*warning, "own.controller:")),
			"bad message \"%s\"", *warning);

	model = model_find(NAME, &error);
	require(model || text_after(error.text, NAME ".panel:"), "no file is named in: %s",
		error.text);
	if (model) {
		require(text_is_clean(model->title, "\t"), "bad title");
		require_sound_steps(model, model->power_up);
		require_sound_steps(model, model->wake);
		require_sound_steps(model, model->sleep);
		require_sound_registers(model);
	}
	catalogue_free();
	return 0;
}
