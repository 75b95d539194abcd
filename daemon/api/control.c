/* Power, the level, holds, activity and readings: all that is put before the arbiter. */
#include "api/audit.h"
#include "api/handlers.h"

#include <math.h>

#define FADE_MS_MAX 60000
#define HOLD_MAX_S (366 * 24 * 3600)
#define LEASE_MAX_S (24 * 3600)

static const struct {
	const char *name, *key;
	double min, max;
} quantities[] = {
	[GAUGE_LUX] = { "lux", "light", 0, 1e6 },
	[GAUGE_CELSIUS] = { "celsius", "temperature", -100, 200 },
};

json_t *api_control_to_json(const struct slot *slot)
{
	const struct verdict *verdict = &slot->control.verdict;
	struct clock *clock = slot->panel->clock;
	_free_ char *reason = verdict_to_text(verdict, &slot->control.situation,
					      clock->wall_us(clock) / (int64_t)SECONDS(1));

	return json_pack("{s:s, s:o, s:b, s:s}", "by", ruler_name(verdict->by), "until",
			 api_time_to_json(verdict->until_s), "held", slot_is_held(slot), "reason",
			 reason);
}

json_t *api_environment_to_json(const struct slot *slot)
{
	json_t *environment = json_object();

	for (enum gauge_kind kind = 0; kind < ARRAY_SIZE(quantities); kind++)
		if (slot_has_reading(slot, kind))
			json_object_set_new(environment, quantities[kind].name,
					    json_rounded(slot->control.readings[kind].value, 1));
	return environment;
}

static int reply_at_once(struct request *request)
{
	return request_reply(request, 200, api_panel_status(request->slot));
}

static int get_tenure(struct request *request, struct tenure *tenure)
{
	const json_t *flag = json_object_get(request->body, "until_activity");
	double seconds = 0;

	if (json_has(request->body, "hold_s") &&
	    json_get_number(request->body, "hold_s", 0.1, HOLD_MAX_S, &seconds, &request->error) <
		    0)
		return -EINVAL;
	if (json_has(request->body, "until_activity") && !json_is_boolean(flag))
		return error_set(&request->error, EINVAL,
				 "bad until_activity; allowed: true, false");
	*tenure = (struct tenure){ (uint64_t)(seconds * 1e6), json_is_true(flag) };
	return 0;
}

int api_put_power(struct request *request)
{
	const char *name = json_text(request->body, "state");
	struct tenure tenure = { 0 };
	bool wait = true;
	int r = json_check_keys(request->body, "state, hold_s, until_activity", &request->error);

	if (r == 0)
		r = request_get_flag(request, "wait", &wait);
	if (r == 0)
		r = get_tenure(request, &tenure);
	if (r == 0)
		r = power_state_find(name ? name : "", &request->error);
	if (r == POWER_ON && tenure.until_activity)
		r = error_set(&request->error, EINVAL,
			      "until_activity is for a dark state; allowed: off, standby, blank");
	if (r < 0)
		return r;
	r = slot_request_power(request->slot, r, tenure,
			       wait ? request_op(request, api_reply_status) : NULL,
			       &request->error);
	/* Before a refusal, since the request stands. */
	audit_check(request);
	return r < 0 || wait ? r : request_reply(request, 202, api_panel_status(request->slot));
}

static int get_level(struct request *request, double *percent)
{
	const struct slot *slot = request->slot;
	bool steps = json_has(request->body, "step"), restores = json_has(request->body, "restore");
	double step;

	if (json_has(request->body, "percent") + steps + restores > 1)
		return error_set(&request->error, EINVAL,
				 "%s and %s are both given; allowed: one of them",
				 json_has(request->body, "percent") ? "percent" : "step",
				 restores ? "restore" : "step");
	*percent = slot->control.level.lit_percent;
	if (restores && !json_is_true(json_object_get(request->body, "restore")))
		return error_set(&request->error, EINVAL, "bad restore; allowed: true");
	if (restores)
		return 0;
	if (!steps)
		return json_get_number(request->body, "percent", 0, 100, percent, &request->error);
	if (json_get_number(request->body, "step", -100, 100, &step, &request->error) < 0)
		return -EINVAL;
	/* Rounded, so that steps of 0.1 come back to a true 0, which is dark. */
	*percent = fmin(fmax(round((slot_percent(slot) + step) * 1e6) / 1e6, 0), 100);
	return 0;
}

int api_put_backlight(struct request *request)
{
	double percent = 0, fade_ms = 0;
	struct tenure tenure = { 0 };
	int r = json_check_keys(request->body, "percent, step, restore, fade_ms, hold_s",
				&request->error);

	if (r == 0)
		r = get_level(request, &percent);
	if (r == 0)
		r = get_tenure(request, &tenure);
	if (r == 0 && json_has(request->body, "fade_ms"))
		r = json_get_number(request->body, "fade_ms", 0, FADE_MS_MAX, &fade_ms,
				    &request->error);
	if (r == 0)
		slot_request_level(request->slot, percent, MS(fade_ms), tenure,
				   request_op(request, api_reply_status));
	return r;
}

int api_delete_hold(struct request *request)
{
	slot_release(request->slot);
	return reply_at_once(request);
}

int api_post_activity(struct request *request)
{
	double seconds;

	if (json_check_keys(request->body, "keep_awake_s", &request->error) < 0)
		return -EINVAL;
	if (!json_has(request->body, "keep_awake_s"))
		slot_note_activity(request->slot);
	else if (json_get_number(request->body, "keep_awake_s", 0, LEASE_MAX_S, &seconds,
				 &request->error) == 0)
		slot_keep_awake(request->slot, (uint64_t)(seconds * 1e6));
	else
		return -EINVAL;
	return reply_at_once(request);
}

int api_put_environment(struct request *request)
{
	double values[ARRAY_SIZE(quantities)];
	size_t count = 0;

	if (json_check_keys(request->body, "lux, celsius", &request->error) < 0)
		return -EINVAL;
	for (enum gauge_kind kind = 0; kind < ARRAY_SIZE(quantities); kind++) {
		values[kind] = NAN;
		if (!json_has(request->body, quantities[kind].name))
			continue;
		if (json_get_number(request->body, quantities[kind].name, quantities[kind].min,
				    quantities[kind].max, &values[kind], &request->error) < 0)
			return -EINVAL;
		if (request->slot->control.readings[kind].gauge)
			return error_set(&request->error, EBUSY,
					 "%s is refused, since the configuration names a %s sensor",
					 quantities[kind].name, quantities[kind].key);
		count++;
	}
	if (count == 0)
		return error_set(&request->error, EINVAL,
				 "there is no reading; allowed: lux, celsius or both");
	for (enum gauge_kind kind = 0; kind < ARRAY_SIZE(quantities); kind++)
		if (!isnan(values[kind]))
			slot_add_reading(request->slot, kind, values[kind]);
	return reply_at_once(request);
}
