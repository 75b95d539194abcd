/* The simulated ACX567AKM. */
#include "sim-driver.h"

#include <string.h>

#define FRAMES(count) ((count) * (uint64_t)16661)

static void start(void)
{
	drive_start("acx567akm", NULL);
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

static int read_register(uint8_t code)
{
	return send_frame(code, 9, 0, 8);
}

static int read_pixel(void)
{
	return read_register(0x06) << 16 | read_register(0x07) << 8 | read_register(0x08);
}

static void set_rails(bool level)
{
	set_pin("vdd_18", level);
	set_pin("vbatt", level);
}

static void out_of_reset(void)
{
	set_rails(true);
	wait_us(10);
	set_pin("reset", true);
}

static void to_standby(void)
{
	out_of_reset();
	wait_us(MS(120) - FRAMES(2));
	set_video(true);
	wait_us(FRAMES(2));
}

static void to_blank(void)
{
	to_standby();
	command(0x11);
	wait_us(MS(5));
	command(0x29);
}

static void to_lit(void)
{
	to_blank();
	write_register(0x51, 51);
	write_register(0x53, 0x24);
	wait_us(MS(115));
}

static void refuse_light_off(int times)
{
	inject("bus_error", times);
	for (int i = 0; i < times; i++)
		ck_assert_int_eq(write_register(0x53, 0x20), -EIO);
}

START_TEST(correct_cycles_are_clean)
{
	for (int i = 0; i < 2; i++) {
		to_lit();
		ck_assert(sim_shows_picture(sim));
		expect_described("backlight", "20");
		command(0x11);
		write_register(0x53, 0x20);
		expect_described("backlight", "0");
		command(0x28);
		command(0x10);
		wait_us(FRAMES(2));
		command(0x10);
		command(0x28);
		set_video(false);
		set_pin("reset", false);
		set_rails(false);
	}
	expect_clean();
}
END_TEST

START_TEST(esd_brings_back_the_reset_values)
{
	to_lit();
	write_register(0x36, 0x40);
	expect_described("picture", "{\"shown\":true,\"flip_x\":true,\"flip_y\":false,"
				    "\"invert\":false,\"brightness\":0,\"contrast\":1}");
	inject("esd", 0);
	expect_described("registers", "{\"0x36\":\"0x00\",\"0x3a\":\"0x70\",\"0x51\":\"0x00\","
				      "\"0x53\":\"0x00\",\"0x55\":\"0x00\",\"0x5e\":\"0x00\"}");
	expect_described("backlight", "0");
	ck_assert(!sim_shows_picture(sim));
	expect_clean();
}
END_TEST

START_TEST(reads_give_the_ids_and_the_backlight_settings)
{
	to_standby();
	ck_assert_int_eq(read_register(0xda), 0x10);
	ck_assert_int_eq(read_register(0xdb), 0x81);
	ck_assert_int_eq(read_register(0xdc), 0x56);
	write_register(0x51, 0x80);
	ck_assert_int_eq(read_register(0x52), 0x00);
	write_register(0x53, 0x29);
	write_register(0x55, 0x02);
	write_register(0x5e, 0x33);
	inject("drop_write", 1);
	write_register(0x5e, 0x44);
	ck_assert_int_eq(read_register(0x52), 0x80);
	ck_assert_int_eq(read_register(0x54), 0x28);
	ck_assert_int_eq(read_register(0x56), 0x02);
	ck_assert_int_eq(read_register(0x5f), 0x33);
	expect_clean();
}
END_TEST

START_TEST(the_first_pixel_follows_colmod)
{
	to_standby();
	ck_assert_int_eq(read_pixel(), 0xe79d5b);
	write_register(0x3a, 0x60);
	ck_assert_int_eq(read_pixel(), 0x271d1b);
	write_register(0x3a, 0x50);
	ck_assert_int_eq(read_pixel(), 0x261d1a);
	inject("video_loss", 0);
	ck_assert_int_eq(read_pixel(), 0);
	expect_clean();
}
END_TEST

START_TEST(parity_errors_add_up_until_read)
{
	to_standby();
	inject("parity_error", 100);
	inject("parity_error", 27);
	ck_assert_int_eq(read_register(0x05), 0x7f);
	ck_assert_int_eq(read_register(0x05), 0x00);
	inject("parity_error", 128);
	inject("parity_error", 1);
	ck_assert_int_eq(read_register(0x05), 0xff);
	ck_assert_int_eq(read_register(0x05), 0x00);
	expect_clean();
}
END_TEST

START_TEST(bad_frames_are_named)
{
	to_standby();
	send_frame(0xda, 9, 1, 8);
	expect_violation("18 clocks; needs 17");
	send_frame(0xda, 9, 1, 7);
	expect_violation("1 dummy clocks; needs 0");
	send_frame(0x36, 9, 0, 8);
	expect_violation("17 clocks; needs 9");
	command(0x51);
	command(0x00);
	expect_violation("before the parameter of 51h");
}
END_TEST

START_TEST(only_the_factory_ranges_are_barred)
{
	static const uint8_t barred[] = { 0xb0, 0xd9, 0xde, 0xff };

	to_standby();
	for (size_t i = 0; i < ARRAY_SIZE(barred); i++) {
		write_register(barred[i], 0x12);
		expect_violation("for factory use");
		ck_assert_int_eq(sim_register(sim, barred[i]), -1);
	}
	write_register(0xaf, 0x12);
	write_register(0xdd, 0x34);
	ck_assert_int_eq(sim_register(sim, 0xdd), 0x34);
	expect_clean();
}
END_TEST

START_TEST(reset_comes_after_both_rails)
{
	set_pin("reset", true);
	set_rails(true);
	command(0x00);
	expect_violation("before a reset with both rails up");
	set_pin("reset", false);
	command(0x00);
	expect_violation("during reset");
	write_register(0x53, 0x00);
	command(0x10);
	wait_us(9);
	set_pin("reset", true);
	expect_violation("RESETX rose 9 us after the reset began; needs 10 us");
}
END_TEST

START_TEST(commands_wait_after_reset)
{
	out_of_reset();
	set_video(true);
	wait_us(MS(5) - 1);
	command(0x00);
	expect_violation("a frame 4.999 ms after RESETX rose; needs 5 ms");
	wait_us(MS(115));
	command(0x11);
	expect_violation("SLPOUT 119.999 ms after RESETX rose; needs 120 ms");
}
END_TEST

START_TEST(sleep_changes_take_time)
{
	to_standby();
	command(0x11);
	wait_us(MS(5) - 1);
	command(0x29);
	expect_violation("4.999 ms after SLPOUT; needs 5 ms");
	wait_us(MS(115));
	command(0x10);
	expect_violation("SLPIN 119.999 ms after SLPOUT; needs 120 ms");
	wait_us(MS(5) - 1);
	command(0x28);
	expect_violation("4.999 ms after SLPIN; needs 5 ms");
	wait_us(MS(115));
	command(0x11);
	expect_violation("SLPOUT 119.999 ms after SLPIN; needs 120 ms");
}
END_TEST

START_TEST(software_reset_spares_colmod)
{
	to_blank();
	write_register(0x3a, 0x60);
	write_register(0x36, 0xc0);
	wait_us(MS(115));
	command(0x01);
	ck_assert_int_eq(sim_register(sim, 0x3a), 0x60);
	ck_assert_int_eq(sim_register(sim, 0x36), 0x00);
	command(0x00);
	expect_violation("0 ms after SWRESET; needs 5 ms");
	wait_us(MS(5));
	command(0x11);
	expect_violation("needs 120 ms");
}
END_TEST

START_TEST(video_comes_before_slpout)
{
	to_standby();
	set_video(false);
	command(0x11);
	expect_violation("SLPOUT without video");
	start();
	out_of_reset();
	wait_us(MS(120));
	set_video(true);
	wait_us(FRAMES(2) - 1);
	command(0x11);
	expect_violation("SLPOUT 1.9 frames after video started; needs 2");
}
END_TEST

START_TEST(everything_outlasts_slpin)
{
	to_lit();
	command(0x10);
	expect_violation("SLPIN with the backlight still on");
	wait_us(FRAMES(2) - 1);
	set_video(false);
	expect_violation("video stopped 1.9 frames after SLPIN; needs 2");
	set_pin("reset", false);
	expect_violation("RESETX fell 1.9 frames after SLPIN");
	set_rails(false);
	expect_violation("VDD_18 fell 1.9 frames after SLPIN");
	to_blank();
	set_pin("vbatt", false);
	expect_violation("VBATT fell while the chip was awake");
}
END_TEST

START_TEST(either_light_waits_for_the_picture)
{
	to_standby();
	write_register(0x53, 0x24);
	expect_clean();
	write_register(0x51, 0x01);
	expect_violation("backlight on while the chip was asleep");
	write_register(0x51, 0x00);
	command(0x11);
	wait_us(MS(5));
	set_light(50);
	expect_violation("backlight on before DISPON");
	write_register(0x51, 0x01);
	expect_violation("backlight on before DISPON");
}
END_TEST

START_TEST(three_refused_light_offs_excuse_slpin)
{
	to_lit();
	refuse_light_off(3);
	command(0x28);
	command(0x10);
	expect_clean();
	start();
	to_lit();
	refuse_light_off(2);
	command(0x28);
	refuse_light_off(1);
	command(0x10);
	expect_violation("SLPIN with the backlight still on");
}
END_TEST

START_TEST(three_refused_sleeps_excuse_cutting_power)
{
	to_blank();
	inject("bus_error", 3);
	for (int i = 0; i < 3; i++)
		ck_assert_int_eq(command(0x10), -EIO);
	set_video(false);
	set_pin("reset", false);
	wait_us(MS(120));
	set_rails(false);
	expect_clean();
}
END_TEST

START_TEST(the_rails_outlast_the_reset_of_an_awake_chip)
{
	to_blank();
	wait_us(MS(115));
	inject("bus_error", 3);
	for (int i = 0; i < 3; i++)
		command(0x10);
	set_pin("reset", false);
	wait_us(MS(120) - 1);
	set_rails(false);
	expect_violation("VDD_18 fell 119.999 ms after RESETX fell on an awake chip; needs 120 ms");
	set_rails(true);
	set_rails(false);
	expect_clean();
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, start, drive_stop);
	tcase_add_test(tests, correct_cycles_are_clean);
	tcase_add_test(tests, esd_brings_back_the_reset_values);
	tcase_add_test(tests, reads_give_the_ids_and_the_backlight_settings);
	tcase_add_test(tests, the_first_pixel_follows_colmod);
	tcase_add_test(tests, parity_errors_add_up_until_read);
	tcase_add_test(tests, bad_frames_are_named);
	tcase_add_test(tests, only_the_factory_ranges_are_barred);
	tcase_add_test(tests, reset_comes_after_both_rails);
	tcase_add_test(tests, commands_wait_after_reset);
	tcase_add_test(tests, sleep_changes_take_time);
	tcase_add_test(tests, software_reset_spares_colmod);
	tcase_add_test(tests, video_comes_before_slpout);
	tcase_add_test(tests, everything_outlasts_slpin);
	tcase_add_test(tests, either_light_waits_for_the_picture);
	tcase_add_test(tests, three_refused_light_offs_excuse_slpin);
	tcase_add_test(tests, three_refused_sleeps_excuse_cutting_power);
	tcase_add_test(tests, the_rails_outlast_the_reset_of_an_awake_chip);
}
