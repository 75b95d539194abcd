/* What a panel is to do by itself: the keys of a policy, read and checked whole. */
#pragma once

#include "panel/panel.h"
#include "policy/opening.h"

#define AMBIENT_POINTS_MAX 16

/* What is not set is NULL, 0 or NaN, or has its default. */
struct policy {
	struct opening *hours, *night_hours;
	enum power_state closed_state, sleep_state;
	double night_percent, dim_percent;
	double dim_after_s, sleep_after_s;
	struct ambient_curve {
		struct {
			double lux, percent;
		} points[AMBIENT_POINTS_MAX];
		size_t count;
	} ambient;
	double derate_celsius, cutoff_celsius;
	bool trust_clock;
};

struct policy_key {
	const char *name;
	enum {
		POLICY_HOURS,
		POLICY_STATE,
		POLICY_PERCENT,
		POLICY_SECONDS,
		POLICY_CURVE,
		POLICY_CELSIUS,
		POLICY_FLAG,
	} kind;
	size_t offset;
};

extern const struct policy_key policy_keys[];

const struct policy_key *policy_find_key(const char *name, struct error *error);
/* Lays one object over the other, of which either may be NULL. A failure leaves nothing to free. */
int policy_read(json_t *beneath, json_t *above, struct policy *policy, struct error *error);
void policy_finish(struct policy *policy);
/* A new array of what its author may not have meant. */
json_t *policy_warnings(const struct policy *policy);

bool policy_reads_clock(const struct policy *policy);
bool policy_limits_heat(const struct policy *policy);
/* Whether anything is automatic. */
bool policy_is_set(const struct policy *policy);
