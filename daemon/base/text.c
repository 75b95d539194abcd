#include "base/text.h"

#include "base/visible.h"

#include <ctype.h>
#include <iconv.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* How many bytes at the start are clean. */
static size_t clean_length(const char *text, const char *allowed)
{
	const char *at = text;

	while (*at) {
		uint32_t point;
		size_t length = visible_decode(at, &point);
		bool c1 = point >= 0x80 && point < 0xa0;

		if (length == 0 || c1 || (iscntrl((unsigned char)*at) && !strchr(allowed, *at)))
			break;
		at += length;
	}
	return (size_t)(at - text);
}

void text_sanitize(char *text)
{
	for (text += clean_length(text, ""); *text; text += clean_length(text, ""))
		*text = '?';
}

bool text_is_clean(const char *text, const char *allowed)
{
	return text[clean_length(text, allowed)] == '\0';
}

bool text_is_utf8(const char *data, size_t size)
{
	for (size_t at = 0, length; at < size; at += length) {
		const char *from = data + at;
		char tail[4] = { 0 };
		uint32_t point;

		/* The data need not end in a NUL, at which decoding would stop. */
		if (size - at < sizeof(tail))
			from = memcpy(tail, from, size - at);
		length = (unsigned char)*from < 0x80 ? 1 : visible_decode(from, &point);
		if (length == 0)
			return false;
	}
	return true;
}

char *text_trim(char *text)
{
	size_t length;

	while (isspace((unsigned char)*text))
		text++;
	for (length = strlen(text); length > 0 && isspace((unsigned char)text[length - 1]);)
		text[--length] = '\0';
	return text;
}

char *text_lower(char *text)
{
	for (char *each = text; *each; each++)
		*each = (char)tolower((unsigned char)*each);
	return text;
}

uint64_t text_hash(const char *text)
{
	uint64_t hash = 0xcbf29ce484222325U;

	for (; *text; text++)
		hash = (hash ^ (uint8_t)*text) * 0x100000001b3U;
	return hash;
}

const char *text_after(const char *text, const char *prefix)
{
	size_t length = strlen(prefix);

	return strncmp(text, prefix, length) == 0 ? text + length : NULL;
}

bool text_in_list(const char *list, const char *word)
{
	while (*list) {
		size_t length = strcspn(list, ",");

		if (strncmp(list, word, length) == 0 && !word[length])
			return true;
		list += length + strspn(list + length, ", ");
	}
	return false;
}

int text_check_name(const char *what, const char *name, struct error *error)
{
	size_t length = 0;

	while (isalnum((unsigned char)name[length]) || name[length] == '-' || name[length] == '_')
		length++;
	if (length == 0 || length > NAME_LENGTH_MAX || name[length])
		return error_set(
			error, EINVAL,
			"\"%.80s\" is no %s name; allowed: 1 to %d letters, digits, - and _", name,
			what, NAME_LENGTH_MAX);
	return 0;
}

bool text_to_unsigned(const char *text, uint64_t max, uint64_t *value)
{
	size_t length = strlen(text);
	int base = 16;

	if (strncasecmp(text, "0x", 2) == 0) {
		text += 2;
		length -= 2;
	} else if (length > 0 && tolower((unsigned char)text[length - 1]) == 'h') {
		length--;
	} else {
		base = 10;
	}
	if (length == 0 ||
	    strspn(text, base == 16 ? "0123456789abcdefABCDEF" : "0123456789") != length)
		return false;
	errno = 0;
	*value = strtoull(text, NULL, base);
	return errno == 0 && *value <= max;
}

static const char hex_digits[] = "0123456789abcdef";

void text_from_bytes(char *text, const uint8_t *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		*text++ = hex_digits[bytes[i] >> 4];
		*text++ = hex_digits[bytes[i] & 15];
	}
	*text = '\0';
}

int text_to_bytes(const char *text, uint8_t *bytes, size_t size_max)
{
	size_t size = 0;

	for (; *text; text += 2) {
		if (size == size_max || !isxdigit((unsigned char)text[0]) ||
		    !isxdigit((unsigned char)text[1]))
			return -1;
		bytes[size++] = (uint8_t)strtoul((const char[]){ text[0], text[1], 0 }, NULL, 16);
	}
	return (int)size;
}

bool text_to_double(const char *text, double *value)
{
	char *end;

	if (text[strspn(text, "0123456789+-.eE")])
		return false;
	*value = strtod(text, &end);
	return end != text && !*end && isfinite(*value);
}

/* The encoding that the first bytes give away, and the size of its mark. */
static const char *marked_charset(const char *data, size_t size, size_t *mark_size)
{
	static const struct {
		const char *name, *mark;
		size_t size;
	} marks[] = {
		{ "UTF-32LE", "\xff\xfe\0\0", 4 }, { "UTF-32BE", "\0\0\xfe\xff", 4 },
		{ "UTF-8", "\xef\xbb\xbf", 3 },	   { "UTF-16LE", "\xff\xfe", 2 },
		{ "UTF-16BE", "\xfe\xff", 2 },	   { 0 },
	};

	FOR_EACH(m, marks) {
		if (size >= m->size && memcmp(data, m->mark, m->size) == 0) {
			*mark_size = m->size;
			return m->name;
		}
	}
	*mark_size = 0;
	if (size >= 4 && data[0] && !data[1] && data[2] && !data[3])
		return "UTF-16LE";
	if (size >= 4 && !data[0] && data[1] && !data[2] && data[3])
		return "UTF-16BE";
	return NULL;
}

static int convert(const char *data, size_t *size, const char *charset, char **text,
		   struct error *error)
{
	iconv_t converter = iconv_open("UTF-8", charset);
	size_t in_left = *size, out_left = *size * 3;
	char *in = (char *)data, *out;
	bool whole;

	if ((intptr_t)converter == -1)
		return error_set(
			error, EBADMSG,
			"unknown character set \"%.40s\"; allowed: names such as utf-8 or windows-1252",
			charset);
	*text = out = xcalloc(out_left + 1, 1);
	whole = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
	iconv_close(converter);
	*size = (size_t)(out - *text);
	if (!whole)
		return error_set(error, EBADMSG, "the text is not valid %.40s at byte %td", charset,
				 in - data);
	return 0;
}

int text_decode(const char *data, size_t size, const char *charset, char **text,
		struct error *error)
{
	size_t mark_size;
	const char *marked = marked_charset(data, size, &mark_size);
	int r = 0;

	*text = NULL;
	size -= mark_size;
	if (marked || charset)
		r = convert(data + mark_size, &size, marked ? marked : charset, text, error);
	else
		*text = memcpy(xcalloc(size + 1, 1), data, size);
	if (r == 0 && strlen(*text) != size)
		r = error_set(error, EBADMSG, "this is not text: it has a NUL at byte %zu",
			      strlen(*text));
	if (r < 0) {
		free(*text);
		*text = NULL;
	}
	return r;
}

int text_read_file(const char *path, char **text, struct error *error)
{
	_free_ char *data = xcalloc(TEXT_FILE_SIZE_MAX + 1, 1);
	FILE *file = fopen(path, "re");
	size_t size = file ? fread(data, 1, TEXT_FILE_SIZE_MAX + 1, file) : 0;
	int cause = !file || ferror(file) ? errno : 0;
	int r;

	if (file)
		fclose(file);
	if (cause)
		r = error_set(error, cause, "%s", strerror(cause));
	else if (size > TEXT_FILE_SIZE_MAX)
		r = error_set(error, EFBIG, "larger than %zu KiB", TEXT_FILE_SIZE_MAX / 1024);
	else
		r = text_decode(data, size, NULL, text, error);
	if (r < 0)
		error_prefix(error, "%s", path);
	return r;
}
