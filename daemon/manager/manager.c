#include "manager/internal.h"

#include <string.h>

#define SUSPENDED "suspended"
#define CLOCK_WAS_SET "clock-was-set"

static void check_parked(struct manager *manager)
{
	for (size_t i = 0; manager->parking_ops && i < manager->count; i++)
		if (!panel_is_parked(manager->slots[i]->panel))
			return;
	outbox_post_all(&manager->outbox, &manager->parking_ops, NULL);
}

void manager_note_change(struct manager *manager, struct slot *slot)
{
	if (manager->changed)
		manager->changed(manager, slot);
	check_parked(manager);
}

/* The kernel's word lapses some hours after NTP has gone, when the time is still good. */
bool manager_trusts_clock(struct manager *manager)
{
	if (!manager->clock_was_set && manager->clock->is_synchronized(manager->clock)) {
		manager->clock_was_set = true;
		handover_note_fact(manager->note_directory, CLOCK_WAS_SET, true);
	}
	return manager->clock_was_set;
}

static void on_wall_changed(void *data)
{
	struct manager *manager = data;

	for (size_t i = 0; i < manager->count; i++) {
		holds_follow_wall(manager->slots[i]);
		control_decide(manager->slots[i], AUTOMATIC_FADE_US);
	}
}

void manager_init(struct manager *manager, const struct slot_config *configs, size_t count,
		  struct clock *clock, struct store *store)
{
	*manager = (struct manager){ .clock = clock, .store = store, .count = count };
	outbox_init(&manager->outbox, clock);
	for (size_t i = 0; i < count; i++)
		manager->slots[i] = slot_new(&configs[i], manager, i);
}

/* An op that ends may lead to another, in the store or in a panel. */
void manager_end_ops(struct manager *manager)
{
	for (bool any = manager->store; any;) {
		store_drain(manager->store);
		any = outbox_deliver(&manager->outbox);
		for (size_t i = 0; i < manager->count; i++)
			any |= panel_end_ops(manager->slots[i]->panel);
	}
}

void manager_save(struct manager *manager)
{
	for (size_t i = 0; i < manager->count; i++) {
		persist_now(manager->slots[i]);
		hours_save(manager->slots[i]);
	}
}

void manager_catch_up(struct manager *manager)
{
	for (size_t i = 0; i < manager->count; i++)
		persist_catch_up(manager->slots[i]);
}

void manager_finish(struct manager *manager)
{
	if (!manager->store)
		return;
	manager->clock->wall_changed = NULL;
	manager_end_ops(manager);
	manager_save(manager);
	store_drain(manager->store);
	for (size_t i = 0; i < manager->count; i++)
		slot_free(manager->slots[i]);
}

void manager_start(struct manager *manager, const char *run_directory, const char *state_directory)
{
	manager->note_directory = run_directory ? run_directory : state_directory;
	manager->suspended = handover_finds_fact(manager->note_directory, SUSPENDED);
	manager->clock_was_set = handover_finds_fact(manager->note_directory, CLOCK_WAS_SET);
	manager->clock->wall_changed = on_wall_changed;
	manager->clock->wall_data = manager;
	manager_catch_up(manager);
	store_drain(manager->store);
	for (size_t i = 0; i < manager->count; i++) {
		struct slot *slot = manager->slots[i];

		panel_suspend(slot->panel, manager->suspended);
		handover_begin(slot, run_directory);
		control_start(slot);
	}
}

void manager_suspend(struct manager *manager, bool suspended, struct panel_op *op)
{
	struct error error;

	if (suspended != manager->suspended)
		handover_note_fact(manager->note_directory, SUSPENDED, suspended);
	manager->suspended = suspended;
	for (size_t i = 0; i < manager->count; i++) {
		panel_suspend(manager->slots[i]->panel, suspended);
		control_decide(manager->slots[i], 0);
	}
	if (suspended) {
		ops_append(&manager->parking_ops, op);
		check_parked(manager);
	} else {
		(void)error_set(&error, EBUSY, "superseded by a request to resume");
		outbox_post_all(&manager->outbox, &manager->parking_ops, &error);
		outbox_post(&manager->outbox, op, NULL);
	}
}

void manager_stop(struct manager *manager, bool hand_over, struct panel_op *op)
{
	manager->stopping = true;
	for (size_t i = 0; i < manager->count; i++) {
		struct slot *slot = manager->slots[i];

		search_cancel(&slot->search, "paneld is stopping");
		persist_now(slot);
		if (hand_over && slot->handover.path) {
			panel_hold(slot->panel);
		} else {
			handover_end(slot);
			panel_set_power(slot->panel, POWER_OFF, NULL);
		}
	}
	ops_append(&manager->parking_ops, op);
	check_parked(manager);
}

struct slot *manager_find(struct manager *manager, const char *name, struct error *error)
{
	_free_ char *names = NULL;

	for (size_t i = 0; i < manager->count; i++)
		if (strcmp(manager->slots[i]->name, name) == 0)
			return manager->slots[i];

	(void)error_set(error, ENOENT, "unknown panel \"%.80s\"", name);
	for (size_t i = 0; i < manager->count; i++)
		names_add(&names, manager->slots[i]->name);
	error_offer(error, name, names);
	return NULL;
}
