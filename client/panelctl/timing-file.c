#include "timing-file.h"

#include "host-timing.h"

static int check_whole(const char *path, const json_t *timing, struct error *error)
{
	static const char *const needed[] = {
		"clock-frequency", "hactive",	   "hfront-porch", "hsync-len",	  "hback-porch",
		"vactive",	   "vfront-porch", "vsync-len",	   "vback-porch",
	};
	int r = 0;

	if (!json_object_size(timing))
		return error_set(error, EBADMSG, "%s: no timing is found in it", path);
	error_format(error, "%s: the timing lacks:", path);
	for (size_t i = 0; i < ARRAY_SIZE(needed); i++) {
		if (!json_object_get(timing, needed[i])) {
			error_list(error, needed[i]);
			r = -EBADMSG;
		}
	}
	return r;
}

char *timing_file_read(const char *path, const char *data, size_t size, json_t **timing,
		       json_t *remarks)
{
	_json_ json_t *json = json_loadb(data, size, 0, NULL), *found = NULL;
	struct error error;
	struct input input;
	int r;

	/* The API's own form goes as it is, so that its input counts and a mistyped key is named.
	 */
	if (json_object_get(json, "clock-frequency") || json_object_get(json, "hactive")) {
		*timing = json_incref(json);
		return NULL;
	}
	r = input_init(&input, path, data, size, &error);
	if (r == 0)
		r = host_timing_find(&input, 0, &found, remarks, &error);
	input_finish(&input);
	if (r < 0 || check_whole(path, found, &error) < 0)
		return xstrdup(error.text);
	*timing = json_incref(found);
	return NULL;
}
