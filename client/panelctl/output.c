#include "output.h"
#include "base/visible.h"

#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#define COLUMNS_MAX 12

struct table {
	size_t columns, count;
	struct cell {
		char *text;
		enum colour colour;
	} * cells;
};

static void *or_exit(void *pointer)
{
	if (!pointer) {
		fputs(PROGRAM_NAME ": out of memory\n", stderr);
		exit(EXIT_FAILURE);
	}
	return pointer;
}

static __attribute__((format(printf, 1, 0))) char *format_list(const char *format, va_list args)
{
	char *text;

	return or_exit(vasprintf(&text, format, args) < 0 ? NULL : text);
}

char *format_text(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = format_list(format, args);
	va_end(args);
	return text;
}

json_t *member(const json_t *json, const char *path)
{
	size_t length = strcspn(path, ".");
	json_t *value = json_object_getn(json, path, length);

	return path[length] ? member(value, path + length + 1) : value;
}

const char *member_text(const json_t *json, const char *path)
{
	const char *text = json_string_value(member(json, path));

	return text ? text : "";
}

char *value_text(const json_t *value)
{
	if (!value || json_is_null(value))
		return format_text("-");
	if (json_is_string(value))
		return format_text("%s", json_string_value(value));
	if (json_is_string(json_object_get(value, "bytes")))
		return format_text("%s", member_text(value, "bytes"));
	if (json_is_integer(json_object_get(value, "code")))
		return format_text("code:%d",
				   (int)json_integer_value(json_object_get(value, "code")));
	return or_exit(json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(12)));
}

static char *visible_text(const char *text, const char *kept)
{
	size_t size = strlen(text) * VISIBLE_GROWTH + 1;
	char *shown = or_exit(malloc(size));

	visible_copy(shown, size, text, kept);
	return shown;
}

static char *visible_line(const char *text)
{
	_free_ char *line = format_text("%s", text);

	for (char *at = line; *at; at++)
		if ((unsigned char)*at < ' ' || *at == 0x7f)
			*at = ' ';
	return visible_text(line, "");
}

/* The true standard output, while stdout is the filter in front of it. */
static FILE *screen;

/* `held` has the start of a character that the last write cut in two. */
static ssize_t write_filtered(void *held, const char *data, size_t size)
{
	_free_ char *text = format_text("%s%.*s", (char *)held, (int)size, data), *shown = NULL;
	size_t length = strlen(text), last = length;
	uint32_t point;

	while (last > 0 && length - last < 3 && (text[--last] & 0xc0) == 0x80)
		;
	if ((text[last] & 0xc0) != 0xc0 || visible_decode(text + last, &point))
		last = length;
	memcpy(held, text + last, length - last + 1);
	text[last] = '\0';
	shown = visible_text(text, "\t\r\n");
	return fputs(shown, screen) < 0 || fflush(screen) != 0 ? 0 : (ssize_t)size;
}

void output_guard_terminal(void)
{
	static char held[4];

	if (!isatty(STDOUT_FILENO))
		return;
	screen = stdout;
	stdout =
		or_exit(fopencookie(held, "w", (cookie_io_functions_t){ .write = write_filtered }));
	setvbuf(stdout, NULL, _IOLBF, 0);
}

static bool wants_colour(FILE *file)
{
	const char *never = getenv("NO_COLOR"), *terminal = getenv("TERM");

	return isatty(fileno(file)) && !(never && *never) && terminal &&
	       strcmp(terminal, "dumb") != 0;
}

void print_text(FILE *file, enum colour colour, const char *text)
{
	static const char *const codes[] = {
		[BOLD] = "1", [GREEN] = "32", [YELLOW] = "33", [RED] = "31"
	};
	FILE *unfiltered = file == stdout && screen ? screen : file;
	_free_ char *line = visible_line(text);

	if (colour == PLAIN || !wants_colour(unfiltered)) {
		fputs(line, file);
		return;
	}
	fflush(file);
	fprintf(unfiltered, "\033[%sm%s\033[0m", codes[colour], line);
}

void print_line(enum colour colour, const char *prefix, const char *text)
{
	_free_ char *line = format_text("%s%s", prefix, text);

	print_text(stdout, colour, line);
	putchar('\n');
}

void print_lines(enum colour colour, const char *prefix, const json_t *array)
{
	const json_t *item;
	size_t i;

	json_array_foreach(array, i, item) {
		_free_ char *text = value_text(item);

		print_line(colour, prefix, text);
	}
}

void print_error(const char *format, ...)
{
	_free_ char *text = NULL;
	va_list args;

	va_start(args, format);
	text = format_list(format, args);
	va_end(args);
	fflush(stdout);
	fputs(PROGRAM_NAME ": ", stderr);
	print_text(stderr, RED, text);
	fputc('\n', stderr);
}

static void dump_json(const json_t *json, size_t flags)
{
	_free_ char *text = json_dumps(json, flags | JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
	uint32_t point;
	size_t length;

	for (const char *at = text; at && *at && (length = visible_decode(at, &point));
	     at += length) {
		if (point == '\n' || !visible_is_hidden(point))
			fwrite(at, 1, length, stdout);
		else if (point < 0x10000)
			printf("\\u%04X", point);
		else
			printf("\\u%04X\\u%04X", 0xd800 + ((point - 0x10000) >> 10),
			       0xdc00 + (point & 0x3ff));
	}
}

void print_json_line(const json_t *json)
{
	dump_json(json, 0);
}

void print_json(const json_t *json)
{
	dump_json(json, JSON_INDENT(2));
	putchar('\n');
}

struct table *table_new(const char *headings)
{
	struct table *table = or_exit(calloc(1, sizeof(*table)));
	bool printed = headings[strspn(headings, "\t")];

	for (const char *at = headings; at; table->columns++) {
		if (printed)
			table_add(table, BOLD, format_text("%.*s", (int)strcspn(at, "\t"), at));
		at = strchr(at, '\t');
		at = at ? at + 1 : NULL;
	}
	return table;
}

void table_add(struct table *table, enum colour colour, char *text)
{
	table->cells = or_exit(reallocarray(table->cells, table->count + 1, sizeof(*table->cells)));
	table->cells[table->count++] = (struct cell){ visible_line(text), colour };
	free(text);
}

void table_add_member(struct table *table, const json_t *json, const char *path)
{
	table_add(table, PLAIN, value_text(member(json, path)));
}

/* In characters, for UTF-8. */
static size_t width_of(const char *text)
{
	size_t width = 0;

	for (; *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

void table_print(struct table *table)
{
	size_t widths[COLUMNS_MAX] = { 0 }, owed = 0;

	for (size_t i = 0; i < table->count; i++)
		if (width_of(table->cells[i].text) > widths[i % table->columns])
			widths[i % table->columns] = width_of(table->cells[i].text);

	for (size_t i = 0; i < table->count; i++) {
		const struct cell *cell = &table->cells[i];

		/* Padding waits for the next text, so that no line ends in spaces. */
		if (*cell->text) {
			printf("%*s", (int)owed, "");
			print_text(stdout, cell->colour, cell->text);
			owed = 0;
		}
		owed += widths[i % table->columns] - width_of(cell->text) + 2;
		if ((i + 1) % table->columns == 0) {
			putchar('\n');
			owed = 0;
		}
		free(cell->text);
	}
	free(table->cells);
	free(table);
}

void print_members(json_t *object)
{
	struct table *table = table_new("\t");
	const char *name;
	json_t *value;

	json_object_foreach(object, name, value) {
		table_add(table, BOLD, format_text("%s", name));
		table_add(table, PLAIN, value_text(value));
	}
	table_print(table);
}

void print_rows(json_t *array, const char *headings, const char *paths)
{
	struct table *table = table_new(headings);
	json_t *row;
	size_t i;

	json_array_foreach(array, i, row) {
		_free_ char *copy = format_text("%s", paths);

		for (char *rest = copy; rest;)
			table_add_member(table, row, strsep(&rest, " "));
	}
	table_print(table);
}
