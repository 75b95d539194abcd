/* The simulated PD035QX2, and through it the simulator's core. */
#include "sim-driver.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define FRAME_US UINT64_C(16445)

static void start(void)
{
	drive_start("pd035qx2", &(struct sim_options){ .serial = "A1234567" });
}

static int write_register(uint8_t address, uint16_t value)
{
	struct frame frames[] = { { .tx = 0x700000 | address, .tx_bits = 24 },
				  { .tx = 0x720000 | value, .tx_bits = 24 } };

	return transfer(frames, 2);
}

static uint16_t read_register(uint8_t address)
{
	send_frame(0x700000 | address, 24, 0, 0);
	return send_frame(0x73, 8, 0, 16);
}

static void raise_rails(void)
{
	set_pin("shut", true);
	set_pin("vdd", true);
	set_pin("vdda", true);
}

static void to_standby(void)
{
	raise_rails();
	wait_us(10);
	set_pin("reset", true);
	write_register(0x03, 0x6064);
	write_register(0x0e, 0x36c0);
	write_register(0x1e, 0x00f7);
}

static void to_awake(void)
{
	to_standby();
	set_video(true);
	set_pin("shut", false);
}

static void to_lit(void)
{
	to_awake();
	wait_us(11 * FRAME_US);
	set_light(80);
}

static void count_call(void *data)
{
	++*(int *)data;
}

START_TEST(correct_cycles_are_clean)
{
	for (int i = 0; i < 2; i++) {
		to_awake();
		wait_us(11 * FRAME_US - 1);
		ck_assert(!sim_shows_picture(sim));
		wait_us(1);
		ck_assert(sim_shows_picture(sim));
		set_light(80);
		ck_assert_double_eq(sim_backlight_percent(sim), 80);
		wait_us(SECONDS(5));
		set_light(0);
		set_pin("shut", true);
		ck_assert(!sim_shows_picture(sim));
		wait_us(6 * FRAME_US);
		set_video(false);
		set_pin("reset", false);
		set_pin("vdda", false);
		set_pin("vdd", false);
	}
	expect_clean();
}
END_TEST

START_TEST(the_amplifiers_may_be_halted_only_in_sleep)
{
	to_standby();
	write_register(0x03, 0x6060);
	set_video(true);
	expect_clean();
	set_pin("shut", false);
	expect_violation("AP=000 while awake");
	write_register(0x03, 0x6062);
	expect_clean();
	write_register(0x03, 0x6060);
	expect_violation("AP=000 while awake");
}
END_TEST

START_TEST(unknown_names_are_refused)
{
	struct error error;

	ck_assert_ptr_null(sim_line(sim, "vgg"));
	ck_assert_ptr_null(sim_dac(sim));
	ck_assert_int_eq(sim_inject(sim, "flood", 1, &error), -EINVAL);
	assert_contains(error.text, "allowed: esd");
	ck_assert_int_eq(sim_inject(sim, "parity_error", 1, &error), -EINVAL);
	assert_contains(error.text, "does not count parity errors");
	drive_start("pd999", NULL);
	ck_assert_ptr_null(sim);
}
END_TEST

START_TEST(reset_restores_the_datasheet_values)
{
	to_standby();
	write_register(0x08, 0x00ce);
	set_pin("reset", false);
	wait_us(10);
	set_pin("reset", true);
	expect_described("registers",
			 "{\"0x01\":\"0x6300\",\"0x02\":\"0x0200\",\"0x03\":\"0x6364\","
			 "\"0x04\":\"0x0447\",\"0x05\":\"0xb4c4\",\"0x0a\":\"0x4008\","
			 "\"0x0b\":\"0xd400\",\"0x0d\":\"0x3229\",\"0x0e\":\"0x3200\","
			 "\"0x0f\":\"0x0000\",\"0x16\":\"0x9f80\",\"0x17\":\"0x2212\","
			 "\"0x1e\":\"0x0052\",\"0x30\":\"0x0000\",\"0x31\":\"0x0407\","
			 "\"0x32\":\"0x0202\",\"0x33\":\"0x0000\",\"0x34\":\"0x0505\","
			 "\"0x35\":\"0x0003\",\"0x36\":\"0x0707\",\"0x37\":\"0x0000\","
			 "\"0x3a\":\"0x0904\",\"0x3b\":\"0x0904\"}");
	ck_assert_int_eq(sim_register(sim, 0x08), -1);
	ck_assert_int_eq(sim_register(sim, 0x1000), -1);
	expect_clean();
}
END_TEST

START_TEST(reads_give_registers_and_the_scan_line)
{
	to_awake();
	ck_assert_int_eq(read_register(0x0e), 0x36c0);
	ck_assert_int_eq(read_register(0x08), 0);
	wait_us(FRAME_US / 2 + 1);
	ck_assert_int_eq(send_frame(0x71, 8, 0, 16), 120 << 8);
	expect_clean();
}
END_TEST

START_TEST(forced_values_are_kept_but_otp_is_not)
{
	to_awake();
	write_register(0x08, 0x00ce);
	write_register(0x05, 0xa884);
	write_register(0x0e, 0x1200);
	wait_us(SECONDS(1));
	ck_assert_int_eq(read_register(0x08), 0x00ce);
	ck_assert_int_eq(read_register(0x05), 0xa884);
	expect_clean();
	write_register(0x0e, 0x3fc0);
	wait_us(SECONDS(1));
	ck_assert(isnan(sim_vcom_volts(sim)));
	expect_violation("VCOM held at");
	write_register(0x60, 0x8000);
	expect_violation("OTP control");
}
END_TEST

START_TEST(the_picture_follows_the_registers)
{
	to_lit();
	write_register(0x01, 0x2300);
	write_register(0x0a, 0x450a);
	expect_described("picture", "{\"shown\":true,\"flip_x\":true,\"flip_y\":false,"
				    "\"invert\":false,\"brightness\":10,\"contrast\":1.25}");
	expect_described("vcom", "1.548");
	expect_described("backlight", "80");
}
END_TEST

START_TEST(frames_need_both_rails_and_no_reset)
{
	set_pin("shut", true);
	set_pin("vdd", true);
	send_frame(0x70000a, 24, 0, 0);
	expect_violation("while unpowered");
	set_pin("vdda", true);
	send_frame(0x70000a, 24, 0, 0);
	expect_violation("during reset");
}
END_TEST

START_TEST(bad_frames_are_named)
{
	raise_rails();
	wait_us(10);
	set_pin("reset", true);
	send_frame(0x721234, 24, 0, 0);
	expect_violation("written before any index");
	send_frame(0x73, 8, 0, 16);
	expect_violation("read before any index");
	send_frame(0x74000a, 24, 0, 0);
	expect_violation("start byte 74h");
	send_frame(0x700a, 16, 0, 0);
	expect_violation("16 clocks; needs 24");
	send_frame(0x73, 8, 8, 16);
	expect_violation("32 clocks; needs 24");
	send_frame(0x72, 8, 0, 16);
	expect_violation("drives 8 bits");
	send_frame(0x700a00, 24, 0, 0);
	expect_violation("high byte");
}
END_TEST

START_TEST(the_reset_pulse_counts_under_power)
{
	wait_us(SECONDS(1));
	raise_rails();
	wait_us(9);
	set_pin("reset", true);
	expect_violation("RESB rose 9 us after the reset began; needs 10 us");
	wait_us(SECONDS(1));
	set_pin("reset", false);
	wait_us(3);
	set_pin("reset", true);
	expect_violation("RESB rose 3 us");
}
END_TEST

START_TEST(shut_falls_last)
{
	set_pin("vdd", true);
	set_pin("vdda", true);
	expect_violation("rails came up with SHUT low");
	set_pin("shut", true);
	set_pin("shut", false);
	expect_violation("SHUT fell during reset");
	start();
	to_standby();
	set_pin("shut", false);
	expect_violation("SHUT fell without video");
	start();
	set_video(true);
	set_pin("reset", true);
	raise_rails();
	set_pin("shut", false);
	expect_violation("0 us after the rails came up; needs 1 us");
}
END_TEST

START_TEST(the_backlight_waits_for_the_picture)
{
	set_light(50);
	expect_violation("backlight on while the chip was unpowered");
	set_light(0);
	to_standby();
	set_light(50);
	expect_violation("backlight on while the chip was asleep");
	set_light(0);
	set_video(true);
	set_pin("shut", false);
	wait_us(11 * FRAME_US - 1);
	set_light(50);
	expect_violation("backlight on 10.9 frames after SHUT fell; needs 11");
	set_pin("shut", true);
	expect_violation("SHUT rose with the backlight still on");
}
END_TEST

START_TEST(blt_counts_as_it_was_when_shut_fell)
{
	drive_start("pd035qx2", &(struct sim_options){ .frame_us = MS(20) });
	to_standby();
	write_register(0x04, 0x0647);
	set_video(true);
	set_pin("shut", false);
	write_register(0x04, 0x0447);
	wait_us(40 * MS(20));
	set_light(50);
	expect_violation("40.0 frames after SHUT fell; needs 41");
}
END_TEST

START_TEST(nothing_is_removed_while_awake)
{
	to_awake();
	set_video(false);
	expect_violation("video stopped while the chip was awake");
	set_light(50);
	expect_violation("backlight on without video");
	start();
	to_awake();
	set_pin("reset", false);
	expect_violation("RESB fell while the chip was awake");
	start();
	to_awake();
	set_pin("vdda", false);
	set_pin("vdd", false);
	expect_violation("VDDA fell while the chip was awake");
}
END_TEST

START_TEST(nothing_is_removed_for_six_frames)
{
	to_awake();
	set_pin("shut", true);
	wait_us(6 * FRAME_US - 1);
	set_video(false);
	expect_violation("video stopped 5.9 frames after SHUT rose; needs 6");
	set_pin("reset", false);
	expect_violation("RESB fell 5.9 frames");
	set_pin("vdd", false);
	expect_violation("VDD fell 5.9 frames");
}
END_TEST

START_TEST(vcom_counts_after_a_whole_frame_awake)
{
	to_standby();
	write_register(0x1e, 0x0080 | 70);
	wait_us(SECONDS(1));
	set_video(true);
	set_pin("shut", false);
	wait_us(FRAME_US - 1);
	write_register(0x1e, 0x00f7);
	write_register(0x0e, 0x2000);
	wait_us(FRAME_US - 1);
	expect_clean();
	wait_us(1);
	expect_violation("VCOM held at 3.085 V while awake; needs 0.6 to 2.6 V");
	wait_us(SECONDS(1));
	expect_clean();
	write_register(0x1e, 0x0080 | 60);
	write_register(0x1e, 0x0080 | 12);
	wait_us(FRAME_US);
	expect_violation("VCOMH held at 1.978 V");
	write_register(0x0e, 0x36c0);
	write_register(0x1e, 0x00f7);
	write_register(0x1e, 0x0080 | 70);
	wait_us(FRAME_US);
	expect_violation("VCOM held at 0.394 V");
}
END_TEST

START_TEST(each_serial_has_its_best_and_its_otp_code)
{
	const double code_volts = 4.71 * 0.005;
	int near = 0;
	char serial[16];

	to_awake();
	write_register(0x1e, 0x0000);
	for (int i = 0; i < 200; i++) {
		double codes_off;

		snprintf(serial, sizeof(serial), "A%07d", i);
		sim_set_serial(sim, serial);
		wait_us(FRAME_US);
		ck_assert_double_eq_tol(sim_best_vcom_volts(sim), 1.5, 0.1501);
		codes_off = fabs(sim_vcom_volts(sim) - sim_best_vcom_volts(sim)) / code_volts;
		ck_assert_double_le(codes_off, 4.5);
		near += codes_off < 1;
	}
	ck_assert(near > 60 && near < 140);
	expect_clean();
}
END_TEST

START_TEST(esd_is_forgiven_but_hides_nothing)
{
	to_awake();
	wait_us(11 * FRAME_US);
	inject("esd", 0);
	ck_assert_int_eq(read_register(0x0e), 0x3200);
	ck_assert(!sim_shows_picture(sim));
	set_light(80);
	write_register(0x1e, 0x0080 | 20);
	write_register(0x1e, 0x00f7);
	wait_us(11 * FRAME_US);
	ck_assert(sim_shows_picture(sim));
	expect_clean();
	set_pin("vdd", false);
	expect_violation("VDD fell while the chip was awake");
}
END_TEST

START_TEST(a_dropped_write_is_forgiven)
{
	to_lit();
	inject("drop_write", 1);
	write_register(0x0e, 0x2000);
	write_register(0x1e, 0x0080 | 60);
	wait_us(SECONDS(5));
	ck_assert_int_eq(read_register(0x0e), 0x36c0);
	ck_assert_double_lt(sim_vcom_volts(sim), 0.6);
	expect_clean();
}
END_TEST

START_TEST(a_bus_error_gives_time_to_repair_vcom)
{
	to_lit();
	write_register(0x0e, 0x2000);
	inject("bus_error", 1);
	ck_assert_int_eq(write_register(0x1e, 0x0080 | 60), -EIO);
	ck_assert_int_eq(sim_register(sim, 0x1e), 0x00f7);
	wait_us(SECONDS(1));
	expect_clean();
	wait_us(SECONDS(1));
	expect_violation("VCOM held at");
}
END_TEST

START_TEST(clear_ends_the_faults)
{
	to_lit();
	inject("bus_error", 9);
	inject("drop_write", 9);
	inject("video_loss", 0);
	inject("clear", 0);
	ck_assert_int_eq(write_register(0x0a, 0x400a), 0);
	ck_assert_int_eq(sim_register(sim, 0x0a), 0x400a);
	ck_assert(sim_shows_picture(sim));
}
END_TEST

START_TEST(an_unseen_video_loss_is_forgiven)
{
	inject("video_loss", 0);
	wait_us(SECONDS(1));
	to_lit();
	ck_assert(!sim_shows_picture(sim));
	inject("video_restore", 0);
	wait_us(11 * FRAME_US);
	ck_assert(sim_shows_picture(sim));
	expect_clean();
}
END_TEST

START_TEST(a_reported_video_loss_forbids_waking)
{
	int calls = 0;

	sim_video(sim)->changed = count_call;
	sim_video(sim)->data = &calls;
	to_lit();
	inject("video_loss", 0);
	inject("video_loss", 0);
	ck_assert(sim_video(sim)->lost);
	ck_assert_int_eq(calls, 1);
	set_light(0);
	set_pin("shut", true);
	wait_us(6 * FRAME_US);
	expect_clean();
	set_pin("shut", false);
	expect_violation("SHUT fell without video");
}
END_TEST

START_TEST(all_violations_count_and_64_are_kept)
{
	for (int i = 0; i < 70; i++)
		send_frame(0x700001, 24, 0, 0);
	ck_assert_uint_eq(sim_violation_count(sim), 70);
	ck_assert_ptr_nonnull(sim_violation(sim, 63));
	ck_assert_ptr_null(sim_violation(sim, 64));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, start, drive_stop);
	tcase_add_test(tests, correct_cycles_are_clean);
	tcase_add_test(tests, unknown_names_are_refused);
	tcase_add_test(tests, reset_restores_the_datasheet_values);
	tcase_add_test(tests, reads_give_registers_and_the_scan_line);
	tcase_add_test(tests, forced_values_are_kept_but_otp_is_not);
	tcase_add_test(tests, the_picture_follows_the_registers);
	tcase_add_test(tests, frames_need_both_rails_and_no_reset);
	tcase_add_test(tests, bad_frames_are_named);
	tcase_add_test(tests, the_reset_pulse_counts_under_power);
	tcase_add_test(tests, shut_falls_last);
	tcase_add_test(tests, the_amplifiers_may_be_halted_only_in_sleep);
	tcase_add_test(tests, the_backlight_waits_for_the_picture);
	tcase_add_test(tests, blt_counts_as_it_was_when_shut_fell);
	tcase_add_test(tests, nothing_is_removed_while_awake);
	tcase_add_test(tests, nothing_is_removed_for_six_frames);
	tcase_add_test(tests, vcom_counts_after_a_whole_frame_awake);
	tcase_add_test(tests, each_serial_has_its_best_and_its_otp_code);
	tcase_add_test(tests, esd_is_forgiven_but_hides_nothing);
	tcase_add_test(tests, a_dropped_write_is_forgiven);
	tcase_add_test(tests, a_bus_error_gives_time_to_repair_vcom);
	tcase_add_test(tests, clear_ends_the_faults);
	tcase_add_test(tests, an_unseen_video_loss_is_forgiven);
	tcase_add_test(tests, a_reported_video_loss_forbids_waking);
	tcase_add_test(tests, all_violations_count_and_64_are_kept);
}
