/* The DAC, sensors and PWM, against a directory that behaves as the kernel's drivers do. */
#include "hw/backlight.h"
#include "hw/gauge.h"
#include "hw/iio.h"
#include "support.h"

#include <glob.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/syscall.h>

static char directory[] = "/tmp/paneld-XXXXXX";

/* These replace the C library's, so that the directory is the only device. */
int glob(const char *pattern, int flags, int (*on_error)(const char *, int), glob_t *found)
{
	static char *paths[] = { directory, NULL };

	*found = (glob_t){ .gl_pathc = 1, .gl_pathv = paths };
	return 0;
}

void globfree(glob_t *found)
{
}

/* Returns an errno to refuse the value. */
static int (*driver)(const char *attribute, long value);

ssize_t write(int fd, const void *data, size_t size)
{
	char link[32], path[200] = "";

	snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
	if (driver && readlink(link, path, sizeof(path) - 1) > 0 && strstr(path, directory)) {
		errno = driver(strrchr(path, '/') + 1, strtol(data, NULL, 10));
		if (errno || ftruncate(fd, 0) < 0)
			return -1;
	}
	return syscall(SYS_write, fd, data, size);
}

static void put(const char *attribute, const char *text)
{
	_free_ char *path = xasprintf("%s/%s", directory, attribute);
	FILE *file = fopen(path, "we");

	ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static double get(const char *attribute)
{
	struct error error;
	double value;

	ck_assert_int_eq(sysfs_read(directory, attribute, &value, &error), 0);
	return value;
}

/* Twelve bits of 1 mV. */
static struct dac *open_dac(const char *powerdown)
{
	const struct dac_spec spec = { { "vcom", 1 }, .gain = 1, .raw_max = 4095 };
	struct error error;
	struct dac *dac;

	ck_assert_ptr_nonnull(mkdtemp(directory));
	put("name", "vcom\n");
	put("out_voltage_scale", "1\n");
	put("out_voltage1_raw", "0\n");
	if (powerdown)
		put(powerdown, "1\n");
	ck_assert_msg(iio_dac_open(&spec, &dac, &error) == 0, "%s", error.text);
	return dac;
}

START_TEST(a_value_past_the_range_is_never_written)
{
	struct dac *dac = open_dac(NULL);
	struct error error;

	ck_assert_int_eq(dac->set(dac, 4.095, &error), 0);
	ck_assert_int_eq(dac->set(dac, 4.096, &error), -EINVAL);
	assert_contains(error.text, "cannot give");
	ck_assert_double_eq(get("out_voltage1_raw"), 4095);
	dac->free(dac);
	remove_tree(directory);
}
END_TEST

START_TEST(an_output_that_is_powered_down_comes_up_with_its_first_value)
{
	const char *powerdown = _i ? "out_voltage1_powerdown" : "out_voltage_powerdown";
	struct dac *dac = open_dac(powerdown);
	struct error error;

	ck_assert_double_eq(get(powerdown), 1);
	ck_assert_int_eq(dac->set(dac, 3.68, &error), 0);
	ck_assert_double_eq(get("out_voltage1_raw"), 3680);
	ck_assert_double_eq(get(powerdown), 0);
	dac->free(dac);
	remove_tree(directory);
}
END_TEST

static struct {
	bool down;
	long raw;
} chip;

/* ltc2632.c sends the power-down command for either value, and a new value ends that. */
static int ltc2632(const char *attribute, long value)
{
	chip.down = strstr(attribute, "powerdown") != NULL;
	chip.raw = chip.down ? chip.raw : value;
	return 0;
}

/* ti-dac5571.c refuses a value while it is powered down. */
static int dac5571(const char *attribute, long value)
{
	if (strstr(attribute, "powerdown"))
		chip.down = value;
	else if (chip.down)
		return EBUSY;
	else
		chip.raw = value;
	return 0;
}

START_TEST(each_driver_ends_powered_up_with_the_value)
{
	struct dac *dac = open_dac("out_voltage1_powerdown");
	struct error error;

	chip.down = _i % 2;
	put("out_voltage1_powerdown", chip.down ? "1\n" : "0\n");
	driver = _i / 2 ? dac5571 : ltc2632;
	for (long mv = 3680; mv < 3700; mv += 10) {
		ck_assert_msg(dac->set(dac, mv / 1e3, &error) == 0, "%s", error.text);
		ck_assert(!chip.down && chip.raw == mv);
	}
	dac->free(dac);
	remove_tree(directory);
}
END_TEST

/* As ti-dac7311.c has it. */
START_TEST(a_lone_channel_without_a_number_is_channel_0)
{
	struct dac_spec spec = { { "vcom", 1 }, .gain = 1, .raw_max = 4095 };
	const struct sensor_spec light = { { "vcom", 0 }, 100 };
	struct sensor *sensor = iio_sensor_new(&light);
	struct error error;
	struct dac *dac;
	double level;

	ck_assert_ptr_nonnull(mkdtemp(directory));
	put("name", "vcom\n");
	put("out_voltage_scale", "1\n");
	put("out_voltage_raw", "0\n");
	put("in_voltage_raw", "25\n");
	ck_assert_int_eq(iio_dac_open(&spec, &dac, &error), -ENOENT);
	spec.channel.channel = 0;
	ck_assert_int_eq(iio_dac_open(&spec, &dac, &error), 0);
	ck_assert_int_eq(dac->set(dac, 3.68, &error), 0);
	ck_assert_double_eq(get("out_voltage_raw"), 3680);
	ck_assert_int_eq(sensor->sample(sensor, &level, &error), 0);
	ck_assert_double_eq(level, 0.25);
	sensor->free(sensor);
	dac->free(dac);
	remove_tree(directory);
}
END_TEST

/* pwm-pca9685.c goes up to 1526 Hz. */
static int pca9685(const char *attribute, long value)
{
	return strcmp(attribute, "period") == 0 && value < 1000000000 / 1526 ? EINVAL : 0;
}

START_TEST(a_slow_pwm_gets_a_lower_default_or_names_the_key)
{
	_free_ char *channel = xasprintf("%s/pwm0", mkdtemp(directory));
	struct backlight *backlight;
	struct error error;

	ck_assert_int_eq(mkdir(channel, 0700), 0);
	put("name", "leds\n");
	put("pwm0/polarity", "normal\n");
	put("pwm0/period", "0\n");
	put("pwm0/duty_cycle", "0\n");
	put("pwm0/enable", "0\n");
	driver = pca9685;
	ck_assert_int_eq(backlight_pwm_open(&(struct sysfs_spec){ "leds", 0 }, _i ? 2000 : 0, false,
					    &backlight, &error),
			 0);
	ck_assert_int_eq(backlight->set(backlight, 25, &error), _i ? -EINVAL : 0);
	if (_i)
		assert_contains(error.text,
				"2000 Hz, or not beside its other channels: set backlight_hz");
	else
		ck_assert(get("pwm0/period") == 1e6 && get("pwm0/duty_cycle") == 250000);
	backlight->free(backlight);
	remove_tree(directory);
}
END_TEST

static void keep_reading(void *data, double value, const struct error *error)
{
	ck_assert_msg(!error, "%s", error->text);
	*(double *)data = value;
}

static const struct {
	enum gauge_kind kind;
	const char *source, *attributes[5][2];
	double value;
} gauge_cases[] = {
	/* A VEML7700, whose scale is its gain and not lux per count. */
	{ GAUGE_LUX,
	  "it",
	  { { "name", "it" },
	    { "in_illuminance_raw", "1000" },
	    { "in_illuminance_scale", "0.125" },
	    { "in_illuminance_input", "537.6" } },
	  537.6 },
	{ GAUGE_LUX,
	  "it",
	  { { "name", "it" },
	    { "in_illuminance_raw", "120" },
	    { "in_illuminance_scale", "0.833333" } },
	  100 },
	{ GAUGE_LUX,
	  "it",
	  { { "label", "it" },
	    { "in_illuminance0_raw", "30" },
	    { "in_illuminance0_offset", "-10" },
	    { "in_illuminance_scale", "2" } },
	  40 },
	{ GAUGE_CELSIUS, "it", { { "name", "it" }, { "temp1_input", "41500" } }, 41.5 },
	{ GAUGE_CELSIUS,
	  "it:2",
	  { { "name", "it" }, { "temp1_input", "1" }, { "temp2_input", "-7250" } },
	  -7.25 },
};

START_TEST(a_gauge_finds_its_attribute_and_gives_units)
{
	struct virtual_clock clock;
	struct gauge *gauge;
	double value = 0;

	ck_assert_ptr_nonnull(mkdtemp(directory));
	for (size_t i = 0; gauge_cases[_i].attributes[i][0]; i++)
		put(gauge_cases[_i].attributes[i][0], gauge_cases[_i].attributes[i][1]);
	virtual_clock_init(&clock);
	gauge = gauge_new(gauge_cases[_i].kind, gauge_cases[_i].source, &clock.clock, keep_reading,
			  &value);
	virtual_clock_advance(&clock, MS(1));
	ck_assert_double_eq_tol(value, gauge_cases[_i].value, 0.001);
	gauge_free(gauge);
	remove_tree(directory);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_gauge_finds_its_attribute_and_gives_units, 0,
			    ARRAY_SIZE(gauge_cases));
	tcase_add_loop_test(tests, each_driver_ends_powered_up_with_the_value, 0, 4);
	tcase_add_test(tests, a_lone_channel_without_a_number_is_channel_0);
	tcase_add_loop_test(tests, a_slow_pwm_gets_a_lower_default_or_names_the_key, 0, 2);
	tcase_add_test(tests, a_value_past_the_range_is_never_written);
	tcase_add_loop_test(tests, an_output_that_is_powered_down_comes_up_with_its_first_value, 0,
			    2);
}
