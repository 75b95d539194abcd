#include "hw/touch-state.h"

#define FUZZ_MAX (1 << 20)

struct touch_state {
	int slot;
	int axes[ABS_MT_SLOT];
	int slots[][ABS_CNT];
};

/* A failure means that the device has gone, which the next read reports. */
static void inject(const struct libevdev *device, uint16_t type, uint16_t code, int value)
{
	struct input_event event = { .type = type, .code = code, .value = value };

	(void)!write(libevdev_get_fd(device), &event, sizeof(event));
}

/* By a detour, since the kernel smooths a step of less than twice the fuzz. */
static void set_axis(const struct libevdev *device, uint16_t code, int value)
{
	int detour = 8 * MIN(MAX(libevdev_get_abs_fuzz(device, code), 0), FUZZ_MAX) + 1;

	inject(device, EV_ABS, code, value > 0 ? value - detour : value + detour);
	inject(device, EV_ABS, code, value);
}

/* Selects the driver's slot again, which it need not repeat. Readers hear of it with its values. */
static void end_report(const struct libevdev *device)
{
	inject(device, EV_ABS, ABS_MT_SLOT, libevdev_get_current_slot(device));
	inject(device, EV_SYN, SYN_REPORT, 0);
}

static bool slot_is_down(const struct libevdev *device, int slot)
{
	int id;

	return libevdev_fetch_slot_value(device, slot, ABS_MT_TRACKING_ID, &id) && id >= 0;
}

bool touch_state_is_down(const struct libevdev *device)
{
	for (int slot = 0; slot < libevdev_get_num_slots(device); slot++)
		if (slot_is_down(device, slot))
			return true;
	for (uint16_t key = 0; key < KEY_CNT; key++)
		if (libevdev_get_event_value(device, EV_KEY, key))
			return true;
	return false;
}

void touch_state_lift(const struct libevdev *device)
{
	for (int slot = 0; slot < libevdev_get_num_slots(device); slot++) {
		if (!slot_is_down(device, slot))
			continue;
		inject(device, EV_ABS, ABS_MT_SLOT, slot);
		inject(device, EV_ABS, ABS_MT_TRACKING_ID, -1);
	}
	for (uint16_t key = 0; key < KEY_CNT; key++)
		if (libevdev_get_event_value(device, EV_KEY, key))
			inject(device, EV_KEY, key, 0);
	/* tslib goes by the pressure. */
	if (libevdev_get_event_value(device, EV_ABS, ABS_PRESSURE))
		set_axis(device, ABS_PRESSURE, 0);
	end_report(device);
}

struct touch_state *touch_state_save(const struct libevdev *device)
{
	int slots = MAX(libevdev_get_num_slots(device), 0);
	struct touch_state *saved = xcalloc(1, sizeof(*saved) + slots * sizeof(saved->slots[0]));

	saved->slot = libevdev_get_current_slot(device);
	for (uint16_t code = 0; code < ABS_MT_SLOT; code++)
		saved->axes[code] = libevdev_get_event_value(device, EV_ABS, code);
	for (int slot = 0; slot < slots; slot++)
		for (uint16_t code = ABS_MT_TOUCH_MAJOR; code <= ABS_MT_TOOL_Y; code++)
			saved->slots[slot][code] = libevdev_get_slot_value(device, slot, code);
	return saved;
}

void touch_state_restore(const struct libevdev *device, const struct touch_state *saved)
{
	int slots = libevdev_get_num_slots(device);

	for (uint16_t code = 0; code < ABS_MT_SLOT; code++)
		if (libevdev_get_event_value(device, EV_ABS, code) != saved->axes[code])
			set_axis(device, code, saved->axes[code]);
	for (int slot = 0; slot < slots; slot++) {
		for (uint16_t code = ABS_MT_TOUCH_MAJOR; code <= ABS_MT_TOOL_Y; code++) {
			if (libevdev_get_slot_value(device, slot, code) == saved->slots[slot][code])
				continue;
			inject(device, EV_ABS, ABS_MT_SLOT, slot);
			set_axis(device, code, saved->slots[slot][code]);
		}
	}
	/* The slot that the kernel takes readers to be in is the last in which a value changed. */
	if (saved->slot >= 0 && saved->slot < slots) {
		inject(device, EV_ABS, ABS_MT_SLOT, saved->slot);
		set_axis(device, ABS_MT_POSITION_X, saved->slots[saved->slot][ABS_MT_POSITION_X]);
	}
	end_report(device);
}
