/* The simulated TX09D200VM0BPA. */
#include "sim-driver.h"

#include <math.h>
#include <string.h>

static void start(void)
{
	drive_start("tx09d200vm0bpa", &(struct sim_options){ 0 });
}

static int command(uint8_t code)
{
	return transfer(&(struct frame){ .tx = code, .tx_bits = 9 }, 1);
}

static int write_register(uint8_t address, uint8_t value)
{
	struct frame frames[] = { { .tx = address, .tx_bits = 9 },
				  { .tx = 0x100 | value, .tx_bits = 9 } };

	return transfer(frames, 2);
}

static void configure(void)
{
	write_register(0x3a, 0x70);
	write_register(0x26, 0x00);
	write_register(0x36, 0xc0);
}

static void refresh(void)
{
	configure();
	command(0x20);
	command(0x29);
	command(0x11);
}

static void to_standby(void)
{
	set_pin("vdd", true);
	wait_us(MS(2));
	set_video(true);
	configure();
}

static void to_blank(void)
{
	to_standby();
	command(0x11);
	wait_us(MS(120));
	command(0x29);
}

static void to_lit(void)
{
	to_blank();
	wait_us(MS(880));
	set_light(80);
}

static void refuse_sleep(int times)
{
	inject("bus_error", times);
	for (int i = 0; i < times; i++)
		ck_assert_int_eq(command(0x10), -EIO);
}

START_TEST(correct_cycles_are_clean)
{
	for (int i = 0; i < 2; i++) {
		to_lit();
		ck_assert(sim_shows_picture(sim));
		refresh();
		wait_us(MS(10));
		refresh();
		wait_us(MS(10));
		ck_assert(sim_shows_picture(sim));
		set_light(0);
		wait_us(MS(800));
		command(0x10);
		ck_assert(!sim_shows_picture(sim));
		wait_us(MS(200));
		set_video(false);
		set_pin("vdd", false);
	}
	expect_clean();
}
END_TEST

START_TEST(commands_shape_the_picture)
{
	to_lit();
	expect_described("registers", "{\"0x26\":\"0x00\",\"0x36\":\"0xc0\",\"0x3a\":\"0x70\"}");
	expect_described("picture", "{\"shown\":true,\"flip_x\":false,\"flip_y\":false,"
				    "\"invert\":false,\"brightness\":0,\"contrast\":1}");
	write_register(0x36, 0x00);
	command(0x21);
	command(0x28);
	expect_described("picture", "{\"shown\":false,\"flip_x\":true,\"flip_y\":true,"
				    "\"invert\":true,\"brightness\":0,\"contrast\":1}");
	expect_described("best_vcom", "null");
	ck_assert(isnan(sim_vcom_volts(sim)));
	expect_clean();
}
END_TEST

START_TEST(forced_values_are_kept)
{
	to_standby();
	write_register(0x36, 0x48);
	command(0x13);
	write_register(0xb1, 0x12);
	send_frame(0x134, 9, 0, 0);
	ck_assert_int_eq(sim_register(sim, 0x36), 0x48);
	ck_assert_int_eq(sim_register(sim, 0xb1), 0x12);
	ck_assert_int_eq(sim_register(sim, 0x13), -1);
	expect_clean();
}
END_TEST

START_TEST(only_id1_is_read_and_after_a_dummy_clock)
{
	to_standby();
	ck_assert_int_eq(send_frame(0xda, 9, 1, 8), 0x00);
	expect_clean();
	send_frame(0xda, 9, 0, 8);
	expect_violation("17 clocks; needs 18");
	send_frame(0x36, 9, 1, 8);
	expect_violation("18 clocks; needs 9");
}
END_TEST

START_TEST(bad_frames_are_named)
{
	to_standby();
	send_frame(0x11, 8, 0, 0);
	expect_violation("8 bits; needs 9");
	send_frame(0x36 << 9 | 0x1c0, 18, 0, 0);
	expect_violation("18 bits; needs 9");
	send_frame(0x1c0, 9, 0, 0);
	expect_violation("parameter C0h with no command");
	command(0x36);
	command(0x00);
	expect_violation("before the parameter of 36h");
}
END_TEST

START_TEST(vdd_comes_before_the_signals)
{
	command(0x00);
	expect_violation("while unpowered");
	set_video(true);
	expect_violation("video started while unpowered");
	set_video(false);
	set_pin("vdd", true);
	wait_us(MS(2) - 1);
	set_video(true);
	expect_violation("video started 1.999 ms after VDD rose; needs 2 ms");
	command(0x00);
	expect_violation("a frame 1.999 ms after VDD rose");
	set_pin("vdd", false);
	expect_violation("VDD fell under running video");
}
END_TEST

START_TEST(slpout_needs_video_and_the_settings)
{
	to_standby();
	set_video(false);
	command(0x11);
	expect_violation("SLPOUT without video");
	start();
	to_standby();
	command(0x01);
	write_register(0x26, 0x00);
	write_register(0x36, 0xc0);
	command(0x11);
	expect_violation("SLPOUT before 3Ah was set");
}
END_TEST

START_TEST(commands_wait_after_slpout)
{
	to_standby();
	command(0x11);
	wait_us(MS(10) - 1);
	command(0x00);
	expect_violation("9.999 ms after SLPOUT; needs 10 ms");
	wait_us(MS(110));
	command(0x29);
	expect_violation("DISON 119.999 ms after SLPOUT; needs 120 ms");
	wait_us(1);
	refresh();
	wait_us(MS(5));
	command(0x29);
	expect_violation("5 ms after SLPOUT; needs 10 ms");
}
END_TEST

START_TEST(commands_need_the_right_state)
{
	to_standby();
	refresh();
	expect_violation("DISON while the chip was asleep");
	wait_us(MS(10));
	command(0x01);
	expect_violation("SWRESET while the chip was awake");
	ck_assert_int_eq(sim_register(sim, 0x3a), 0);
}
END_TEST

START_TEST(the_backlight_waits_for_the_picture)
{
	to_blank();
	set_light(50);
	expect_violation("backlight on 120 ms after video started; needs 1000 ms");
	set_light(0);
	wait_us(SECONDS(1));
	command(0x10);
	command(0x11);
	wait_us(MS(50));
	set_light(50);
	expect_violation("backlight on 50 ms after SLPOUT");
	set_light(0);
	command(0x28);
	set_light(50);
	expect_violation("backlight on before DISON");
}
END_TEST

START_TEST(the_backlight_goes_off_first)
{
	to_lit();
	command(0x10);
	expect_violation("SLPIN with the backlight still on");
	wait_us(MS(200));
	set_video(false);
	expect_violation("video stopped with the backlight still on");
	set_light(0);
	set_video(true);
	wait_us(SECONDS(1) - 1);
	set_video(false);
	expect_violation("999.999 ms after the backlight went off; needs 1000 ms");
}
END_TEST

START_TEST(video_and_vdd_outlast_sleep)
{
	to_blank();
	set_video(false);
	expect_violation("video stopped while the chip was awake");
	set_pin("vdd", false);
	expect_violation("VDD fell while the chip was awake");
	to_blank();
	command(0x10);
	wait_us(MS(200) - 1);
	set_video(false);
	expect_violation("video stopped 199.999 ms after SLPIN; needs 200 ms");
	set_pin("vdd", false);
	expect_violation("VDD fell 199.999 ms after SLPIN");
}
END_TEST

START_TEST(the_refresh_recovers_from_esd)
{
	to_blank();
	wait_us(SECONDS(1));
	inject("esd", 0);
	expect_described("awake", "false");
	ck_assert_int_eq(sim_register(sim, 0x36), 0x00);
	set_light(80);
	refresh();
	wait_us(MS(10));
	refresh();
	ck_assert(!sim_shows_picture(sim));
	wait_us(MS(110));
	ck_assert(sim_shows_picture(sim));
	ck_assert_int_eq(sim_register(sim, 0x36), 0xc0);
	expect_clean();
}
END_TEST

START_TEST(only_register_writes_are_dropped)
{
	inject("drop_write", 4);
	to_lit();
	ck_assert(sim_shows_picture(sim));
	ck_assert_int_eq(sim_register(sim, 0x36), 0x00);
	refresh();
	ck_assert_int_eq(sim_register(sim, 0x3a), 0x00);
	ck_assert_int_eq(sim_register(sim, 0x36), 0xc0);
	expect_clean();
}
END_TEST

START_TEST(a_half_sent_write_may_start_afresh)
{
	to_standby();
	command(0x36);
	inject("bus_error", 1);
	ck_assert_int_eq(transfer(&(struct frame){ .tx = 0x100, .tx_bits = 9 }, 1), -EIO);
	write_register(0x36, 0x00);
	ck_assert_int_eq(sim_register(sim, 0x36), 0x00);
	expect_clean();
}
END_TEST

START_TEST(three_refused_sleeps_excuse_cutting_power)
{
	to_blank();
	refuse_sleep(3);
	command(0x00);
	set_video(false);
	set_pin("vdd", false);
	expect_clean();
	to_blank();
	refuse_sleep(2);
	set_video(false);
	expect_violation("while the chip was awake");
}
END_TEST

START_TEST(other_refusals_excuse_nothing)
{
	to_blank();
	refuse_sleep(2);
	command(0x00);
	refuse_sleep(1);
	inject("bus_error", 3);
	for (int i = 0; i < 3; i++)
		command(0x00);
	set_video(false);
	expect_violation("while the chip was awake");
}
END_TEST

START_TEST(lost_video_may_be_switched_off_at_once)
{
	to_lit();
	inject("video_loss", 0);
	ck_assert(!sim_shows_picture(sim));
	set_light(0);
	command(0x10);
	set_video(false);
	wait_us(MS(200));
	set_pin("vdd", false);
	expect_clean();
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, start, drive_stop);
	tcase_add_test(tests, correct_cycles_are_clean);
	tcase_add_test(tests, commands_shape_the_picture);
	tcase_add_test(tests, forced_values_are_kept);
	tcase_add_test(tests, only_id1_is_read_and_after_a_dummy_clock);
	tcase_add_test(tests, bad_frames_are_named);
	tcase_add_test(tests, vdd_comes_before_the_signals);
	tcase_add_test(tests, slpout_needs_video_and_the_settings);
	tcase_add_test(tests, commands_wait_after_slpout);
	tcase_add_test(tests, commands_need_the_right_state);
	tcase_add_test(tests, the_backlight_waits_for_the_picture);
	tcase_add_test(tests, the_backlight_goes_off_first);
	tcase_add_test(tests, video_and_vdd_outlast_sleep);
	tcase_add_test(tests, the_refresh_recovers_from_esd);
	tcase_add_test(tests, only_register_writes_are_dropped);
	tcase_add_test(tests, a_half_sent_write_may_start_afresh);
	tcase_add_test(tests, three_refused_sleeps_excuse_cutting_power);
	tcase_add_test(tests, other_refusals_excuse_nothing);
	tcase_add_test(tests, lost_video_may_be_switched_off_at_once);
}
