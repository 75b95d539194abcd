#include "manager/manager.h"

#include <string.h>

static void check_parked(struct manager *manager)
{
	for (size_t i = 0; manager->parking_ops && i < manager->count; i++)
		if (!panel_is_parked(manager->slots[i]->panel))
			return;
	ops_finish(&manager->parking_ops, NULL);
}

static void on_slot_changed(struct slot *slot, void *data)
{
	struct manager *manager = data;

	if (manager->started)
		slot_follow_handover(slot);
	if (manager->changed)
		manager->changed(manager, slot);
	check_parked(manager);
}

void manager_init(struct manager *manager, const struct slot_config *configs, size_t count,
		  struct clock *clock, struct store *store)
{
	*manager = (struct manager){ .clock = clock, .store = store, .count = count };
	for (size_t i = 0; i < count; i++) {
		manager->slots[i] = slot_new(&configs[i], clock, store, on_slot_changed, manager);
		manager->slots[i]->index = i;
	}
}

void manager_finish(struct manager *manager)
{
	if (!manager->store)
		return;
	store_drain(manager->store);
	for (size_t i = 0; i < manager->count; i++) {
		slot_save_now(manager->slots[i]);
		slot_save_hours(manager->slots[i]);
	}
	store_drain(manager->store);
	for (size_t i = 0; i < manager->count; i++)
		slot_free(manager->slots[i]);
}

void manager_start(struct manager *manager, const char *handover_directory)
{
	enum power_state targets[SLOTS_MAX] = { 0 };

	for (size_t i = 0; i < manager->count; i++)
		slot_load(manager->slots[i]);
	store_drain(manager->store);
	for (size_t i = 0; i < manager->count; i++) {
		manager->slots[i]->handover.directory = handover_directory;
		targets[i] = slot_take_over(manager->slots[i]);
	}
	manager->started = true;
	for (size_t i = 0; i < manager->count; i++)
		panel_set_power(manager->slots[i]->panel, targets[i], NULL);
}

void manager_suspend(struct manager *manager, bool suspended, struct panel_op *op)
{
	struct error error;

	manager->suspended = suspended;
	for (size_t i = 0; i < manager->count; i++)
		panel_suspend(manager->slots[i]->panel, suspended);
	if (suspended) {
		ops_append(&manager->parking_ops, op);
		check_parked(manager);
	} else {
		(void)error_set(&error, EBUSY, "superseded by a request to resume");
		ops_finish(&manager->parking_ops, &error);
		op->done(op, NULL);
	}
}

void manager_stop(struct manager *manager, bool hand_over, struct panel_op *op)
{
	manager->stopping = true;
	for (size_t i = 0; i < manager->count; i++) {
		struct slot *slot = manager->slots[i];

		search_cancel(&slot->search, "paneld is stopping");
		slot_save_now(slot);
		if (hand_over && slot_can_hand_over(slot)) {
			panel_hold(slot->panel);
		} else {
			slot_end_handover(slot);
			panel_set_power(slot->panel, POWER_OFF, NULL);
		}
	}
	ops_append(&manager->parking_ops, op);
	check_parked(manager);
}

struct slot *manager_find(struct manager *manager, const char *name, struct error *error)
{
	for (size_t i = 0; i < manager->count; i++)
		if (strcmp(manager->slots[i]->name, name) == 0)
			return manager->slots[i];

	(void)error_set(error, ENOENT, "unknown panel \"%.80s\"; allowed:", name);
	for (size_t i = 0; i < manager->count; i++)
		error_list(error, manager->slots[i]->name);
	return NULL;
}
