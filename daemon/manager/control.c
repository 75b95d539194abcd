/* Puts the situation to the arbiter whenever it may have changed, and acts on the verdict. */
#include "base/log.h"
#include "hw/touch.h"
#include "manager/internal.h"

/* Nothing announces that a clock has been synchronised without a step. */
#define DOUBT_POLL_US SECONDS(1)
#define TOO_HOT "the heat allows no full light, which a search needs"

struct moment control_now(struct slot *slot)
{
	struct clock *clock = slot->panel->clock;
	const struct policy *policy = &slot->control.policy;

	/* The wall clock first, so that a timer for one of its times is never early. */
	struct moment now = { .wall_us = clock->wall_us(clock) };

	now.us = clock_now_us(clock);
	now.is_certain = !policy_reads_clock(policy) || policy->trust_clock ||
			 manager_trusts_clock(slot->manager);
	return now;
}

static bool is_calibrating(const struct slot *slot)
{
	return calibration_is_passing(&slot->calibration) || search_is_active(&slot->search);
}

/* A touch is kept from the application until there is a picture to touch, or none will come. */
static void guard_touch(struct slot *slot)
{
	struct control *control = &slot->control;
	const struct panel *panel = slot->panel;
	bool is_waking = panel_state(panel) != POWER_ON && !panel_problem(panel) &&
			 !panel_lacks_video(panel);
	bool swallows = control->verdict.state != POWER_ON || control->verdict.is_idle ||
			(control->swallows && is_waking);

	if (control->touch && swallows != control->swallows)
		touch_swallow(control->touch, swallows);
	control->swallows = swallows;
}

/* Returns when the readings or the clock want another look. */
static uint64_t gather(struct slot *slot)
{
	struct control *control = &slot->control;
	struct moment now = control_now(slot);
	uint64_t review_us = surroundings_review(slot, now.us);

	holds_review(slot, &now);
	/* So the count starts afresh, whatever has stopped it. */
	if (!control->verdict.may_idle)
		control->activity_us = now.us;
	control->situation = (struct situation){
		.now = now,
		.state = control->state,
		.percent = control->level.percent,
		.holds = control->holds,
		.is_suspended = slot->manager->suspended,
		.is_calibrating = is_calibrating(slot),
		.is_attended = control->readings[GAUGE_PRESENCE].value > 0,
		.idle_since_us = MAX(control->activity_us, control->lease_end_us),
		.ambient = &control->ambient,
		.heat = &control->heat,
		.is_dimmable = panel_can_dim(slot->panel),
		.is_perceptual = slot->config->panel.curve.perceptual,
	};
	return now.is_certain ? review_us : MIN(review_us, now.us + DOUBT_POLL_US);
}

static void apply_level(struct slot *slot, const struct verdict *before, uint64_t fade_us)
{
	const struct verdict *verdict = &slot->control.verdict;
	struct panel *panel = slot->panel;
	/* By a client's long fade, which would otherwise go on above the cap. */
	bool is_too_bright = verdict->cap_percent < before->cap_percent &&
			     panel->backlight.output > verdict->cap_percent;

	if (verdict->percent != panel->backlight.percent || is_too_bright)
		panel_set_backlight(panel, verdict->percent, fade_us, NULL);
}

void control_decide(struct slot *slot, uint64_t fade_us)
{
	struct control *control = &slot->control;
	const struct verdict before = control->verdict;
	bool was_cut_off = control->heat.is_cut_off;
	struct error error;
	uint64_t review_us;

	if (!control->is_started || slot->manager->stopping)
		return;
	review_us = gather(slot);
	control->verdict = arbiter_decide(&control->policy, &control->situation);
	timer_set(&control->timer, MIN(review_us, control->verdict.review_us));

	if (control->heat.is_cut_off && !was_cut_off)
		log_message(LOG_WARNING, slot->name, "is too hot, and sleeps until it has cooled");
	if (slot_check_cool(slot, &error) < 0)
		search_cancel(&slot->search, TOO_HOT);
	if (control->verdict.state != before.state)
		panel_set_power(slot->panel, control->verdict.state, NULL);
	apply_level(slot, &before, fade_us);
	guard_touch(slot);
	panel_announce(slot->panel);
}

int slot_check_cool(const struct slot *slot, struct error *error)
{
	const struct control *control = &slot->control;

	if (control->verdict.cap_percent < 100 && control->situation.is_dimmable)
		return error_set(error, EBUSY, TOO_HOT);
	return 0;
}

void control_restart_count(struct slot *slot)
{
	struct control *control = &slot->control;

	control->activity_us = clock_now_us(slot->panel->clock);
	if (control->holds[HOLD_POWER].until_activity)
		hold_end(slot, HOLD_POWER);
}

void slot_note_activity(struct slot *slot)
{
	control_restart_count(slot);
	control_decide(slot, 0);
}

void slot_keep_awake(struct slot *slot, uint64_t us)
{
	slot->control.lease_end_us = clock_now_us(slot->panel->clock) + us;
	slot_note_activity(slot);
}

/* A moving finger need only move the count: the timer looks again when it fires. */
static void on_touched(void *data)
{
	struct slot *slot = data;

	control_restart_count(slot);
	if (slot->control.verdict.is_idle || slot->control.verdict.state != POWER_ON)
		control_decide(slot, 0);
}

static void on_touch_changed(void *slot)
{
	panel_announce(((struct slot *)slot)->panel);
}

static void on_timer(void *slot)
{
	control_decide(slot, AUTOMATIC_FADE_US);
}

static void on_panel_changed(struct watcher *watcher)
{
	struct slot *slot = container_of(watcher, struct slot, control.watcher);
	const struct situation *situation = &slot->control.situation;

	if (is_calibrating(slot) != situation->is_calibrating ||
	    panel_can_dim(slot->panel) != situation->is_dimmable)
		control_decide(slot, 0);
	else if (slot->control.is_started)
		guard_touch(slot);
}

void control_add_problems(const struct slot *slot, json_t *problems)
{
	const struct control *control = &slot->control;

	if (control->heat.is_cut_off)
		json_array_append_new(
			problems,
			json_sprintf(
				"it has reached its cut-off of %g °C, and sleeps until it has cooled",
				control->policy.cutoff_celsius));
	if (control->is_started && !control->situation.now.is_certain)
		json_array_append_new(
			problems,
			json_string(
				"the clock has not been synchronised, so the hours are not kept and the screen stays lit; start NTP, or set trust_clock in the policy"));
	if (control->conflict)
		json_array_append_new(problems, json_string(control->conflict));
	if (control->touch && touch_problem(control->touch))
		json_array_append_new(problems, json_string(touch_problem(control->touch)));
	surroundings_add_problems(slot, problems);
}

void control_init(struct slot *slot)
{
	struct control *control = &slot->control;
	struct error ignored;

	control->given = json_object();
	(void)policy_read(slot->config->policy, NULL, &control->policy, &ignored);
	control->state = slot->config->start;
	control->level = level_at_rest(100, 100);
	/* No state, so that the first verdict starts the panel. */
	control->verdict = (struct verdict){ .state = POWER_FAULT, .cap_percent = 100 };
	timer_init(&control->timer, slot->panel->clock, on_timer, slot);
	panel_watch(slot->panel, &control->watcher, on_panel_changed);
	surroundings_init(slot);
}

void control_start(struct slot *slot)
{
	const char *touch = slot_opens_sensors(slot) ? slot->config->wiring.touch : NULL;

	if (touch)
		slot->control.touch =
			touch_new(touch, slot->panel->clock,
				  (struct touch_listener){ on_touched, on_touch_changed, slot });
	surroundings_start(slot);
	slot->control.is_started = true;
	control_decide(slot, 0);
}

void control_finish(struct slot *slot)
{
	struct control *control = &slot->control;

	timer_stop(&control->timer);
	if (control->touch)
		touch_free(control->touch);
	surroundings_finish(slot);
	policy_finish(&control->policy);
	json_decref(control->given);
	free(control->conflict);
}
