#include "model/settings.h"

#include "base/json.h"
#include "base/typed.h"

#include <math.h>
#include <string.h>

/* A bound may be given as it is shown, or as people round it: 5.9 for 5.899. */
static double tolerance(double bound)
{
	return 0.00051 * fmax(1, fabs(bound));
}

json_t *setting_to_json(const struct field *field, const struct regs *regs)
{
	unsigned int code = field_get(field, regs);
	const struct span *span = field_span(field, code);

	if (!span)
		return json_pack("{s:i}", "code", code);
	if (field->type == FIELD_CHOICE)
		return json_string(span->label);
	if (field->type == FIELD_BOOL)
		return json_boolean(field_value(field, regs) != 0);
	return json_rounded(field_value(field, regs), FIELD_DECIMALS);
}

json_t *settings_to_json(const struct model *model, const struct regs *regs, unsigned int groups)
{
	json_t *settings = json_object();

	FOR_EACH(field, model->fields)
		if (field->group & groups)
			json_object_set_new(settings, field->name, setting_to_json(field, regs));
	return settings;
}

static void apply_follows(const struct model *model, const struct span *span, struct regs *regs)
{
	FOR_EACH(assignment, span ? span->follows : NULL) {
		const struct bits *part;
		const struct field *field = model_find_field(model, assignment->name, &part);

		if (part)
			bits_put(part, regs, assignment->code);
		else
			field_put(field, regs, assignment->code);
	}
}

void setting_put_code(const struct model *model, const struct field *field, struct regs *regs,
		      unsigned int code)
{
	field_put(field, regs, code);
	apply_follows(model, field_span(field, code), regs);
}

static int refuse(const struct field *field, const struct regs *regs, const json_t *value,
		  const char *reason, struct error *error)
{
	_free_ char *text = json_to_text(value);

	error_format(error, "%s: %.80s %s", field->name, text, reason);
	field_explain(field, regs, error);
	return error_code(error, EINVAL);
}

static int code_of_label(const struct field *field, const struct regs *regs, const char *label)
{
	for (const struct span *span = field->spans; label && span->count; span++)
		if (strcasecmp(span->label, label) == 0)
			return (int)((span->first & ~span->ignored) |
				     (field_get(field, regs) & span->ignored));
	return -1;
}

/* Returns the code, or a negative error. */
static int code_of_value(const struct field *field, const struct regs *regs, const json_t *value,
			 struct error *error)
{
	const char *text = json_string_value(value);
	double number = json_number_value(value);
	const char *unit = field->unit ? field->unit : "";
	bool flag = json_is_true(value);
	struct range range = field_range(field, regs);
	int code = -1;

	if (field->type == FIELD_BOOL) {
		if (!json_is_boolean(value) && !(text && typed_flag(text, &flag)))
			return refuse(field, regs, value, "is not a boolean", error);
		return field_nearest(field, regs, flag);
	}
	if (field->type == FIELD_CHOICE) {
		code = code_of_label(field, regs, text);
		return code >= 0 ? code : refuse(field, regs, value, "is unknown", error);
	}
	if (text && typed_quantity(text, "", &number))
		return refuse(field, regs, value, "is a string, and not a number", error);
	if (!json_is_number(value) && !(text && typed_quantity(text, unit, &number))) {
		_free_ char *reason =
			xasprintf("is not a number %s%s", *unit ? "in " : "without a unit", unit);

		return refuse(field, regs, value, reason, error);
	}
	if (number >= range.min - tolerance(range.min) &&
	    number <= range.max + tolerance(range.max))
		code = field_nearest(field, regs, number);
	return code >= 0 ? code : refuse(field, regs, value, "is out of range", error);
}

/* A raw code under the datasheet's name for one part of a field goes to that part alone. */
static int put_raw(const struct model *model, const struct field *field, const struct bits *part,
		   struct regs *regs, const json_t *value, struct error *error)
{
	unsigned int max = part ? bits_code_max(part) : field_code_max(field);
	const json_t *member = json_object_get(value, "code");
	json_int_t code = json_integer_value(member);

	if (json_object_size(value) != 1 || !json_is_integer(member) || code < 0 || code > max)
		return error_set(error, EINVAL,
				 "%s: bad raw value; allowed: {\"code\": N} with N from 0 to %u",
				 part ? part->name : field->name, max);
	if (part) {
		bits_put(part, regs, (unsigned int)code);
		code = field_get(field, regs);
	}
	setting_put_code(model, field, regs, (unsigned int)code);
	return 0;
}

int setting_put(const struct model *model, const struct field *field, struct regs *regs,
		const json_t *value, struct error *error)
{
	int code;

	if (json_is_object(value))
		return put_raw(model, field, NULL, regs, value, error);

	/* What follows from a number may decide what it means, as VCOM's source does. */
	if (field->type == FIELD_NUMBER)
		apply_follows(model, field->spans, regs);
	code = code_of_value(field, regs, value, error);
	if (code < 0)
		return code;
	setting_put_code(model, field, regs, (unsigned int)code);
	return 0;
}

static int check_name(const struct model *model, const char *name, unsigned int groups,
		      struct error *error)
{
	const struct field *field = model_field(model, name);
	_free_ char *names = NULL;

	if (field && (field->group & groups))
		return 0;
	if (field && field->group == FIELD_POWER)
		return error_set(
			error, EINVAL,
			"%s belongs to the power state machine; use the power and backlight routes",
			name);
	if (field && field->group == FIELD_VCOM)
		return error_set(error, EINVAL,
				 "%s moves VCOM, so it belongs to the module's calibration", name);

	error_format(error, "%s has no setting \"%.80s\" here", model->name, name);
	FOR_EACH(other, model->fields)
		if (other->group & groups)
			names_add(&names, other->name);
	error_offer(error, name, names);
	return error_code(error, EINVAL);
}

/* Applies the members that name this field. Only raw parts of it can stand side by side. */
static int apply_field(const struct model *model, const struct field *field, struct regs *regs,
		       json_t *settings, struct layer *edit, struct error *error)
{
	unsigned int done = 0;
	const char *name;
	json_t *value;

	json_object_foreach(settings, name, value) {
		const struct bits *part;
		unsigned int parts = ~0U;
		int r;

		if (model_find_field(model, name, &part) != field)
			continue;
		if (part && json_is_object(value)) {
			parts = 1U << (part - field->parts);
			r = put_raw(model, field, part, regs, value, error);
		} else {
			r = setting_put(model, field, regs, value, error);
		}
		if (r < 0)
			return r;
		if (done & parts)
			return error_set(error, EINVAL, "%s is given twice, the second time as %s",
					 field->name, name);
		done |= parts;
	}
	if (done && edit)
		layer_put_setting(edit, field, field_get(field, regs));
	return 0;
}

int settings_read(const struct model *model, struct regs *regs, json_t *settings,
		  unsigned int groups, struct layer *edit, struct error *error)
{
	const char *name;
	json_t *value;
	int r = 0;

	if (!json_is_object(settings))
		return error_set(error, EINVAL, "settings must be an object of names and values");
	json_object_foreach(settings, name, value) {
		r = check_name(model, name, groups, error);
		if (r < 0)
			return r;
	}
	for (const struct field *field = model->fields; field->name && r == 0; field++)
		r = apply_field(model, field, regs, settings, edit, error);
	return r;
}

int settings_apply(const struct model *model, struct regs *regs, json_t *settings,
		   unsigned int groups, struct error *error)
{
	return settings_read(model, regs, settings, groups, NULL, error);
}
