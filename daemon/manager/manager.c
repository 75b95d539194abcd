#include "manager/manager.h"

#include <string.h>

static void check_stopped(struct manager *manager)
{
	void (*stopped)(struct manager *) = manager->stopped;

	for (size_t i = 0; stopped && i < manager->count; i++)
		if (!panel_is_down(manager->slots[i]->panel))
			return;
	manager->stopped = NULL;
	if (stopped)
		stopped(manager);
}

static void on_slot_changed(struct slot *slot, void *data)
{
	check_stopped(data);
}

void manager_init(struct manager *manager, const struct slot_config *configs, size_t count,
		  struct clock *clock, struct store *store)
{
	*manager = (struct manager){ .clock = clock, .store = store, .count = count };
	for (size_t i = 0; i < count; i++)
		manager->slots[i] = slot_new(&configs[i], clock, store, on_slot_changed, manager);
}

void manager_finish(struct manager *manager)
{
	if (!manager->store)
		return;
	store_drain(manager->store);
	for (size_t i = 0; i < manager->count; i++)
		slot_save_now(manager->slots[i]);
	store_drain(manager->store);
	for (size_t i = 0; i < manager->count; i++)
		slot_free(manager->slots[i]);
}

void manager_start(struct manager *manager)
{
	for (size_t i = 0; i < manager->count; i++)
		slot_load(manager->slots[i]);
	store_drain(manager->store);
	for (size_t i = 0; i < manager->count; i++)
		panel_set_power(manager->slots[i]->panel, manager->slots[i]->config->start, NULL);
}

void manager_stop(struct manager *manager, void (*stopped)(struct manager *manager))
{
	manager->stopping = true;
	for (size_t i = 0; i < manager->count; i++) {
		slot_save_now(manager->slots[i]);
		panel_set_power(manager->slots[i]->panel, POWER_OFF, NULL);
	}
	manager->stopped = stopped;
	check_stopped(manager);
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
