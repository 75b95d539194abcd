/* What the Check suites share: a clock that jumps, seeded randomness, and main(). */
#pragma once

#include "virtual-clock.h"

#include <check.h>

/* A number below `bound`. The same seed gives the same series on every machine. */
uint32_t random_below(uint64_t *seed, uint32_t bound);
void remove_tree(const char *directory);

#define assert_contains(text, part)                                                                \
	do {                                                                                       \
		const char *whole_ = (text);                                                       \
		ck_assert_msg(strstr(whole_, part), "\"%.1500s\" lacks \"%s\"", whole_, (part));   \
	} while (0)

/* Each test program defines this, and adds its tests to the case. */
void add_tests(TCase *tests);
