/* What users ask of a slot's power, level and policy. */
#include "base/log.h"
#include "manager/internal.h"

static void ask_for_state(struct slot *slot, enum power_state state)
{
	struct control *control = &slot->control;

	control->requests += state != control->state || control->holds[HOLD_POWER].is_active;
	hold_end(slot, HOLD_POWER);
	control->state = state;
}

int slot_request_power(struct slot *slot, enum power_state state, struct tenure tenure,
		       struct panel_op *op, struct error *error)
{
	struct control *control = &slot->control;
	struct moment now = control_now(slot);
	struct hold hold = { .state = state, .until_activity = tenure.until_activity };

	slot->persist.has_request = true;
	if (state == POWER_ON)
		control_restart_count(slot);
	if (tenure.us || tenure.until_activity || arbiter_is_closed(&control->policy, &now) ||
	    (state != POWER_ON && policy_is_set(&control->policy)))
		hold_begin(slot, HOLD_POWER, hold, tenure.us);
	else
		ask_for_state(slot, state);
	control_decide(slot, 0);

	if (control->verdict.state != state)
		return error_set(
			error, EBUSY, "%s; the request for %s takes effect after that",
			control->heat.is_cut_off && state > POWER_STANDBY
				? "the panel is too hot, and sleeps until it has cooled"
				: "a calibration keeps the panel on until it is saved or reverted",
			power_state_name(state));
	panel_set_power(slot->panel, state, op);
	return 0;
}

double slot_percent(const struct slot *slot)
{
	const struct hold *hold = &slot->control.holds[HOLD_LEVEL];

	return hold->end_us ? hold->percent : slot->control.level.percent;
}

static void ask_for_level(struct slot *slot, double percent)
{
	struct control *control = &slot->control;
	struct moment now = control_now(slot);

	if (percent != control->level.percent) {
		if (slot->preset)
			slot_name_preset(slot, NULL);
		persist_sparingly(slot);
		control->requests++;
	}
	level_set(&control->level, percent, now.us);
	slot->persist.has_level |= percent > 0;
	if (arbiter_needs_level_hold(&control->policy, &now, percent)) {
		hold_begin(slot, HOLD_LEVEL, (struct hold){ .percent = percent }, 0);
	} else if (control->holds[HOLD_LEVEL].is_active) {
		control->holds[HOLD_LEVEL] = (struct hold){ 0 };
		persist_sparingly(slot);
	}
}

void slot_request_level(struct slot *slot, double percent, uint64_t fade_us, struct tenure tenure,
			struct panel_op *op)
{
	slot->persist.has_request = true;
	if (percent > 0)
		control_restart_count(slot);
	if (tenure.us) {
		if (!slot->control.holds[HOLD_LEVEL].end_us)
			hold_end(slot, HOLD_LEVEL);
		hold_begin(slot, HOLD_LEVEL, (struct hold){ .percent = percent }, tenure.us);
	} else {
		ask_for_level(slot, percent);
	}
	control_decide(slot, fade_us);
	/* Also if the level is the same, so that it ends a fade and waits for the light. */
	panel_set_backlight(slot->panel, slot->panel->backlight.percent, fade_us, op);
}

bool slot_is_held(const struct slot *slot)
{
	return slot->control.holds[HOLD_POWER].is_active ||
	       slot->control.holds[HOLD_LEVEL].is_active;
}

void slot_release(struct slot *slot)
{
	slot->persist.has_request = true;
	slot->control.requests += slot_is_held(slot);
	hold_end(slot, HOLD_POWER);
	hold_end(slot, HOLD_LEVEL);
	control_decide(slot, 0);
}

/* A hold runs to the next change of the new schedule. Without a policy it is a plain request. */
static void carry_holds_over(struct slot *slot)
{
	struct control *control = &slot->control;
	struct moment now = control_now(slot);

	for (size_t kind = 0; kind < HOLD_KINDS; kind++) {
		struct hold *hold = &control->holds[kind];

		if (!hold->is_active || hold->end_us)
			continue;
		hold->since_s = moment_wall_s(&now);
		if (policy_is_set(&control->policy) || hold->until_activity)
			continue;
		if (kind == HOLD_POWER)
			control->state = hold->state;
		*hold = (struct hold){ 0 };
	}
}

/* Takes over the policy. */
static void use_policy(struct slot *slot, const struct policy *policy)
{
	struct control *control = &slot->control;

	/* So that deleting the hours lights the screen, whatever was asked for before them. */
	if (control->policy.hours)
		control->state = POWER_ON;
	if (!control->verdict.is_idle || policy->sleep_after_s != control->policy.sleep_after_s)
		control->activity_us = clock_now_us(slot->panel->clock);
	policy_finish(&control->policy);
	control->policy = *policy;
	control->revision++;
}

int slot_change_policy(struct slot *slot, json_t *changes, struct error *error)
{
	struct control *control = &slot->control;
	_json_ json_t *given = json_copy(control->given);
	struct policy policy;
	const char *key;
	json_t *value;

	json_object_foreach(changes, key, value) {
		if (json_is_null(value))
			json_object_del(given, key);
		else
			json_object_set(given, key, value);
	}
	if (policy_read(slot->config->policy, given, &policy, error) < 0)
		return -EINVAL;
	if (json_equal(given, control->given)) {
		policy_finish(&policy);
		return 0;
	}
	json_decref(control->given);
	control->given = json_incref(given);
	free(control->conflict);
	control->conflict = NULL;
	use_policy(slot, &policy);
	carry_holds_over(slot);
	control_decide(slot, 0);
	persist_now(slot);
	return 0;
}

json_t *slot_policy_to_json(const struct slot *slot)
{
	json_t *all = json_object();

	FOR_EACH(key, policy_keys)
		json_object_set_new(all, key->name, json_null());
	json_object_update_existing(all, slot->config->policy);
	json_object_update_existing(all, slot->control.given);
	return all;
}

/* Whole if it can be, since a key may pass only together with a later one. */
static void fit_policy(struct slot *slot, struct policy *policy)
{
	struct control *control = &slot->control;
	_json_ json_t *fitting = json_object();
	struct error error;

	if (policy_read(slot->config->policy, control->given, policy, &error) == 0)
		return;
	control->conflict = xasprintf(
		"the saved policy does not fit the configuration, and is partly set aside: %s",
		error.text);
	log_message(LOG_ERR, slot->name, "%s", control->conflict);
	FOR_EACH(key, policy_keys) {
		json_object_set(fitting, key->name, json_object_get(control->given, key->name));
		if (policy_read(slot->config->policy, fitting, policy, &error) < 0)
			json_object_del(fitting, key->name);
		policy_finish(policy);
	}
	(void)policy_read(slot->config->policy, fitting, policy, &error);
}

void requests_restore(struct slot *slot, const json_t *row)
{
	struct policy policy;

	json_object_update_missing(slot->control.given, json_object_get(row, "policy"));
	fit_policy(slot, &policy);
	use_policy(slot, &policy);
	if (!slot->persist.has_request)
		holds_restore(slot, json_object_get(row, "holds"));
}
