/* The init_sequence of ESPHome's displays. No message quotes the file, which may hold passwords. */
#include "forms.h"

#include "base/text.h"

#include <string.h>
#include <yaml.h>

#define FORM "ESPHome YAML"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"
#define VALUE_SIZE 64
/* libyaml's time grows with the square of the depth, and of the anchors. */
#define DEPTH_MAX 64
#define ANCHORS_MAX 4096
#define EVENTS_MAX 1000000
/* Aliases let a small file stand for a huge one. */
#define VISITS_MAX 2000000
#define MERGES_MAX 8

#define AT_MARK(mark) AT_LINE((uint32_t)(mark).line + 1)
#define AT_NODE(node) AT_MARK((node)->start_mark)

struct yaml {
	const struct input *input;
	struct lists *lists;
	yaml_document_t document;
	json_t *substitutions;
	size_t visits;
	bool has_substituted;
	const yaml_node_t *unread; /* a merge or a repeated key that leaves a look-up in doubt */
};

static const yaml_node_t *node_at(struct yaml *yaml, int index)
{
	yaml->visits++;
	return yaml_document_get_node(&yaml->document, index);
}

/* A tag such as !include or !secret makes it something else. */
static bool node_is(const yaml_node_t *node, yaml_node_type_t type)
{
	const char *tag = type == YAML_SCALAR_NODE    ? YAML_DEFAULT_SCALAR_TAG
			  : type == YAML_MAPPING_NODE ? YAML_DEFAULT_MAPPING_TAG
						      : YAML_DEFAULT_SEQUENCE_TAG;

	return node && node->type == type && strcmp((const char *)node->tag, tag) == 0;
}

static const char *node_text(const yaml_node_t *node)
{
	if (!node_is(node, YAML_SCALAR_NODE) || node->data.scalar.length >= VALUE_SIZE ||
	    memchr(node->data.scalar.value, 0, node->data.scalar.length))
		return NULL;
	return (const char *)node->data.scalar.value;
}

/* Like ESPHome, it takes anything else for a list of one. NULL past the end. */
static const yaml_node_t *node_item(struct yaml *yaml, const yaml_node_t *node, size_t index)
{
	if (!node || !node_is(node, YAML_SEQUENCE_NODE))
		return index == 0 ? node : NULL;
	if (index >= (size_t)(node->data.sequence.items.top - node->data.sequence.items.start))
		return NULL;
	return node_at(yaml, node->data.sequence.items.start[index]);
}

static const yaml_node_t *look_up(struct yaml *yaml, const yaml_node_t *map, const char *key,
				  int depth)
{
	const yaml_node_t *value = NULL, *merges = NULL, *merge;

	if (!node_is(map, YAML_MAPPING_NODE) || depth > MERGES_MAX || yaml->visits > VISITS_MAX) {
		yaml->unread = map;
		return NULL;
	}
	for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start;
	     pair < map->data.mapping.pairs.top; pair++) {
		const yaml_node_t *name = node_at(yaml, pair->key);
		const char *text = node_text(name) ?: "";
		const yaml_node_t **found = !strcmp(text, key)	  ? &value
					    : !strcmp(text, "<<") ? &merges
								  : NULL;

		if (found && *found)
			yaml->unread = name;
		if (found)
			*found = node_at(yaml, pair->value);
	}
	for (size_t i = 0;
	     !value && yaml->visits <= VISITS_MAX && (merge = node_item(yaml, merges, i)); i++)
		value = look_up(yaml, merge, key, depth + 1);
	return value;
}

static void collect_substitutions(struct yaml *yaml, const yaml_node_t *map)
{
	if (!node_is(map, YAML_MAPPING_NODE))
		return;
	for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start;
	     pair < map->data.mapping.pairs.top; pair++)
		json_object_set_new(yaml->substitutions, node_text(node_at(yaml, pair->key)) ?: "",
				    json_string(node_text(node_at(yaml, pair->value)) ?: "$"));
}

/* A scalar with $name and ${name} filled in from the file. It refuses the list for anything else.
 */
static bool read_value(struct yaml *yaml, struct list *list, const yaml_node_t *node,
		       char value[VALUE_SIZE])
{
	const char *text = node_text(node);
	size_t size = 0;

	*value = '\0';
	if (!text) {
		list_refuse(
			list, AT_NODE(node), "%s",
			*node->tag == '!'
				? "a tag such as !include or !secret is not followed; write the value in its place"
				: "a number, a name or a delay should come here");
		return false;
	}
	while (*text) {
		const char *part = text;
		size_t length = strcspn(text, "$");

		text += length;
		if (length == 0) {
			bool is_braced = text[1] == '{';
			const char *name = text + 1 + is_braced;

			length = strspn(name, NAME_CHARACTERS);
			part = json_string_value(
				json_object_getn(yaml->substitutions, name, length));
			if (!part || strchr(part, '$') || (is_braced && name[length] != '}'))
				break;
			text = name + length + is_braced;
			length = strlen(part);
			yaml->has_substituted = true;
		}
		if (size + length >= VALUE_SIZE) {
			text = "$";
			break;
		}
		memcpy(value + size, part, length);
		size += length;
		value[size] = '\0';
	}
	if (*text)
		list_refuse(
			list, AT_NODE(node),
			"the file gives this substitution no plain value; write the value in its place");
	return !*text;
}

static void read_delay(struct list *list, const yaml_node_t *node, char *time)
{
	char *unit = time + strspn(time, " 0123456789.");
	double scale = !strcasecmp(unit, "ms") ? 1 : !strcasecmp(unit, "s") ? 1000 : 0, number;

	*unit = '\0';
	if (scale > 0 && text_to_double(text_trim(time), &number))
		list_add_wait(list, AT_NODE(node), number * scale);
	else
		list_refuse(list, AT_NODE(node), "a delay takes a time in ms or s, as 120ms");
}

static void read_command(struct yaml *yaml, struct list *list, const yaml_node_t *row)
{
	const yaml_node_t *node;
	char value[VALUE_SIZE];
	uint32_t number;

	if (!node_item(yaml, row, 0))
		list_refuse(list, AT_NODE(row), "this command has no number");
	for (size_t i = 0; !list->refusal && (node = node_item(yaml, row, i)); i++) {
		if (!read_value(yaml, list, node, value))
			return;
		if (!word_to_whole(value, &number) || number > UINT8_MAX)
			list_refuse(
				list, AT_NODE(node),
				"this is not a byte; allowed: 0x00 to 0xFF, or 0 to 255 with no zero in front");
		else if (i == 0)
			list_add_command(list, AT_NODE(node), number, false);
		else
			list_add_data(list, AT_NODE(node), number);
	}
}

static void read_sequence(struct yaml *yaml, struct list *list, const yaml_node_t *sequence,
			  const char *platform)
{
	const yaml_node_t *item;
	char value[VALUE_SIZE];
	uint32_t number;

	for (size_t i = 0; !list->refusal && (item = node_item(yaml, sequence, i)); i++) {
		bool is_row = node_is(item, YAML_SEQUENCE_NODE);

		if (yaml->visits > VISITS_MAX)
			list_refuse(list, AT_NODE(item), "the file's aliases stand for too much");
		if (!is_row && !read_value(yaml, list, item, value))
			return;
		if (!is_row && strncasecmp(value, "delay ", 6) == 0)
			read_delay(list, item, value + 6);
		else if (is_row || text_after(platform, "mipi_") || !word_to_whole(value, &number))
			read_command(yaml, list, item);
		else
			list_refuse(
				list, AT_NODE(item),
				"a bare number names a list that is built into ESPHome, which the file does not hold; write that list's commands in its place, from ESPHome's st7701s/init_sequences.py, or bring the maker's list");
	}
}

static void remark_on_additions(struct list *list, const yaml_node_t *display, const char *platform)
{
	const char *added = "commands of its own, such as 36, 3A, 11 and 29,";

	if (strcmp(platform, "st7701s") == 0)
		added = "C7, 36, 20 or 21, 11 and 29";
	else if (strcmp(platform, "mipi_rgb") == 0)
		added = "3A, 36, 20 or 21, 11 and 29";
	list_remark(
		list, AT_NODE(display),
		"ESPHome sends %s after this list, by keys such as color_order, invert_colors and transform; they are not imported, so check the colours and the orientation",
		added);
}

static void read_display(struct yaml *yaml, const yaml_node_t *display)
{
	const yaml_node_t *sequence, *platform_node, *model_node, *id;
	char platform[VALUE_SIZE] = "", model[VALUE_SIZE] = "custom";
	struct token name = { 0 };
	struct list *list;

	if (display->start_mark.line >= yaml->input->last_line ||
	    display->end_mark.line + (display->end_mark.column > display->start_mark.column) <
		    yaml->input->first_line)
		return;
	id = look_up(yaml, display, "id", 0);
	name.text = node_text(id) ?: "";
	name.length = (uint32_t)strspn(name.text, NAME_CHARACTERS);
	list = list_begin(yaml->lists, FORM, name.length ? &name : NULL, AT_NODE(display));

	yaml->unread = NULL;
	yaml->has_substituted = false;
	sequence = look_up(yaml, display, "init_sequence", 0);
	platform_node = look_up(yaml, display, "platform", 0);
	model_node = look_up(yaml, display, "model", 0);
	if (yaml->unread)
		list_refuse(
			list, AT_NODE(yaml->unread),
			"the display has a key twice, or a part that is not written out here; bring it with each key in its place");
	if (id && *id->tag == '!')
		list_refuse(
			list, AT_NODE(id),
			"this only changes a display of another file; bring the display as a whole, as `esphome config` prints it");
	if (platform_node)
		read_value(yaml, list, platform_node, platform);
	if (model_node)
		read_value(yaml, list, model_node, model);
	if (strcasecmp(model, "custom") != 0 || (!sequence && strcmp(platform, "st7701s") == 0))
		list_refuse(
			list, AT_NODE(model_node ?: display),
			"the display %s a list that is built into ESPHome, which the file does not hold; bring the maker's list, or write ESPHome's out under init_sequence with model: CUSTOM",
			sequence ? "only adds to" : "uses");
	if (!sequence)
		return;

	read_sequence(yaml, list, sequence, platform);
	if (look_up(yaml, display, "dc_pin", 0))
		list->framing = "8-bit";
	else if (strcmp(platform, "st7701s") == 0 || strcmp(platform, "mipi_rgb") == 0)
		list->framing = "9-bit";
	remark_on_additions(list, display, platform);
	if (yaml->has_substituted)
		list_remark(
			list, AT_NODE(display),
			"substitutions have this file's values, which another file may override");
}

static void read_document(struct yaml *yaml)
{
	const yaml_node_t *root = yaml_document_get_root_node(&yaml->document), *display;
	const yaml_node_t *displays = look_up(yaml, root, "display", 0);
	const yaml_node_t *first = node_item(yaml, root, 0);

	collect_substitutions(yaml, look_up(yaml, root, "defaults", 0));
	collect_substitutions(yaml, look_up(yaml, root, "substitutions", 0));
	/* What is pasted may be a display alone, or only the items of its list. */
	if (first && first != root && first->type != YAML_MAPPING_NODE) {
		struct list *list = list_begin(yaml->lists, FORM, NULL, AT_NODE(root));

		read_sequence(yaml, list, root, "");
		remark_on_additions(list, root, "");
	} else {
		for (size_t i = 0;
		     i <= LISTS_MAX && (display = node_item(yaml, displays ?: root, i)); i++)
			read_display(yaml, display);
	}
	/* A line's number says too little where aliases are, so lines choose whole lists. */
	for (struct list *list = yaml->lists->first; list; list = list->next)
		if (list->count && (list->steps[0].line < yaml->input->first_line ||
				    list->last_line > yaml->input->last_line))
			list_refuse(list, AT_LINE(list->first_line),
				    "in YAML, --lines must take in the whole list, up to line %u",
				    list->last_line);
}

static void parser_open(yaml_parser_t *parser, const char *text)
{
	if (!yaml_parser_initialize(parser))
		abort();
	yaml_parser_set_input_string(parser, (const unsigned char *)text, strlen(text));
}

/* libyaml's own texts are constants. */
static const char *parser_problem(const yaml_parser_t *parser, const char *text, unsigned int *line)
{
	*line = (unsigned int)parser->problem_mark.line + 1;
	for (size_t i = 0; parser->error == YAML_READER_ERROR && i < parser->problem_offset; i++)
		*line += text[i] == '\n';
	return parser->problem ?: "out of memory";
}

static bool has_anchor(const yaml_event_t *event)
{
	return event->type == YAML_ALIAS_EVENT ||
	       (event->type == YAML_SCALAR_EVENT && event->data.scalar.anchor) ||
	       (event->type == YAML_SEQUENCE_START_EVENT && event->data.sequence_start.anchor) ||
	       (event->type == YAML_MAPPING_START_EVENT && event->data.mapping_start.anchor);
}

/* Why it is not to be loaded, or NULL. */
static const char *check_bounds(const char *text, unsigned int *line)
{
	size_t depth = 0, anchors = 0, events = 0, documents = 0;
	const char *problem = strstr(text, "%TAG") ? "it has a %TAG directive" : NULL;
	yaml_event_type_t type = YAML_NO_EVENT;
	yaml_parser_t parser;
	yaml_event_t event;

	parser_open(&parser, text);
	while (!problem && type != YAML_STREAM_END_EVENT) {
		if (!yaml_parser_parse(&parser, &event)) {
			problem = parser_problem(&parser, text, line);
			break;
		}
		type = event.type;
		*line = (unsigned int)event.start_mark.line + 1;
		depth += type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT;
		depth -= type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT;
		documents += type == YAML_DOCUMENT_START_EVENT;
		anchors += has_anchor(&event);
		yaml_event_delete(&event);
		if (depth > DEPTH_MAX)
			problem = "it is nested too deeply";
		else if (anchors > ANCHORS_MAX)
			problem = "it has too many anchors and aliases";
		else if (++events > EVENTS_MAX)
			problem = "it has too many values";
		else if (documents > 1)
			problem = "a second document begins";
	}
	yaml_parser_delete(&parser);
	return problem;
}

static const char *load(const char *text, yaml_document_t *document, unsigned int *line)
{
	const char *problem = check_bounds(text, line);
	yaml_parser_t parser;

	if (problem)
		return problem;
	parser_open(&parser, text);
	if (!yaml_parser_load(&parser, document))
		problem = parser_problem(&parser, text, line);
	yaml_parser_delete(&parser);
	return problem;
}

static bool has_line(const char *text, const char *start)
{
	for (; text; text = strchr(text, '\n')) {
		text += strspn(text, " \n");
		if (text_after(text, start))
			return true;
	}
	return false;
}

bool form_esphome_find(const struct input *input, struct lists *lists)
{
	const char *text = input->text, *problem;
	bool has_key = has_line(text, "init_sequence:"), has_rows = has_line(text, "- [");
	bool is_certain = (has_key && has_rows) ||
			  ((has_key || has_line(text, "display:")) &&
			   (has_line(text, "- platform:") || has_line(text, "platform:")));
	struct yaml yaml = { input, lists };
	unsigned int line = 1;

	if (!is_certain && !has_key && !has_line(text, "- [0x"))
		return false;
	problem = load(text, &yaml.document, &line);
	if (problem && is_certain)
		list_refuse(list_begin(lists, FORM, NULL, AT_LINE(line)), AT_LINE(line),
			    "the YAML cannot be read: %s; mend it, or bring the display alone",
			    problem);
	if (problem)
		return is_certain;
	/* Other languages may happen to be one long scalar. */
	if (yaml.document.nodes.top - yaml.document.nodes.start > 1) {
		is_certain = true;
		yaml.substitutions = json_object();
		read_document(&yaml);
		json_decref(yaml.substitutions);
	}
	yaml_document_delete(&yaml.document);
	return is_certain;
}
