/* A port that fails once or sticks, at each of its uses in turn, and a chip that resets. */
#include "model/settings.h"
#include "panel/internal.h"
#include "rig.h"

enum port {
	PORT_BUS,
	PORT_LINE,
	PORT_DAC,
	PORT_BACKLIGHT
};

/* Stands between the panel and the simulator's ports. */
static struct {
	struct sim *sim;
	enum port port;
	unsigned int uses, failing; /* the use that fails counts from 1 */
	bool sticks; /* so do all after it */
	struct spi spi;
	struct line line;
	struct dac dac;
	struct backlight backlight;
} tap;

static bool fails(enum port port)
{
	if (port != tap.port)
		return false;
	return ++tap.uses == tap.failing || (tap.sticks && tap.uses > tap.failing);
}

/* The simulator fails the transfer itself, since it judges by what the host has tried. */
static int tap_transfer(struct spi *spi, struct frame *frames, size_t count, struct error *error)
{
	if (fails(PORT_BUS))
		ck_assert_int_eq(sim_inject(tap.sim, "bus_error", 1, error), 0);
	return tap.spi.transfer(spi, frames, count, error);
}

static int tap_line(struct line *line, bool level, struct error *error)
{
	return fails(PORT_LINE) ? error_set(error, EIO, "the line failed")
				: tap.line.set(line, level, error);
}

static int tap_dac(struct dac *dac, double volts, struct error *error)
{
	return fails(PORT_DAC) ? error_set(error, EIO, "the DAC failed")
			       : tap.dac.set(dac, volts, error);
}

static int tap_backlight(struct backlight *backlight, double percent, struct error *error)
{
	return fails(PORT_BACKLIGHT) ? error_set(error, EIO, "the backlight failed")
				     : tap.backlight.set(backlight, percent, error);
}

static void tap_board(struct rig *rig, enum port port, unsigned int failing)
{
	const struct board *board = wire_ports(rig->panel);

	tap.sim = rig->sim;
	tap.port = port;
	tap.uses = 0;
	tap.failing = failing;
	tap.spi = *board->spi;
	board->spi->transfer = tap_transfer;
	for (size_t i = 0; i < LINES_MAX && board->lines[i]; i++) {
		tap.line = *board->lines[i];
		board->lines[i]->set = tap_line;
	}
	if (board->dac) {
		tap.dac = *board->dac;
		board->dac->set = tap_dac;
	}
	if (board->backlight) {
		tap.backlight = *board->backlight;
		board->backlight->set = tap_backlight;
	}
}

static void go_up(struct rig *rig)
{
	panel_set_power(rig->panel, POWER_ON, NULL);
	rig_advance(rig, SECONDS(3));
}

static void go_down(struct rig *rig)
{
	panel_set_power(rig->panel, POWER_OFF, NULL);
	rig_advance(rig, SECONDS(3));
}

static void refresh(struct rig *rig)
{
	rig_advance(rig, rig->panel->options.check_us + SECONDS(1));
}

static void write_settings(struct rig *rig)
{
	const struct model *model = rig->slot->model;
	struct outcome outcome;
	int code = rig_try_set(rig,
			       model_field(model, "flip_x") ? "{'flip_x': true, 'flip_y': true}"
							    : "{'invert': true}",
			       false, &outcome);

	ck_assert_int_eq(code, rig->panel->faults ? EIO : 0);
	rig_backlight(rig, 50, MS(100), NULL);
	rig_advance(rig, MS(200));
}

static const struct sequence {
	const char *name;
	enum power_state from, to;
	void (*run)(struct rig *rig);
} sequences[] = {
	{ "up", POWER_OFF, POWER_ON, go_up },
	{ "down", POWER_ON, POWER_OFF, go_down },
	{ "refresh", POWER_ON, POWER_ON, refresh },
	{ "write", POWER_ON, POWER_ON, write_settings },
};

/* Returns what the module comes to. *uses is how often the sequence itself has used the port. */
static json_t *run(const struct model *model, const struct sequence *sequence, enum port port,
		   unsigned int failing, unsigned int *uses)
{
	struct rig *rig = rig_new(model->name, "");
	json_t *view;

	rig_power(rig, sequence->from);
	tap_board(rig, port, failing);
	sequence->run(rig);
	*uses = tap.uses;
	rig_advance(rig, SECONDS(10));
	ck_assert_msg(sim_violation_count(rig->sim) == 0, "%s, %s, use %u: %s", model->name,
		      sequence->name, failing, sim_violation(rig->sim, 0));
	ck_assert_uint_eq(rig->panel->faults, failing > 0);
	ck_assert_int_eq(panel_state(rig->panel), sequence->to);
	ck_assert_ptr_null(panel_problem(rig->panel));
	view = sim_describe(rig->sim);
	rig_free(rig);
	return view;
}

/* Returns how many failures it has tried. */
static unsigned int fail_every_use(const struct model *model, enum port port)
{
	unsigned int total = 0;

	for (size_t i = 0; i < ARRAY_SIZE(sequences); i++) {
		unsigned int uses, ignored;
		_json_ json_t *expected = run(model, &sequences[i], port, 0, &uses);

		for (unsigned int failing = 1; failing <= uses; failing++) {
			_json_ json_t *view = run(model, &sequences[i], port, failing, &ignored);

			ck_assert_msg(json_equal(view, expected),
				      "%s, %s, use %u: the module ends otherwise", model->name,
				      sequences[i].name, failing);
		}
		total += uses;
	}
	return total;
}

START_TEST(survives_a_bus_error_at_every_transfer)
{
	ck_assert_uint_gt(fail_every_use(models[_i], PORT_BUS), 0);
}
END_TEST

START_TEST(survives_a_failing_line_at_every_step)
{
	ck_assert_uint_gt(fail_every_use(models[_i], PORT_LINE), 0);
}
END_TEST

START_TEST(survives_a_failing_dac_at_every_step)
{
	ck_assert_int_eq(fail_every_use(models[_i], PORT_DAC) > 0, model_needs_dac(models[_i]));
}
END_TEST

START_TEST(survives_a_failing_backlight_at_every_step)
{
	struct rig *rig = rig_new(models[_i]->name, "");
	bool has_port = wire_ports(rig->panel)->backlight;

	rig_free(rig);
	ck_assert_int_eq(fail_every_use(models[_i], PORT_BACKLIGHT) > 0, has_port);
}
END_TEST

/* A port that stays broken ends in a fault, and the panel comes back when it is mended. */
static void stick(const struct model *model, const struct sequence *sequence, enum port port,
		  unsigned int failing, const json_t *expected)
{
	struct rig *rig = rig_new(model->name, "");
	_json_ json_t *view = NULL;

	rig_power(rig, sequence->from);
	tap_board(rig, port, failing);
	tap.sticks = true;
	sequence->run(rig);
	rig_advance(rig, SECONDS(30));
	ck_assert_uint_gt(rig->panel->faults, 0);
	ck_assert(panel_problem(rig->panel) || panel_state(rig->panel) == POWER_OFF);
	tap.sticks = false;
	rig_advance(rig, SECONDS(70));
	ck_assert_int_eq(panel_state(rig->panel), sequence->to);
	ck_assert_ptr_null(panel_problem(rig->panel));
	view = sim_describe(rig->sim);
	/* No host can keep the order with a pin that it cannot move. */
	if (port != PORT_BUS)
		json_array_clear(json_object_get(view, "violations"));
	ck_assert_msg(json_equal(view, expected),
		      "%s, %s, port %d, use %u: the module ends otherwise", model->name,
		      sequence->name, port, failing);
	rig_free_unjudged(rig);
}

START_TEST(outlasts_a_port_that_sticks_at_any_step)
{
	const struct model *model = models[_i / (PORT_BACKLIGHT + 1)];
	enum port port = (enum port)(_i % (PORT_BACKLIGHT + 1));

	for (size_t i = 0; i < ARRAY_SIZE(sequences); i++) {
		unsigned int uses;
		_json_ json_t *expected = run(model, &sequences[i], port, 0, &uses);

		for (unsigned int failing = 1; failing <= uses; failing++)
			stick(model, &sequences[i], port, failing, expected);
	}
}
END_TEST

/* Nothing happens between two timers, so a reset after each stands for one at any moment. */
START_TEST(survives_a_chip_reset_at_every_moment_of_power_up)
{
	unsigned int ignored;
	_json_ json_t *expected = run(models[_i], &sequences[0], PORT_BUS, 0, &ignored);
	bool lit = false;

	for (unsigned int moment = 0; !lit; moment++) {
		struct rig *rig = rig_new(models[_i]->name, "");
		_json_ json_t *view = NULL;

		panel_set_power(rig->panel, POWER_ON, NULL);
		for (unsigned int i = 0; i < moment; i++)
			rig_advance(rig,
				    MAX(clock_next_due_us(&rig->clock.clock), rig->clock.now_us) -
					    rig->clock.now_us);
		lit = panel_state(rig->panel) == POWER_ON;
		rig_inject(rig, "esd", 1);
		rig_advance(rig, SECONDS(20));
		view = sim_describe(rig->sim);
		ck_assert_int_eq(panel_state(rig->panel), POWER_ON);
		ck_assert_msg(json_equal(view, expected),
			      "%s, moment %u: the module ends otherwise", models[_i]->name, moment);
		rig_free(rig);
	}
}
END_TEST

static json_t *registers_of(struct rig *rig)
{
	_json_ json_t *view = sim_describe(rig->sim);

	return json_incref(json_object_get(view, "registers"));
}

START_TEST(a_chip_reset_in_standby_is_mended_before_the_light)
{
	struct rig *rig = rig_new(models[_i / 2]->name, _i % 2 ? "readback = no" : "");
	_json_ json_t *expected = NULL, *found = NULL;

	rig_power(rig, POWER_ON);
	write_settings(rig);
	expected = registers_of(rig);
	rig_power(rig, POWER_STANDBY);
	rig_inject(rig, "esd", 1);
	rig_advance(rig, MS(500));
	panel_set_power(rig->panel, POWER_ON, NULL);
	while (sim_backlight_percent(rig->sim) == 0)
		rig_advance(rig, MS(1));
	found = registers_of(rig);
	ck_assert(json_equal(found, expected));
	rig_free(rig);
}
END_TEST

/* These writes put back all that can be read, though the chip is asleep. */
START_TEST(a_write_does_not_hide_a_chip_reset)
{
	struct rig *rig =
		rig_new(models[_i]->name, models[_i]->backlight.enable ? "backlight = panel" : "");

	rig_power(rig, POWER_ON);
	rig_inject(rig, "esd", 1);
	rig_backlight(rig, 0, 0, NULL);
	rig_backlight(rig, 60, 0, NULL);
	rig_advance(rig, SECONDS(8));
	ck_assert(sim_shows_picture(rig->sim));
	rig_free(rig);
}
END_TEST

START_TEST(a_gap_in_the_video_does_not_count_towards_the_wake)
{
	struct rig *rig = rig_new(models[_i]->name, "");
	uint64_t wake_us, back_us;

	rig_power(rig, POWER_ON);
	rig_power(rig, POWER_STANDBY);
	rig_advance(rig, SECONDS(1));
	wake_us = rig_power(rig, POWER_ON);
	rig_power(rig, POWER_STANDBY);
	rig_advance(rig, SECONDS(1));

	panel_set_power(rig->panel, POWER_ON, NULL);
	rig_advance(rig, wake_us / 4);
	rig_inject(rig, "video_loss", 1);
	rig_advance(rig, wake_us / 2);
	rig_inject(rig, "video_restore", 1);
	back_us = rig->clock.now_us;
	rig_power(rig, POWER_ON);
	ck_assert_uint_ge(rig->clock.now_us - back_us, wake_us);
	rig_free(rig);
}
END_TEST

START_TEST(a_return_of_the_video_is_no_chip_reset)
{
	struct rig *rig = rig_new(models[_i]->name, "");

	rig_power(rig, POWER_ON);
	rig_inject(rig, "video_loss", 1);
	rig_advance(rig, SECONDS(2));
	rig_inject(rig, "video_restore", 1);
	rig_power(rig, POWER_ON);
	ck_assert_uint_eq(rig->panel->recoveries, 0);
	rig_free(rig);
}
END_TEST

static void keep_board(struct board *board)
{
}

/* A second panel on the same board stands for the next daemon. */
START_TEST(a_lit_panel_is_handed_over_without_a_flash)
{
	struct rig *rig = rig_new(models[_i]->name, "");
	struct board board = *wire_ports(rig->panel);

	rig_power(rig, POWER_ON);
	panel_hold(rig->panel);
	board.free = keep_board;
	board.may_block = NULL;
	rig->panel = panel_new(&rig->slot->config->panel, &board, &rig->clock.clock);
	panel_inherit(rig->panel, POWER_ON);
	panel_set_power(rig->panel, POWER_ON, NULL);
	for (int ms = 0; ms < 3000; ms++) {
		ck_assert(sim_shows_picture(rig->sim));
		ck_assert_double_eq(sim_backlight_percent(rig->sim), 100);
		rig_advance(rig, MS(1));
	}
	ck_assert_int_eq(panel_state(rig->panel), POWER_ON);
	rig_power(rig, POWER_OFF);
	panel_free(rig->panel);
	rig_free(rig);
}
END_TEST

/* The DAC is set behind the frames of the same batch, and must not be taken for what hangs. */
START_TEST(a_bus_that_hangs_is_named_and_left_behind)
{
	struct rig *rig = rig_new("pd050qx1", "");
	struct outcome outcome;

	rig_power(rig, POWER_ON);
	rig_inject(rig, "slow_bus", 60000);
	ck_assert_int_ne(rig_try_set(rig, "{'invert': true, 'vcom': 3.6}", false, &outcome), 0);
	assert_contains(outcome.error.text, "the SPI bus hangs");
	rig_advance(rig, SECONDS(2));
	assert_contains(rig_wire(rig), "vcc1=0");
	ck_assert_double_eq(sim_vcom_volts(rig->sim), 0);
	rig_free(rig);
}
END_TEST

START_TEST(a_call_has_its_five_seconds_however_slow_the_last_one_was)
{
	struct rig *rig = rig_new("pd050qx1", "");

	rig_power(rig, POWER_ON);
	rig_inject(rig, "slow_bus", 3000);
	ck_assert_int_eq(rig_set(rig, "{'invert': true, 'h_offset': 1}"), WRITTEN_SENT);
	rig_inject(rig, "clear", 1);
	rig_advance(rig, SECONDS(10));
	ck_assert_uint_eq(rig->panel->faults, 0);
	rig_free(rig);
}
END_TEST

void add_tests(TCase *tests)
{
	int count = (int)model_count();

	tcase_add_loop_test(tests, survives_a_bus_error_at_every_transfer, 0, count);
	tcase_add_loop_test(tests, survives_a_failing_line_at_every_step, 0, count);
	tcase_add_loop_test(tests, survives_a_failing_dac_at_every_step, 0, count);
	tcase_add_loop_test(tests, survives_a_failing_backlight_at_every_step, 0, count);
	tcase_add_loop_test(tests, outlasts_a_port_that_sticks_at_any_step, 0,
			    count * (PORT_BACKLIGHT + 1));
	tcase_add_loop_test(tests, survives_a_chip_reset_at_every_moment_of_power_up, 0, count);
	tcase_add_loop_test(tests, a_chip_reset_in_standby_is_mended_before_the_light, 0,
			    2 * count);
	tcase_add_loop_test(tests, a_write_does_not_hide_a_chip_reset, 0, count);
	tcase_add_loop_test(tests, a_gap_in_the_video_does_not_count_towards_the_wake, 0, count);
	tcase_add_loop_test(tests, a_return_of_the_video_is_no_chip_reset, 0, count);
	tcase_add_loop_test(tests, a_lit_panel_is_handed_over_without_a_flash, 0, count);
	tcase_add_test(tests, a_bus_that_hangs_is_named_and_left_behind);
	tcase_add_test(tests, a_call_has_its_five_seconds_however_slow_the_last_one_was);
}
