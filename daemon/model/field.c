#include "model/field.h"

#include <math.h>
#include <string.h>

/* Keeps a value that is exactly on a limit inside it. */
#define EPSILON 1e-9

unsigned int bits_code_max(const struct bits *bits)
{
	return (2U << (bits->high - bits->low)) - 1;
}

unsigned int bits_load(const struct bits *bits, const uint8_t *bytes, size_t size, size_t unit)
{
	size_t at = bits->parameter * unit;

	return at < size ? parameter_get(bytes + at, unit) >> bits->low & bits_code_max(bits) : 0;
}

void bits_store(const struct bits *bits, uint8_t *bytes, size_t size, size_t unit,
		unsigned int code)
{
	unsigned int mask = bits_code_max(bits) << bits->low;
	size_t at = bits->parameter * unit;

	if (at < size)
		parameter_put(bytes + at, unit,
			      (parameter_get(bytes + at, unit) & ~mask) |
				      (code << bits->low & mask));
}

unsigned int bits_get(const struct bits *bits, const struct regs *regs)
{
	const struct reg_value *value = regs_find(regs, bits->address);

	return value ? bits_load(bits, regs_bytes(regs, value), value->size, value->unit) : 0;
}

void bits_put(const struct bits *bits, struct regs *regs, unsigned int code)
{
	const struct reg_value *value = regs_find(regs, bits->address);

	if (value)
		bits_store(bits, regs->bytes + value->offset, value->size, value->unit, code);
}

size_t field_part_count(const struct field *field)
{
	size_t count = 0;

	while (count < FIELD_PARTS && field->parts[count].name)
		count++;
	return count;
}

unsigned int field_code_max(const struct field *field)
{
	unsigned int codes = 1;

	FOR_EACH_PART(part, field)
		codes *= bits_code_max(part) + 1;
	return codes - 1;
}

unsigned int field_get(const struct field *field, const struct regs *regs)
{
	unsigned int code = 0;

	FOR_EACH_PART(part, field)
		code = code * (bits_code_max(part) + 1) + bits_get(part, regs);
	return code;
}

void field_put(const struct field *field, struct regs *regs, unsigned int code)
{
	for (size_t i = field_part_count(field); i-- > 0;) {
		bits_put(&field->parts[i], regs, code);
		code /= bits_code_max(&field->parts[i]) + 1;
	}
}

const struct span *field_span(const struct field *field, unsigned int code)
{
	for (const struct span *span = field->spans; span->count; span++) {
		unsigned int significant = code & ~(unsigned int)span->ignored;
		unsigned int first = span->first & ~(unsigned int)span->ignored;

		if (significant >= first && significant < first + span->count)
			return span;
	}
	return NULL;
}

double field_value_of(const struct field *field, const struct regs *regs, unsigned int code)
{
	const struct span *span = field_span(field, code);
	double value;

	if (!span || span->label ||
	    (field->source && bits_get(field->source, regs) != span->follows->code))
		return NAN;
	value = span->value + span->step * (code - span->first);
	return field->convert ? field->convert(regs, value) : value;
}

double field_value(const struct field *field, const struct regs *regs)
{
	return field_value_of(field, regs, field_get(field, regs));
}

bool field_has_limit(const struct field *field)
{
	return field->limit || field->window;
}

static struct range intersect(struct range a, struct range b)
{
	return (struct range){ fmax(a.min, b.min), fmin(a.max, b.max) };
}

static struct range limit_of(const struct field *field, const struct regs *regs)
{
	struct range limit =
		field->limit ? field->limit(regs) : (struct range){ -INFINITY, INFINITY };

	return field->window ? intersect(limit, *field->window) : limit;
}

bool field_allows(const struct field *field, const struct regs *regs, unsigned int code)
{
	const struct span *span = field_span(field, code);
	struct range limit;
	double value;

	if (!span || span->harm || !field_has_limit(field))
		return span && !span->harm;
	value = field_value_of(field, regs, code);
	limit = limit_of(field, regs);
	return value >= limit.min - EPSILON && value <= limit.max + EPSILON;
}

struct range field_range(const struct field *field, const struct regs *regs)
{
	struct range range = { INFINITY, -INFINITY };

	for (unsigned int code = 0; code <= field_code_max(field); code++) {
		double value = field_value_of(field, regs, code);

		range = (struct range){ fmin(range.min, value), fmax(range.max, value) };
	}
	return intersect(range, limit_of(field, regs));
}

int field_nearest(const struct field *field, const struct regs *regs, double value)
{
	double best_distance = INFINITY;
	int best = -1;

	for (unsigned int code = 0; code <= field_code_max(field); code++) {
		double distance = fabs(field_value_of(field, regs, code) - value);

		if (distance < best_distance - EPSILON && field_allows(field, regs, code)) {
			best_distance = distance;
			best = (int)code;
		}
	}
	return best;
}

bool field_offers(const struct field *field, const struct span *span)
{
	for (const struct span *other = field->spans; other < span; other++)
		if (strcmp(other->label, span->label) == 0)
			return false;
	return !span->harm;
}

void field_explain(const struct field *field, const struct regs *regs, struct error *error)
{
	struct range range = field_range(field, regs);

	error_append(error, "; allowed:");
	if (field->type == FIELD_BOOL) {
		error_append(error, " true, false");
	} else if (field->type == FIELD_CHOICE) {
		for (const struct span *span = field->spans; span->count; span++)
			if (field_offers(field, span))
				error_list(error, span->label);
	} else if (range.min <= range.max) {
		error_append(error, " %.4g to %.4g%s%s", range.min, range.max,
			     *field->unit ? " " : "", field->unit);
	} else {
		error_append(error, " nothing, beside the other settings");
	}
}
