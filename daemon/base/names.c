#include "base/names.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define WHOLE_LIST_MAX 200
#define SAMPLE_COUNT 7
#define NEAREST_COUNT 3
#define LENGTH_MAX 64
#define FAR 1000

void names_add(char **list, const char *name)
{
	size_t length = *list ? strlen(*list) : 0, room = strlen(name) + sizeof(", ");
	char *longer = realloc(*list, length + room);

	if (!longer)
		abort();
	snprintf(longer + length, room, "%s%s", length ? ", " : "", name);
	*list = longer;
}

static size_t length_of(const char *name)
{
	return strcspn(name, ",");
}

static const char *next(const char *name)
{
	name += length_of(name);
	return name + strspn(name, ", ");
}

/* Letters added, dropped, changed or swapped with their neighbour. */
static size_t count_edits(const char *a, const char *b)
{
	size_t rows = strlen(a), columns = strlen(b);
	unsigned char edits[LENGTH_MAX + 1][LENGTH_MAX + 1] = { 0 };

	for (size_t i = 0; i <= rows; i++) {
		for (size_t j = 0; j <= columns; j++) {
			size_t least = i + j;

			if (i > 0 && j > 0)
				least = MIN(MIN(edits[i - 1][j], edits[i][j - 1]) + 1U,
					    edits[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0U : 1U));
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
				least = MIN(least, edits[i - 2][j - 2] + 1U);
			edits[i][j] = (unsigned char)least;
		}
	}
	return edits[rows][columns];
}

static void fold(char folded[static LENGTH_MAX + 1], const char *name, size_t length)
{
	for (size_t i = 0; i < MIN(length, LENGTH_MAX); i++)
		*folded++ = (char)(name[i] == '-' ? '_' : tolower((unsigned char)name[i]));
	*folded = '\0';
}

/* A name of which only a part was typed counts as one slip and a half. */
static size_t distance(const char *typed, const char *name)
{
	char a[LENGTH_MAX + 1], b[LENGTH_MAX + 1];
	size_t edits;

	fold(a, typed, strlen(typed));
	fold(b, name, length_of(name));
	edits = count_edits(a, b);
	if (edits > 1 && strlen(a) >= 3 && strstr(b, a))
		return 3;
	return edits <= MAX(strlen(a) / 3, 1) ? 2 * edits : FAR;
}

bool names_are_near(const char *typed, const char *name)
{
	return distance(typed, name) < FAR;
}

static void append(char *text, const char *before, const char *name)
{
	size_t length = strlen(text);

	snprintf(text + length, NAMES_OFFER_SIZE - length, "%s%.*s", before,
		 (int)MIN(length_of(name), LENGTH_MAX), name);
}

void names_offer(char text[static NAMES_OFFER_SIZE], const char *typed, const char *list)
{
	size_t least = FAR, count = 0, nearest = 0, first = 0, shown, told = 0, i = 0;

	list = list && *list ? list : "";
	*text = '\0';
	for (const char *name = list; *name; name = next(name), count++) {
		size_t this = distance(typed, name);

		if (this < least) {
			least = this;
			nearest = count;
		}
	}
	for (const char *name = list; *name && least < FAR && told < NEAREST_COUNT;
	     name = next(name))
		if (count > 1 && distance(typed, name) == least)
			append(text, told++ ? ", " : "; nearest: ", name);

	/* Tables keep related names together, so the neighbours are the best sample. */
	shown = strlen(list) <= WHOLE_LIST_MAX ? count : MIN(count, SAMPLE_COUNT);
	if (nearest > shown / 2)
		first = MIN(nearest - shown / 2, count - shown);
	append(text, "; allowed: ", count ? "" : "none");
	for (const char *name = list; i < first + shown; name = next(name), i++)
		if (i >= first)
			append(text, i > first ? ", " : "", name);
	if (shown < count)
		snprintf(text + strlen(text), NAMES_OFFER_SIZE - strlen(text), " and %zu more",
			 count - shown);
}
