#include "config/sections.h"

#include "base/text.h"
#include "base/typed.h"

#include <ctype.h>
#include <ini.h>
#include <string.h>

struct parser {
	const char *path, *rest;
	unsigned int line;
	struct section **last_section, *section;
	struct entry **last_entry;
	struct error *error;
};

static void lower(char *text)
{
	for (; *text; text++)
		*text = (char)tolower((unsigned char)*text);
}

/* inih reports neither a section without entries nor where a section begins. */
static void begin_section(struct parser *parser, const char *line)
{
	struct section *section = xcalloc(1, sizeof(*section));
	_free_ char *name = xstrdup(line + 1);

	name[strcspn(name, "]")] = '\0';
	*section = (struct section){ .path = parser->path,
				     .line = parser->line,
				     .name = xstrdup(text_trim(name)) };
	*parser->last_section = parser->section = section;
	parser->last_section = &section->next;
	parser->last_entry = &section->entries;
}

/* Drops indentation, which inih would take for the continuation of a value. */
static char *read_line(char *buffer, int size, void *data)
{
	struct parser *parser = data;
	const char *line = parser->rest + strspn(parser->rest, " \t");
	size_t length = strcspn(line, "\r\n");

	if (!*line || parser->error->code)
		return NULL;
	parser->line++;
	parser->rest = line + length + (line[length] == '\r');
	parser->rest += *parser->rest == '\n';
	if (*line == '#' || *line == ';')
		length = 0;
	if (length >= (size_t)size) {
		(void)error_set(parser->error, EINVAL,
				"%s:%u: the line is too long; allowed: %d bytes", parser->path,
				parser->line, size - 1);
		return NULL;
	}
	memcpy(buffer, line, length);
	buffer[length] = '\0';
	if (*buffer == '[')
		begin_section(parser, buffer);
	return buffer;
}

/* Takes off quotes, and a comment that starts with '#'; inih knows only those with ';'. */
static char *clean_value(const char *raw)
{
	_free_ char *copy = xstrdup(raw);
	char *end = *copy == '"' || *copy == '\'' ? strchr(copy + 1, *copy) : NULL;
	const char *after = end ? end + 1 + strspn(end + 1, " \t") : NULL;

	if (after && (!*after || *after == '#')) {
		*end = '\0';
		return xstrdup(copy + 1);
	}
	for (end = copy; *end; end++)
		if (isblank((unsigned char)end[0]) && end[1] == '#')
			end[1] = '\0';
	return xstrdup(text_trim(copy));
}

static int on_entry(void *data, const char *section, const char *key, const char *value)
{
	struct parser *parser = data;
	struct entry *entry;

	if (!parser->section) {
		(void)error_set(
			parser->error, EINVAL,
			"%s:%u: %.80s: stands before any section; allowed: [daemon], [panel NAME]",
			parser->path, parser->line, key);
		return 1;
	}
	/* inih has cut the value at any " ;" already, quoted or not. */
	if ((*value == '"' || *value == '\'') && !strchr(value + 1, *value)) {
		(void)error_set(
			parser->error, EINVAL,
			"%s:%u: %.80s: the quote is not closed; a value cannot hold a semicolon after a space",
			parser->path, parser->line, key);
		return 1;
	}
	entry = xcalloc(1, sizeof(*entry));
	*entry = (struct entry){ .line = parser->line,
				 .key = xstrdup(key),
				 .value = clean_value(value) };
	lower(entry->key);
	*parser->last_entry = entry;
	parser->last_entry = &entry->next;
	return 1;
}

int sections_parse(const char *path, const char *text, struct section **sections,
		   struct error *error)
{
	struct parser parser = {
		.path = path, .rest = text, .last_section = sections, .error = error
	};
	int bad_line;

	*sections = NULL;
	error->code = 0;
	bad_line = ini_parse_stream(read_line, &parser, on_entry, &parser);
	if (bad_line)
		return error_set(
			error, EINVAL,
			"%s:%d: cannot read this line; allowed: [section], key = value, ; comment",
			path, bad_line);
	return -error->code;
}

void sections_free(struct section *sections)
{
	while (sections) {
		struct section *section = sections;

		sections = section->next;
		while (section->entries) {
			struct entry *entry = section->entries;

			section->entries = entry->next;
			free(entry->key);
			free(entry->value);
			free(entry);
		}
		free(section->name);
		free(section);
	}
}

static int blame_entry(const struct section *section, const struct entry *entry,
		       struct error *error)
{
	error_prefix(error, "%s:%u: %.80s", section->path, entry->line, entry->key);
	return error_code(error, EINVAL);
}

static const struct entry *find_entry(const struct section *section, const char *key)
{
	for (const struct entry *entry = section->entries; key && entry; entry = entry->next)
		if (strcmp(entry->key, key) == 0)
			return entry;
	return NULL;
}

bool section_has(const struct section *section, const char *key)
{
	return find_entry(section, key) != NULL;
}

int section_blame(const struct section *section, const char *key, struct error *error)
{
	const struct entry *entry = find_entry(section, key);

	if (entry)
		return blame_entry(section, entry, error);
	error_prefix(error, "%s:%u: [%.80s]", section->path, section->line, section->name);
	return error_code(error, EINVAL);
}

int section_read_key(struct section *section, const struct key *key, void *target,
		     struct error *error)
{
	const struct entry *first = NULL;

	for (struct entry *entry = section->entries; entry; entry = entry->next) {
		int r;

		if (strcmp(entry->key, key->name) != 0)
			continue;
		entry->used = true;
		if (first && !key->repeats)
			r = error_set(error, EINVAL, "already given on line %u", first->line);
		else if (!*entry->value)
			r = error_set(error, EINVAL,
				      "has no value; leave the line out for the default");
		else
			r = key->parse(target, entry->value, error);
		if (r < 0)
			return blame_entry(section, entry, error);
		first = entry;
	}
	return 0;
}

int section_read_keys(struct section *section, const struct key *keys, void *target,
		      struct error *error)
{
	int r = 0;

	for (; keys->name && r == 0; keys++)
		r = section_read_key(section, keys, target, error);
	return r;
}

int section_check_unused(const struct section *section, const struct key *keys, const char *more,
			 struct error *error)
{
	for (const struct entry *entry = section->entries; entry; entry = entry->next) {
		_free_ char *names = NULL;

		if (entry->used)
			continue;
		FOR_EACH(key, keys)
			names_add(&names, key->name);
		if (more)
			names_add(&names, more);
		error_format(error, "unknown key");
		error_offer(error, entry->key, names);
		return blame_entry(section, entry, error);
	}
	return 0;
}

int value_to_flag(const char *value, bool *flag, struct error *error)
{
	if (!typed_flag(value, flag))
		return error_set(error, EINVAL, "\"%.80s\" is refused; allowed: yes, no", value);
	return 0;
}

int value_to_quantity(const char *value, const char *unit, double min, double max, double *number,
		      struct error *error)
{
	bool parsed = typed_quantity(value, unit, number);

	if (parsed && *number >= min && *number <= max)
		return 0;
	return error_set(error, EINVAL, "\"%.80s\" is %s%s; allowed: a number from %.10g to %.10g",
			 value, parsed || !*unit ? "refused" : "no number in ", parsed ? "" : unit,
			 min, max);
}

int value_to_number(const char *value, double min, double max, double *number, struct error *error)
{
	return value_to_quantity(value, "", min, max, number, error);
}

int value_to_time(const char *value, double min, double max, uint64_t unit_us, uint64_t *us,
		  struct error *error)
{
	double number;
	const char *unit = unit_us == SECONDS(1) ? "s" : unit_us == MS(1) ? "ms" : "us";
	int r = value_to_quantity(value, unit, min, max, &number, error);

	if (r == 0)
		*us = (uint64_t)(number * (double)unit_us);
	return r;
}
