/* What the kernel says of the clock under each NTP client, going by their sources. */
#include "base/wall.h"
#include "support.h"

#include <sys/timex.h>

static const struct {
	const char *who;
	int status;
	long maxerror, esterror;
	bool is_synchronized;
} cases[] = {
	{ "a kernel that has just booted", STA_UNSYNC, 16000000, 16000000, false },
	{ "systemd-timesyncd", STA_PLL | STA_NANO, 1500, 0, true },
	{ "chrony without rtcsync", STA_UNSYNC, 9776, 412, true },
	{ "ntpd 1.2.2 as it starts", STA_PLL, 16, 16, false },
	{ "the same after an hour without a server", STA_PLL, 16 + 3600 * 500, 16, false },
	{ "ntpd with a steady server", STA_PLL | STA_NANO, 23120, 16, true },
};

static int current;

int adjtimex(struct timex *state)
{
	state->status = cases[current].status;
	state->maxerror = cases[current].maxerror;
	state->esterror = cases[current].esterror;
	return state->status & STA_UNSYNC ? TIME_ERROR : TIME_OK;
}

START_TEST(only_a_clock_that_has_been_set_is_synchronised)
{
	current = _i;
	ck_assert_msg(wall_is_synchronized(NULL) == cases[_i].is_synchronized, "%s", cases[_i].who);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, only_a_clock_that_has_been_set_is_synchronised, 0,
			    ARRAY_SIZE(cases));
}
