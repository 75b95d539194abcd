/* Whether a record still fits the conditions that a panel runs under. */
#include "calib/record.h"
#include "model/settings.h"
#include "support.h"

#include <string.h>

static bool differs(const char *inversion, const char *record_text, struct error *how)
{
	const struct model *model = model_find("pd035qx2", how);
	_json_ json_t *record = record_text ? json_loads(record_text, 0, NULL) : NULL;
	_json_ json_t *value = json_string(inversion);
	struct regs regs;

	ck_assert(record || !record_text);
	model_initial_regs(model, &regs);
	ck_assert_int_eq(
		setting_put(model, model_field(model, "drive_inversion"), &regs, value, how), 0);
	return record_conditions_differ(model, &regs, record, how);
}

START_TEST(another_inversion_differs_and_both_are_named)
{
	const char *record = "{\"measured_under\": {\"drive_inversion\": \"line\"}}";
	struct error how;

	ck_assert(!differs("line", record, &how));
	ck_assert(differs("frame", record, &how));
	assert_contains(how.text, "under drive_inversion \"line\"");
	assert_contains(how.text, "now has \"frame\"");
}
END_TEST

START_TEST(what_is_unknown_does_not_differ)
{
	struct error how;

	ck_assert(!differs("frame", NULL, &how));
	ck_assert(!differs("frame", "{\"measured_under\": null}", &how));
	ck_assert(!differs("frame", "{\"measured_under\": {\"celsius\": 25}}", &how));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, another_inversion_differs_and_both_are_named);
	tcase_add_test(tests, what_is_unknown_does_not_differ);
}
