#include "model/layer.h"

#include "model/settings.h"

#include <string.h>

static uint8_t *mask_of(const struct change *change)
{
	return change->bytes + change->size;
}

void layer_clear(struct layer *layer)
{
	FOR_EACH_CHANGE(change, layer)
		free(change->bytes);
	free(layer->changes);
	*layer = (struct layer){ 0 };
}

static struct change copy_change(const struct change *change)
{
	struct change copy = *change;

	if (change->bytes)
		copy.bytes = xmemdup(change->bytes, 2 * (size_t)change->size);
	return copy;
}

struct layer layer_copy(const struct layer *layer)
{
	struct layer copy = { .count = layer->count };

	if (layer->count)
		copy.changes = xrealloc(NULL, layer->count, sizeof(*copy.changes));
	for (size_t i = 0; i < layer->count; i++)
		copy.changes[i] = copy_change(&layer->changes[i]);
	return copy;
}

struct layer layer_take(struct layer *layer)
{
	struct layer taken = *layer;

	*layer = (struct layer){ 0 };
	return taken;
}

static struct change *find(const struct layer *layer, const struct change *like)
{
	FOR_EACH_CHANGE(change, layer)
		if (change->field == like->field && change->address == like->address)
			return change;
	return NULL;
}

bool layer_matches(const struct layer *a, const struct layer *b)
{
	FOR_EACH_CHANGE(change, a) {
		const struct change *twin = find(b, change);

		if (!twin || twin->code != change->code || twin->size != change->size ||
		    twin->forced != change->forced ||
		    (twin->size && memcmp(twin->bytes, change->bytes, 2 * (size_t)twin->size) != 0))
			return false;
	}
	return a->count == b->count;
}

static void remove_change(struct layer *layer, struct change *change)
{
	free(change->bytes);
	layer->count--;
	memmove(change, change + 1,
		(size_t)(layer->changes + layer->count - change) * sizeof(*change));
}

struct change *layer_put(struct layer *layer, const struct change *change)
{
	struct change *earlier = find(layer, change);

	if (earlier)
		remove_change(layer, earlier);
	else
		layer->changes = xrealloc(layer->changes, layer->count + 1, sizeof(*change));
	layer->changes[layer->count] = copy_change(change);
	return &layer->changes[layer->count++];
}

void layer_put_setting(struct layer *layer, const struct field *field, unsigned int code)
{
	layer_put(layer, &(struct change){ .field = field, .code = code });
}

struct change *layer_put_register(struct layer *layer, uint32_t address, const uint8_t *bytes,
				  size_t size, bool forced)
{
	uint8_t both[2 * REG_SIZE_MAX];

	memcpy(both, bytes, size);
	memset(both + size, 0xff, size);
	return layer_put(layer, &(struct change){ .address = address,
						  .size = (uint8_t)size,
						  .forced = forced,
						  .bytes = both });
}

void layer_put_fields(const struct model *model, struct layer *layer, const struct regs *regs,
		      unsigned int groups)
{
	FOR_EACH(field, model->fields)
		if (field->group & groups)
			layer_put_setting(layer, field, field_get(field, regs));
}

static void drop_bits(const struct model *model, struct change *change, const struct bits *bits)
{
	if (!change->field && bits->address == change->address)
		bits_store(bits, mask_of(change), change->size, model_unit(model, change->address),
			   0);
}

static void drop_field(const struct model *model, struct change *change, const struct field *field)
{
	FOR_EACH_PART(part, field)
		drop_bits(model, change, part);
}

void change_drop_groups(const struct model *model, struct change *change, unsigned int groups)
{
	FOR_EACH(field, model->fields)
		if (field->group & groups)
			drop_field(model, change, field);
}

void layer_drop_groups(const struct model *model, struct layer *layer, unsigned int groups)
{
	for (size_t i = layer->count; i-- > 0;) {
		struct change *change = &layer->changes[i];

		if (change->field && (change->field->group & groups))
			remove_change(layer, change);
		else if (!change->forced)
			change_drop_groups(model, change, groups);
	}
}

static void yield_to_setting(const struct model *model, struct change *change,
			     const struct change *to)
{
	const struct span *span = field_span(to->field, to->code);

	drop_field(model, change, to->field);
	FOR_EACH(assignment, span ? span->follows : NULL) {
		const struct bits *part;
		const struct field *field = model_find_field(model, assignment->name, &part);

		if (part)
			drop_bits(model, change, part);
		else
			drop_field(model, change, field);
	}
}

void layer_yield(const struct model *model, struct layer *layer, const struct change *to)
{
	FOR_EACH_CHANGE(change, layer) {
		if (to->field)
			yield_to_setting(model, change, to);
		else if (!change->field && change->address == to->address)
			for (size_t i = 0; i < MIN(change->size, to->size); i++)
				mask_of(change)[i] &= (uint8_t)~mask_of(to)[i];
	}
}

/* The register's bytes once the change has been laid over them. */
static void overlay(const struct change *change, const struct regs *regs, uint8_t *bytes)
{
	const struct reg_value *beneath = regs_find(regs, change->address);

	for (size_t i = 0; i < change->size; i++) {
		uint8_t mask = mask_of(change)[i];
		uint8_t old = beneath && i < beneath->size ? regs_bytes(regs, beneath)[i] : 0;

		bytes[i] = (uint8_t)((old & ~mask) | (change->bytes[i] & mask));
	}
}

/* To a chip that has no bit for VCOM's source, writing VCOM is what selects the register. */
static const struct field *source_selected_by(const struct model *model,
					      const struct change *change)
{
	const struct field *vcom = model->otp_until_written ? model_field(model, "vcom") : NULL;

	for (size_t i = 0; vcom && i < field_part_count(vcom); i++)
		if (vcom->parts[i].address == change->address &&
		    bits_load(&vcom->parts[i], mask_of(change), change->size, 1))
			return model_field(model, "vcom_source");
	return NULL;
}

void change_apply(const struct model *model, const struct change *change, struct regs *regs)
{
	uint8_t bytes[REG_SIZE_MAX];

	if (change->field) {
		setting_put_code(model, change->field, regs, change->code);
	} else if (change->size) {
		const struct field *source = source_selected_by(model, change);

		if (source)
			field_put(source, regs, 1);
		overlay(change, regs, bytes);
		regs_put(regs, change->address, bytes, change->size,
			 model_unit(model, change->address));
	}
}

void layer_apply(const struct model *model, const struct layer *layer, struct regs *regs)
{
	FOR_EACH_CHANGE(change, layer)
		change_apply(model, change, regs);
}

const struct field *change_moves(const struct model *model, const struct change *change,
				 const struct regs *regs, unsigned int groups)
{
	uint8_t bytes[REG_SIZE_MAX];

	if ((groups & FIELD_VCOM) && change->size && model_leaves_vcom(model, regs))
		if (source_selected_by(model, change))
			return source_selected_by(model, change);
	overlay(change, regs, bytes);
	FOR_EACH(field, change->size ? model->fields : NULL) {
		if (!(field->group & groups))
			continue;
		FOR_EACH_PART(part, field)
			if (part->address == change->address &&
			    bits_load(part, bytes, change->size,
				      model_unit(model, part->address)) != bits_get(part, regs))
				return field;
	}
	return NULL;
}
