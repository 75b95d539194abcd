/* How long the fitted module's backlight has been lit. It is saved seldom, to spare the card. */
#include "base/json.h"
#include "manager/internal.h"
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

struct payment {
	struct slot *slot;
	json_int_t seconds;
	char *serial;
};

static void owe(struct slot *slot, const char *serial, json_int_t seconds)
{
	seconds += json_integer_value(json_object_get(slot->hours.owed, serial));
	json_object_set_new(slot->hours.owed, serial, json_integer(seconds));
}

static void on_paid(void *data, json_t *result, const struct error *error)
{
	struct payment *payment = data;

	if (error)
		owe(payment->slot, payment->serial, payment->seconds);
	free(payment->serial);
	free(payment);
}

void hours_save_owed(struct slot *slot)
{
	const char *serial;
	json_t *seconds;

	json_object_foreach(slot->hours.owed, serial, seconds) {
		struct payment *payment = xcalloc(1, sizeof(*payment));

		*payment = (struct payment){ slot, json_integer_value(seconds), xstrdup(serial) };
		store_submit(slot->store, store_add_lit_time,
			     json_pack("{s:s, s:s, s:s?, s:I}", "panel", slot->name, "model",
				       slot->model->name, "serial", *serial ? serial : NULL,
				       "seconds", payment->seconds),
			     on_paid, payment);
	}
	json_object_clear(slot->hours.owed);
}

void hours_save(struct slot *slot)
{
	uint64_t seconds = unsaved_us(slot) / SECONDS(1);

	timer_stop(&slot->hours.timer);
	/* Until the store has named the module, it is not known whose hours these are. */
	if (slot->persist.loaded && seconds > 0) {
		slot->hours.counted_us += SECONDS(seconds);
		slot->hours.stored_s += (double)seconds;
		owe(slot, slot->serial ? slot->serial : "", (json_int_t)seconds);
	}
	hours_save_owed(slot);
}

static void on_panel_changed(struct watcher *watcher)
{
	struct slot *slot = container_of(watcher, struct slot, hours.watcher);
	enum power_state state = panel_state(slot->panel);
	/* Off by idling, which happens too often to be written down each time. */
	bool is_dozing =
		state == POWER_OFF && slot->control.verdict.may_idle && !slot->manager->stopping;

	if ((state == POWER_OFF || state == POWER_FAULT) && !is_dozing)
		hours_save(slot);
	else if (slot->panel->backlight.output > 0 && !timer_is_running(&slot->hours.timer))
		timer_set_after(&slot->hours.timer, SAVE_INTERVAL_US);
}

static void on_timer(void *data)
{
	struct slot *slot = data;

	hours_save(slot);
	on_panel_changed(&slot->hours.watcher);
}

void hours_init(struct slot *slot)
{
	slot->hours.owed = json_object();
	timer_init(&slot->hours.timer, slot->panel->clock, on_timer, slot);
	panel_watch(slot->panel, &slot->hours.watcher, on_panel_changed);
}

void hours_finish(struct slot *slot)
{
	timer_stop(&slot->hours.timer);
	json_decref(slot->hours.owed);
}
