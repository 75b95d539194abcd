/* The simulated MIPI-style chip, as each controller and in each framing. */
#include "sim-driver.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define FRAMES_MAX 1024
#define BANK(page) "FF 77 01 00 00 " page ";"
#define NV_PAGE(page) "FF 30; FF 52; FF " page ";"
#define ILI_PAGE(page) "FF FF 98 06 04 " page ";"

static const char *const framings[] = { "9-bit", "8-bit", "16-bit" };
static const struct sim_hints window = { .vcom = { .count = 1, .min_code = 10, .max_code = 58 } };

static const char *framing;
static struct frame frames[FRAMES_MAX];
static size_t frame_count;

static void start_as(const char *controller, const char *frame, const struct sim_hints *hints)
{
	framing = frame;
	drive_start(controller, &(struct sim_options){ .frame = frame, .hints = hints });
}

static void start(void)
{
	start_as("st7701s", "9-bit", &window);
}

static void add(uint32_t tx, uint8_t bits, bool is_data)
{
	frames[frame_count++] =
		(struct frame){ .tx = tx, .tx_bits = bits, .is_data = is_data, .continues = true };
}

static void add_address(unsigned int address)
{
	if (framing[0] == '1') {
		add(0x2000 | address >> 8, 16, false);
		add(address & 0xff, 16, false);
	} else if ((address & 0xff) == 0) {
		add(address >> 8, framing[0] - '0', false);
	}
}

static void add_parameter(unsigned int value)
{
	if (framing[0] == '1')
		add(0x4000 | value, 16, false);
	else if (framing[0] == '9')
		add(0x100 | value, 9, false);
	else
		add(value, 8, true);
}

/* Commands in hex with semicolons between them, all in one transfer. */
static int send_list(const char *text)
{
	frame_count = 0;
	while (*text) {
		char *end;
		unsigned int address = strtoul(text, &end, 16);

		address <<= address > 0xff ? 0 : 8;
		add_address(address);
		for (int i = 0; *end == ' '; i++) {
			if (i)
				add_address(address + i);
			add_parameter(strtoul(end, &end, 16));
		}
		frames[frame_count - 1].continues = false;
		text = end + (*end == ';');
	}
	return transfer(frames, frame_count);
}

static int read_byte(uint8_t command)
{
	frame_count = 0;
	add_address(command << 8);
	if (framing[0] == '1')
		add(0xc0, 8, false);
	frames[frame_count - 1].rx_bits = 8;
	frames[frame_count - 1].continues = false;
	ck_assert_int_eq(transfer(frames, frame_count), 0);
	return frames[frame_count - 1].rx;
}

static void power_on(void)
{
	set_pin("vddi", true);
	set_pin("vdd", true);
	wait_us(10);
	set_pin("reset", true);
	set_video(true);
}

static void to_standby(void)
{
	power_on();
	wait_us(MS(120));
}

static void wake(void)
{
	send_list("11");
	wait_us(MS(5));
	send_list("29");
	wait_us(MS(115));
}

static void to_lit(void)
{
	to_standby();
	wake();
	set_light(50);
}

static double described(const char *key)
{
	_json_ json_t *description = sim_describe(sim);

	ck_assert(json_is_number(json_object_get(description, key)));
	return json_number_value(json_object_get(description, key));
}

static bool pictured(const char *key)
{
	_json_ json_t *description = sim_describe(sim);

	return json_is_true(json_object_get(json_object_get(description, "picture"), key));
}

START_TEST(a_cycle_with_the_least_waits_is_clean)
{
	start_as("st7701s", framings[_i], &window);
	power_on();
	wait_us(MS(5));
	ck_assert_int_eq(read_byte(0x0a), 0x08);
	send_list(BANK("10") "B1 01 02 03;" BANK("11") "B1 43; 36 08;" BANK("00"));
	wait_us(MS(115));
	send_list("11 00 00");
	wait_us(MS(5));
	ck_assert_int_eq(read_byte(0x0a), 0x98);
	send_list("29");
	ck_assert(!sim_shows_picture(sim));
	wait_us(MS(115));
	set_light(50);
	ck_assert(sim_shows_picture(sim));
	ck_assert_int_eq(read_byte(0x0a), 0x9c);
	ck_assert_int_eq(read_byte(0x0b), 0x08);
	expect_described("registers", "{\"36\":\"08\",\"10:B1\":\"01 02 03\",\"11:B1\":\"43\"}");
	set_light(0);
	send_list("28; 10");
	wait_us(MS(34));
	set_video(false);
	wait_us(MS(86));
	set_pin("reset", false);
	set_pin("vdd", false);
	expect_described("registers", "{}");
	expect_clean();
}
END_TEST

START_TEST(a_reset_has_its_waits)
{
	power_on();
	set_pin("reset", false);
	send_list("00");
	expect_violation("sent during reset");
	wait_us(9);
	set_pin("reset", true);
	expect_violation("reset rose 9 us after it fell; needs 10 us");
	wait_us(MS(4));
	send_list("36 00");
	expect_violation("command 36h 4 ms after the reset; needs 5 ms");
	wait_us(MS(115));
	send_list("11");
	expect_violation("sleep-out 119 ms after the reset; needs 120 ms");
}
END_TEST

START_TEST(a_software_reset_has_them_too)
{
	to_standby();
	send_list("36 08; 21;" BANK("11") "11");
	wait_us(MS(119));
	send_list("01");
	expect_violation("software reset 119 ms after sleep-out");
	expect_described("registers", "{}");
	expect_described("page", "0");
	ck_assert(!pictured("invert"));
	ck_assert_int_eq(read_byte(0x0a), 0x08);
	expect_violation("command 0Ah 0 ms after the reset");
	wait_us(MS(119));
	send_list("11");
	expect_violation("sleep-out 119 ms after the reset");
	wait_us(MS(120));
	send_list("01");
	wait_us(MS(120));
	send_list("11");
	expect_clean();
}
END_TEST

START_TEST(sleep_has_its_waits)
{
	to_standby();
	send_list("10; 11; 29");
	expect_violation("command 29h 0 ms after sleep-out; needs 5 ms");
	wait_us(MS(119));
	send_list("11; 10");
	expect_violation("sleep-in 119 ms after sleep-out; needs 120 ms");
	send_list("28");
	expect_violation("command 28h 0 ms after sleep-in; needs 5 ms");
	wait_us(MS(119));
	send_list("11");
	expect_violation("sleep-out 119 ms after sleep-in; needs 120 ms");
}
END_TEST

START_TEST(video_and_power_outlast_sleep)
{
	to_standby();
	set_video(false);
	wake();
	expect_violation("sleep-out without video");
	set_video(true);
	set_video(false);
	expect_violation("video stopped while the chip was awake");
	set_video(true);
	send_list("10");
	wait_us(MS(33));
	set_video(false);
	expect_violation("video stopped 1.9 frames after sleep-in; needs 2");
	set_pin("vddi", false);
	expect_violation("VDDI fell 33 ms after sleep-in; needs 120 ms");
	to_standby();
	wake();
	set_pin("vdd", false);
	expect_violation("VDD fell while the chip was awake");
}
END_TEST

START_TEST(the_backlight_waits_for_the_picture)
{
	to_standby();
	send_list("29; 11");
	wait_us(MS(119));
	set_light(50);
	expect_violation("backlight on 119 ms after sleep-out; needs 120 ms");
	set_light(0);
	wait_us(MS(1));
	send_list("28");
	set_light(50);
	expect_violation("backlight on while the display was off");
}
END_TEST

START_TEST(the_backlight_goes_off_first)
{
	static const char *const ends[] = { "28", "10", "01", NULL };

	to_lit();
	if (ends[_i])
		send_list(ends[_i]);
	else
		set_pin("reset", false);
	expect_violation("with the backlight still on");
	ck_assert(!sim_shows_picture(sim));
}
END_TEST

START_TEST(bad_frames_are_named)
{
	to_standby();
	send_frame(0x100, 9, 0, 0);
	expect_violation("parameter 00h with no command");
	send_frame(0x11, 8, 0, 0);
	expect_violation("has 8 bits; needs words of 9");
	send_frame(0x0a, 9, 1, 8);
	expect_violation("has 1 dummy clocks");
	transfer(&(struct frame){ .tx = 0x0a, .tx_bits = 9, .rx_bits = 8, .continues = true }, 1);
	expect_violation("chip select stays low after read");

	start_as("otm8009a", "16-bit", &window);
	to_standby();
	send_frame(0xc0, 8, 0, 8);
	expect_violation("read with no command");
	send_frame(0x0001, 16, 0, 0);
	expect_violation("low address byte 01h without a high one");
	send_frame(0x6000, 16, 0, 0);
	expect_violation("word starts with 60h");
	send_frame(0x200a0000, 32, 0, 0);
	send_frame(0x40, 8, 0, 8);
	expect_violation("read starts with 40h");
}
END_TEST

static const struct {
	const char *controller, *framing;
	const char *vcom_34, *volts; /* writes code 34 */
	const char *harmless, *burn, *flip_x, *flip_y;
	int id;
	bool wake_loads_otp;
} chips[] = {
	{ "st7701s", "9-bit", BANK("11") "B1 22;" BANK("00"), "0.525", BANK("10") "CC 10",
	  BANK("13") "CC AA", BANK("10") "C7 04;" BANK("00"), "36 10", 0xff, false },
	{ "nv3052c", "9-bit", NV_PAGE("01") "3A 22;" NV_PAGE("00") "3A 66", "-0.613",
	  NV_PAGE("01") "01 00; 11 00; 28 00", NULL, "36 02", "36 03", 0x30, true },
	{ "ili9806e", "9-bit", ILI_PAGE("01") "52 00; 53 22;" ILI_PAGE("00"), "null",
	  ILI_PAGE("07") "E1 79", ILI_PAGE("01") "E1 79", "36 02", "36 03", 0, false },
	{ "st7789v", "8-bit", "BB 22", "0.95", "D0 A4 A1", "FE 29 A5", "36 40", "36 C0", 0x85,
	  false },
	{ "ili9341", "8-bit", "C7 A2", "null", "FA 00", "D0 03 00", "36 40", "36 C0", 0, true },
	{ "ili9488", "9-bit", "C5 00 22 80", "null", "FA 00", "D1 55 AA 66", "36 40", "36 C0", 0,
	  false },
	{ "otm8009a", "16-bit", "FF00 80 09 01; D900 22", "-0.713", "E100 01 02", "EB00 01",
	  "3600 40", "3600 C0", 0, false },
};

START_TEST(each_controller_has_its_own_constants)
{
	start_as(chips[_i].controller, chips[_i].framing, &window);
	to_lit();
	ck_assert_int_eq(read_byte(0xda), chips[_i].id);
	send_list(chips[_i].vcom_34);
	expect_described("vcom_code", "34");
	if (strcmp(chips[_i].volts, "null") == 0)
		expect_described("vcom", "null");
	else
		ck_assert_double_eq_tol(described("vcom"), strtod(chips[_i].volts, NULL), 0.0011);
	send_list(chips[_i].flip_x);
	ck_assert(pictured("flip_x") && !pictured("flip_y") && !pictured("invert"));
	send_list(chips[_i].flip_y);
	send_list("21");
	ck_assert(pictured("flip_x") && pictured("flip_y") && pictured("invert"));
	send_list(chips[_i].harmless);
	ck_assert(sim_shows_picture(sim));
	expect_clean();
	if (chips[_i].burn) {
		send_list(chips[_i].burn);
		expect_violation("burns the chip's memory");
	}
}
END_TEST

START_TEST(the_otp_value_comes_back)
{
	static const struct sim_hints high = {
		.vcom = { .count = 1, .min_code = 40, .max_code = 60 }
	};
	double otp_code;

	start_as(chips[_i].controller, chips[_i].framing, &high);
	to_standby();
	otp_code = described("vcom_code");
	ck_assert_double_le(fabs(otp_code - described("best_vcom_code")), 4.5);
	send_list(chips[_i].vcom_34);
	wake();
	ck_assert_double_eq(described("vcom_code"), chips[_i].wake_loads_otp ? otp_code : 34);
	send_list(chips[_i].vcom_34);
	send_list("01");
	ck_assert_double_eq(described("vcom_code"), otp_code);
}
END_TEST

START_TEST(a_source_bit_chooses_the_otp_value)
{
	double otp_code;

	start_as("ili9341", "9-bit", &window);
	to_standby();
	otp_code = described("vcom_code");
	send_list("C7 7F");
	ck_assert_double_eq(described("vcom_code"), otp_code);
	send_list("C7 FF");
	expect_described("vcom_code", "127");
	ck_assert_double_eq_tol(sim_vcom_volts(sim), 127 * 0.0125, 1e-9);
}
END_TEST

START_TEST(the_best_vcom_lies_well_inside_the_window)
{
	double least = INFINITY, most = -INFINITY;
	char serial[16];

	for (int i = 0; i < 100; i++) {
		snprintf(serial, sizeof(serial), "S%d", i);
		sim_set_serial(sim, serial);
		least = fmin(least, sim_best_vcom_volts(sim));
		most = fmax(most, sim_best_vcom_volts(sim));
	}
	/* Codes 22 and 46. */
	ck_assert(least >= 0.375 && least < 0.4 && most > 0.65 && most <= 0.675);
}
END_TEST

START_TEST(wide_addresses_are_registers_of_their_own)
{
	start_as("otm8009a", "16-bit", &window);
	to_standby();
	send_list("C0B3 01 02; C0B4 03; FF00 FF; D900 22");
	expect_described("registers", "{\"C0B3\":\"01\",\"C0B4\":\"03\",\"FF00\":\"FF\"}");
}
END_TEST

START_TEST(a_plain_chip_follows_its_hints)
{
	static const struct sim_hints hints = {
		.page_select = { 0xfe, SIM_PAGE_WORD, 0x15a },
		.page_select_length = 3,
		.shared_first = 0x36,
		.shared_last = 0x36,
		.ids = { { 0xf4, 0x69 } },
		.id_count = 1,
		.vcom = { { { 2, 0xb6, 0, 5, 4 }, { 2, 0xb6, 1, 7, 0 } }, 2, -2, 0.001, 0, 0, 900 },
	};

	start_as("acme", "8-bit", &hints);
	to_standby();
	ck_assert_int_eq(read_byte(0xf4), 0x69);
	send_list("FE 02 5A; B6 DF 2C; 36 40; FE 03 00; D0 01");
	expect_described("registers", "{\"36\":\"40\",\"02:B6\":\"DF 2C\",\"02:D0\":\"01\"}");
	expect_described("page", "2");
	expect_described("vcom", "-1.7");
	ck_assert(pictured("flip_x"));
	expect_clean();
}
END_TEST

START_TEST(a_chip_may_have_no_vcom)
{
	start_as("gc9503v", "9-bit", &(struct sim_hints){ 0 });
	to_lit();
	send_list("B1 11");
	ck_assert(pictured("flip_y") && !pictured("flip_x"));
	ck_assert(isnan(sim_vcom_volts(sim)) && isnan(sim_best_vcom_volts(sim)));
	expect_described("vcom_code", NULL);
}
END_TEST

START_TEST(a_register_may_be_long)
{
	char list[3 * 256] = "C1";

	for (size_t i = 0; i < 255; i++)
		snprintf(list + 2 + 3 * i, 4, " %02X", (uint8_t)i);
	to_standby();
	send_list(list);
	ck_assert_int_eq(sim_register(sim, 0xc1fe), 0xfe);
	ck_assert_int_eq(sim_register(sim, 0xc1ff), -1);
}
END_TEST

START_TEST(a_strapped_chip_is_ready)
{
	sim_strap(sim, "vdd", true);
	sim_strap(sim, "vddi", true);
	sim_strap(sim, "reset", true);
	sim_strap(sim, "video", true);
	wake();
	set_light(50);
	ck_assert(sim_shows_picture(sim));
	expect_clean();
}
END_TEST

START_TEST(faults_cost_the_host_nothing)
{
	start_as("st7701s", framings[_i], &window);
	to_lit();
	inject("drop_write", 1);
	send_list(BANK("10") "B0 01 02; B1 03;" BANK("00"));
	expect_described("registers", "{\"10:B1\":\"03\"}");
	inject("garble", 0);
	ck_assert_int_ne(sim_register(sim, 0x10b100), 3);
	ck_assert_double_eq(described("page"), 0x13);
	inject("esd", 0);
	ck_assert_int_eq(read_byte(0x0a), 0x08);
	send_list("11; 29");
	expect_clean();
}
END_TEST

START_TEST(three_refusals_excuse_cutting_power)
{
	to_standby();
	wake();
	inject("bus_error", 3);
	for (int i = 0; i < _i; i++)
		ck_assert_int_eq(send_list(BANK("00") "28; 10"), -EIO);
	set_pin("vdd", false);
	if (_i < 3)
		expect_violation("VDD fell while the chip was awake");
	expect_clean();
}
END_TEST

START_TEST(other_glass_on_the_hx8238a_has_its_own_window)
{
	static const struct sim_hints hints = {
		.vcom = { .count = 1, .code = 80, .min_code = 72, .max_code = 88 },
	};

	drive_start("pd035qx2", &(struct sim_options){ .hints = &hints });
	set_pin("shut", true);
	set_pin("vdd", true);
	set_pin("vdda", true);
	wait_us(10);
	set_pin("reset", true);
	set_video(true);
	send_frame(0x70000e, 24, 0, 0);
	send_frame(0x7216c0, 24, 0, 0);
	set_pin("shut", false);
	wait_us(MS(100));
	expect_clean();
	/* Tables 13.11, 13.12 and 13.16 give 0.535 V for code 76, and 0.724 V for 84. */
	ck_assert(sim_best_vcom_volts(sim) > 0.53 && sim_best_vcom_volts(sim) < 0.73);
	send_frame(0x70001e, 24, 0, 0);
	send_frame(0x7200f7, 24, 0, 0);
	wait_us(MS(100));
	expect_violation("VCOM held at 1.548 V");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, start, drive_stop);
	tcase_add_loop_test(tests, a_cycle_with_the_least_waits_is_clean, 0, ARRAY_SIZE(framings));
	tcase_add_test(tests, a_reset_has_its_waits);
	tcase_add_test(tests, a_software_reset_has_them_too);
	tcase_add_test(tests, sleep_has_its_waits);
	tcase_add_test(tests, video_and_power_outlast_sleep);
	tcase_add_test(tests, the_backlight_waits_for_the_picture);
	tcase_add_loop_test(tests, the_backlight_goes_off_first, 0, 4);
	tcase_add_test(tests, bad_frames_are_named);
	tcase_add_loop_test(tests, each_controller_has_its_own_constants, 0, ARRAY_SIZE(chips));
	tcase_add_loop_test(tests, the_otp_value_comes_back, 0, ARRAY_SIZE(chips));
	tcase_add_test(tests, a_source_bit_chooses_the_otp_value);
	tcase_add_test(tests, the_best_vcom_lies_well_inside_the_window);
	tcase_add_test(tests, wide_addresses_are_registers_of_their_own);
	tcase_add_test(tests, a_plain_chip_follows_its_hints);
	tcase_add_test(tests, a_chip_may_have_no_vcom);
	tcase_add_test(tests, a_register_may_be_long);
	tcase_add_test(tests, a_strapped_chip_is_ready);
	tcase_add_loop_test(tests, faults_cost_the_host_nothing, 0, ARRAY_SIZE(framings));
	tcase_add_loop_test(tests, three_refusals_excuse_cutting_power, 2, 4);
	tcase_add_test(tests, other_glass_on_the_hx8238a_has_its_own_window);
}
