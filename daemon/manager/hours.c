/* How long the fitted module's backlight has been lit. It is saved seldom, to spare the card. */
#include "base/json.h"
#include "manager/slot.h"
#include "store/actions.h"

#define SAVE_INTERVAL_US SECONDS(3600)

static uint64_t unsaved_us(const struct slot *slot)
{
	return panel_lit_us(slot->panel) - slot->hours.counted_us;
}

double slot_backlight_hours(const struct slot *slot)
{
	return (slot->hours.stored_s + (double)unsaved_us(slot) / 1e6) / 3600;
}

void slot_save_hours(struct slot *slot)
{
	uint64_t seconds = unsaved_us(slot) / SECONDS(1);

	timer_stop(&slot->hours.timer);
	/* Until the store has named the module, it is not known whose hours these are. */
	if (!slot->loaded || seconds == 0)
		return;
	slot->hours.counted_us += SECONDS(seconds);
	slot->hours.stored_s += (double)seconds;
	store_submit(slot->store, store_add_lit_time,
		     json_pack("{s:s, s:s, s:s?, s:I}", "panel", slot->name, "model",
			       slot->model->name, "serial", slot->serial, "seconds",
			       (json_int_t)seconds),
		     NULL, NULL);
}

void slot_follow_hours(struct slot *slot)
{
	enum power_state state = panel_state(slot->panel);

	if (state == POWER_OFF || state == POWER_FAULT)
		slot_save_hours(slot);
	else if (slot->panel->backlight.output > 0 && !timer_is_running(&slot->hours.timer))
		timer_set_after(&slot->hours.timer, SAVE_INTERVAL_US);
}

static void on_timer(void *data)
{
	slot_save_hours(data);
	slot_follow_hours(data);
}

void slot_init_hours(struct slot *slot, struct clock *clock)
{
	timer_init(&slot->hours.timer, clock, on_timer, slot);
}
