#include "model/registers.h"
#include "model/table.h"

#include <math.h>
#include <string.h>

const struct model *const builtin_models[] = {
	&model_pd035qx2,  &model_pd050qx1,	 &model_a030dw01,
	&model_acx567akm, &model_tx09d200vm0bpa, NULL,
};

uint32_t model_opposite(const struct model *model, uint32_t address)
{
	return address ^ (model->addressing ? address_standard(model->addressing, 1) : 1);
}

double model_vcom_volts(const struct model *model, const struct regs *regs, unsigned int code)
{
	const struct field *vcom = model_field(model, "vcom");

	return strcmp(vcom->unit, UNIT_CODE) == 0 ? NAN : field_value_of(vcom, regs, code);
}

bool model_leaves_vcom(const struct model *model, const struct regs *regs)
{
	return model->otp_until_written && !bits_get(model_field(model, "vcom")->source, regs);
}

const struct reg *model_reg_at(const struct model *model, uint32_t address)
{
	FOR_EACH(reg, model->regs)
		if (address >= reg->address && address <= MAX(reg->address, reg->last))
			return reg;
	return NULL;
}

size_t model_unit(const struct model *model, uint32_t address)
{
	return address_is_host(address) ? 2 : model->value_bits / 8U;
}

/* Every write looks several fields up, and most names differ in their first letter. */
static bool is_named(const char *own, const char *name)
{
	return (*own | 0x20) == (*name | 0x20) && strcasecmp(own, name) == 0;
}

const struct field *model_find_field(const struct model *model, const char *name,
				     const struct bits **part)
{
	if (part)
		*part = NULL;
	FOR_EACH(field, model->fields)
		if (is_named(field->name, name))
			return field;

	FOR_EACH(field, model->fields) {
		FOR_EACH_PART(each, field) {
			if (!is_named(each->name, name))
				continue;
			if (part)
				*part = each;
			return field;
		}
	}
	return NULL;
}

double model_value(const struct model *model, const struct regs *regs, const char *name)
{
	return field_value(model_field(model, name), regs);
}

unsigned int model_mask(const struct model *model, uint32_t address)
{
	unsigned int mask = 0;

	FOR_EACH(field, model->fields)
		FOR_EACH_PART(part, field)
			if (part->address == address && part->parameter == 0)
				mask |= bits_code_max(part) << part->low;
	return mask;
}

void model_put_number(const struct model *model, struct regs *regs, uint32_t address,
		      unsigned int number)
{
	size_t unit = model_unit(model, address);
	uint8_t bytes[2];

	parameter_put(bytes, unit, number);
	regs_put(regs, address, bytes, unit, unit);
}

bool model_needs_dac(const struct model *model)
{
	FOR_EACH(reg, model->regs)
		if (reg->kind == REG_DAC)
			return true;
	return false;
}

void model_initial_regs(const struct model *model, struct regs *regs)
{
	regs_init(regs);
	FOR_EACH(reg, model->regs) {
		size_t unit = model_unit(model, reg->address);
		uint8_t bytes[2];

		parameter_put(bytes, unit, reg->initial);
		if (reg->bytes)
			regs_append(regs, reg->address, reg->bytes, reg->size, unit);
		else if (register_has_state(reg) || reg->kind == REG_HOST)
			regs_append(regs, reg->address, bytes, unit, unit);
	}
}

bool model_fields_differ(const struct model *model, unsigned int groups, const struct regs *a,
			 const struct regs *b)
{
	FOR_EACH(field, model->fields)
		if ((field->group & groups) && field_get(field, a) != field_get(field, b))
			return true;
	return false;
}

bool model_rest_differs(const struct model *model, unsigned int groups, const struct regs *a,
			const struct regs *b)
{
	struct regs levelled;

	regs_copy(&levelled, a);
	FOR_EACH(field, model->fields)
		if (field->group & groups)
			field_put(field, &levelled, field_get(field, b));
	return !regs_equal(&levelled, b);
}

const struct timing *model_timing(const struct model *model, const struct regs *regs)
{
	const struct field *input = model_field(model, "input");
	const struct span *span = field_span(input, field_get(input, regs));

	return (span ? span : input->spans)->timing;
}

uint64_t model_frame_us(const struct model *model, const struct regs *regs)
{
	const struct timing *timing = model_timing(model, regs);

	return (uint64_t)ceil(1e6 * timing->htotal.typ * timing->vtotal.typ / timing->clock_hz.typ);
}
