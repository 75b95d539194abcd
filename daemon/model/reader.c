#include "model/reader.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

void reader_finish(struct reader *reader)
{
	free(reader->known);
}

void reader_blame(struct reader *reader)
{
	if (reader->entry)
		section_blame_entry(reader->section, reader->entry, reader->error);
	else
		section_blame(reader->section, NULL, reader->error);
}

bool reader_check(struct reader *reader, int result)
{
	if (result < 0)
		reader_blame(reader);
	return reader_ok(reader);
}

const char *reader_next(struct reader *reader, const char *key)
{
	struct entry *entry = !key && reader->entry ? reader->entry : reader->section->entries;

	if (key && !(reader->known && text_in_list(reader->known, key)))
		names_add(&reader->known, key);
	while (entry && (entry->used || (key && strcmp(entry->key, key) != 0)))
		entry = entry->next;
	reader->entry = entry;
	if (!entry)
		return NULL;
	entry->used = true;
	if (!*entry->value)
		reader_fail(reader, "has no value");
	if (!text_is_clean(entry->value, "\t"))
		reader_fail(reader, "this is not UTF-8, or holds a control character");
	return reader_ok(reader) ? entry->value : NULL;
}

const char *reader_text(struct reader *reader, const char *key)
{
	const char *value = reader_next(reader, key);
	struct entry *first = reader->entry;

	if (value && reader_next(reader, key))
		reader_fail(reader, "already given on line %u", first->line);
	reader->entry = first;
	return reader_ok(reader) ? value : NULL;
}

double reader_number(struct reader *reader, const char *key, const char *unit, double min,
		     double max, double otherwise)
{
	const char *value = reader_text(reader, key);
	double number = otherwise;

	if (value &&
	    !reader_check(reader, value_to_quantity(value, unit, min, max, &number, reader->error)))
		return otherwise;
	return number;
}

int reader_whole(struct reader *reader, const char *key, int min, int max, int otherwise)
{
	double number = reader_number(reader, key, "", min, max, otherwise);

	if (number != trunc(number))
		reader_fail(reader, "%g is not a whole number", number);
	return (int)number;
}

bool reader_flag(struct reader *reader, const char *key, bool otherwise)
{
	const char *value = reader_text(reader, key);

	if (value)
		reader_check(reader, value_to_flag(value, &otherwise, reader->error));
	return otherwise;
}

char *list_take(char **rest)
{
	return *rest ? text_trim(strsep(rest, ",")) : NULL;
}

int reader_choose(struct reader *reader, const char *word, const char *choices)
{
	_free_ char *copy = xstrdup(choices);
	char *rest = copy;

	for (int place = 0; rest; place++)
		if (strcasecmp(list_take(&rest), word) == 0)
			return place;
	reader_fail(reader, "\"%.80s\" is refused; allowed: %s", word, choices);
	return -1;
}

int reader_choice(struct reader *reader, const char *key, const char *choices, int otherwise)
{
	const char *value = reader_text(reader, key);
	int place = value ? reader_choose(reader, value, choices) : -1;

	return place < 0 ? otherwise : place;
}

void reader_end(struct reader *reader, const char *required)
{
	_free_ char *copy = required ? xstrdup(required) : NULL;

	reader->entry = NULL;
	if (reader_ok(reader))
		section_check_unused(reader->section, NULL, reader->known, reader->error);
	for (char *rest = copy, *key; (key = list_take(&rest));)
		if (!section_has(reader->section, key))
			reader_fail(reader, "%s is missing", key);
}
