#include "sim-driver.h"

#include <string.h>

struct sim *sim;

static struct virtual_clock virtual;
static struct error error;
static size_t expected_count;

void drive_start(const char *model, const struct sim_options *options)
{
	sim_free(sim);
	virtual_clock_init(&virtual);
	expected_count = 0;
	sim = sim_new(model, &virtual.clock, options);
}

void drive_stop(void)
{
	sim_free(sim);
	sim = NULL;
}

void wait_us(uint64_t delay_us)
{
	virtual_clock_advance(&virtual, delay_us);
}

void set_pin(const char *pin, bool level)
{
	struct line *line = sim_line(sim, pin);

	ck_assert_int_eq(line->set(line, level, &error), 0);
	ck_assert_int_eq(line->get(line, &error), level);
}

void set_video(bool on)
{
	ck_assert_int_eq(sim_video(sim)->enable(sim_video(sim), on, &error), 0);
}

void set_light(double percent)
{
	struct backlight *backlight = sim_backlight(sim);

	ck_assert_int_eq(backlight->set(backlight, percent, &error), 0);
	ck_assert_int_eq(backlight->is_lit(backlight, &error), percent > 0);
}

void set_dac(double volts)
{
	ck_assert_int_eq(sim_dac(sim)->set(sim_dac(sim), volts, &error), 0);
}

void inject(const char *kind, unsigned int count)
{
	ck_assert_int_eq(sim_inject(sim, kind, count, &error), 0);
}

int transfer(struct frame *frames, size_t count)
{
	return sim_spi(sim)->transfer(sim_spi(sim), frames, count, &error);
}

uint16_t send_frame(uint32_t tx, uint8_t tx_bits, uint8_t dummy_bits, uint8_t rx_bits)
{
	struct frame frame = {
		.tx = tx, .tx_bits = tx_bits, .dummy_bits = dummy_bits, .rx_bits = rx_bits
	};

	ck_assert_int_eq(transfer(&frame, 1), 0);
	return frame.rx;
}

void expect_violation(const char *part)
{
	const char *text = sim_violation(sim, expected_count++);

	ck_assert_msg(text, "no violation; expected \"%s\"", part);
	assert_contains(text, part);
	expect_clean();
}

void expect_clean(void)
{
	ck_assert_msg(sim_violation_count(sim) == expected_count, "unexpected violation: %s",
		      sim_violation(sim, expected_count));
}

void expect_described(const char *key, const char *json)
{
	_json_ json_t *description = sim_describe(sim);
	_free_ char *text = json_dumps(json_object_get(description, key),
				       JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(6));

	ck_assert_pstr_eq(text, json);
}
