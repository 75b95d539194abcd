/* A returned struct or list lies behind a header that keeps alive all that it points to. */
#include "private.h"

#include <math.h>
#include <stdalign.h>
#include <string.h>

/* The memory of a struct or a list within it. */
struct part {
	struct part *next;
	alignas(max_align_t) char contents[];
};

struct header {
	json_t *json;
	struct part *parts;
	alignas(max_align_t) char contents[];
};

static void *allocate(json_t *json, size_t size)
{
	struct header *header = calloc(1, sizeof(*header) + size);

	if (!header)
		return NULL;
	header->json = json_incref(json);
	return header->contents;
}

static struct header *header_of(void *object)
{
	return (struct header *)(void *)((char *)object - offsetof(struct header, contents));
}

PANELD_EXPORT void paneld_release(void *object)
{
	struct header *header;

	if (!object)
		return;
	header = header_of(object);
	for (struct part *part = header->parts, *next; part; part = next) {
		next = part->next;
		free(part);
	}
	json_decref(header->json);
	free(header);
}

/* Several bytes, or a page with a command, are not one number. */
static int hex_to_int(const char *text)
{
	char *end;
	long number = strtol(text, &end, 16);

	return end == text || *end ? -1 : (int)number;
}

static int to_int(const struct member *member, const json_t *value)
{
	const json_t *bytes = json_object_get(value, "bytes");
	const char *text = json_string_value(bytes ? bytes : value);

	if (member->type == MEMBER_INT && text)
		return hex_to_int(text);
	if (member->type == MEMBER_INT)
		return json_is_integer(value) ? (int)json_integer_value(value) : -1;
	for (int i = 0; text && member->names[i]; i++)
		if (strcmp(member->names[i], text) == 0)
			return i;
	return -1;
}

static void *add_part(struct header *header, size_t size)
{
	struct part *part = calloc(1, sizeof(*part) + size);

	if (!part)
		return NULL;
	part->next = header->parts;
	header->parts = part;
	return part->contents;
}

static int fill_texts(struct header *header, const json_t *array, const char *const **target)
{
	size_t count = json_array_size(array);
	const char **texts = add_part(header, (count + 1) * sizeof(*texts));

	for (size_t i = 0; texts && i < count; i++)
		texts[i] = json_string_value(json_array_get(array, i));
	*target = texts;
	return texts ? 0 : -ENOMEM;
}

static const json_t *value_of(const struct member *member, const json_t *json)
{
	const json_t *group = member->group ? json_object_get(json, member->group) : json;

	return json_is_array(group) ? json_array_get(group, (size_t)(*member->key - '0'))
				    : json_object_get(group, member->key);
}

static bool is_present(const struct member *member, const json_t *json)
{
	const json_t *value = value_of(member, json);

	return member->type == MEMBER_TEXT     ? json_is_string(value)
	       : member->type == MEMBER_DOUBLE ? json_is_number(value)
					       : json_is_array(value);
}

static int fill(struct header *header, const struct layout *layout, const json_t *json,
		char *object);

static int fill_struct(struct header *header, const struct layout *layout, const json_t *json,
		       void **target)
{
	*target = add_part(header, layout->size);
	return *target ? fill(header, layout, json, *target) : -ENOMEM;
}

static size_t list_size(const json_t *array)
{
	return (json_array_size(array) + 1) * sizeof(void *);
}

/* `list` has list_size(), or is NULL if memory has run out. */
static int fill_list(struct header *header, const struct layout *layout, const json_t *array,
		     void **list)
{
	int r = list ? 0 : -ENOMEM;

	for (size_t i = 0; r == 0 && i < json_array_size(array); i++)
		r = fill_struct(header, layout, json_array_get(array, i), &list[i]);
	return r;
}

static int fill(struct header *header, const struct layout *layout, const json_t *json,
		char *object)
{
	int r = is_present(layout->members, json) ? 0 : -EPROTO;

	for (const struct member *member = layout->members; r == 0 && member->key; member++) {
		const json_t *value = value_of(member, json);
		void *target = object + member->offset;

		if (member->type == MEMBER_TEXT)
			*(const char **)target = json_string_value(value);
		else if (member->type == MEMBER_TEXTS)
			r = fill_texts(header, value, target);
		else if (member->type == MEMBER_FLAG)
			*(bool *)target = json_is_true(value);
		else if (member->type == MEMBER_DOUBLE)
			*(double *)target = json_is_number(value) ? json_number_value(value) : NAN;
		else if (member->type == MEMBER_STRUCT)
			r = fill_struct(header, member->layout, value, target);
		else if (member->type == MEMBER_LIST)
			r = fill_list(header, member->layout, value,
				      *(void **)target = add_part(header, list_size(value)));
		else
			*(int *)target = to_int(member, value);
	}
	return r;
}

static int deliver(struct paneld *ctx, void *object, int r, void *out)
{
	if (r == 0 && out)
		*(void **)out = object;
	else
		paneld_release(object);
	if (r == -EPROTO)
		return context_fail(ctx, EPROTO, "the answer from %s is not paneld's", ctx->url);
	return r < 0 ? context_fail(ctx, ENOMEM, "out of memory") : 0;
}

int object_from_json(struct paneld *ctx, const struct layout *layout, json_t *json, void *out)
{
	char *object = allocate(json, layout->size);
	int r = object ? fill(header_of(object), layout, json, object) : -ENOMEM;

	return deliver(ctx, object, r, out);
}

int list_from_json(struct paneld *ctx, const struct layout *layout, json_t *array, void *out)
{
	void **list = allocate(array, list_size(array));
	int r = !list ? -ENOMEM : json_is_array(array) ? 0 : -EPROTO;

	if (r == 0)
		r = fill_list(header_of(list), layout, array, list);
	r = deliver(ctx, list, r, out);
	return r < 0 ? r : (int)json_array_size(array);
}

int object_fetch(struct paneld *ctx, const struct layout *layout, const char *key, void *out,
		 const char *route, const char *name)
{
	json_auto_t *reply = NULL;
	int r = call(ctx, &reply, "GET", route, name);

	if (r < 0)
		return r;
	return key ? list_from_json(ctx, layout, json_object_get(reply, key), out)
		   : object_from_json(ctx, layout, reply, out);
}
