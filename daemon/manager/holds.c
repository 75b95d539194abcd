/* The life of a slot's holds: their start and end, across clock steps and restarts. */
#include "base/json.h"
#include "manager/internal.h"

static const char *const kind_names[HOLD_KINDS] = { "power", "level" };

void hold_begin(struct slot *slot, enum hold_kind kind, struct hold hold, uint64_t length_us)
{
	struct hold *held = &slot->control.holds[kind];
	struct moment now = control_now(slot);

	/* Saying the same again is no reason to write to the card. */
	if (held->is_active && !held->end_us && !length_us && held->state == hold.state &&
	    held->until_activity == hold.until_activity &&
	    (held->percent == 0) == (hold.percent == 0))
		return;
	hold.is_active = true;
	hold.since_s = length_us ? moment_wall_s_at(&now, now.us) : moment_wall_s(&now);
	hold.end_us = length_us ? now.us + length_us : 0;
	hold.end_s = length_us ? moment_wall_s_at(&now, hold.end_us) : 0;
	*held = hold;
	slot->control.requests++;
	if (kind == HOLD_POWER && !length_us)
		persist_now(slot);
	else
		persist_sparingly(slot);
}

void hold_end(struct slot *slot, enum hold_kind kind)
{
	struct control *control = &slot->control;
	struct hold *hold = &control->holds[kind];

	if (!hold->is_active)
		return;
	if (kind == HOLD_LEVEL && !hold->end_us)
		control->level =
			level_at_rest(control->level.lit_percent, control->level.lit_percent);
	if (hold->end_us)
		persist_sparingly(slot);
	else
		persist_soon(slot);
	*hold = (struct hold){ 0 };
}

void holds_review(struct slot *slot, const struct moment *now)
{
	struct control *control = &slot->control;
	const struct hold *level = &control->holds[HOLD_LEVEL];

	/* A level of 0 does not come back after a reboot, and so neither does its hold. */
	if (!level->end_us && level->percent == 0 && control->level.percent > 0)
		hold_end(slot, HOLD_LEVEL);
	for (enum hold_kind kind = 0; kind < HOLD_KINDS; kind++)
		if (control->holds[kind].is_active &&
		    hold_has_ended(&control->policy, kind, &control->holds[kind], now))
			hold_end(slot, kind);
	/* One from before the hours, or from before the store gave them, would last for good. */
	if (control->policy.hours && control->level.percent == 0 && !level->is_active)
		hold_begin(slot, HOLD_LEVEL, (struct hold){ .percent = 0 }, 0);
}

/* It never gets more time than it had when it was saved. */
static void end_by_wall(struct hold *hold, const struct moment *now)
{
	int64_t from_us = MAX(now->wall_us, hold->since_s * (int64_t)SECONDS(1));
	int64_t left_us = hold->end_s * (int64_t)SECONDS(1) - from_us;

	hold->end_us = now->us + (uint64_t)MAX(left_us, 0);
}

void holds_follow_wall(struct slot *slot)
{
	struct moment now = control_now(slot);

	for (size_t kind = 0; kind < HOLD_KINDS; kind++) {
		struct hold *hold = &slot->control.holds[kind];

		if (hold->end_follows_wall)
			end_by_wall(hold, &now);
		hold->end_follows_wall = false;
		if (hold->end_us <= now.us)
			continue;
		hold->since_s = moment_wall_s_at(&now, now.us);
		hold->end_s = moment_wall_s_at(&now, hold->end_us);
		persist_sparingly(slot);
	}
}

json_t *holds_to_saved(const struct slot *slot)
{
	json_t *saved = json_object();

	for (size_t kind = 0; kind < HOLD_KINDS; kind++) {
		const struct hold *hold = &slot->control.holds[kind];

		if (hold->is_active)
			json_object_set_new(
				saved, kind_names[kind],
				json_pack("{s:I, s:I, s:s, s:b, s:f, s:o}", "since",
					  (json_int_t)hold->since_s, "end", (json_int_t)hold->end_s,
					  "state", power_state_name(hold->state), "until_activity",
					  hold->until_activity, "percent", hold->percent, "boot",
					  handover_boot_id()));
	}
	return saved;
}

static bool read_hold(json_t *saved, struct hold *hold)
{
	const double time_max_s = 1e11;
	const char *name = json_text(saved, "state");
	struct error ignored;
	int state = name ? power_state_find(name, &ignored) : -1;
	double since_s, end_s;

	if (state < 0 || json_get_number(saved, "since", 0, time_max_s, &since_s, &ignored) < 0 ||
	    json_get_number(saved, "end", 0, time_max_s, &end_s, &ignored) < 0 ||
	    json_get_number(saved, "percent", 0, 100, &hold->percent, &ignored) < 0)
		return false;
	hold->is_active = true;
	hold->since_s = (int64_t)since_s;
	hold->end_s = (int64_t)end_s;
	hold->state = state;
	hold->until_activity = json_is_true(json_object_get(saved, "until_activity"));
	return true;
}

void holds_restore(struct slot *slot, const json_t *all)
{
	struct clock *clock = slot->panel->clock;
	struct moment now = control_now(slot);
	_json_ json_t *boot = handover_boot_id();

	for (enum hold_kind kind = 0; kind < HOLD_KINDS; kind++) {
		json_t *saved = json_object_get(all, kind_names[kind]);
		struct hold hold = { 0 };

		slot->control.holds[kind] = hold;
		if (!read_hold(saved, &hold))
			continue;
		if (hold.end_s) {
			end_by_wall(&hold, &now);
			hold.end_follows_wall = !clock->is_synchronized(clock);
		} else if (kind == HOLD_POWER &&
			   !json_equal(json_object_get(saved, "boot"), boot) &&
			   arbiter_period_end(&slot->control.policy, kind, hold.since_s) ==
				   OPENING_NEVER) {
			continue;
		}
		slot->control.holds[kind] = hold;
	}
}
