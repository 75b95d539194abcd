#include "base/blank.h"

#include "base/util.h"
#include "base/visible.h"

#include <gnutls/gnutls.h>
#include <string.h>

static const struct blank {
	uint32_t first, last;
	bool is_space;
} blanks[] = {
	{ 0x00a0, 0x00a0, true }, /* no-break space */
	{ 0x00ad, 0x00ad, false }, /* soft hyphen */
	{ 0x2000, 0x200a, true }, /* spaces of set widths */
	{ 0x200b, 0x200b, false }, /* zero-width space; the two joiners after it shape words */
	{ 0x200e, 0x200f, false }, /* direction marks */
	{ 0x202a, 0x202e, false }, /* direction overrides */
	{ 0x202f, 0x202f, true }, /* narrow no-break space */
	{ 0x205f, 0x205f, true }, /* mathematical space */
	{ 0x2060, 0x2060, false }, /* word joiner */
	{ 0x2066, 0x2069, false }, /* direction isolates */
	{ 0x3000, 0x3000, true }, /* ideographic space */
	{ 0xfeff, 0xfeff, false }, /* byte-order mark */
};

static const struct blank *find_blank(const char *text, size_t *length)
{
	uint32_t point;

	if ((unsigned char)*text < 0x80)
		return NULL;
	*length = visible_decode(text, &point);
	for (size_t i = 0; *length && i < ARRAY_SIZE(blanks); i++)
		if (point >= blanks[i].first && point <= blanks[i].last)
			return &blanks[i];
	return NULL;
}

size_t blank_length(const char *text)
{
	size_t length;

	return find_blank(text, &length) ? length : 0;
}

char *blank_tidy(char *copy, const char *text)
{
	char *to = copy;

	while (*text) {
		size_t length;
		const struct blank *blank = find_blank(text, &length);

		if (!blank)
			*to++ = *text;
		else if (blank->is_space)
			*to++ = ' ';
		text += blank ? length : 1;
	}
	*to = '\0';
	return copy;
}

char *blank_compose_accents(const char *text)
{
	const char *at = text;
	gnutls_datum_t composed;
	char *copy;

	while (*at && (unsigned char)*at < 0x80)
		at++;
	/* RFC 7613's profile for free text, which is NFC. It declines control characters. */
	if (!*at || gnutls_utf8_password_normalize((const unsigned char *)text,
						   (unsigned int)strlen(text), &composed, 0) < 0)
		return xstrdup(text);
	copy = memcpy(xcalloc(composed.size + 1, 1), composed.data, composed.size);
	gnutls_free(composed.data);
	return copy;
}
