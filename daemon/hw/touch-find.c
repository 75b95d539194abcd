#include "hw/touch-find.h"

#include "base/text.h"

#include <glob.h>
#include <linux/input.h>
#include <stdio.h>
#include <string.h>

#define WORD_BITS (8 * sizeof(long))

struct bitmap {
	unsigned long words[KEY_CNT / WORD_BITS];
};

/* Empty if the device has just gone. Names and bitmaps are too long for sysfs_read_text(). */
static char *read_line(const char *directory, const char *attribute, char *line, int size)
{
	_free_ char *path = xasprintf("%s/device/%s", directory, attribute);
	FILE *file = fopen(path, "re");

	if (!file || !fgets(line, size, file))
		line[0] = '\0';
	if (file)
		fclose(file);
	return text_trim(line);
}

/* The kernel prints words of the reader's size, the highest first. */
static struct bitmap read_bitmap(const char *directory, const char *attribute)
{
	struct bitmap bitmap = { 0 };
	char line[256], *rest = read_line(directory, attribute, line, sizeof(line));

	while (rest) {
		memmove(bitmap.words + 1, bitmap.words, sizeof(bitmap.words) - sizeof(long));
		bitmap.words[0] = strtoul(strsep(&rest, " "), NULL, 16);
	}
	return bitmap;
}

static bool has(const struct bitmap *bitmap, unsigned int bit)
{
	return bitmap->words[bit / WORD_BITS] >> bit % WORD_BITS & 1;
}

/* Not any key at all: Goodix's driver declares Meta and F1 to F6 for buttons on the bezel. */
static bool can_type(const struct bitmap *keys)
{
	static const unsigned int ranges[][2] = {
		{ KEY_1, KEY_SPACE },
		{ KEY_KP7, KEY_KPDOT },
		{ KEY_NUMERIC_0, KEY_NUMERIC_POUND },
	};

	for (size_t i = 0; i < ARRAY_SIZE(ranges); i++)
		for (unsigned int key = ranges[i][0]; key <= ranges[i][1]; key++)
			if (has(keys, key))
				return true;
	return false;
}

/* Why it is of no use, or NULL. */
static const char *objection(const char *directory)
{
	struct bitmap keys = read_bitmap(directory, "capabilities/key");
	struct bitmap axes = read_bitmap(directory, "capabilities/abs");
	struct bitmap properties = read_bitmap(directory, "properties");
	bool direct = has(&properties, INPUT_PROP_DIRECT);
	bool position = (has(&axes, ABS_X) && has(&axes, ABS_Y)) ||
			(has(&axes, ABS_MT_POSITION_X) && has(&axes, ABS_MT_POSITION_Y));
	bool contact = has(&keys, BTN_TOUCH) || (direct && has(&axes, ABS_MT_SLOT));
	bool touchpad = has(&keys, BTN_TOOL_FINGER) && !direct;
	bool tablet = has(&keys, BTN_TOOL_PEN) && !has(&axes, ABS_MT_SLOT);

	if (can_type(&keys))
		return "has a keyboard's keys, which paneld does not read";
	return position && contact && !touchpad && !tablet ? NULL : "is not a touchscreen";
}

int touch_find(const char *name, char **node, struct error *error)
{
	struct error present = { .text = ":" };
	const char *verdict = "is not there";
	glob_t paths = { 0 };

	*node = NULL;
	glob("/sys/class/input/event*", 0, NULL, &paths);
	for (size_t i = 0; i < paths.gl_pathc && !*node; i++) {
		const char *path = paths.gl_pathv[i], *against = objection(path);
		char line[256], *found = read_line(path, "name", line, sizeof(line));
		bool named = strcmp(found, name) == 0;

		text_sanitize(found);
		if (named && against)
			verdict = against;
		else if (named)
			*node = xasprintf("/dev/input%s", strrchr(path, '/'));
		else if (!against)
			error_list(&present, found);
	}
	globfree(&paths);
	if (*node)
		return 0;
	return error_set(error, ENODEV, "the input device \"%s\" %s; %s%s", name, verdict,
			 present.text[1]
				 ? "the touchscreens are"
				 : "no touchscreen is present: check its cable and its driver",
			 present.text[1] ? present.text : "");
}
