/* Seeded series of requests and faults, at random moments, with the simulator as the referee. */
#include "model/settings.h"
#include "rig.h"

#define ACTIONS 10000
#define ACTIONS_PER_ROUND 100

static const struct {
	const char *model, *keys;
} setups[] = {
	{ "pd035qx2", "" },
	{ "pd035qx2", "readback = yes" },
	{ "pd050qx1", "" },
	{ "pd050qx1", "frame = 16-gap\nframe_rate_hz = 50" },
	{ "a030dw01", "" },
	{ "a030dw01", "backlight = panel" },
	{ "a030dw01", "backlight = panel\nreadback = no" },
	{ "acx567akm", "" },
	{ "acx567akm", "backlight = panel" },
	{ "acx567akm", "backlight = panel\nreadback = no" },
	{ "tx09d200vm0bpa", "" },
};

static unsigned int open_ops;

static void on_done(struct panel_op *op, const struct error *error)
{
	open_ops--;
	free(op);
}

static struct panel_op *new_op(void)
{
	struct panel_op *op = xcalloc(1, sizeof(*op));

	open_ops++;
	op->done = on_done;
	return op;
}

/* Any code of any field: the daemon's own checks have to keep the harmful ones out. */
static void write_something(struct rig *rig, uint64_t *seed)
{
	const struct model *model = rig->slot->model;
	const struct field *field;
	_layer_ struct layer edit = { 0 };
	struct panel_op *op = new_op();
	struct error error;
	uint32_t count = 0;

	while (model->fields[count].name)
		count++;
	field = &model->fields[random_below(seed, count)];
	if (field->group != FIELD_POWER)
		layer_put_setting(&edit, field, random_below(seed, field_code_max(field) + 1));
	if (slot_write(rig->slot, &edit, false, op, &error) < 0)
		on_done(op, &error);
}

static void read_something(struct rig *rig)
{
	struct panel_op *op = new_op();

	op->values[op->count++] = rig->slot->model->regs->address;
	panel_read(rig->panel, op);
}

static void act(struct rig *rig, uint64_t *seed)
{
	static const uint32_t pauses_us[] = { 1, 100, MS(20), MS(300), MS(1500), SECONDS(7) };
	uint32_t dice = random_below(seed, 100);

	if (dice < 10)
		panel_set_power(rig->panel, POWER_ON, new_op());
	else if (dice < 35)
		panel_set_power(rig->panel, random_below(seed, POWER_ON + 1), new_op());
	else if (dice < 75)
		write_something(rig, seed);
	else if (dice < 85)
		slot_set_backlight(rig->slot, random_below(seed, 101),
				   MS(random_below(seed, 2) * 200), new_op());
	else if (dice < 87)
		read_something(rig);
	else if (dice < 89)
		rig_inject(rig, "video_restore", 1);
	else if (dice < 90)
		rig_inject(rig, "video_loss", 1);
	else if (dice < 91 && panel_can_verify(rig->panel))
		rig_inject(rig, "drop_write", 1 + random_below(seed, 4));
	else if (dice < 95)
		rig_inject(rig, "bus_error", 1 + random_below(seed, 8));
	else if (dice < 98)
		rig_inject(rig, "esd", 1);
	else
		rig_inject(rig, "clear", 1);
	virtual_clock_advance(
		&rig->clock,
		random_below(seed, pauses_us[random_below(seed, ARRAY_SIZE(pauses_us))]));
}

static void check_settled(struct rig *rig)
{
	const struct panel *panel = rig->panel;

	ck_assert_uint_eq(open_ops, 0);
	ck_assert_int_eq(panel_state(panel), panel->target);
	ck_assert_int_eq(sim_backlight_percent(rig->sim) > 0,
			 panel->target == POWER_ON && panel->backlight.percent > 0);
	if (panel->target < POWER_BLANK)
		return;
	FOR_EACH(reg, panel->model->regs)
		if (reg->kind == REG_CONFIG)
			ck_assert_msg(sim_register(rig->sim, reg->address) ==
					      (int)regs_number(&panel->regs, reg->address),
				      "%s is 0x%x on the chip", reg->name,
				      sim_register(rig->sim, reg->address));
}

START_TEST(ends_at_the_last_target_with_no_violation)
{
	struct rig *rig = rig_new(setups[_i].model, setups[_i].keys);
	const char *text = getenv("PANELD_TEST_SEED");
	uint64_t seed = text ? strtoull(text, NULL, 10) : 1;

	for (int i = 1; i <= ACTIONS; i++) {
		act(rig, &seed);
		if (sim_violation_count(rig->sim)) {
			const char *wire = rig_wire(rig);

			ck_abort_msg("action %d: %s; after %s", i, sim_violation(rig->sim, 0),
				     wire + strlen(wire) - MIN(strlen(wire), 400));
		}
		if (i % ACTIONS_PER_ROUND == 0) {
			rig_inject(rig, "clear", 1);
			rig_advance(rig, SECONDS(90));
			check_settled(rig);
		}
	}
	rig_free(rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, ends_at_the_last_target_with_no_violation, 0,
			    ARRAY_SIZE(setups));
}
