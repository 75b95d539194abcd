/* What a daemon that has crashed leaves for the next one, which has no database to go by. */
#include "base/log.h"
#include "rig.h"

#include <string.h>

#define CURVE "policy.ambient = [[0, 5], [1000, 100]]"
#define LIMITS "policy.derate_celsius = 50\npolicy.cutoff_celsius = 60"

static char directory[32];
static struct rig *rig;

/* Only real panels have notes, so this one passes for one. Its chip starts cold all the same. */
static void start(const char *keys)
{
	_free_ char *text = xasprintf("[panel p]\nmodel = pd035qx2\nspi = simulated\n%s\n", keys);
	struct error error;

	if (rig)
		rig_free(rig);
	rig = xcalloc(1, sizeof(*rig));
	virtual_clock_init(&rig->clock);
	ck_assert_msg(config_parse(&rig->config, "test", text, &error) == 0, "%s", error.text);
	ck_assert_int_eq(store_new(NULL, &rig->store, &error), 0);
	manager_init(&rig->manager, rig->config.slots, 1, &rig->clock.clock, rig->store);
	rig->slot = rig->manager.slots[0];
	rig->panel = rig->slot->panel;
	rig->sim = rig->slot->sim;
	rig->slot->sim = NULL;
	manager_start(&rig->manager, directory, NULL);
	rig_advance(rig, SECONDS(1));
}

static void send_twice(enum gauge_kind kind, double value)
{
	slot_add_reading(rig->slot, kind, value);
	slot_add_reading(rig->slot, kind, value);
	rig_advance(rig, SECONDS(1));
}

#define assert_light(percent)                                                                      \
	ck_assert_double_eq_tol(sim_backlight_percent(rig->sim), percent, 0.01)

START_TEST(the_dark_of_the_night_is_handed_over_until_it_is_stale)
{
	start(CURVE);
	send_twice(GAUGE_LUX, 0);
	start(CURVE);
	assert_light(5);
	rig_advance(rig, SECONDS(300));
	assert_light(100);
}
END_TEST

START_TEST(the_cap_and_the_cut_off_are_handed_over)
{
	start(LIMITS);
	send_twice(GAUGE_CELSIUS, 55);
	start(LIMITS);
	assert_light(60);
	send_twice(GAUGE_CELSIUS, 60);
	send_twice(GAUGE_CELSIUS, 57);
	start(LIMITS);
	ck_assert_int_eq(panel_state(rig->panel), POWER_STANDBY);
	send_twice(GAUGE_CELSIUS, 40);
	assert_light(100);
}
END_TEST

START_TEST(a_hold_that_is_not_stored_yet_is_handed_over)
{
	struct error error;

	start("");
	ck_assert_int_eq(slot_request_power(rig->slot, POWER_STANDBY,
					    (struct tenure){ .us = SECONDS(60) }, NULL, &error),
			 0);
	rig_advance(rig, 0);
	start("");
	ck_assert_int_eq(panel_state(rig->panel), POWER_STANDBY);
	rig_advance(rig, SECONDS(62));
	assert_light(100);
}
END_TEST

static void set_up(void)
{
	log_set_level(LOG_CRIT);
	strcpy(directory, "/tmp/paneld-handover-XXXXXX");
	ck_assert_ptr_nonnull(mkdtemp(directory));
}

static void tear_down(void)
{
	rig_free(rig);
	rig = NULL;
	remove_tree(directory);
}

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, set_up, tear_down);
	tcase_add_test(tests, the_dark_of_the_night_is_handed_over_until_it_is_stale);
	tcase_add_test(tests, the_cap_and_the_cut_off_are_handed_over);
	tcase_add_test(tests, a_hold_that_is_not_stored_yet_is_handed_over);
}
