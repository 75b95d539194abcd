#include "scene.h"

#include <math.h>
#include <string.h>

struct kiosk kiosk;
static json_int_t trace_seq;

void start(const char *keys)
{
	kiosk_start(&kiosk, MODEL, keys);
	trace_seq = 0;
	pass(SETTLE_US);
}

void start_with_sensor(const char *key, double value)
{
	_free_ char *line = xasprintf("%s = %s/sensor", key, kiosk.directory);

	kiosk_write_sensor(&kiosk, "sensor", value);
	start(line);
}

void boot_at(const char *time)
{
	kiosk_stop(&kiosk);
	kiosk_set_clock(&kiosk, time);
	start("");
}

double light(void)
{
	_json_ json_t *sim = kiosk_get(&kiosk, PANEL "/sim");

	return json_number_value(json_object_get(sim, "backlight"));
}

int lightings(void)
{
	_free_ char *target = xasprintf(PANEL "/trace?after=%" JSON_INTEGER_FORMAT, trace_seq);
	_json_ json_t *trace = kiosk_get(&kiosk, target);
	json_t *event;
	int count = 0;
	size_t i;

	json_array_foreach(json_object_get(trace, "events"), i, event) {
		count += json_number_value(json_object_get(event, "backlight")) > 0;
		trace_seq = json_integer_value(json_object_get(event, "seq"));
	}
	return count;
}

void assert_panel_at(int line, const char *state, double percent, const char *by)
{
	_json_ json_t *status = kiosk_get(&kiosk, PANEL);

	expect(&kiosk,
	       strcmp(member_text(status, "power", "state"), state) == 0 &&
		       fabs(light() - percent) < 0.01 &&
		       strcmp(member_text(status, "control", "by"), by) == 0,
	       "line %d wants %s at %g %% by %s, and has %s at %g %% with %s", line, state, percent,
	       by, member_text(status, "power", "state"), light(),
	       json_to_text(json_object_get(status, "control")));
}

void assert_until(const char *time)
{
	_json_ json_t *status = kiosk_get(&kiosk, PANEL);

	ck_assert_str_eq(member_text(status, "control", "until"), time);
}

bool mentions(const char *target, const char *word)
{
	_json_ json_t *reply = kiosk_get(&kiosk, target);
	_free_ char *text = json_to_text(reply);

	return strstr(text, word);
}

uint64_t writes_at_rest(void)
{
	pass(SECONDS(61));
	return local_write_count(kiosk.local);
}

void scene_set_up(void)
{
	ck_assert_pstr_eq(local_load_models(), NULL);
	kiosk_init(&kiosk, MODEL);
	kiosk_set_clock(&kiosk, "2027-01-04T09:00:00Z"); /* a Monday */
}

void scene_tear_down(void)
{
	kiosk_finish(&kiosk);
	local_free_models();
}
