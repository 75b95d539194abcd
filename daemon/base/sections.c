#include "base/sections.h"

#include "base/text.h"
#include "base/typed.h"

#include <ctype.h>
#include <string.h>

struct parser {
	const char *path;
	unsigned int line;
	struct section **last_section;
	struct entry **last_entry;
};

static void cut_comment(char *text, char sign)
{
	for (; *text; text++)
		if (isblank((unsigned char)text[0]) && text[1] == sign)
			text[1] = '\0';
}

static void add_section(struct parser *parser, char *name)
{
	struct section *section = xcalloc(1, sizeof(*section));

	name[strcspn(name, "]")] = '\0';
	*section = (struct section){ .path = parser->path,
				     .line = parser->line,
				     .name = xstrdup(text_trim(name)) };
	*parser->last_section = section;
	parser->last_section = &section->next;
	parser->last_entry = &section->entries;
}

/* Takes off quotes, and a comment that starts with '#'. NULL if a quote is not closed. */
static char *clean_value(char *value)
{
	bool quoted = *value == '"' || *value == '\'';
	char *end = quoted ? strchr(value + 1, *value) : NULL;
	const char *after = end ? end + 1 + strspn(end + 1, " \t") : NULL;

	if (quoted && !end)
		return NULL;
	if (after && (!*after || *after == '#')) {
		*end = '\0';
		return value + 1;
	}
	cut_comment(value, '#');
	return text_trim(value);
}

static bool is_page_of_register(const char *line, const char *colon)
{
	return colon - line >= 2 && (colon - line == 2 || colon[-3] == '.') &&
	       isxdigit((unsigned char)colon[-2]) && isxdigit((unsigned char)colon[-1]) &&
	       isxdigit((unsigned char)colon[1]);
}

static int read_line(struct parser *parser, char *line, const struct syntax *syntax,
		     struct error *error)
{
	size_t length = strlen(line);
	char *sign, *value;
	struct entry *entry;
	bool was_cut;

	cut_comment(line, ';');
	was_cut = strlen(line) < length;
	if (*line == '[' && strchr(line, ']')) {
		add_section(parser, line + 1);
		return 0;
	}
	sign = line + strcspn(line, "=:");
	if (*sign == ':' && is_page_of_register(line, sign))
		sign += 1 + strcspn(sign + 1, "=:");
	if (!*sign || *line == '[')
		return error_set(
			error, EINVAL,
			"cannot read this line; allowed: [section], key = value, ; comment");
	*sign = '\0';
	line = text_trim(line);
	value = clean_value(text_trim(sign + 1));
	if (!parser->last_entry)
		return error_set(error, EINVAL, "%.80s: stands before any section; allowed: %s",
				 line, syntax->sections);
	if (!value)
		return error_set(
			error, EINVAL,
			"%.80s: the quote is not closed; a value cannot hold a semicolon after a space",
			line);
	entry = xcalloc(1, sizeof(*entry));
	*entry = (struct entry){ .line = parser->line,
				 .key = xstrdup(text_lower(line)),
				 .value = xstrdup(value),
				 .ends_at_semicolon = was_cut };
	*parser->last_entry = entry;
	parser->last_entry = &entry->next;
	return 0;
}

char *sections_take_line(char **rest)
{
	char *line = *rest;
	size_t length = strcspn(line, "\r\n");

	*rest = line + length + (line[length] == '\r');
	*rest += **rest == '\n';
	line[length] = '\0';
	return line;
}

int sections_parse(const char *path, const char *text, const struct syntax *syntax,
		   struct section **sections, struct error *error)
{
	struct parser parser = { .path = path, .last_section = sections };
	_free_ char *copy = xstrdup(text);
	int r = 0;

	*sections = NULL;
	for (char *rest = copy; *rest && r == 0;) {
		char *line = sections_take_line(&rest);

		line += strspn(line, " \t\f\v");
		parser.line++;
		if (!*line || *line == '#' || *line == ';')
			continue;
		r = strlen(line) > syntax->line_max
			    ? error_set(error, EINVAL, "the line is too long; allowed: %zu bytes",
					syntax->line_max)
			    : read_line(&parser, line, syntax, error);
	}
	if (r < 0)
		error_prefix(error, "%s:%u", path, parser.line);
	return r;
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

int section_blame_entry(const struct section *section, const struct entry *entry,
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
		return section_blame_entry(section, entry, error);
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
			return section_blame_entry(section, entry, error);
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
		return section_blame_entry(section, entry, error);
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
