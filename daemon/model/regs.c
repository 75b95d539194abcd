#include "model/regs.h"

#include <string.h>

void address_list_add(struct address_list *list, uint32_t address)
{
	for (size_t i = 0; i < list->count; i++)
		if (list->address[i] == address)
			return;
	if (list->count < ARRAY_SIZE(list->address))
		list->address[list->count++] = address;
}

void regs_init(struct regs *regs)
{
	regs->count = regs->size = 0;
	regs->overflowed = false;
}

void regs_copy(struct regs *to, const struct regs *from)
{
	memcpy(to, from, offsetof(struct regs, values) + from->count * sizeof(from->values[0]));
	memcpy(to->bytes, from->bytes, from->size);
}

const struct reg_value *regs_find(const struct regs *regs, uint32_t address)
{
	for (const struct reg_value *value = regs->values; value < regs->values + regs->count;
	     value++)
		if (value->address == address)
			return value;
	return NULL;
}

static bool have_one_layout(const struct regs *a, const struct regs *b)
{
	return a->count == b->count &&
	       memcmp(a->values, b->values, a->count * sizeof(a->values[0])) == 0;
}

bool regs_equal(const struct regs *a, const struct regs *b)
{
	return have_one_layout(a, b) && memcmp(a->bytes, b->bytes, a->size) == 0;
}

/* The sum of each register's FNV-1a. Records hold it, so it must not change. */
uint32_t regs_hash(const struct regs *regs)
{
	uint32_t sum = 0;

	for (const struct reg_value *value = regs->values; value < regs->values + regs->count;
	     value++) {
		uint64_t hash = (2166136261U ^ value->address) * UINT64_C(16777619);

		for (size_t i = 0; i < value->size; i++)
			hash = (uint32_t)(hash ^ regs_bytes(regs, value)[i]) * UINT64_C(16777619);
		sum = (uint32_t)(sum + hash);
	}
	return sum;
}

/* Only the bytes that differ need a register's name. */
static void list_changed_bytes(const struct regs *regs, const struct regs *other,
			       struct address_list *list)
{
	const struct reg_value *value = regs->values;

	for (size_t at = 0; at < regs->size; at++) {
		if (regs->bytes[at] == other->bytes[at])
			continue;
		while (at >= (size_t)value->offset + value->size)
			value++;
		address_list_add(list, value->address);
	}
}

void regs_list_changed(const struct regs *regs, const struct regs *other, struct address_list *list)
{
	list->count = 0;
	if (have_one_layout(regs, other)) {
		list_changed_bytes(regs, other, list);
		return;
	}
	for (const struct reg_value *value = regs->values; value < regs->values + regs->count;
	     value++) {
		const struct reg_value *twin = regs_find(other, value->address);

		if (!twin || twin->size != value->size ||
		    memcmp(regs_bytes(regs, value), regs_bytes(other, twin), value->size) != 0)
			address_list_add(list, value->address);
	}
}

unsigned int regs_number(const struct regs *regs, uint32_t address)
{
	const struct reg_value *value = regs_find(regs, address);

	return value && value->size ? parameter_get(regs_bytes(regs, value), value->unit) : 0;
}

void regs_append(struct regs *regs, uint32_t address, const uint8_t *bytes, size_t size,
		 size_t unit)
{
	if (regs->count == REGS_COUNT_MAX || regs->size + size > REGS_SIZE_MAX) {
		regs->overflowed = true;
		return;
	}
	regs->values[regs->count++] =
		(struct reg_value){ address, regs->size, (uint8_t)size, (uint8_t)unit };
	for (size_t i = 0; i < size; i++)
		regs->bytes[regs->size++] = bytes[i];
}

void regs_put(struct regs *regs, uint32_t address, const uint8_t *bytes, size_t size, size_t unit)
{
	struct reg_value *value = (struct reg_value *)regs_find(regs, address);
	size_t end;

	if (!value) {
		regs_append(regs, address, bytes, size, unit);
		return;
	}
	if (regs->size + size > (size_t)REGS_SIZE_MAX + value->size) {
		regs->overflowed = true;
		return;
	}
	if (size != value->size) {
		end = (size_t)value->offset + value->size;
		memmove(regs->bytes + value->offset + size, regs->bytes + end, regs->size - end);
		for (struct reg_value *later = value + 1; later < regs->values + regs->count;
		     later++)
			later->offset = (uint16_t)(later->offset + size - value->size);
		regs->size = (uint16_t)(regs->size + size - value->size);
		value->size = (uint8_t)size;
	}
	memcpy(regs->bytes + value->offset, bytes, size);
}
