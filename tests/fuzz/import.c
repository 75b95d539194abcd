/*
 * Files of calibration records. The first three bytes choose the charset, the model and the order
 * of dates, with 0 for none, and the rest is the file.
 */
#include "fuzz.h"

#include "base/json.h"
#include "base/text.h"
#include "calib/record.h"
#include "sheets/import.h"

#include <string.h>

/* What an import accepts goes to a panel later, so it must be a safe calibration. */
static int take(void *data, json_t *record, struct error *error)
{
	_json_ json_t *copy = json_deep_copy(record);
	_free_ char *text = json_to_text(record);
	const struct model *model;
	struct regs regs;

	require(text && text_is_utf8(text, strlen(text)), "a record is not UTF-8");
	require(json_text(record, "id") && json_text(record, "model") &&
			json_text(record, "serial") && json_text(record, "drive"),
		"incomplete: %s", text);
	model = model_find(json_text(record, "model"), error);
	require(model, "%s: %s", text, error->text);
	json_object_set_new(copy, "drive", json_loads(json_text(record, "drive"), 0, NULL));
	require(json_is_object(json_object_get(copy, "drive")), "bad drive: %s", text);
	model_initial_regs(model, &regs);
	require(record_apply(model, copy, &regs, error) == 0 &&
			record_check_details(model, copy, error) == 0,
		"%s: %s", text, error->text);
	require_within_limits(model, &regs);
	++*(size_t *)data;
	return 0;
}

static const struct model *choose_model(unsigned int choice)
{
	for (unsigned int i = 0; models[i]; i++)
		if (i + 1 == choice)
			return models[i];
	return NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const charsets[] = { NULL,	    "utf-8",	 "windows-1252", "utf-16le",
						"utf-32be", "shift_jis", "windows-1251", "none" };
	static const enum date_order orders[] = { DATES_UNKNOWN, DATES_DMY, DATES_MDY, DATES_YMD };
	size_t taken = 0, bad_rows;
	struct import import = { .take = take, .data = &taken };
	struct error error = { 0 };
	int r;

	if (size < 3)
		return 0;
	import.charset = charsets[data[0] % ARRAY_SIZE(charsets)];
	import.model = choose_model(data[1] % 16);
	import.dates = orders[data[2] % ARRAY_SIZE(orders)];
	r = import_read(&import, (const char *)data + 3, size - 3, &error);

	bad_rows = json_array_size(import.errors);
	require(bad_rows <= IMPORT_ERRORS_MAX, "%zu errors", bad_rows);
	require(text_is_clean(import.warning.text, ""), "bad warning: %s", import.warning.text);
	if (r < 0) {
		require_explained(r, &error);
		require(r == -EINVAL || r == -EBADMSG, "a fault: %s", error.text);
	} else {
		require(bad_rows == 0 && taken == import.rows, "%zu of %zu rows taken, %zu bad",
			taken, import.rows, bad_rows);
	}
	import_finish(&import);
	return 0;
}
