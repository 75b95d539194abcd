#include "model/registers.h"

#include "base/text.h"
#include "base/typed.h"
#include "model/field.h"

#include <math.h>
#include <string.h>

#define FORCE_HINT " (force=true overrides this)"

bool register_is_public(const struct reg *reg)
{
	return reg->kind != REG_FACTORY && reg->kind != REG_HOST && reg->kind != REG_DAC;
}

bool register_has_state(const struct reg *reg)
{
	return reg->kind == REG_CONFIG || reg->kind == REG_SWITCH || reg->kind == REG_DAC;
}

static void offer_registers(const struct model *model, const char *typed, struct error *error)
{
	_free_ char *names = NULL;

	FOR_EACH(reg, model->regs)
		if (register_is_public(reg))
			names_add(&names, reg->name);
	error_offer(error, typed, names);
}

int register_find(const struct model *model, const char *name, struct error *error)
{
	uint64_t address;

	if (model->addressing) {
		int r = address_parse_register(model->addressing, name, error);

		if (r < 0)
			error_prefix(error, "%s has no register \"%.80s\"", model->name, name);
		return r < 0 ? error_code(error, ENOENT) : r;
	}
	FOR_EACH(reg, model->regs)
		if (reg->kind != REG_HOST && reg->kind != REG_DAC &&
		    strcasecmp(reg->name, name) == 0)
			return (int)reg->address;
	if (strncasecmp(name, "0x", 2) == 0 && text_to_unsigned(name, model->address_max, &address))
		return (int)address;

	error_format(error, "%s has no register \"%.80s\"", model->name, name);
	offer_registers(model, name, error);
	error_append(error, ", or an address from 0x00 to 0x%02x", model->address_max);
	return error_code(error, ENOENT);
}

const char *register_address_to_text(const struct model *model, uint32_t address,
				     char text[static COMMAND_TEXT_SIZE])
{
	if (model->addressing)
		return command_to_text(model->addressing, address, text);
	snprintf(text, COMMAND_TEXT_SIZE, "0x%02x", address);
	return text;
}

json_t *register_name_to_json(const struct model *model, uint32_t address)
{
	const struct reg *reg = model_reg_at(model, address);
	char text[COMMAND_TEXT_SIZE];

	return json_string_nocheck(reg ? reg->name
				       : register_address_to_text(model, address, text));
}

static json_t *bytes_to_json(const struct model *model, const uint8_t *bytes, size_t size)
{
	char text[3 * REG_SIZE_MAX + 1] = "0x";

	if (model->addressing)
		return json_pack("{s:s}", "bytes", bytes_to_text(bytes, size, text));
	text_from_bytes(text + 2, bytes, size);
	return json_string_nocheck(text);
}

json_t *register_value_to_json(const struct model *model, const struct regs *regs, uint32_t address)
{
	const struct reg *reg = model_reg_at(model, address);
	bool opposite = reg && reg->kind == REG_OPPOSITE;
	const struct reg_value *value =
		regs_find(regs, opposite ? model_opposite(model, address) : address);

	if (!value)
		return json_null();
	if (opposite)
		return bytes_to_json(model, &(uint8_t){ !regs_number(regs, value->address) }, 1);
	return bytes_to_json(model, regs_bytes(regs, value), value->size);
}

int register_check_writable(const struct model *model, uint32_t address, bool force,
			    struct error *error)
{
	const struct reg *reg = model_reg_at(model, address);
	char text[COMMAND_TEXT_SIZE];

	if (model->addressing && address_selects_page(model->addressing, address))
		return error_set(
			error, EINVAL,
			"%s is the page select, which is never written, even by force; name a register as PAGE:COMMAND",
			register_address_to_text(model, address, text));
	if (!reg && !force) {
		error_format(error, "register %s is not in the %s" FORCE_HINT,
			     register_address_to_text(model, address, text),
			     model->addressing ? "list" : "datasheet");
		offer_registers(model, "", error);
		return error_code(error, EINVAL);
	}
	if (reg && reg->kind == REG_STATUS)
		return error_set(error, EINVAL, "%s can only be read", reg->name);
	if (reg && reg->kind == REG_POWER)
		return error_set(error, EINVAL,
				 "%s belongs to the power state machine; use the power route",
				 reg->name);
	if (reg && reg->kind == REG_FACTORY)
		return error_set(error, EINVAL, "register %s (%s) is never written, even by force",
				 register_address_to_text(model, address, text), reg->title);
	return 0;
}

int register_check_size(const struct model *model, uint32_t address, size_t size, bool force,
			struct error *error)
{
	const struct reg *reg = model_reg_at(model, address);

	/* The next byte would go to the next address, unseen by any check. */
	if (model->addressing && model->addressing->wide && size > 1)
		return error_set(error, EINVAL, "each address of a %s takes one byte", model->name);
	if (reg && reg->bytes && size != reg->size && !force)
		return error_set(error, EINVAL, "%s takes %u byte%s, not %zu" FORCE_HINT, reg->name,
				 reg->size, reg->size == 1 ? "" : "s", size);
	return 0;
}

static bool parse_value(const json_t *json, uint64_t max, uint64_t *value)
{
	if (json_is_string(json))
		return text_to_unsigned(json_string_value(json), max, value);
	*value = (uint64_t)json_integer_value(json);
	return json_is_integer(json) && *value <= max;
}

/* Returns how many bytes there are. */
static int parse_bytes(const json_t *json, uint8_t *bytes, struct error *error)
{
	const char *text = json_string_value(json);
	uint64_t value;

	/* Lists are in hex, and other numbers here in decimal. */
	if (text && strlen(text) > 1 && !text[strspn(text, "0123456789")] &&
	    (strlen(text) > 2 || *text != '0'))
		return error_set(error, EINVAL,
				 "%.20s could be hex or decimal; write hex as 0x%.20s", text, text);
	if (parse_value(json, UINT8_MAX, &value)) {
		*bytes = (uint8_t)value;
		return 1;
	}
	if (json_object_size(json) == 1)
		text = json_string_value(json_object_get(json, "bytes"));
	if (!text || !text[strspn(text, BYTE_SEPARATORS)])
		return error_set(
			error, EINVAL,
			"bad value; allowed: {\"bytes\": \"43 01\"}, or for one byte a number such as \"0x43\"");
	return bytes_parse(text, bytes, error);
}

static int read_bytes(const struct model *model, uint32_t address, const json_t *json, bool force,
		      struct layer *edit, struct error *error)
{
	char name[COMMAND_TEXT_SIZE];
	uint8_t bytes[REG_SIZE_MAX];
	int size = parse_bytes(json, bytes, error);

	if (size < 0)
		error_prefix(error, "%s", register_address_to_text(model, address, name));
	if (size < 0 || register_check_size(model, address, (size_t)size, force, error) < 0)
		return -EINVAL;
	layer_put_register(edit, address, bytes, (size_t)size, force);
	return 0;
}

int register_read(const struct model *model, uint32_t address, const json_t *json, bool force,
		  struct layer *edit, struct error *error)
{
	const struct reg *reg = model_reg_at(model, address);
	const char *text = json_string_value(json);
	bool is_command = reg && reg->kind != REG_CONFIG;
	uint64_t max = is_command ? 1 : (1U << model->value_bits) - 1;
	uint64_t value = 1;
	size_t unit = model_unit(model, address);
	_json_ json_t *shown = NULL;
	uint8_t bytes[REG_SIZE_MAX];
	int r = register_check_writable(model, address, force, error);

	if (r < 0)
		return r;
	if (model->addressing && !is_command)
		return read_bytes(model, address, json, force, edit, error);
	/* A switch is taken back as it is shown. */
	if (model->addressing && json_is_object(json) && parse_bytes(json, bytes, error) == 1)
		json = shown = json_integer(*bytes);
	if (text && typed_base_is_unclear(text))
		return error_set(
			error, EINVAL,
			"%.20s is ambiguous with its leading zero; write 0x%.20s for hex, or %.20s for decimal",
			text, text, text + strspn(text, "0"));
	if (is_command && json && !json_is_null(json) && !parse_value(json, max, &value))
		return error_set(error, EINVAL, "%s is a command; allowed: no value, null, 1, 0",
				 reg->name);
	if (!is_command && !parse_value(json, max, &value))
		return error_set(
			error, EINVAL,
			"bad value for %s (0x%02x); allowed: a whole number from 0 to 0x%x, or a string such as \"0x1f\" or \"1fh\"",
			reg ? reg->name : "the register", address, (unsigned int)max);

	if (reg && reg->kind == REG_OPPOSITE) {
		address = model_opposite(model, address);
		value = !value;
	}
	parameter_put(bytes, unit, (unsigned int)value);
	layer_put_register(edit, address, bytes, reg && reg->kind == REG_COMMAND ? 0 : unit, force);
	return 0;
}

static int check_fixed_bits(const struct model *model, const struct reg *reg,
			    const struct regs *before, const struct regs *after,
			    struct error *error)
{
	unsigned int value = regs_number(after, reg->address);
	unsigned int moved = (value ^ reg->initial) & (value ^ regs_number(before, reg->address));
	int digits = model->value_bits / 4;
	unsigned int fixed;

	if (!moved)
		return 0;
	fixed = ~model_mask(model, reg->address) & ((1U << model->value_bits) - 1);
	if (!(moved & fixed))
		return 0;
	return error_set(error, EINVAL,
			 "%s: 0x%0*x changes the fixed bits 0x%0*x" FORCE_HINT
			 "; allowed: values that are 0x%0*x under the mask 0x%0*x",
			 reg->name, digits, value, digits, moved & fixed, digits,
			 reg->initial & fixed, digits, fixed);
}

static int check_field(const struct field *field, const struct regs *after, bool changed,
		       bool force, struct error *error)
{
	unsigned int code = field_get(field, after);
	const struct span *span = field_span(field, code);
	bool has_limit = field_has_limit(field);
	double value = has_limit ? field_value_of(field, after, code) : NAN;

	if (!span && changed && (has_limit || !force))
		error_format(error, "%s: code %u of %s is reserved%s", field->name, code,
			     field->parts[field_part_count(field) - 1].name,
			     has_limit ? ", and its effect on a limit is unknown" : FORCE_HINT);
	else if (span && span->harm)
		error_format(error, "%s: %s is refused, even by force: %s", field->name,
			     span->label, span->harm);
	else if (!isnan(value) && !field_allows(field, after, code))
		error_format(error, "%s would be %.4g %s, %s", field->name, value, field->unit,
			     field->window
				     ? "outside the safe range, which the module's file can change"
				     : "past the datasheet's limit");
	else
		return 0;
	field_explain(field, after, error);
	return error_code(error, EINVAL);
}

static bool is_in(const struct field *field, const struct address_list *list)
{
	FOR_EACH_PART(part, field)
		for (size_t i = 0; i < list->count; i++)
			if (part->address == list->address[i])
				return true;
	return false;
}

static int check_fields(const struct model *model, const struct regs *before,
			const struct regs *after, const struct address_list *changed, bool force,
			struct error *error)
{
	bool drive_moved = false;

	FOR_EACH(field, model->fields) {
		if (!is_in(field, changed) || field_get(field, after) == field_get(field, before))
			continue;
		drive_moved |= field->group != FIELD_EVERYDAY;
		if (check_field(field, after, true, force, error) < 0)
			return -EINVAL;
	}
	/* One field can move another past its limit. */
	FOR_EACH(field, drive_moved ? model->fields : NULL)
		if (field_has_limit(field) && check_field(field, after, false, force, error) < 0)
			return -EINVAL;
	return 0;
}

int regs_check(const struct model *model, const struct regs *before, const struct regs *after,
	       bool force, struct error *error)
{
	struct address_list changed;
	int r;

	if (after->overflowed)
		return error_set(
			error, EINVAL,
			"too many registers would be in use; allowed: %d, of %d bytes in all",
			REGS_COUNT_MAX, REGS_SIZE_MAX);
	regs_list_changed(after, before, &changed);
	r = check_fields(model, before, after, &changed, force, error);
	if (r < 0 || force)
		return r;

	for (size_t i = 0; i < changed.count && r == 0; i++) {
		const struct reg *reg = model_reg_at(model, changed.address[i]);

		if (reg && reg->kind == REG_CONFIG && !reg->bytes)
			r = check_fixed_bits(model, reg, before, after, error);
	}
	if (r == 0 && model->check_reserved) {
		r = model->check_reserved(before, after, error);
		if (r < 0)
			error_append(error, FORCE_HINT);
	}
	return r;
}
