#include "model/table.h"

#include <math.h>
#include <string.h>

const struct model *const models[] = {
	&model_pd035qx2,  &model_pd050qx1,	 &model_a030dw01,
	&model_acx567akm, &model_tx09d200vm0bpa, NULL,
};

const struct model *model_find(const char *name, struct error *error)
{
	for (size_t i = 0; models[i]; i++)
		if (strcasecmp(models[i]->name, name) == 0)
			return models[i];

	(void)error_set(error, ENOENT, "unknown model \"%.80s\"; allowed:", name);
	for (size_t i = 0; models[i]; i++)
		error_list(error, models[i]->name);
	return NULL;
}

const struct reg *model_reg_at(const struct model *model, unsigned int address)
{
	FOR_EACH(reg, model->regs)
		if (address >= reg->address && address <= MAX(reg->address, reg->last))
			return reg;
	return NULL;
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
		for (size_t i = 0; i < field_part_count(field); i++) {
			if (!is_named(field->parts[i].name, name))
				continue;
			if (part)
				*part = &field->parts[i];
			return field;
		}
	}
	return NULL;
}

double model_value(const struct model *model, const struct regs *regs, const char *name)
{
	return field_value(model_field(model, name), regs);
}

uint16_t model_mask(const struct model *model, unsigned int address, unsigned int groups)
{
	uint16_t mask = 0;

	FOR_EACH(field, model->fields)
		if (field->group & groups)
			mask |= field_mask(field, address);
	return mask;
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
	*regs = (struct regs){ 0 };
	FOR_EACH(reg, model->regs)
		regs->value[reg->address] = reg->initial;
}

void model_copy_fields(const struct model *model, unsigned int groups, struct regs *to,
		       const struct regs *from)
{
	FOR_EACH(field, model->fields)
		if (field->group & groups)
			field_put(field, to, field_get(field, from));
}

bool model_fields_differ(const struct model *model, unsigned int groups, const struct regs *a,
			 const struct regs *b)
{
	FOR_EACH(field, model->fields)
		if ((field->group & groups) && field_get(field, a) != field_get(field, b))
			return true;
	return false;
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

size_t dcs_encode_write(const struct frame_format *format, unsigned int address, int value,
			struct frame *frames)
{
	frames[0] = (struct frame){ .tx = address, .tx_bits = 9 };
	if (value < 0)
		return 1;
	frames[1] = (struct frame){ .tx = 0x100 | (unsigned int)value, .tx_bits = 9 };
	return 2;
}
