/* The simulated PD050QX1. */
#include "sim-driver.h"

#include <string.h>

#define FRAMES(count) ((count) * (uint64_t)16624)

#define R0_STANDBY 0x05
#define R0_AWAKE 0x07

static void start(void)
{
	drive_start("pd050qx1", NULL);
}

static int write_register(uint8_t address, uint8_t value)
{
	return transfer(&(struct frame){ .tx = address << 8 | value, .tx_bits = 13 }, 1);
}

static void set_logic(bool level)
{
	set_pin("vcc1", level);
	set_pin("vcc2", level);
}

static void rails_up(void)
{
	set_logic(true);
	set_pin("vdda", true);
	set_pin("gamma", true);
	wait_us(MS(10));
	set_pin("vee", true);
	set_pin("vgg", true);
}

static void rails_down_to_logic(void)
{
	set_dac(0);
	set_pin("reset", false);
	set_pin("vgg", false);
	set_pin("vee", false);
	set_pin("gamma", false);
	set_pin("vdda", false);
}

static void out_of_reset(void)
{
	rails_up();
	wait_us(MS(1));
	set_pin("reset", true);
	set_dac(3.68);
	set_video(true);
}

static void to_standby(void)
{
	out_of_reset();
	write_register(1, 0x01);
	write_register(0, R0_STANDBY);
}

static void to_blank(void)
{
	to_standby();
	write_register(0, R0_AWAKE);
	wait_us(FRAMES(17));
}

START_TEST(correct_cycles_are_clean)
{
	for (int i = 0; i < 2; i++) {
		to_blank();
		ck_assert(sim_shows_picture(sim));
		set_light(100);
		write_register(0, R0_AWAKE);
		set_light(0);
		write_register(0, R0_STANDBY);
		wait_us(FRAMES(6));
		write_register(0, R0_STANDBY);
		set_video(false);
		rails_down_to_logic();
		wait_us(MS(10));
		set_logic(false);
		wait_us(SECONDS(1));
	}
	expect_clean();
}
END_TEST

START_TEST(esd_brings_back_the_reset_values)
{
	to_blank();
	write_register(4, 0xf1);
	write_register(9, 0x12);
	ck_assert_int_eq(sim_register(sim, 9), 0x12);
	expect_described("picture", "{\"shown\":true,\"flip_x\":false,\"flip_y\":false,"
				    "\"invert\":true,\"brightness\":0,\"contrast\":1}");
	inject("esd", 0);
	expect_described("registers", "{\"0x00\":\"0x01\",\"0x01\":\"0x11\",\"0x02\":\"0x00\","
				      "\"0x03\":\"0x00\",\"0x04\":\"0xb1\",\"0x05\":\"0x94\"}");
	ck_assert(!sim_shows_picture(sim));
	set_light(100);
	write_register(0, R0_AWAKE);
	write_register(1, 0x01);
	wait_us(FRAMES(17));
	ck_assert(sim_shows_picture(sim));
	expect_clean();
}
END_TEST

static const struct {
	const char *name;
	uint8_t clocks;
	uint32_t r2; /* writes 15h to R2 */
	uint32_t rw;
	uint32_t pad;
} layouts[] = {
	{ "13", 13, 0x0215, 0x1000, 0 },
	{ "16-leading", 16, 0x0215, 0x1000, 0x2000 },
	{ "16-gap", 16, 0x1015, 0x8000, 0x0400 },
};

START_TEST(frames_follow_the_layout)
{
	uint8_t clocks = layouts[_i].clocks;

	drive_start("pd050qx1", &(struct sim_options){ .frame = layouts[_i].name });
	out_of_reset();
	send_frame(layouts[_i].r2, clocks, 0, 0);
	ck_assert_int_eq(sim_register(sim, 2), 0x15);
	send_frame(layouts[_i].r2, clocks + 1, 0, 0);
	expect_violation("clocks; needs");
	send_frame(2, clocks - 8, 0, 8);
	expect_violation("write-only");
	send_frame(layouts[_i].r2 | layouts[_i].rw, clocks, 0, 0);
	expect_violation("RW=1");
	if (layouts[_i].pad) {
		send_frame(layouts[_i].r2 | layouts[_i].pad, clocks, 0, 0);
		expect_violation("padding");
	}
}
END_TEST

START_TEST(an_unknown_layout_is_refused)
{
	drive_start("pd050qx1", &(struct sim_options){ .frame = "24" });
	ck_assert_ptr_null(sim);
}
END_TEST

START_TEST(rails_rise_in_order)
{
	set_pin("vcc1", true);
	set_pin("gamma", true);
	expect_violation("gamma rose before VDDA");
	set_pin("vdda", true);
	expect_violation("VDDA rose before VCC2");
	set_pin("vcc2", true);
	set_pin("vgg", true);
	expect_violation("VGG rose before VEE");
	wait_us(MS(10) - 1);
	set_pin("vee", true);
	expect_violation("VEE rose 9.999 ms after the logic rails; needs 10 ms");
}
END_TEST

START_TEST(rails_fall_in_order)
{
	rails_up();
	set_pin("vdda", false);
	expect_violation("VDDA fell before gamma");
	set_pin("vcc2", false);
	expect_violation("VCC2 fell before VEE");
	set_pin("vee", false);
	expect_violation("VEE fell before VGG");
}
END_TEST

START_TEST(logic_follows_the_gate_rails_down)
{
	rails_up();
	rails_down_to_logic();
	set_pin("vcc1", false);
	wait_us(MS(10) + 1);
	expect_violation("outlasted a gate rail by more than 10 ms");
	wait_us(MS(10));
	set_pin("vcc2", false);
	expect_clean();
}
END_TEST

START_TEST(reset_comes_on_stable_rails)
{
	set_pin("reset", true);
	rails_up();
	write_register(2, 0);
	expect_violation("before a reset on stable rails");
	set_pin("reset", false);
	write_register(2, 0);
	expect_violation("during reset");
	write_register(0, R0_STANDBY);
	wait_us(MS(1) - 1);
	set_pin("reset", true);
	expect_violation("RESETB rose 0.999 ms after the reset began on stable rails; needs 1 ms");
	set_pin("reset", false);
	wait_us(9);
	set_pin("reset", true);
	expect_violation("needs 10 us");
}
END_TEST

START_TEST(psc_needs_the_resolution_first)
{
	out_of_reset();
	write_register(0, R0_STANDBY);
	expect_clean();
	write_register(1, 0x01);
	expect_violation("PSC=1 with the reserved resolution RESL=10");
	write_register(1, 0x09);
	expect_violation("RESL=01");
	write_register(0, 0x00);
	ck_assert_int_eq(sim_register(sim, 0), 0x01);
	write_register(0, R0_AWAKE);
	expect_violation("RESL=10");
}
END_TEST

START_TEST(waking_needs_psc_and_video)
{
	to_standby();
	set_video(false);
	write_register(0, 0x03);
	set_light(100);
	expect_violation("backlight on while the chip was asleep");
	write_register(0, R0_AWAKE);
	expect_violation("STB=1 without video");
}
END_TEST

START_TEST(the_lamp_waits_for_a_time)
{
	to_standby();
	write_register(5, 0xe4);
	write_register(0, R0_AWAKE);
	wait_us(FRAMES(33) - 1);
	ck_assert(!sim_shows_picture(sim));
	set_light(100);
	expect_violation("backlight on 32.9 frames after STB=1; needs 33");
	set_light(0);
	wait_us(1);
	write_register(5, 0xb4);
	write_register(5, 0x34);
	set_light(100);
	ck_assert(sim_shows_picture(sim));
	expect_clean();
}
END_TEST

START_TEST(the_lamp_waits_for_disp_on)
{
	to_standby();
	write_register(5, 0x14);
	write_register(0, R0_AWAKE);
	wait_us(SECONDS(2));
	ck_assert(!sim_shows_picture(sim));
	set_light(100);
	expect_violation("backlight on before DISP_ON");
	set_light(0);
	write_register(5, 0x54);
	set_light(100);
	ck_assert(sim_shows_picture(sim));
	expect_clean();
}
END_TEST

START_TEST(the_lamp_is_struck_for_a_second)
{
	to_blank();
	set_light(99);
	expect_violation("lamp dimmed 0 ms after it was lit; needs 1000 ms");
	set_light(0);
	wait_us(SECONDS(5));
	set_light(100);
	wait_us(SECONDS(1) - 1);
	set_light(100);
	expect_clean();
	set_light(80);
	expect_violation("lamp dimmed 999.999 ms after it was lit");
	wait_us(1);
	set_light(80);
	expect_clean();
}
END_TEST

START_TEST(the_lamp_needs_its_least_current)
{
	to_blank();
	set_light(100);
	wait_us(SECONDS(1));
	set_light(50);
	expect_clean();
	set_light(49);
	expect_violation("lamp at 49 %, which is 2.94 mA; needs 3 mA");
	set_light(0);
	expect_clean();
}
END_TEST

START_TEST(an_inverter_may_keep_the_current_itself)
{
	drive_start("pd050qx1", &(struct sim_options){ .lamp_is_regulated = true });
	to_blank();
	set_light(100);
	wait_us(SECONDS(1));
	set_light(1);
	expect_clean();
}
END_TEST

START_TEST(standby_takes_b_time)
{
	to_blank();
	write_register(5, 0x9e);
	set_light(100);
	write_register(0, R0_STANDBY);
	expect_violation("STB=0 with the backlight still on");
	wait_us(FRAMES(11) - 1);
	set_video(false);
	expect_violation("video stopped 10.9 frames after STB=0; needs 11");
	set_pin("reset", false);
	expect_violation("RESETB fell 10.9 frames");
	set_pin("vgg", false);
	expect_violation("VGG fell 10.9 frames");
}
END_TEST

START_TEST(nothing_is_taken_from_an_awake_chip)
{
	to_blank();
	set_video(false);
	expect_violation("video stopped while the chip was awake");
	set_pin("gamma", false);
	expect_violation("gamma fell while the chip was awake");
	start();
	to_blank();
	write_register(0, 0x06);
	expect_violation("RESETB=0 while the chip was awake");
}
END_TEST

START_TEST(vcom_needs_vdda)
{
	set_dac(3.68);
	expect_violation("VCOM driven to 3.680 V without VDDA");
	set_logic(true);
	set_pin("vdda", true);
	set_pin("vdda", false);
	expect_violation("VDDA fell with VCOM still at 3.680 V");
}
END_TEST

START_TEST(vcom_stays_in_its_window)
{
	to_blank();
	ck_assert_double_eq_tol(sim_best_vcom_volts(sim), 3.675, 0.226);
	set_dac(2.18);
	wait_us(SECONDS(1));
	set_dac(5.18);
	wait_us(SECONDS(1));
	expect_described("vcom", "5.18");
	expect_clean();
	set_dac(5.19);
	wait_us(FRAMES(1));
	expect_violation("VCOM held at 5.190 V while awake; needs 2.18 to 5.18 V");
}
END_TEST

START_TEST(three_refused_sleeps_excuse_cutting_power)
{
	to_blank();
	inject("bus_error", 3);
	for (int i = 0; i < 3; i++)
		ck_assert_int_eq(write_register(0, R0_STANDBY), -EIO);
	set_video(false);
	set_dac(0);
	wait_us(FRAMES(6));
	rails_down_to_logic();
	set_logic(false);
	expect_clean();
}
END_TEST

START_TEST(lost_video_cannot_be_waited_for)
{
	to_blank();
	inject("video_loss", 0);
	write_register(0, R0_STANDBY);
	set_video(false);
	rails_down_to_logic();
	set_logic(false);
	expect_clean();
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, start, drive_stop);
	tcase_add_test(tests, correct_cycles_are_clean);
	tcase_add_test(tests, esd_brings_back_the_reset_values);
	tcase_add_loop_test(tests, frames_follow_the_layout, 0, ARRAY_SIZE(layouts));
	tcase_add_test(tests, an_unknown_layout_is_refused);
	tcase_add_test(tests, rails_rise_in_order);
	tcase_add_test(tests, rails_fall_in_order);
	tcase_add_test(tests, logic_follows_the_gate_rails_down);
	tcase_add_test(tests, reset_comes_on_stable_rails);
	tcase_add_test(tests, psc_needs_the_resolution_first);
	tcase_add_test(tests, waking_needs_psc_and_video);
	tcase_add_test(tests, the_lamp_waits_for_a_time);
	tcase_add_test(tests, the_lamp_waits_for_disp_on);
	tcase_add_test(tests, the_lamp_is_struck_for_a_second);
	tcase_add_test(tests, the_lamp_needs_its_least_current);
	tcase_add_test(tests, an_inverter_may_keep_the_current_itself);
	tcase_add_test(tests, standby_takes_b_time);
	tcase_add_test(tests, nothing_is_taken_from_an_awake_chip);
	tcase_add_test(tests, vcom_needs_vdda);
	tcase_add_test(tests, vcom_stays_in_its_window);
	tcase_add_test(tests, three_refused_sleeps_excuse_cutting_power);
	tcase_add_test(tests, lost_video_cannot_be_waited_for);
}
