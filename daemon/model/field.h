/* The one converter between a field's bits, its code and its value in units. */
#pragma once

#include "model/model.h"

/* Values are shown to this many decimals, and what was shown is accepted back. */
#define FIELD_DECIMALS 3

#define FOR_EACH_PART(part, field)                                                                 \
	for (const struct bits *part = (field)->parts;                                             \
	     part < (field)->parts + FIELD_PARTS && part->name; part++)

/* In the bytes of their register. Bits past its end read 0, and take nothing. */
unsigned int bits_load(const struct bits *bits, const uint8_t *bytes, size_t size, size_t unit);
void bits_store(const struct bits *bits, uint8_t *bytes, size_t size, size_t unit,
		unsigned int code);
unsigned int bits_get(const struct bits *bits, const struct regs *regs);
void bits_put(const struct bits *bits, struct regs *regs, unsigned int code);
unsigned int bits_code_max(const struct bits *bits);

size_t field_part_count(const struct field *field);
unsigned int field_code_max(const struct field *field);
unsigned int field_get(const struct field *field, const struct regs *regs);
void field_put(const struct field *field, struct regs *regs, unsigned int code);

/* NULL if the code is reserved. */
const struct span *field_span(const struct field *field, unsigned int code);
/* What the code would mean beside the other fields in `regs`. NaN if that is unknown. */
double field_value_of(const struct field *field, const struct regs *regs, unsigned int code);
double field_value(const struct field *field, const struct regs *regs);
bool field_has_limit(const struct field *field);
/* Whether the code is documented, harmless and inside the field's limit. */
bool field_allows(const struct field *field, const struct regs *regs, unsigned int code);
/* The values that can be asked for. */
struct range field_range(const struct field *field, const struct regs *regs);
/* The allowed code that is nearest to the value, or -1 if there is none. */
int field_nearest(const struct field *field, const struct regs *regs, double value);
/* Whether a span's label is one to list among the choices: harmless, and not a repeat. */
bool field_offers(const struct field *field, const struct span *span);
/* Appends "; allowed: ..." to the error. */
void field_explain(const struct field *field, const struct regs *regs, struct error *error);
