/* The policy, its preview, and what applications tell it. */
#include "private.h"

#include <math.h>

static const struct member point_members[] = {
	{ NULL, "0", MEMBER_DOUBLE, offsetof(struct paneld_point, lux) },
	{ NULL, "1", MEMBER_DOUBLE, offsetof(struct paneld_point, percent) },
	{ 0 },
};

static const struct layout point_layout = { sizeof(struct paneld_point), point_members };

#define AT(member) offsetof(struct paneld_policy, member)

static const struct member members[] = {
	{ NULL, "warnings", MEMBER_TEXTS, AT(warnings) },
	{ "policy", "hours", MEMBER_TEXT, AT(hours) },
	{ "policy", "closed_state", MEMBER_ENUM, AT(closed_state), power_names },
	{ "policy", "night_hours", MEMBER_TEXT, AT(night_hours) },
	{ "policy", "night_percent", MEMBER_DOUBLE, AT(night_percent) },
	{ "policy", "dim_after_s", MEMBER_DOUBLE, AT(dim_after_s) },
	{ "policy", "dim_percent", MEMBER_DOUBLE, AT(dim_percent) },
	{ "policy", "sleep_after_s", MEMBER_DOUBLE, AT(sleep_after_s) },
	{ "policy", "sleep_state", MEMBER_ENUM, AT(sleep_state), power_names },
	{ "policy", "ambient", MEMBER_LIST, AT(ambient), .layout = &point_layout },
	{ "policy", "derate_celsius", MEMBER_DOUBLE, AT(derate_celsius) },
	{ "policy", "cutoff_celsius", MEMBER_DOUBLE, AT(cutoff_celsius) },
	{ "policy", "trust_clock", MEMBER_FLAG, AT(trust_clock) },
	{ 0 },
};

static const struct layout layout = { sizeof(struct paneld_policy), members };

PANELD_EXPORT int paneld_get_policy(struct paneld *ctx, const char *panel,
				    struct paneld_policy **policy)
{
	return object_fetch(ctx, &layout, NULL, policy, "/panels/%s/policy", panel);
}

static int patch(struct paneld *ctx, const char *panel, json_t *body, struct paneld_policy **policy)
{
	json_auto_t *reply = NULL;
	int r = call_with(ctx, body, &reply, "PATCH", "/panels/%s/policy", panel);

	return r < 0 ? r : object_from_json(ctx, &layout, reply, policy);
}

PANELD_EXPORT int paneld_set_policy(struct paneld *ctx, const char *panel, const char *json,
				    struct paneld_policy **policy)
{
	return patch(ctx, panel, json ? json_loads(json, JSON_REJECT_DUPLICATES, NULL) : NULL,
		     policy);
}

PANELD_EXPORT int paneld_set_policy_text(struct paneld *ctx, const char *panel, const char *key,
					 const char *text, struct paneld_policy **policy)
{
	return patch(ctx, panel, json_pack("{s:s?}", key, text), policy);
}

PANELD_EXPORT int paneld_set_policy_number(struct paneld *ctx, const char *panel, const char *key,
					   double number, struct paneld_policy **policy)
{
	return patch(ctx, panel,
		     json_pack("{s:o}", key, isnan(number) ? json_null() : json_real(number)),
		     policy);
}

static const struct member period_members[] = {
	{ NULL, "0", MEMBER_TEXT, offsetof(struct paneld_period, start) },
	{ NULL, "1", MEMBER_TEXT, offsetof(struct paneld_period, end) },
	{ 0 },
};

static const struct layout period_layout = { sizeof(struct paneld_period), period_members };

static const struct member day_members[] = {
	{ NULL, "date", MEMBER_TEXT, offsetof(struct paneld_day, date) },
	{ NULL, "open", MEMBER_LIST, offsetof(struct paneld_day, open), .layout = &period_layout },
	{ NULL, "night", MEMBER_LIST, offsetof(struct paneld_day, night),
	  .layout = &period_layout },
	{ 0 },
};

static const struct layout day_layout = { sizeof(struct paneld_day), day_members };

static const struct member change_members[] = {
	{ NULL, "at", MEMBER_TEXT, offsetof(struct paneld_change, at) },
	{ NULL, "open", MEMBER_FLAG, offsetof(struct paneld_change, open) },
	{ 0 },
};

static const struct layout change_layout = { sizeof(struct paneld_change), change_members };

#define PREVIEW_AT(member) offsetof(struct paneld_preview, member)

static const struct member preview_members[] = {
	{ NULL, "from", MEMBER_TEXT, PREVIEW_AT(from) },
	{ NULL, "local_time", MEMBER_TEXT, PREVIEW_AT(local_time) },
	{ NULL, "open", MEMBER_FLAG, PREVIEW_AT(open) },
	{ NULL, "changes", MEMBER_LIST, PREVIEW_AT(changes), .layout = &change_layout },
	{ NULL, "days", MEMBER_LIST, PREVIEW_AT(days), .layout = &day_layout },
	{ NULL, "warnings", MEMBER_TEXTS, PREVIEW_AT(warnings) },
	{ 0 },
};

static const struct layout preview_layout = { sizeof(struct paneld_preview), preview_members };

PANELD_EXPORT int paneld_preview_policy(struct paneld *ctx, const char *panel, const char *from,
					unsigned int days, const char *hours,
					struct paneld_preview **preview)
{
	json_auto_t *reply = NULL;
	char route[80];
	int r;

	snprintf(route, sizeof(route), "/panels/%%s/policy/preview?days=%u%s%s", days,
		 from ? "&from=%s" : "",
		 !hours	  ? ""
		 : *hours ? "&hours=%s"
			  : "&hours=");
	r = call(ctx, &reply, "GET", route, panel, from ? from : hours, hours);
	return r < 0 ? r : object_from_json(ctx, &preview_layout, reply, preview);
}

PANELD_EXPORT int paneld_report_activity(struct paneld *ctx, const char *panel)
{
	return call_with(ctx, json_object(), NULL, "POST", "/panels/%s/activity", panel);
}

PANELD_EXPORT int paneld_keep_awake(struct paneld *ctx, const char *panel, unsigned int seconds)
{
	return call_with(ctx, json_pack("{s:I}", "keep_awake_s", (json_int_t)seconds), NULL, "POST",
			 "/panels/%s/activity", panel);
}

PANELD_EXPORT int paneld_report_environment(struct paneld *ctx, const char *panel, double lux,
					    double celsius)
{
	/* json_real() is NULL for NaN, and also for infinity, which must not pass for no reading.
	 */
	json_t *body = isinf(lux) || isinf(celsius)
			       ? NULL
			       : json_pack("{s:o*, s:o*}", "lux", json_real(lux), "celsius",
					   json_real(celsius));

	return call_with(ctx, body, NULL, "PUT", "/panels/%s/environment", panel);
}
