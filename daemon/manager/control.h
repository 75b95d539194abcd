/*
 * Who has the say over a slot's power and light. It gathers the requests, the policy and the
 * readings, asks the arbiter, and tells the panel. Nothing else sets a panel's target or level.
 */
#pragma once

#include "hw/gauge.h"
#include "policy/arbiter.h"
#include "policy/level.h"

struct slot;

/* The last reading of a gauge, or from the API. */
struct reading {
	struct slot *slot;
	struct gauge *gauge; /* NULL if the panel has none */
	double value; /* NaN unless it is fresh */
	bool has_been_sent;
	uint64_t stale_us; /* when the next is overdue; TIME_NEVER if none is awaited */
	bool is_overdue;
	char *failure; /* of the gauge's last read */
};

struct control {
	json_t *given; /* the keys that users have set */
	char *conflict; /* why some of those are not in force, or NULL */
	struct policy policy;
	unsigned int revision; /* of the policy */

	enum power_state state; /* as last asked for, other than by a hold */
	struct level level;
	struct hold holds[HOLD_KINDS];
	unsigned int requests; /* that have changed any of those */
	uint64_t activity_us, lease_end_us;

	struct reading readings[GAUGE_KINDS];
	struct ambient ambient;
	struct heat heat;
	struct touch *touch;
	bool swallows;

	bool is_started;
	struct situation situation;
	struct verdict verdict;
	struct timer timer;
	struct watcher watcher;
};

/* How long a request holds. With neither, that is up to the policy. */
struct tenure {
	uint64_t us;
	bool until_activity;
};

/* requests.c. `op` may be NULL. */
/* Fails with EBUSY if something stronger rules. The request stands all the same. */
int slot_request_power(struct slot *slot, enum power_state state, struct tenure tenure,
		       struct panel_op *op, struct error *error);
void slot_request_level(struct slot *slot, double percent, uint64_t fade_us, struct tenure tenure,
			struct panel_op *op);
void slot_release(struct slot *slot);
bool slot_is_held(const struct slot *slot);
/* The level that was asked for. */
double slot_percent(const struct slot *slot);
/* The keys must be known ones; null unsets one. */
int slot_change_policy(struct slot *slot, json_t *changes, struct error *error);
/* A new object of every key. */
json_t *slot_policy_to_json(const struct slot *slot);

/* control.c */
void slot_note_activity(struct slot *slot);
/* Replaces the last lease. */
void slot_keep_awake(struct slot *slot, uint64_t us);
/* Fails with EBUSY while the heat allows no full light. */
int slot_check_cool(const struct slot *slot, struct error *error);

/* surroundings.c */
/* Only for a kind of which the panel has no gauge. */
void slot_add_reading(struct slot *slot, enum gauge_kind kind, double value);
/* Whether the panel measures that, is sent it, or has a policy for it. */
bool slot_has_reading(const struct slot *slot, enum gauge_kind kind);
