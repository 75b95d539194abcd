/* Searches for VCOM: starting them, playing the external meter, and judging the result. */
#include "run.h"

#include <math.h>
#include <string.h>

#define SEARCH PANEL "/calibration/search"
#define CODES_OFF_MAX 2

/* The simulated video stays at 60 Hz under a 50 Hz input, so the sensor is read at the wrong rate.
 */
static bool is_out_of_step(struct run *run)
{
	_json_ json_t *reply = run_get(run, PANEL "/settings");
	const char *input = json_text(at(reply, "settings"), "input");

	return (!input || strstr(input, "-pal")) && !strstr(run->fitting->keys, "frame_rate_hz");
}

void search_begin(struct run *run)
{
	bool external = chance(run, 50);
	const char *target = chance(run, 50) ? SEARCH : SEARCH "?wait=false";
	_json_ json_t *search = NULL;

	run_send(run, TECHNICIAN, "POST", target,
		 json_pack("{s:s}", "meter", external ? "external" : "sensor"))
		->heed = heed_trial;
	search = run_get(run, SEARCH);
	if (run->search.active || !text_is(search, "state", "running"))
		return;
	run->search.active = true;
	run->search.misled = run->may_drop_writes || run->needs_waking ||
			     (!external && (run->sensor_is_faulty || is_out_of_step(run)));
}

/* Of the key "vcom" or "best_vcom". Without a formula, a code is taken as 12.5 mV. */
static double volts_of(const struct run *run, const json_t *json, const char *key)
{
	_free_ char *code_key = xasprintf("%s_code", key);

	return text_is(run->fitting->model, "vcom_unit", "code")
		       ? 0.0125 * number_at(json, code_key)
		       : number_at(json, key);
}

/* A V with a floor, as on real glass. What shows no picture does not flicker. */
static void give_reading(struct run *run)
{
	_json_ json_t *sim = run_get(run, PANEL "/sim");
	double off_volts = volts_of(run, sim, "vcom") - volts_of(run, sim, "best_vcom");
	bool flickers = json_is_true(at(sim, "picture.shown")) && !isnan(off_volts);

	run_send(run, TECHNICIAN, "POST", SEARCH "/readings",
		 json_pack("{s:o}", "flicker_percent",
			   json_rounded(flickers ? hypot(0.2, 35 * off_volts) : 0, 3)));
}

/* The size of a code depends on the drive settings, and shows in the readings. */
static double volts_per_code(const struct run *run, const json_t *search)
{
	const json_t *first = json_array_get(at(search, "readings"), 0);
	const json_t *second = json_array_get(at(search, "readings"), 1);

	return fabs((volts_of(run, first, "vcom") - volts_of(run, second, "vcom")) /
		    (number_at(first, "vcom_code") - number_at(second, "vcom_code")));
}

/*
 * A reset or a lost write between a probe and its reading falsifies that reading, and on a chip
 * that cannot be read nothing can tell. Only then, or if the sensor cannot see the flicker, is any
 * result excused. A reset before the search never is, and a chip that can be read must end the
 * search or be right.
 */
static void judge(struct run *run, const json_t *search)
{
	_json_ json_t *sim = run_get(run, PANEL "/sim");
	double found = volts_of(run, search, "vcom"), best = volts_of(run, sim, "best_vcom");

	expect(run,
	       run->search.misled ||
		       fabs(found - best) <= CODES_OFF_MAX * volts_per_code(run, search) + 1e-9,
	       "the search is done at %g V, and the best is %g V: %s", found, best,
	       shown(at(search, "readings")));
}

void search_follow(struct run *run, bool tend)
{
	_json_ json_t *search = run->search.active ? run_get(run, SEARCH) : NULL;
	bool awaits = text_is(search, "state", "awaiting-reading");

	if (awaits && tend)
		give_reading(run);
	if (!search || awaits || text_is(search, "state", "running"))
		return;
	run->search.active = false;
	run_log(run, "  the search is %s %s", text_at(search, "state"), text_at(search, "error"));
	if (text_is(search, "state", "done"))
		judge(run, search);
}
