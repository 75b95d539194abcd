#include "policy/policy.h"

#include "base/json.h"

#include <math.h>
#include <string.h>

#define IDLE_MAX_S (7 * 24 * 3600)
#define CELSIUS_MAX 125
#define LUX_MAX 1e6
#define CURVE_FORM "a list of [lux, percent], such as [[0, 5], [50, 30], [1000, 100]]"

/* clang-format off */
#define KEY(name, kind) { #name, kind, offsetof(struct policy, name) }
/* clang-format on */

const struct policy_key policy_keys[] = {
	KEY(hours, POLICY_HOURS),
	KEY(closed_state, POLICY_STATE),
	KEY(night_hours, POLICY_HOURS),
	KEY(night_percent, POLICY_PERCENT),
	KEY(dim_after_s, POLICY_SECONDS),
	KEY(dim_percent, POLICY_PERCENT),
	KEY(sleep_after_s, POLICY_SECONDS),
	KEY(sleep_state, POLICY_STATE),
	KEY(ambient, POLICY_CURVE),
	KEY(derate_celsius, POLICY_CELSIUS),
	KEY(cutoff_celsius, POLICY_CELSIUS),
	KEY(trust_clock, POLICY_FLAG),
	{ 0 },
};

static const struct policy defaults = {
	.closed_state = POWER_STANDBY,
	.sleep_state = POWER_STANDBY,
	.night_percent = 30,
	.dim_percent = 20,
	.derate_celsius = NAN,
	.cutoff_celsius = NAN,
};

const struct policy_key *policy_find_key(const char *name, struct error *error)
{
	_free_ char *names = NULL;

	FOR_EACH(key, policy_keys) {
		if (strcmp(key->name, name) == 0)
			return key;
		names_add(&names, key->name);
	}
	(void)error_set(error, EINVAL, "unknown key \"%.80s\"", name);
	error_offer(error, name, names);
	return NULL;
}

static int read_hours(const json_t *value, struct opening **opening, struct error *error)
{
	if (!json_is_string(value))
		return error_set(error, EINVAL,
				 "this is no text; allowed: hours such as \"Mo-Fr 07:00-19:00\"");
	return json_string_length(value) ? opening_parse(json_string_value(value), opening, error)
					 : 0;
}

static int read_state(const json_t *value, enum power_state *state, struct error *error)
{
	int r = json_is_string(value) ? power_state_find(json_string_value(value), error) : -1;

	if (r < 0 || r == POWER_ON)
		return error_set(error, EINVAL, "this is refused; allowed: off, standby, blank");
	*state = r;
	return 0;
}

static int read_point(const json_t *pair, struct ambient_curve *curve, struct error *error)
{
	const json_t *first = json_array_get(pair, 0), *second = json_array_get(pair, 1);
	double lux = json_number_value(first), percent = json_number_value(second);

	if (json_array_size(pair) != 2 || !json_is_number(first) || !json_is_number(second))
		return error_set(error, EINVAL, "this is no pair of numbers; allowed: " CURVE_FORM);
	if (lux < 0 || lux > LUX_MAX)
		return error_set(error, EINVAL, "%g lx is refused; allowed: 0 to %.0f", lux,
				 LUX_MAX);
	if (curve->count && log1p(lux) <= log1p(curve->points[curve->count - 1].lux))
		return error_set(error, EINVAL, "%g lx follows %g lx; the lux must rise", lux,
				 curve->points[curve->count - 1].lux);
	if (percent <= 0 || percent > 100)
		return error_set(
			error, EINVAL,
			"a level of %g is refused; allowed: up to 100, and above 0, so that a covered sensor leaves a picture",
			percent);
	curve->points[curve->count].lux = lux;
	curve->points[curve->count++].percent = percent;
	return 0;
}

static int read_curve(const json_t *value, struct ambient_curve *curve, struct error *error)
{
	if (!json_is_array(value))
		return error_set(error, EINVAL, "this is no list; allowed: " CURVE_FORM);
	if (json_array_size(value) > AMBIENT_POINTS_MAX)
		return error_set(error, EINVAL, "there are too many points; allowed: %d",
				 AMBIENT_POINTS_MAX);
	for (size_t i = 0; i < json_array_size(value); i++) {
		if (read_point(json_array_get(value, i), curve, error) == 0)
			continue;
		error_prefix(error, "point %zu", i + 1);
		return -EINVAL;
	}
	return 0;
}

static int read_key(const json_t *object, const struct policy_key *key, struct policy *policy,
		    struct error *error)
{
	const json_t *value = json_object_get(object, key->name);
	void *member = (char *)policy + key->offset;
	int r = 0;

	switch (key->kind) {
	case POLICY_PERCENT:
		return json_get_number(object, key->name, 0, 100, member, error);
	case POLICY_SECONDS:
		return json_get_number(object, key->name, 0, IDLE_MAX_S, member, error);
	case POLICY_CELSIUS:
		return json_get_number(object, key->name, 0, CELSIUS_MAX, member, error);
	case POLICY_HOURS:
		r = read_hours(value, member, error);
		break;
	case POLICY_STATE:
		r = read_state(value, member, error);
		break;
	case POLICY_CURVE:
		r = read_curve(value, member, error);
		break;
	case POLICY_FLAG:
		*(bool *)member = json_is_true(value);
		if (!json_is_boolean(value))
			r = error_set(error, EINVAL, "this is refused; allowed: true, false");
		break;
	}
	if (r < 0)
		error_prefix(error, "%s", key->name);
	return r;
}

static int check_together(const struct policy *policy, struct error *error)
{
	if (policy->sleep_after_s && policy->dim_after_s >= policy->sleep_after_s)
		return error_set(
			error, EINVAL,
			"dim_after_s (%g) must be less than sleep_after_s (%g), or 0 for no dimming",
			policy->dim_after_s, policy->sleep_after_s);
	if (policy->derate_celsius >= policy->cutoff_celsius)
		return error_set(error, EINVAL,
				 "derate_celsius (%g) must be less than cutoff_celsius (%g)",
				 policy->derate_celsius, policy->cutoff_celsius);
	return 0;
}

int policy_read(json_t *beneath, json_t *above, struct policy *policy, struct error *error)
{
	int r = 0;

	*policy = defaults;
	FOR_EACH(key, policy_keys) {
		const json_t *object = json_has(above, key->name) ? above : beneath;

		if (r == 0 && json_has(object, key->name))
			r = read_key(object, key, policy, error);
	}
	if (r == 0)
		r = check_together(policy, error);
	if (r < 0)
		policy_finish(policy);
	return r;
}

void policy_finish(struct policy *policy)
{
	if (policy->hours)
		opening_free(policy->hours);
	if (policy->night_hours)
		opening_free(policy->night_hours);
	*policy = defaults;
}

static void add_warning(json_t *warnings, const char *key, const struct opening *opening)
{
	if (opening && opening_warning(opening))
		json_array_append_new(warnings,
				      json_sprintf("%s: %s", key, opening_warning(opening)));
}

json_t *policy_warnings(const struct policy *policy)
{
	json_t *warnings = json_array();

	add_warning(warnings, "hours", policy->hours);
	add_warning(warnings, "night_hours", policy->night_hours);
	return warnings;
}

bool policy_reads_clock(const struct policy *policy)
{
	return policy->hours || policy->night_hours;
}

bool policy_limits_heat(const struct policy *policy)
{
	return !isnan(policy->derate_celsius) || !isnan(policy->cutoff_celsius);
}

bool policy_is_set(const struct policy *policy)
{
	return policy_reads_clock(policy) || policy->dim_after_s || policy->sleep_after_s ||
	       policy->ambient.count || policy_limits_heat(policy);
}
