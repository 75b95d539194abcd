#include "model/registers.h"

#include "base/text.h"
#include "model/field.h"

#include <math.h>
#include <string.h>

#define FORCE_HINT " (force=true overrides this)"

void address_list_add(struct address_list *list, unsigned int address)
{
	for (size_t i = 0; i < list->count; i++)
		if (list->address[i] == address)
			return;
	list->address[list->count++] = (uint16_t)address;
}

bool register_is_public(const struct reg *reg)
{
	return reg->kind != REG_FACTORY && reg->kind != REG_HOST && reg->kind != REG_DAC;
}

bool register_has_state(const struct reg *reg)
{
	return reg->kind == REG_CONFIG || reg->kind == REG_SWITCH || reg->kind == REG_DAC;
}

static void list_registers(const struct model *model, struct error *error)
{
	FOR_EACH(reg, model->regs)
		if (register_is_public(reg))
			error_list(error, reg->name);
}

int register_find(const struct model *model, const char *name, struct error *error)
{
	uint64_t address;

	FOR_EACH(reg, model->regs)
		if (reg->kind != REG_HOST && reg->kind != REG_DAC &&
		    strcasecmp(reg->name, name) == 0)
			return reg->address;
	if (strncasecmp(name, "0x", 2) == 0 && text_to_unsigned(name, model->address_max, &address))
		return (int)address;

	error_format(error, "%s has no register \"%.80s\"; allowed: 0x00 to 0x%02x", model->name,
		     name, model->address_max);
	list_registers(model, error);
	return error_code(error, ENOENT);
}

int register_value(const struct model *model, const struct regs *regs, unsigned int address)
{
	const struct reg *reg = model_reg_at(model, address);

	if (reg && reg->kind == REG_OPPOSITE)
		return !regs->value[address ^ 1];
	if (reg ? register_has_state(reg) : regs->unlisted[address])
		return regs->value[address];
	return -1;
}

json_t *register_value_to_json(const struct model *model, int value)
{
	return value < 0 ? json_null() : json_sprintf("0x%0*x", model->value_bits / 4, value);
}

static int check_writable(const struct model *model, const struct reg *reg, unsigned int address,
			  bool force, struct error *error)
{
	if (!reg && !force) {
		error_format(
			error,
			"register 0x%02x is not in the datasheet" FORCE_HINT "; allowed:", address);
		list_registers(model, error);
		return error_code(error, EINVAL);
	}
	if (reg && reg->kind == REG_STATUS)
		return error_set(error, EINVAL, "%s can only be read", reg->name);
	if (reg && reg->kind == REG_POWER)
		return error_set(error, EINVAL,
				 "%s belongs to the power state machine; use the power route",
				 reg->name);
	if (reg && reg->kind == REG_FACTORY)
		return error_set(error, EINVAL,
				 "register 0x%02x (%s) is never written, even by force", address,
				 reg->title);
	return 0;
}

static bool parse_value(const json_t *json, uint64_t max, uint64_t *value)
{
	if (json_is_string(json))
		return text_to_unsigned(json_string_value(json), max, value);
	*value = (uint64_t)json_integer_value(json);
	return json_is_integer(json) && *value <= max;
}

int register_put(const struct model *model, struct regs *regs, unsigned int address,
		 const json_t *json, bool force, struct address_list *written, struct error *error)
{
	const struct reg *reg = model_reg_at(model, address);
	bool is_command = reg && reg->kind != REG_CONFIG;
	uint64_t max = is_command ? 1 : (1U << model->value_bits) - 1;
	uint64_t value = 1;
	int r = check_writable(model, reg, address, force, error);

	if (r < 0)
		return r;
	if (is_command && json && !json_is_null(json) && !parse_value(json, max, &value))
		return error_set(error, EINVAL, "%s is a command; allowed: no value, null, 1, 0",
				 reg->name);
	if (!is_command && !parse_value(json, max, &value))
		return error_set(
			error, EINVAL,
			"bad value for %s (0x%02x); allowed: a whole number from 0 to 0x%x, or a string such as \"0x1f\" or \"1fh\"",
			reg ? reg->name : "the register", address, (unsigned int)max);

	if (reg && reg->kind == REG_OPPOSITE) {
		address ^= 1;
		value = !value;
	}
	if (!reg)
		regs->unlisted[address] = true;
	if (!reg || reg->kind != REG_COMMAND)
		regs->value[address] = (uint16_t)value;
	address_list_add(written, address);
	return 0;
}

static int check_fixed_bits(const struct model *model, const struct reg *reg,
			    const struct regs *before, const struct regs *after,
			    struct error *error)
{
	unsigned int value = after->value[reg->address];
	unsigned int moved = (value ^ reg->initial) & (value ^ before->value[reg->address]);
	int digits = model->value_bits / 4;
	unsigned int fixed;

	if (!moved)
		return 0;
	fixed = ~model_mask(model, reg->address, ~0U) & ((1U << model->value_bits) - 1);
	if (!(moved & fixed))
		return 0;
	return error_set(error, EINVAL,
			 "%s: 0x%0*x changes the fixed bits 0x%0*x" FORCE_HINT
			 "; allowed: values that are 0x%0*x under the mask 0x%0*x",
			 reg->name, digits, value, digits, moved & fixed, digits,
			 reg->initial & fixed, digits, fixed);
}

static int check_field(const struct field *field, const struct regs *before,
		       const struct regs *after, bool force, struct error *error)
{
	unsigned int code = field_get(field, after);
	bool changed = code != field_get(field, before);
	const char *symbol;
	double value;

	/* Other fields can move a value past its limit, so that holds whatever has changed. */
	if (!changed && !field->limit)
		return 0;
	value = field_value(field, after);
	symbol = field->parts[field_part_count(field) - 1].name;

	if (field->group == FIELD_POWER && changed)
		return error_set(
			error, EINVAL,
			"%s belongs to the power state machine and must stay %u; use the power and backlight routes",
			symbol, field_get(field, before));

	if (!field_span(field, code) && changed && (field->limit || !force))
		error_format(error, "%s: code %u of %s is reserved%s", field->name, code, symbol,
			     field->limit ? ", and its effect on a limit is unknown" : FORCE_HINT);
	else if (field->limit && !isnan(value) && !field_allows(field, after, code))
		error_format(error, "%s would be %.4g %s, past the datasheet's limit", field->name,
			     value, field->unit);
	else
		return 0;
	field_explain(field, after, error);
	return error_code(error, EINVAL);
}

int regs_check(const struct model *model, const struct regs *before, const struct regs *after,
	       bool force, struct error *error)
{
	int r = 0;

	for (const struct field *field = model->fields; field->name && r == 0; field++)
		r = check_field(field, before, after, force, error);
	if (r < 0 || force)
		return r;

	for (const struct reg *reg = model->regs; reg->name && r == 0; reg++)
		if (reg->kind == REG_CONFIG)
			r = check_fixed_bits(model, reg, before, after, error);
	if (r == 0 && model->check_reserved) {
		r = model->check_reserved(before, after, error);
		if (r < 0)
			error_append(error, FORCE_HINT);
	}
	return r;
}
