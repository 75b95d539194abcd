/* libpaneld on modules from description files, against the real daemon. */
#include "live.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>

#define ROUND "hyperpixel2r"
#define CODED "hyperpixel4"

static struct live *live_new_lit(const char *panel)
{
	struct live *live = live_new();

	live->pid = fork();
	ck_assert_int_ge(live->pid, 0);
	if (live->pid == 0) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		execl("./paneld", "paneld", "--simulate=pd035qx2," ROUND "," CODED, "--listen",
		      live->url, "--state-dir", live->directory, NULL);
		_exit(127);
	}
	for (int tries = 0; paneld_set_power(live->ctx, panel, PANELD_POWER_ON, 0) < 0; tries++) {
		ck_assert_msg(tries < 2000, "%s", paneld_get_error(live->ctx));
		usleep(10000);
	}
	return live;
}

START_TEST(registers_as_bytes_and_as_numbers)
{
	struct live *live = live_new_lit(ROUND);
	struct paneld *ctx = live->ctx;
	unsigned char bytes[PANELD_REGISTER_SIZE_MAX + 1] = { 0 };

	ck_assert_int_eq(paneld_get_register_bytes(ctx, ROUND, "10:C1", bytes, 1, 0), -EINVAL);
	ck_assert_int_eq(bytes[1], 0);
	ck_assert_int_eq(paneld_get_register_bytes(ctx, ROUND, "10:C1", bytes, 2, 0), 2);
	ck_assert_mem_eq(bytes, "\x0b\x02", 2);
	bytes[0] = 0xad;
	ck_assert_int_ge(paneld_set_register_bytes(ctx, ROUND, "10:C1", bytes, 2, 0), 0);
	ck_assert_int_eq(paneld_set_register_bytes(ctx, ROUND, "10:C1", bytes, 1, 0), -EINVAL);
	ck_assert_int_eq(
		paneld_set_register_bytes(ctx, ROUND, "10:C1", bytes, sizeof(bytes), PANELD_FORCE),
		-EINVAL);
	ck_assert_int_eq(paneld_get_register_bytes(ctx, ROUND, "10:C1", bytes + 2, 2, 0), 2);
	ck_assert_mem_eq(bytes + 2, "\xad\x02", 2);

	ck_assert_int_eq(paneld_get_register(ctx, ROUND, "10:C1", 0), -EINVAL);
	ck_assert_int_ge(paneld_set_register(ctx, ROUND, "11:B0", 0x60, 0), 0);
	ck_assert_int_eq(paneld_get_register(ctx, ROUND, "11:B0", 0), 0x60);

	ck_assert_int_eq(paneld_get_register_bytes(ctx, "pd035qx2", "R0Ah", bytes, 2, 0), 2);
	ck_assert_mem_eq(bytes, "\x40\x08", 2);
	live_free(live);
}
END_TEST

static int meter(void *data, double vcom, double *percent)
{
	*percent = fabs(vcom - 125);
	return 0;
}

START_TEST(vcom_in_codes)
{
	struct live *live = live_new_lit(CODED);
	struct paneld_record *record;
	struct paneld_status *status;
	struct paneld_search *search;

	ck_assert_int_eq(paneld_search_vcom(live->ctx, CODED, meter, NULL, &search), 0);
	ck_assert(isnan(search->vcom) && search->vcom_code == 125);
	ck_assert_int_eq(paneld_save_vcom_code(live->ctx, CODED, 121, NULL, &record), 0);
	ck_assert(isnan(record->vcom) && record->vcom_code == 121);
	ck_assert_int_eq(paneld_get_status(live->ctx, CODED, &status), 0);
	ck_assert(isnan(status->vcom) && status->vcom_code == 121);
	paneld_release(search);
	paneld_release(record);
	paneld_release(status);
	live_free(live);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, registers_as_bytes_and_as_numbers);
	tcase_add_test(tests, vcom_in_codes);
}
