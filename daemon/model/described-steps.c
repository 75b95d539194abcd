/* The power sequences of a model from a file: its lists, and what the controller needs round them.
 */
#include "model/described.h"
#include "model/table.h"

/* The standard power mode: sleep-out, normal mode and display-on. */
#define MODE_AWAKE 0x10
#define MODE_NORMAL 0x08
#define MODE_ON 0x04

struct steps {
	const struct description *description;
	struct step *rows;
	size_t count;
	struct step owed; /* a wait before the next command */
	bool awake, on;
};

static void add(struct steps *steps, struct step step)
{
	if (steps->count % 64 == 0)
		steps->rows = xrealloc(steps->rows, steps->count + 64, sizeof(*steps->rows));
	steps->rows[steps->count++] = step;
}

static const struct step *finish(struct steps *steps)
{
	const struct step *table = arena_table(steps->description->arena, steps->rows, steps->count,
					       sizeof(*steps->rows));

	free(steps->rows);
	return table;
}

static struct step wait_since(const struct steps *steps, enum mark mark, enum wait wait)
{
	return (struct step)WAIT_SINCE(mark,
				       .value = steps->description->controller->waits_us[wait]);
}

static void pay_wait(struct steps *steps)
{
	if (steps->owed.op)
		add(steps, steps->owed);
	steps->owed.op = STEP_END;
}

static void add_page(struct steps *steps)
{
	if (!steps->description->controller->addressing.select_count)
		return;
	pay_wait(steps);
	add(steps, (struct step){ STEP_PAGE });
}

static void add_mark(struct steps *steps, enum mark mark, enum wait wait, bool not_in_replay)
{
	add(steps, (struct step){ STEP_MARK, mark, .not_in_replay = not_in_replay });
	steps->owed = wait_since(steps, mark, wait);
}

static void add_item(struct steps *steps, const struct item *item)
{
	struct step send = { item->kind == ITEM_SELECT ? STEP_SELECT : STEP_SEND, item->address,
			     .size = item->size, .bytes = item->bytes,
			     .is_partial = item->is_partial };

	if (item->kind == ITEM_WAIT) {
		add(steps, (struct step)WAIT_US(item->wait_us));
		return;
	}
	send.is_default = item->is_default && (item->size || item->kind == ITEM_INVERT);
	send.value = send.is_default ? item_register(steps->description->controller, item) : 0;
	send.not_in_replay = item->kind == ITEM_RESET || item->kind == ITEM_SLEEP_IN ||
			     item->kind == ITEM_DISPLAY_OFF;
	pay_wait(steps);
	if (item->kind == ITEM_SLEEP_OUT) {
		add(steps, wait_since(steps, MARK_RESET, WAIT_RESET_TO_WAKE));
		add(steps, wait_since(steps, MARK_SLEEP, WAIT_SETTLE));
	} else if (item->kind == ITEM_SLEEP_IN) {
		add(steps, wait_since(steps, MARK_WAKE, WAIT_SETTLE));
	}
	add(steps, send);
	switch (item->kind) {
	case ITEM_RESET:
		add_mark(steps, MARK_RESET, WAIT_SOFT_RESET, true);
		steps->awake = steps->on = false;
		break;
	case ITEM_SLEEP_IN:
	case ITEM_SLEEP_OUT:
		steps->awake = item->kind == ITEM_SLEEP_OUT;
		add_mark(steps, steps->awake ? MARK_WAKE : MARK_SLEEP, WAIT_SLEEP, !steps->awake);
		break;
	case ITEM_DISPLAY_OFF:
	case ITEM_DISPLAY_ON:
		steps->on = item->kind == ITEM_DISPLAY_ON;
		break;
	default:
		break;
	}
}

static void add_standard(struct steps *steps, enum item_kind kind, uint8_t command)
{
	const struct addressing *addressing = &steps->description->controller->addressing;

	add_item(steps, &(struct item){ kind, .address = address_standard(addressing, command) });
}

static void add_list(struct steps *steps, const struct initlist *list)
{
	for (size_t i = 0; i < list->count; i++)
		add_item(steps, &list->items[i]);
}

static bool has_item(const struct initlist *list, enum item_kind kind)
{
	for (size_t i = 0; i < list->count; i++)
		if (list->items[i].kind == kind)
			return true;
	return false;
}

static void expect_mode(struct steps *steps, uint8_t mask, uint8_t mode)
{
	int address = steps->description->controller->power_mode;

	if (address >= 0)
		add(steps, (struct step){ STEP_EXPECT, (uint32_t)address, mode, .mask = mask });
}

static void expect_ids(struct steps *steps)
{
	const struct controller *controller = steps->description->controller;

	for (size_t i = 0; i < controller->id_count; i++)
		add(steps,
		    (struct step)EXPECT(controller->ids[i].address, controller->ids[i].value));
}

static const struct step *make_power_up(const struct description *description)
{
	const uint32_t *waits_us = description->controller->waits_us;
	uint32_t power_us = MAX(waits_us[WAIT_POWER], waits_us[WAIT_RESET_PULSE]);
	struct steps steps = { description };
	size_t first;

	add(&steps, (struct step)WAIT_SINCE(MARK_POWER_OFF, .value = power_us));
	add(&steps, (struct step)SET_LINE(PIN_LOGIC, 1));
	add(&steps, (struct step)SET_LINE(PIN_ANALOG, 1));
	add(&steps, (struct step)WAIT_US(power_us));
	add(&steps, (struct step)SET_LINE(PIN_RESET_LOW, 1));
	add_mark(&steps, MARK_RESET, WAIT_RESET, false);
	pay_wait(&steps);
	if (!description->init.resets) {
		first = steps.count;
		add_standard(&steps, ITEM_RESET, DCS_RESET);
		pay_wait(&steps);
		while (first < steps.count)
			steps.rows[first++].without_reset_line = true;
		expect_mode(&steps, MODE_AWAKE | MODE_NORMAL | MODE_ON, MODE_NORMAL);
	}
	expect_ids(&steps);
	add(&steps, (struct step)SET_VIDEO(1));
	return finish(&steps);
}

static const struct step *make_wake(const struct description *description)
{
	struct steps steps = { description };

	add(&steps, wait_since(&steps, MARK_SLEEP, WAIT_SETTLE));
	add_page(&steps);
	add_list(&steps, &description->init);
	add_page(&steps);
	if (!steps.awake)
		add_standard(&steps, ITEM_SLEEP_OUT, DCS_SLEEP_OUT);
	if (!steps.on)
		add_standard(&steps, ITEM_DISPLAY_ON, DCS_DISPLAY_ON);
	pay_wait(&steps);
	add(&steps, (struct step)CONFIGURE);
	add(&steps, wait_since(&steps, MARK_WAKE, WAIT_SETTLE));
	expect_mode(&steps, MODE_AWAKE | MODE_ON, MODE_AWAKE | MODE_ON);
	return finish(&steps);
}

/* The video runs on while the chip discharges the glass. */
static const struct step *make_sleep(const struct description *description)
{
	struct steps steps = { description, .awake = true };

	add(&steps, wait_since(&steps, MARK_WAKE, WAIT_SETTLE));
	add_page(&steps);
	if (!has_item(&description->sleep, ITEM_DISPLAY_OFF))
		add_standard(&steps, ITEM_DISPLAY_OFF, DCS_DISPLAY_OFF);
	add_list(&steps, &description->sleep);
	if (steps.awake)
		add_standard(&steps, ITEM_SLEEP_IN, DCS_SLEEP_IN);
	if (description->sleep.page)
		add_page(&steps);
	pay_wait(&steps);
	add(&steps, wait_since(&steps, MARK_SLEEP, WAIT_SETTLE));
	return finish(&steps);
}

static const struct step *make_power_down(const struct description *description)
{
	struct steps steps = { description };

	add(&steps, wait_since(&steps, MARK_SLEEP, WAIT_SETTLE));
	add(&steps, (struct step)SET_VIDEO(0));
	add(&steps, (struct step)SET_LINE(PIN_RESET_LOW, 0));
	add(&steps, (struct step)SET_LINE(PIN_ANALOG, 0));
	add(&steps, (struct step)SET_LINE(PIN_LOGIC, 0));
	add(&steps, (struct step)MARK(MARK_POWER_OFF));
	return finish(&steps);
}

void described_make_steps(struct description *description)
{
	struct model *model = description->model;
	struct steps refresh = { description }, asleep = { description };

	model->power_up = make_power_up(description);
	model->wake = make_wake(description);
	model->sleep = make_sleep(description);
	model->power_down = make_power_down(description);

	expect_mode(&refresh, MODE_AWAKE | MODE_ON, MODE_AWAKE | MODE_ON);
	expect_ids(&refresh);
	add(&refresh, (struct step)REWRITE);
	model->refresh = finish(&refresh);

	/* For a chip that has missed sleep-in, whose wait the next step then keeps. */
	add(&asleep, (struct step)COMMAND(address_standard(model->addressing, DCS_SLEEP_IN)));
	add_mark(&asleep, MARK_SLEEP, WAIT_SLEEP, false);
	pay_wait(&asleep);
	model->refresh_asleep = finish(&asleep);
}

/* The list goes before the registers, which then have the last word. */
void described_borrow_steps(struct description *description)
{
	struct steps steps = { description };

	for (const struct step *step = description->model->power_up; step->op != STEP_END; step++) {
		if (step->op == STEP_CONFIGURE)
			add_list(&steps, &description->init);
		add(&steps, *step);
	}
	description->model->power_up = finish(&steps);
}
