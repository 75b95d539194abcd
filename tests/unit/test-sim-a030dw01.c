/* The simulated A030DW01. */
#include "sim-driver.h"

#include <math.h>
#include <string.h>

#define FIELD_US 16683

#define R5_RESET 0x1c
#define R5_STANDBY 0x5c
#define R5_AWAKE 0x5d
#define R5_LIT 0x5f

static void start(void)
{
	drive_start("a030dw01", NULL);
}

static int write_register(uint8_t address, uint8_t value)
{
	return transfer(&(struct frame){ .tx = address << 8 | value, .tx_bits = 16 }, 1);
}

static void write_and_latch(uint8_t address, uint8_t value)
{
	write_register(address, value);
	wait_us(FIELD_US);
}

static int read_register(uint8_t address)
{
	return send_frame(0x40 | address, 8, 0, 8);
}

static void refuse_r5(uint8_t value, int times)
{
	inject("bus_error", times);
	for (int i = 0; i < times; i++)
		ck_assert_int_eq(write_register(5, value), -EIO);
}

static void power_up(void)
{
	set_pin("vdd", true);
	wait_us(MS(50));
	set_video(true);
}

static void to_standby(void)
{
	power_up();
	write_and_latch(5, R5_RESET);
	write_and_latch(5, R5_STANDBY);
}

static void to_blank(void)
{
	to_standby();
	write_register(5, R5_AWAKE);
	wait_us(MS(200));
}

static void to_lit(void)
{
	to_blank();
	write_and_latch(5, R5_LIT);
}

START_TEST(correct_cycles_are_clean)
{
	for (int i = 0; i < 2; i++) {
		to_lit();
		ck_assert(sim_shows_picture(sim));
		expect_described("backlight", "100");
		write_and_latch(21, 0x73);
		expect_described("backlight", "25");
		write_and_latch(5, R5_AWAKE);
		expect_described("backlight", "0");
		write_register(5, R5_STANDBY);
		expect_described("awake", "true");
		wait_us(MS(200));
		expect_described("awake", "false");
		write_register(5, R5_STANDBY);
		set_video(false);
		set_pin("vdd", false);
	}
	expect_clean();
}
END_TEST

START_TEST(reads_give_the_reset_values)
{
	static const uint8_t values[] = { 0x03, 0x8a, 0, 0x40, 0x0b, 0x5e, 0x15, 0x46, 0,
					  0,	0,    0, 0x06, 0x40, 0x40, 0x40, 0x40, 0x40,
					  0,	0,    0, 0x7f, 0x04, 0x11, 0x22, 0x22, 0x22 };

	power_up();
	for (size_t address = 0; address < ARRAY_SIZE(values); address++)
		ck_assert_int_eq(read_register(address), values[address]);
	expect_described("vcom", "0.3");
	expect_described("backlight", "0");
	ck_assert_double_eq_tol(sim_best_vcom_volts(sim), 0.57, 0.131);
	expect_clean();
}
END_TEST

START_TEST(registers_shape_the_picture)
{
	to_blank();
	write_register(1, 0x97);
	write_register(3, 0x30);
	write_register(4, 0x0a);
	write_and_latch(13, 0x60);
	expect_described("vcom", "0.56");
	expect_described("picture", "{\"shown\":true,\"flip_x\":true,\"flip_y\":false,"
				    "\"invert\":false,\"brightness\":-16,\"contrast\":1.5}");
	write_register(1, 0x17);
	send_frame(0x8112, 16, 0, 0);
	write_and_latch(5, R5_AWAKE & ~0x04);
	ck_assert(isnan(sim_vcom_volts(sim)));
	ck_assert(!sim_shows_picture(sim));
	ck_assert_int_eq(sim_register(sim, 0x41), 0x12);
	ck_assert_int_eq(send_frame(0xc1, 8, 0, 8), 0x12);
	expect_clean();
}
END_TEST

START_TEST(writes_wait_for_vsync)
{
	power_up();
	set_video(false);
	write_register(3, 0x10);
	write_register(3, 0x20);
	wait_us(SECONDS(1));
	set_video(true);
	wait_us(FIELD_US - 1);
	ck_assert_int_eq(read_register(3), 0x40);
	wait_us(1);
	ck_assert_int_eq(read_register(3), 0x20);
	expect_clean();
}
END_TEST

START_TEST(two_values_need_a_field_between_them)
{
	power_up();
	wait_us(FIELD_US / 2);
	write_register(3, 0x10);
	wait_us(FIELD_US - 1);
	write_register(3, 0x20);
	expect_violation("R3 got 10h and then 20h within one field");
	wait_us(FIELD_US);
	write_register(3, 0x20);
	write_register(3, 0x30);
	expect_clean();
}
END_TEST

START_TEST(grb_holds_the_defaults)
{
	to_standby();
	write_and_latch(3, 0x10);
	write_and_latch(5, R5_RESET);
	write_and_latch(7, 0x50);
	write_register(13, 0x50);
	write_and_latch(5, R5_STANDBY);
	ck_assert_int_eq(read_register(3), 0x40);
	ck_assert_int_eq(read_register(7), 0x46);
	ck_assert_int_eq(read_register(13), 0x50);
	write_and_latch(5, R5_AWAKE);
	write_register(5, R5_RESET);
	expect_violation("GRB=0 while the chip was awake");
}
END_TEST

START_TEST(bad_frames_are_named)
{
	set_pin("vdd", true);
	wait_us(MS(50) - 1);
	read_register(0);
	expect_violation("a frame 49.999 ms after VDD rose; needs 50 ms");
	wait_us(1);
	send_frame(0x0340, 15, 0, 0);
	expect_violation("15+0+0 clocks");
	send_frame(0x4340, 16, 0, 0);
	expect_violation("with R/W=0");
	send_frame(0x03, 8, 0, 8);
	expect_violation("with R/W=1");
	send_frame(0x43, 8, 1, 8);
	expect_violation("8+1+8 clocks");
	write_register(6, 0x35);
	expect_violation("LED_CURRENT=01");
}
END_TEST

START_TEST(waking_needs_the_reset_and_video)
{
	power_up();
	write_and_latch(5, R5_STANDBY);
	write_register(5, R5_AWAKE);
	expect_violation("STB=1 before GRB=0 and then GRB=1");
	start();
	power_up();
	write_and_latch(5, R5_RESET);
	write_register(5, R5_AWAKE);
	expect_violation("STB=1 before GRB=0 and then GRB=1");
	start();
	to_standby();
	set_video(false);
	write_register(5, R5_AWAKE);
	expect_violation("STB=1 without video");
}
END_TEST

START_TEST(either_light_waits_for_the_picture)
{
	to_standby();
	write_and_latch(5, R5_LIT);
	expect_violation("backlight on 0 ms after STB=1; needs 200 ms");
	write_register(5, R5_AWAKE);
	wait_us(MS(200) - FIELD_US - 1);
	set_light(50);
	expect_violation("backlight on 199.999 ms after STB=1");
}
END_TEST

START_TEST(either_light_goes_off_first)
{
	to_lit();
	write_register(5, R5_LIT & ~0x01);
	expect_violation("STB=0 with the backlight still on");
	start();
	to_blank();
	set_light(50);
	write_register(5, R5_STANDBY);
	expect_violation("STB=0 with the backlight still on");
}
END_TEST

START_TEST(video_and_vdd_outlast_standby)
{
	to_blank();
	write_register(5, R5_STANDBY);
	wait_us(MS(200) - 1);
	set_video(false);
	expect_violation("video stopped 199.999 ms after STB=0; needs 200 ms");
	set_pin("vdd", false);
	expect_violation("VDD fell 199.999 ms after STB=0");
	to_blank();
	set_pin("vdd", false);
	expect_violation("VDD fell while the chip was awake");
}
END_TEST

START_TEST(lost_video_latches_nothing)
{
	to_lit();
	inject("video_loss", 0);
	expect_described("backlight", "0");
	write_register(5, R5_AWAKE);
	write_register(5, R5_STANDBY);
	set_video(false);
	wait_us(MS(200));
	ck_assert_int_eq(read_register(5), R5_LIT);
	set_pin("vdd", false);
	expect_clean();
}
END_TEST

START_TEST(lost_video_excuses_the_reset)
{
	power_up();
	inject("video_loss", 0);
	write_register(5, R5_RESET);
	write_register(5, R5_STANDBY);
	inject("video_restore", 0);
	write_and_latch(5, R5_AWAKE);
	ck_assert(sim_shows_picture(sim));
	expect_clean();
}
END_TEST

START_TEST(reads_reveal_esd_and_dropped_writes)
{
	to_lit();
	inject("drop_write", 1);
	write_and_latch(3, 0x10);
	ck_assert_int_eq(read_register(3), 0x40);
	write_register(3, 0x10);
	inject("esd", 0);
	wait_us(FIELD_US);
	ck_assert_int_eq(read_register(3), 0x40);
	ck_assert_int_eq(read_register(5), 0x5e);
	expect_described("backlight", "0");
	expect_clean();
}
END_TEST

START_TEST(a_bus_error_excuses_a_hasty_retreat)
{
	power_up();
	write_register(5, R5_RESET);
	refuse_r5(R5_STANDBY, 1);
	write_register(5, R5_STANDBY);
	set_video(false);
	set_pin("vdd", false);
	expect_clean();
}
END_TEST

START_TEST(three_refusals_excuse_what_follows)
{
	to_lit();
	refuse_r5(R5_AWAKE, 3);
	write_and_latch(5, R5_LIT & ~0x01);
	write_and_latch(5, R5_AWAKE);
	refuse_r5(R5_STANDBY, 3);
	set_video(false);
	set_pin("vdd", false);
	expect_clean();
	to_lit();
	refuse_r5(R5_AWAKE, 2);
	write_register(5, R5_LIT & ~0x01);
	expect_violation("with the backlight still on");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, start, drive_stop);
	tcase_add_test(tests, correct_cycles_are_clean);
	tcase_add_test(tests, reads_give_the_reset_values);
	tcase_add_test(tests, registers_shape_the_picture);
	tcase_add_test(tests, writes_wait_for_vsync);
	tcase_add_test(tests, two_values_need_a_field_between_them);
	tcase_add_test(tests, grb_holds_the_defaults);
	tcase_add_test(tests, bad_frames_are_named);
	tcase_add_test(tests, waking_needs_the_reset_and_video);
	tcase_add_test(tests, either_light_waits_for_the_picture);
	tcase_add_test(tests, either_light_goes_off_first);
	tcase_add_test(tests, video_and_vdd_outlast_standby);
	tcase_add_test(tests, lost_video_latches_nothing);
	tcase_add_test(tests, lost_video_excuses_the_reset);
	tcase_add_test(tests, reads_reveal_esd_and_dropped_writes);
	tcase_add_test(tests, a_bus_error_excuses_a_hasty_retreat);
	tcase_add_test(tests, three_refusals_excuse_what_follows);
}
