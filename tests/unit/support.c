#include "support.h"

#include <errno.h>

static uint64_t virtual_now_us(struct clock *clock)
{
	return container_of(clock, struct virtual_clock, clock)->now_us;
}

void virtual_clock_init(struct virtual_clock *clock)
{
	*clock = (struct virtual_clock){ .clock.now_us = virtual_now_us, .now_us = SECONDS(100) };
}

void virtual_clock_advance(struct virtual_clock *clock, uint64_t delay_us)
{
	uint64_t end_us = clock->now_us + delay_us;

	while (clock_next_due_us(&clock->clock) <= end_us) {
		clock->now_us = MAX(clock->now_us, clock_next_due_us(&clock->clock));
		clock_fire_due(&clock->clock);
	}
	clock->now_us = end_us;
}

uint32_t random_below(uint64_t *seed, uint32_t bound)
{
	*seed = *seed * 6364136223846793005U + 1442695040888963407U;
	return (uint32_t)(*seed >> 33) % bound;
}

int main(void)
{
	Suite *suite = suite_create(program_invocation_short_name);
	TCase *tests = tcase_create("all");
	SRunner *runner;
	int failed;

	tcase_set_timeout(tests, 120);
	add_tests(tests);
	suite_add_tcase(suite, tests);
	runner = srunner_create(suite);
	srunner_run_all(runner, CK_ENV);
	failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
