/* The IIO DAC, against a directory that takes any value, as some drivers do. */
#include "hw/iio.h"
#include "support.h"

#include <glob.h>
#include <stdio.h>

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

void add_tests(TCase *tests)
{
	tcase_add_test(tests, a_value_past_the_range_is_never_written);
	tcase_add_loop_test(tests, an_output_that_is_powered_down_comes_up_with_its_first_value, 0,
			    2);
}
