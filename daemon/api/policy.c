#include "api/handlers.h"
#include "base/text.h"
#include "sheets/date.h"

#include <string.h>
#include <time.h>

#define DAY_S ((int64_t)24 * 3600)
#define DAYS_MAX 366

json_t *api_time_to_json(int64_t at_s)
{
	time_t at = (time_t)at_s;
	char text[DATE_SIZE];
	struct tm parts;

	if (at_s == OPENING_NEVER || at != at_s || !gmtime_r(&at, &parts) ||
	    !strftime(text, sizeof(text), "%FT%TZ", &parts))
		return json_null();
	return json_string(text);
}

int api_get_policy(struct request *request)
{
	const struct slot *slot = request->slot;
	json_t *configured = json_object(), *warnings = policy_warnings(&slot->control.policy);

	json_object_update(configured, slot->config->policy);
	if (slot->control.conflict)
		json_array_append_new(warnings, json_string(slot->control.conflict));
	return request_reply(request, 200,
			     json_pack("{s:o, s:o, s:o}", "policy", slot_policy_to_json(slot),
				       "configured", configured, "warnings", warnings));
}

static bool is_same(const json_t *one, const json_t *other)
{
	return json_equal(one, other) || (json_is_number(one) && json_is_number(other) &&
					  json_number_value(one) == json_number_value(other));
}

/* An operator may send back the heat limits that it has read; they stay whose they were. */
static int check_keys(struct request *request, json_t *changes)
{
	_json_ json_t *current = slot_policy_to_json(request->slot);
	const char *name;
	json_t *value;
	void *next;

	json_object_foreach_safe(changes, next, name, value)
	{
		const struct policy_key *key = policy_find_key(name, &request->error);

		if (!key)
			return -EINVAL;
		if (key->kind != POLICY_CELSIUS ||
		    request_need_role(request, ROLE_TECHNICIAN, key->name) == 0)
			continue;
		if (!is_same(value, json_object_get(current, name)))
			return -EPERM;
		json_object_del(changes, name);
	}
	return 0;
}

int api_patch_policy(struct request *request)
{
	json_t *wrapped = json_object_get(request->body, "policy");
	_json_ json_t *changes = json_copy(wrapped ? wrapped : request->body);
	int r = wrapped ? json_check_keys(request->body, "policy, configured, warnings",
					  &request->error)
			: 0;

	if (r == 0 && !json_is_object(changes))
		r = error_set(&request->error, EINVAL, "policy must be an object");
	if (r == 0)
		r = check_keys(request, changes);
	if (r == 0)
		r = slot_change_policy(request->slot, changes, &request->error);
	return r < 0 ? r : api_get_policy(request);
}

static int get_from(struct request *request, int64_t *from_s)
{
	const char *text = json_text(request->http.query, "from");
	struct clock *clock = request->manager->clock;
	struct tm parts = { 0 };
	char date[DATE_SIZE];
	_free_ char *copy = text ? xstrdup(text) : NULL;
	char *space = copy ? strrchr(copy, ' ') : NULL;

	*from_s = clock->wall_us(clock) / (int64_t)SECONDS(1);
	if (!copy)
		return 0;
	/* In a query, an offset's plus sign that was not escaped arrives as a space. */
	if (space && strchr(copy, 'T'))
		*space = '+';
	if (strspn(copy, "0123456789") == 4 &&
	    date_read(copy, DATES_YMD, date, &request->error) == 0 &&
	    strptime(date, "%FT%TZ", &parts) && (*from_s = timegm(&parts)) >= 0)
		return 0;
	return error_set(&request->error, EINVAL,
			 "from=%.80s is refused; allowed: a time such as 2027-03-22T00:00:00Z",
			 text);
}

/* What a clock on the wall shows, as if that were UTC. */
static int64_t to_local(int64_t at_s)
{
	time_t at = (time_t)at_s;
	struct tm parts = { 0 };

	localtime_r(&at, &parts);
	return at_s + parts.tm_gmtoff;
}

static json_t *local_time(int64_t at_s)
{
	return opening_clock_to_json((int)((to_local(at_s) + DAY_S) % DAY_S / 60));
}

static json_t *list_days(const struct opening *hours, const struct opening *night, int first,
			 int count)
{
	json_t *days = json_array();

	for (int day = first; day < first + count; day++) {
		_json_ json_t *start = api_time_to_json(day * DAY_S);

		json_array_append_new(
			days,
			json_pack("{s:s#, s:o, s:o}", "date", json_string_value(start),
				  (int)strlen("2027-03-22"), "open",
				  hours ? opening_periods(hours, day)
					: json_pack("[[s, s]]", "00:00", "24:00"),
				  "night", night ? opening_periods(night, day) : json_array()));
	}
	return days;
}

static json_t *list_changes(const struct opening *hours, int64_t at_s, int64_t end_s)
{
	json_t *changes = json_array();

	while (hours && (at_s = opening_next_change(hours, at_s)) < end_s)
		json_array_append_new(changes, json_pack("{s:o, s:b}", "at", api_time_to_json(at_s),
							 "open", opening_is_open(hours, at_s)));
	return changes;
}

int api_get_preview(struct request *request)
{
	const struct policy *policy = &request->slot->control.policy;
	_json_ json_t *tried =
		json_pack("{s:O*}", "hours", json_object_get(request->http.query, "hours"));
	const char *length = json_text(request->http.query, "days");
	const struct opening *hours;
	struct policy draft;
	uint64_t days = 7;
	int64_t from_s;

	if (length && (!text_to_unsigned(length, DAYS_MAX, &days) || days == 0))
		return error_set(&request->error, EINVAL,
				 "days=%.80s is refused; allowed: a whole number from 1 to %d",
				 length, DAYS_MAX);
	if (get_from(request, &from_s) < 0 || policy_read(NULL, tried, &draft, &request->error) < 0)
		return -EINVAL;
	hours = json_has(tried, "hours") ? draft.hours : policy->hours;
	request_reply(request, 200,
		      json_pack("{s:o, s:o, s:b, s:o, s:o, s:o}", "from", api_time_to_json(from_s),
				"local_time", local_time(from_s), "open",
				!hours || opening_is_open(hours, from_s), "changes",
				list_changes(hours, from_s, from_s + (int64_t)days * DAY_S), "days",
				list_days(hours, policy->night_hours,
					  (int)(to_local(from_s) / DAY_S), (int)days),
				"warnings",
				policy_warnings(json_has(tried, "hours") ? &draft : policy)));
	policy_finish(&draft);
	return 0;
}
