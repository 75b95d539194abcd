#include "input.h"

#include "base/text.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

int input_read_file(const char *path, char **data, size_t *size, struct error *error)
{
	FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
	int cause;

	*data = xcalloc(INPUT_SIZE_MAX + 2, 1);
	*size = file ? fread(*data, 1, INPUT_SIZE_MAX + 1, file) : 0;
	cause = !file || ferror(file) ? errno : 0;
	if (file && file != stdin)
		fclose(file);
	if (cause)
		return error_set(error, cause, "%s: %s", path, strerror(cause));
	if (*size > INPUT_SIZE_MAX)
		return error_set(error, EFBIG, "%s: larger than %zu MiB", path,
				 INPUT_SIZE_MAX / MIB);
	return 0;
}

/* Chinese editors put in full-width brackets and commas, and web pages no-break spaces. */
static void normalize(char *text)
{
	char *to = text;

	for (const unsigned char *from = (unsigned char *)text; *from; from++) {
		bool is_three = (*from & 0xf0) == 0xe0 && from[1] && from[2];
		int code = is_three ? (*from & 15) << 12 | (from[1] & 63) << 6 | (from[2] & 63) : 0;

		if ((code > 0xff00 && code < 0xff5f) || code == 0x3000) {
			*to++ = (char)(code == 0x3000 ? ' ' : code - 0xff00 + ' ');
			from += 2;
		} else if (from[0] == 0xc2 && from[1] == 0xa0) {
			*to++ = ' ';
			from++;
		} else if (*from != '\r') {
			*to++ = (char)*from;
		} else if (from[1] != '\n') {
			*to++ = '\n';
		}
	}
	*to = '\0';
}

int input_init(struct input *input, const char *path, const char *data, size_t size,
	       struct error *error)
{
	static const char *const charsets[] = { "GBK", "ISO-8859-1" };
	struct error ignored;

	*input = (struct input){ path, data, size, .first_line = 1, .last_line = UINT_MAX };
	if (size > INPUT_SIZE_MAX)
		return error_set(error, EFBIG, "%s: larger than %zu MiB", path,
				 INPUT_SIZE_MAX / MIB);
	if (text_decode(data, size, NULL, &input->text, &ignored) < 0)
		input->text = xstrdup("");
	for (size_t i = 0; i < ARRAY_SIZE(charsets); i++) {
		char *text;

		if (text_is_utf8(input->text, strlen(input->text)) ||
		    text_decode(data, size, charsets[i], &text, &ignored) < 0)
			continue;
		free(input->text);
		input->text = text;
	}
	normalize(input->text);
	input->tokens = tokenize(input->text);
	constants_collect(input);
	return 0;
}

void input_keep_lines(struct input *input, unsigned int first, unsigned int last)
{
	struct token *to = input->tokens, *from = to;

	for (; from->kind != TOKEN_END; from++)
		if (from->line >= first && from->line <= last)
			*to++ = *from;
	*to = *from;
	to->line = MIN(to->line, last);
	input->first_line = first;
	input->last_line = last;
	tokens_pair_brackets(input->tokens);
}

void input_finish(struct input *input)
{
	free(input->text);
	free(input->tokens);
	json_decref(input->constants);
}
