/* Tables with a row for each command: vendors', MediaTek's, ESP-IDF's, and plain pairs. */
#include "base/text.h"
#include "forms.h"
#include "table.h"

#include <string.h>

#define WAIT_MARKERS "regflag_delay, regflag_mdelay, regflag_delay_ms, delay, delay_ms, cmd_delay"
#define FIELDS_MAX 6
#define FLAG_WAIT 0x80
#define FLAG_END 0xff
#define FLAG_WAIT_MS 100
#define ADDRESS_MAX 0xffef /* those above are the usual markers */
/* With more rows at odds with their length, that field is probably something else. */
#define SHORTENED_MAX 3

/* A row's role for each field: c command, d data, l length, f length with flags, w wait, v value.
 */
static const struct layout {
	const char *macro;
	const char *shape; /* n for a number, d for data in braces */
	const char *roles, *form;
} layouts[] = {
	{ NULL, "nnd", "cld", "vendor table" },
	{ NULL, "ndnn", "cdlw", "ESP-IDF table" },
	{ NULL, "ndn", "cdf", "ESP-IDF flag table" },
	{ NULL, "nn", "cv", "pair table" },
	{ "ESP_PANEL_LCD_CMD_WITH_8BIT_PARAM", "nnd", "wcd", "ESP-IDF table" },
	{ "ESP_PANEL_LCD_CMD_WITH_NONE_PARAM", "nn", "wc", "ESP-IDF table" },
	{ 0 },
};

static const struct designator {
	const char *name; /* or several */
	char role;
} designators[] = {
	{ "cmd, command, reg, addr, address", 'c' },
	{ "data, params, parameters, para_list, args", 'd' },
	{ "len, length, size, count, data_len, data_bytes, data_size", 'l' },
	{ "delay_ms, wait_ms", 'w' },
	{ "val, value", 'v' },
	{ 0 },
};

struct row {
	const struct token *start, *next;
	const char *form; /* NULL if the layout is not known */
	char shape[FIELDS_MAX + 1], roles[FIELDS_MAX + 1];
	struct table fields[FIELDS_MAX];
};

struct reader {
	const struct input *input;
	struct list *list;
	bool is_wide, has_assumed;
	unsigned int shortened;
};

static bool is_among(const struct token *token, const char *names)
{
	char name[32] = "";

	for (size_t i = 0; token->length < sizeof(name) && i < token->length; i++)
		name[i] = (char)(token->text[i] >= 'A' && token->text[i] <= 'Z'
					 ? token->text[i] - 'A' + 'a'
					 : token->text[i]);
	return token->kind == TOKEN_NAME && *name && text_in_list(names, name);
}

static char take_designator(const struct token **at)
{
	const struct token *name = *at + 1;

	if (!token_is(*at, ".") || name->kind != TOKEN_NAME || !token_is(name + 1, "="))
		return '?';
	*at += 3;
	FOR_EACH(designator, designators)
		if (is_among(name, designator->name))
			return designator->role;
	return '?';
}

/* Narrows a field to what its braces hold, if it is data. */
static bool narrow_to_data(struct table *field)
{
	const struct token *at = field->first;

	if (token_is(at, "NULL") || token_is(at, "nullptr")) {
		field->first++;
		return true;
	}
	/* Only an array of bytes is sent as it is written. */
	if (token_is(at, "(") && at->span) {
		const struct token *type = at + 1;

		token_take(&type, "const");
		token_take(&type, "unsigned");
		if (!is_among(type, "uint8_t, u8, char"))
			return false;
		at = table_skip(at);
	}
	if (!token_is(at, "{") || !at->span || table_skip(at) != field->end)
		return false;
	field->first = at + 1;
	field->end--;
	return true;
}

static const struct layout *find_layout(const struct token *macro, const char *shape)
{
	for (const struct layout *layout = layouts; layout->shape; layout++)
		if ((macro ? layout->macro && token_is(macro, layout->macro) : !layout->macro) &&
		    (!shape || strcmp(layout->shape, shape) == 0))
			return layout;
	return NULL;
}

static bool are_roles_sound(const struct row *row)
{
	for (size_t i = 0; row->roles[i]; i++)
		if (row->roles[i] == '?' || strchr(row->roles + i + 1, row->roles[i]) ||
		    (row->roles[i] == 'd') != (row->shape[i] == 'd'))
			return false;
	/* Data with no length may have one that is implied, or zero. */
	return strchr(row->roles, 'c') && (strchr(row->roles, 'l') || !strchr(row->roles, 'd')) &&
	       !(strchr(row->roles, 'v') && strchr(row->roles, 'l'));
}

/* Whether there are fields in brackets here, of whatever layout. */
static bool split_row(const struct input *input, const struct token *start, struct row *row)
{
	const struct token *macro = start->kind == TOKEN_NAME ? start : NULL;
	const struct token *open = macro ? start + 1 : start, *at = open + 1;
	const struct layout *layout;
	size_t count = 0;

	if (!open->span || (macro ? !find_layout(macro, NULL) : !token_is(open, "{")))
		return false;
	*row = (struct row){ start, table_skip(open) };
	for (; at < row->next - 1 && count < FIELDS_MAX; count++) {
		struct table *field = &row->fields[count];

		row->roles[count] = take_designator(&at);
		*field = (struct table){ input, .first = at };
		while (at < row->next - 1 && !token_is(at, ","))
			at = table_skip(at);
		field->end = at;
		row->shape[count] = narrow_to_data(field) ? 'd' : 'n';
		token_take(&at, ",");
	}
	layout = find_layout(macro, row->shape);
	if (token_is(open + 1, ".")) {
		row->form = are_roles_sound(row) ? "designated table" : NULL;
	} else if (layout) {
		row->form = layout->form;
		memcpy(row->roles, layout->roles, count);
	}
	return true;
}

static const struct table *find_field(const struct row *row, char role)
{
	const char *found = strchr(row->roles, role);

	return found ? &row->fields[found - row->roles] : NULL;
}

static uint32_t read_field(struct reader *reader, const struct row *row, char role, uint32_t max)
{
	const struct table *field = find_field(row, role);
	const struct token *at = field ? field->first : NULL;

	return field ? table_read_number(field, reader->list, &at, max) : 0;
}

/* Whether it holds nothing but a dummy. */
static bool is_empty(const struct input *input, const struct table *data)
{
	const struct token *at = data ? data->first : NULL;
	uint32_t zero;

	return !data || at == data->end ||
	       (constant_read_whole(input, &at, 0, &zero) && at == data->end);
}

static bool is_last(const struct token *token)
{
	token_take(&token, ",");
	return token->kind == TOKEN_END || token_is(token, "}");
}

/* A name in place of the command, as MediaTek's REGFLAG_DELAY. */
static bool read_marker(struct reader *reader, const struct row *row)
{
	const struct token *name = find_field(row, 'c')->first;
	bool is_us = is_among(name, "regflag_udelay, regflag_delay_us, delay_us");

	if (token_contains(name, "END_OF_TABLE") || is_among(name, "end, regflag_end, table_end")) {
		if (!is_last(row->next))
			list_refuse(reader->list, name, "the table goes on after its end mark");
	} else if (is_us || is_among(name, WAIT_MARKERS)) {
		uint32_t time =
			read_field(reader, row, find_field(row, 'v') ? 'v' : 'l', UINT32_MAX);

		if (time == 0 || !is_empty(reader->input, find_field(row, 'd')) ||
		    read_field(reader, row, 'w', UINT32_MAX))
			list_refuse(reader->list, name, "it is not clear how long this row waits");
		list_add_wait(reader->list, name, is_us ? time / 1000.0 : time);
	} else if (token_contains(name, "FLAG") || token_contains(name, "DELAY") ||
		   token_contains(name, "WAIT") || token_contains(name, "_END")) {
		list_refuse(
			reader->list, name,
			"this name may be a marker or a register; write DELAY, END or the register's number");
	} else {
		return false;
	}
	return true;
}

static void add_command(struct reader *reader, const struct row *row)
{
	static const char *const markers[] = { "REGFLAG_DELAY", "REGFLAG_UDELAY",
					       "REGFLAG_END_OF_TABLE" };
	const struct token *at = find_field(row, 'c')->first;
	uint32_t command = read_field(reader, row, 'c', ADDRESS_MAX);

	for (size_t i = 0; i < ARRAY_SIZE(markers); i++) {
		const json_t *marker = json_object_get(reader->input->constants, markers[i]);

		if (json_is_integer(marker) && json_integer_value(marker) == command)
			list_refuse(reader->list, at, "command %02X is also this file's %s",
				    command, markers[i]);
	}
	if (reader->list->count == 0)
		reader->is_wide = command > UINT8_MAX;
	if (reader->is_wide && command <= UINT8_MAX && at->length < strlen("0x0000"))
		list_refuse(reader->list, at, "this is a command among 16-bit addresses");
	list_add_command(reader->list, at, command, reader->is_wide);
}

/* The declared length is what is sent. */
static void add_data(struct reader *reader, const struct row *row, uint32_t length)
{
	const struct table *data = find_field(row, 'd');
	bool is_declared = find_field(row, 'l') || find_field(row, 'f');
	struct list *list = reader->list;
	uint32_t held = 0;

	for (const struct token *at = data ? data->first : NULL;
	     at && at < data->end && !list->refusal; held++) {
		uint32_t byte = table_read_number(data, list, &at, UINT8_MAX);

		if (held < length || !is_declared)
			list_add_data(list, row->start, byte);
	}
	if (!is_declared || held == length || (length == 0 && is_empty(reader->input, data)))
		return;
	if (held < length || ++reader->shortened > SHORTENED_MAX)
		list_refuse(list, row->start, "this row declares %u parameters and holds %u",
			    length, held);
	else
		list_remark(list, row->start,
			    "this row holds %u parameters but declares %u, and only those are sent",
			    held, length);
}

static void add_pair(struct reader *reader, const struct row *row)
{
	const struct token *at = find_field(row, 'v')->first;
	uint32_t command = read_field(reader, row, 'c', UINT16_MAX);
	uint32_t value = read_field(reader, row, 'v', UINT16_MAX);

	if (at->kind == TOKEN_NUMBER && !table_is_hex(at) && value > 9)
		list_refuse(reader->list, at,
			    "a decimal value may be a wait; write it in hex, or as {DELAY, MS}");
	if (is_last(row->next) && command == value && (value == 0 || value == UINT8_MAX))
		list_refuse(reader->list, at,
			    "this pair may only mark the end; if so, leave it out with --lines");
	if (reader->list->count == 0)
		list_remark(
			reader->list, at,
			"the code that sends a pair table may add commands and waits of its own");
	add_command(reader, row);
	list_add_data(reader->list, at, value);
}

static void add_row(struct reader *reader, const struct row *row)
{
	uint32_t flags = read_field(reader, row, 'f', UINT8_MAX);
	struct list *list = reader->list;

	if (read_marker(reader, row))
		return;
	if (flags == FLAG_END) {
		if (!is_last(row->next))
			list_refuse(list, row->start, "the table goes on after its end mark");
		return;
	}
	if (find_field(row, 'v')) {
		add_pair(reader, row);
	} else {
		add_command(reader, row);
		add_data(reader, row,
			 read_field(reader, row, 'l', UINT8_MAX) | (flags & ~FLAG_WAIT));
	}
	list_add_wait(list, row->start, read_field(reader, row, 'w', UINT32_MAX));
	if (!(flags & FLAG_WAIT))
		return;
	if (!reader->has_assumed)
		list_remark(
			list, row->start,
			"bit 7 of a length asks for a wait whose time is in the sender's code; %d ms is assumed",
			FLAG_WAIT_MS);
	reader->has_assumed = true;
	list_add_wait(list, row->start, FLAG_WAIT_MS);
}

/* Delay(120) between a vendor's rows. */
static bool take_wait(struct reader *reader, const struct token **at)
{
	const struct token *name = *at, *end = name + 1;
	bool is_us = is_among(name, "udelay, usleep, delay_us, delayus");
	double time;

	if (!is_us && !is_among(name, "delay, delayms, delay_ms, mdelay, msleep, lcd_delay"))
		return false;
	if (!token_take(&end, "(") || !constant_read(reader->input, &end, &time) ||
	    !token_take(&end, ")"))
		return false;
	list_add_wait(reader->list, name, is_us ? time / 1000 : time);
	*at = end;
	return true;
}

static void read_table(const struct table *table, struct lists *lists, const char *form)
{
	struct reader reader = { table->input, table_begin(table, lists, form) };
	struct row row;

	for (const struct token *at = table->first; at < table->end && !reader.list->refusal;) {
		if (token_take(&at, ",") || token_take(&at, ";") || take_wait(&reader, &at))
			continue;
		if (!split_row(table->input, at, &row) || !row.form ||
		    strcmp(row.form, form) != 0) {
			list_refuse(reader.list, at, "this is neither a row of this %s nor a wait",
				    form);
			return;
		}
		add_row(&reader, &row);
		at = row.next;
	}
}

static bool is_named_as_list(const struct token *name)
{
	return !token_contains(name, "gamma") && !token_contains(name, "font") &&
	       !token_contains(name, "pin") &&
	       (token_contains(name, "init") || token_contains(name, "reg") ||
		token_contains(name, "cmd") || token_contains(name, "command") ||
		token_contains(name, "seq"));
}

/* The form of a row that is unlike other data. A pair is so only with Sleep Out or a good name. */
static const char *telling_form(const struct input *input, const struct token *at,
				const struct token *name)
{
	const struct token *command;
	bool is_named = name && is_named_as_list(name);
	struct row row;

	if (!split_row(input, at, &row) || !row.form)
		return NULL;
	command = find_field(&row, 'c')->first;
	if (at->kind == TOKEN_NAME)
		return row.form;
	if (!find_field(&row, 'v'))
		return table_is_hex(command) || (is_named && command->kind == TOKEN_NAME &&
						 strchr(row.shape, 'd') &&
						 find_field(&row, 'd')->first->kind == TOKEN_NUMBER)
			       ? row.form
			       : NULL;
	if (!table_is_hex(command) || !table_is_hex(find_field(&row, 'v')->first))
		return NULL;
	return is_named || (token_is(command, "0x11") && token_is(command + 2, "0x00")) ||
			       (!name && at == input->tokens)
		       ? row.form
		       : NULL;
}

static const char *table_form(const struct table *table)
{
	for (const struct token *at = table->first; at < table->end; at = table_skip(at)) {
		const char *form =
			token_is(at - 1, "=") ? NULL : telling_form(table->input, at, table->name);

		if (form)
			return form;
	}
	return NULL;
}

static bool may_be_step(const struct token *token)
{
	return (table_is_hex(token) && token->length > 2) || token_contains(token, "delay") ||
	       token_contains(token, "sleep") || token_contains(token, "wait") ||
	       token_is(token, "{");
}

/*
 * Rows with no braces around them have prose before and after. The list runs from the first line
 * that begins like a row to the last that may hold a step, so that no damaged row is left out.
 */
static struct table bare_table(const struct input *input, const struct token *from,
			       const struct token *row)
{
	struct table table = { input, NULL, NULL, row, row + 1 };

	for (const struct token *at = from; at < table.first; at++)
		if (at->starts_line &&
		    (table_is_hex(at) || (token_is(at, "{") && at[1].line == at->line)))
			table.first = at;
	for (const struct token *at = row; at->kind != TOKEN_END; at = table_skip(at)) {
		if (token_is(at, "}") && token_is(at + 1, ";"))
			break;
		if (may_be_step(at) || at[at->span].line == table.end[-1].line ||
		    (token_is(at, "(") && at[1].kind == TOKEN_NUMBER))
			table.end = table_skip(at);
	}
	return table;
}

void form_rows_find(const struct input *input, struct lists *lists)
{
	const struct token *from = input->tokens;

	for (const struct token *at = from; at->kind != TOKEN_END; at++) {
		bool is_assigned = at > input->tokens && token_is(at - 1, "=");
		const char *form = is_assigned ? NULL : telling_form(input, at, NULL);
		struct table table;

		if (form) {
			table = bare_table(input, from, at);
		} else if (token_is(at, "{")) {
			table = table_at(input, at);
			form = table_form(&table);
		}
		if (!form)
			continue;
		read_table(&table, lists, form);
		from = table.end;
		at = table.end - 1;
	}
}
