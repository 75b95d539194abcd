/* Prints how the search for VCOM compares with a full sweep, on the same simulated modules. */
#include "../unit/tally.h"

#include <stdio.h>

#define MODULES 1000

static void print(const char *model, const char *method, struct search_tally tally)
{
	printf("%-10s %-7s within one code: %5.1f %%, readings: %5.1f\n", model, method,
	       100.0 * tally.within_one_code / tally.modules,
	       (double)tally.readings / tally.modules);
	fflush(stdout);
}

START_TEST(compare)
{
	const struct model *model = models[_i];

	if (!model_field(model, "vcom"))
		return;
	print(model->name, "search", tally_searches(model->name, MODULES));
	print(model->name, "sweep", tally_sweeps(model->name, MODULES));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, compare, 0, (int)model_count());
}
