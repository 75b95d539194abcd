/* paneld-model: makes, checks and explains module files. */
#include "forms.h"

#include <getopt.h>
#include <stdio.h>
#include <string.h>

static void print_list(const struct list *list)
{
	puts("[init]");
	for (const struct list_step *step = list->steps; step < list->steps + list->count; step++) {
		if (step->is_wait) {
			printf("wait_ms = %.10g\n", step->wait_us / 1000.0);
			continue;
		}
		printf("send = %0*X", step->is_wide ? 4 : 2, step->command);
		for (size_t i = 0; i < step->size; i++)
			printf(" %02X", step->bytes[i]);
		putchar('\n');
	}
}

static int import(const char *path, const char *name, const char *lines, struct error *error)
{
	_free_ char *data = NULL;
	const struct list *list = NULL;
	struct lists lists = { 0 };
	struct input input;
	size_t size, i;
	json_t *remark;

	if (input_read_file(path, &data, &size, error) < 0)
		return -1;
	if (input_init(&input, path, data, size, error) == 0) {
		if (lines && strchr(lines, '-'))
			input_keep_lines(&input, (unsigned int)strtoul(lines, NULL, 10),
					 (unsigned int)strtoul(strchr(lines, '-') + 1, NULL, 10));
		forms_find(&input, &lists);
		list = forms_choose(&input, &lists, name, error);
	}
	if (list) {
		fprintf(stderr, "form: %s\n", list->form);
		if (list->framing)
			fprintf(stderr, "framing: %s\n", list->framing);
		json_array_foreach(list->remarks, i, remark)
			fprintf(stderr, "warning: %s:%s\n", path, json_string_value(remark));
		print_list(list);
	}
	lists_clear(&lists);
	input_finish(&input);
	return list ? 0 : -1;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "list", required_argument, NULL, 'l' },
		{ "lines", required_argument, NULL, 'n' },
		{ 0 },
	};
	const char *name = NULL, *lines = NULL;
	struct error error;

	for (int c; (c = getopt_long(argc, argv, "", options, NULL)) != -1;) {
		if (c == '?')
			return 2;
		*(c == 'l' ? &name : &lines) = optarg;
	}
	if (argc - optind != 2 || strcmp(argv[optind], "import") != 0) {
		fputs("Usage: paneld-model import FILE [--list NAME] [--lines A-B]\n", stderr);
		return 2;
	}
	if (import(argv[optind + 1], name, lines, &error) == 0)
		return 0;
	fprintf(stderr, "paneld-model: %s\n", error.text);
	return 1;
}
