/* Talking to the daemon, and keeping the history that a failure prints. */
#include "run.h"

#include "../support.h"

#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define REPLY_TIME_S 300

void run_fail(struct run *run, const char *format, ...)
{
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	fprintf(stderr, "The last actions on %s:\n", run->title);
	for (size_t i = run->history_count - MIN(run->history_count, HISTORY_LINES);
	     i < run->history_count; i++)
		fprintf(stderr, "%s\n", run->history[i % HISTORY_LINES]);
	remove_tree(run->directory);
	ck_abort_msg("seed %" PRIu64 ", %s, action %u: %s", run->seed, run->title, run->action,
		     text);
	abort();
}

void run_log(struct run *run, const char *format, ...)
{
	char **line = &run->history[run->history_count++ % HISTORY_LINES];
	char text[300];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	free(*line);
	*line = xasprintf("%5u %11.6f %s", run->action, (double)run->now_us / 1e6, text);
	if (getenv("PANELD_TEST_VERBOSE"))
		fprintf(stderr, "%s\n", *line);
}

uint32_t roll(struct run *run, uint32_t bound)
{
	return random_below(&run->dice, bound);
}

bool chance(struct run *run, uint32_t percent)
{
	return roll(run, 100) < percent;
}

json_t *pick(struct run *run, const json_t *array)
{
	return json_array_get(array, roll(run, (uint32_t)json_array_size(array)));
}

json_t *at(const json_t *json, const char *path)
{
	size_t length = strcspn(path, ".");
	json_t *member = json_object_getn(json, path, length);

	while (path[length]) {
		path += length + 1;
		length = strcspn(path, ".");
		member = json_object_getn(member, path, length);
	}
	return member;
}

double number_at(const json_t *json, const char *path)
{
	return json_is_number(at(json, path)) ? json_number_value(at(json, path)) : NAN;
}

const char *text_at(const json_t *json, const char *path)
{
	const char *text = json_string_value(at(json, path));

	return text ? text : "";
}

bool text_is(const json_t *json, const char *path, const char *text)
{
	return strcmp(text_at(json, path), text) == 0;
}

const char *shown(const json_t *json)
{
	static char texts[4][400];
	static size_t count;
	_free_ char *whole = json ? json_to_text(json) : NULL;
	char *text = texts[count++ % ARRAY_SIZE(texts)];

	snprintf(text, sizeof(texts[0]), "%s", whole ? whole : "nothing");
	return text;
}

size_t byte_count(const json_t *value)
{
	return (strlen(text_at(value, "bytes")) + 1) / 3;
}

unsigned int hex_value(const json_t *value)
{
	unsigned long number = 0;

	if (json_is_string(value))
		number = strtoul(json_string_value(value), NULL, 16);
	for (size_t i = 0; i < byte_count(value); i++)
		number |= strtoul(text_at(value, "bytes") + 3 * i, NULL, 16) << 8 * i;
	return (unsigned int)number;
}

const char *vcom_key(const struct fitting *fitting)
{
	return text_is(fitting->model, "vcom_unit", "code") ? "vcom_code" : "vcom";
}

json_t *registers_by_name(const json_t *reply)
{
	json_t *values = json_object(), *reg;
	size_t i;

	json_array_foreach(at(reply, "registers"), i, reg)
		json_object_set_new(values, text_at(reg, "name"),
				    json_integer(hex_value(at(reg, "value"))));
	return values;
}

struct call *run_send(struct run *run, enum client client, const char *method, const char *target,
		      json_t *body)
{
	_free_ char *json = json_is_object(body) ? json_to_text(body) : NULL;
	const char *text = json ? json : json_string_value(body);
	struct call *call = xcalloc(1, sizeof(*call)), **last = &run->calls;

	run_log(run, "%s%s %s %s", client == OPERATOR ? "operator: " : "", method, target,
		text ? text : "");
	*call = (struct call){ .request = local_send(run->local, client, method, target, text),
			       .client = client,
			       .body = body,
			       .action = run->action,
			       .is_forced = strstr(target, "force=true"),
			       .database_was_away = run->database_is_away };
	while (*last)
		last = &(*last)->next;
	return *last = call;
}

static json_t *get(struct run *run, struct local *local, const char *target)
{
	struct http_request *request = local_send(local, TECHNICIAN, "GET", target, NULL);
	json_t *reply = reply_json(request);

	expect(run, reply_status(request) == 200, "GET %s got %u: %s", target,
	       reply_status(request), shown(reply));
	reply_free(request);
	return reply;
}

json_t *run_get(struct run *run, const char *target)
{
	return get(run, run->local, target);
}

static void read_reply(struct run *run, struct call *call)
{
	call->status = reply_status(call->request);
	call->reply = reply_json(call->request);
	run_log(run, "  %u to action %u %s%s", call->status, call->action,
		text_at(call->reply, "detail"), text_at(call->reply, "written"));
	expect(run, call->reply || call->status == 204, "the reply to action %u is not JSON",
	       call->action);
	expect(run, call->status < 400 || *text_at(call->reply, "detail"),
	       "the refusal of action %u gives no cause", call->action);
	expect(run, call->status != 400 && (call->status < 500 || call->status == 503),
	       "action %u got %u", call->action, call->status);
}

/* A power request that a newer one has superseded did move the target, but no longer matters. */
static bool did_nothing(const struct call *call)
{
	return call->status / 100 == 4 || reply_has_header(call->request, "Retry-After");
}

/* Replies overtake each other, but requests take effect in the order in which they came. */
static void take_replies(struct run *run)
{
	int64_t unanswered = 0;

	for (struct call *call = run->calls; call; call = call->next) {
		if (!call->status && reply_status(call->request))
			read_reply(run, call);
		unanswered += !call->status;
	}
	expect(run, local_surplus_replies(run->local) == -unanswered,
	       "a request was answered twice");
	while (run->calls && run->calls->status) {
		struct call *call = run->calls;

		if (call->heed && !did_nothing(call))
			call->heed(run, call);
		run->calls = call->next;
		reply_free(call->request);
		json_decref(call->body);
		json_decref(call->reply);
		json_decref(call->note);
		free(call);
	}
}

void run_pause(struct run *run, uint64_t delay_us)
{
	local_advance(run->local, delay_us);
	run->now_us += delay_us;
	take_replies(run);
	expect(run, !local_violation(run->local), "violation: %s", local_violation(run->local));
}

void run_await_replies(struct run *run)
{
	uint64_t limit_us = run->now_us + SECONDS(REPLY_TIME_S);

	for (run_pause(run, 0); run->calls; run_pause(run, MS(50)))
		expect(run, run->now_us < limit_us, "action %u gets no reply", run->calls->action);
}

static char *configuration(const struct fitting *fitting, json_t *section)
{
	/* Under --simulate, which opens neither of these devices, this is a board's wiring. */
	const char *spi =
		fitting->is_strapped ? "/dev/spidev0.0\nbacklight = class:lamp" : "simulated";
	char *text = xasprintf("[panel p]\nmodel = %s\nspi = %s\nrefresh_interval_s = %d\n"
			       "trial_timeout_s = %d\n%s\n",
			       fitting->module->name, spi, CHECK_INTERVAL_S, TRIAL_TIMEOUT_S,
			       fitting->keys);
	const char *key;
	json_t *value;

	json_object_foreach(section, key, value) {
		_free_ char *before = text;

		text = xasprintf("%s%s = %s\n", before, key,
				 json_is_string(value) ? json_string_value(value) : shown(value));
	}
	return text;
}

bool run_start(struct run *run)
{
	struct fitting *fitting = run->fitting;
	_free_ char *text = configuration(fitting, fitting->section);
	_free_ char *target = xasprintf("/v1/models/%s", fitting->module->name);
	struct error error;

	run_log(run, "start as %s with %s", fitting->module->name, shown(fitting->section));
	run->local = local_start(text, run->state_dir, &error);
	if (!run->local) {
		run_log(run, "  %s", error.text);
		return false;
	}
	if (!fitting->model) {
		fitting->model = run_get(run, target);
		expected_init(fitting);
	}
	run->target = "on";
	run->started_blind = run->database_is_away;
	run->may_be_on_trial = run->search.active = false;
	run->bus_was_slow = run->may_drop_writes = run->sensor_is_faulty = run->needs_waking =
		false;
	run_pause(run, 0);
	return true;
}

void run_stop(struct run *run)
{
	run_log(run, "stop");
	expect(run, local_stop(run->local), "the daemon does not stop");
	run_pause(run, 0);
	expect(run, !run->calls, "the daemon stops without a reply to action %u",
	       run->calls->action);
	local_free(run->local);
	run->local = NULL;
}

/* A file takes the directory's place, so that the daemon can neither use it nor make a new one. */
void run_move_database(struct run *run, bool away)
{
	_free_ char *aside = xasprintf("%s/aside", run->directory);

	if (away == run->database_is_away)
		return;
	run_pause(run, 0);
	run_log(run, "the database %s", away ? "goes away" : "is back");
	if (away)
		expect(run,
		       rename(run->state_dir, aside) == 0 &&
			       close(open(run->state_dir, O_CREAT | O_WRONLY, 0600)) == 0,
		       "cannot move the database: %m");
	else
		expect(run, unlink(run->state_dir) == 0 && rename(aside, run->state_dir) == 0,
		       "cannot bring the database back: %m");
	run->database_is_away = away;
	run->database_was_away = true;
}

json_t *run_fresh_registers(struct run *run, const char *input)
{
	struct fitting *fitting = run->fitting;

	if (!json_object_get(fitting->inputs, input)) {
		_json_ json_t *section = json_pack("{s:s}", "input", input), *reply = NULL;
		_free_ char *text = configuration(fitting, section);
		struct error error;
		struct local *fresh = local_start(text, NULL, &error);

		expect(run, fresh, "%s", error.text);
		reply = get(run, fresh, PANEL "/registers");
		json_object_set_new(fitting->inputs, input, registers_by_name(reply));
		local_stop(fresh);
		local_free(fresh);
	}
	return json_object_get(fitting->inputs, input);
}
