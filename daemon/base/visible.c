#include "base/visible.h"

#include <stdio.h>
#include <string.h>

size_t visible_decode(const char *text, uint32_t *point)
{
	static const uint32_t smallest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const unsigned char *bytes = (const unsigned char *)text;
	size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;

	*point = bytes[0];
	if (bytes[0] < 0x80)
		return 1;
	if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
		return 0;
	*point &= 0xffU >> (length + 1);
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		*point = *point << 6 | (bytes[i] & 0x3f);
	}
	if (*point < smallest[length] || *point > 0x10ffff ||
	    (*point >= 0xd800 && *point <= 0xdfff))
		return 0;
	return length;
}

bool visible_is_hidden(uint32_t point)
{
	/* Unicode's categories Cc, Cf, Zl and Zp, in order. */
	static const uint32_t ranges[][2] = {
		{ 0x0, 0x1f },	      { 0x7f, 0x9f },	    { 0xad, 0xad },
		{ 0x600, 0x605 },     { 0x61c, 0x61c },	    { 0x6dd, 0x6dd },
		{ 0x70f, 0x70f },     { 0x890, 0x891 },	    { 0x8e2, 0x8e2 },
		{ 0x180e, 0x180e },   { 0x200b, 0x200f },   { 0x2028, 0x202e },
		{ 0x2060, 0x206f },   { 0xfeff, 0xfeff },   { 0xfff9, 0xfffb },
		{ 0x110bd, 0x110bd }, { 0x110cd, 0x110cd }, { 0x13430, 0x1343f },
		{ 0x1bca0, 0x1bca3 }, { 0x1d173, 0x1d17a }, { 0xe0001, 0xe007f },
	};

	for (size_t i = 0; i < sizeof(ranges) / sizeof(ranges[0]) && point >= ranges[i][0]; i++)
		if (point <= ranges[i][1])
			return true;
	return false;
}

void visible_copy(char *out, size_t size, const char *text, const char *kept)
{
	while (*text) {
		uint32_t point;
		size_t length = visible_decode(text, &point), shown = length ? length : 1;
		const char *from = length ? text : "?";
		char name[16];

		if (length && visible_is_hidden(point) && !strchr(kept, *text)) {
			shown = (size_t)snprintf(name, sizeof(name), "<U+%04X>", point);
			from = name;
		}
		if (shown >= size)
			break;
		out = mempcpy(out, from, shown);
		size -= shown;
		text += length ? length : 1;
	}
	*out = '\0';
}
