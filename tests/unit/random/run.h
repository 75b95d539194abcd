/* One run of the random suite: a daemon with one panel, its clients, and what they expect of it. */
#pragma once

#include "base/json.h"
#include "local.h"

#define PANEL "/v1/panels/p"
#define CHECK_INTERVAL_S 5
#define TRIAL_TIMEOUT_S 40
#define HISTORY_LINES 60

/* What the API does not tell about a model. */
struct module {
	const char *name;
	const char *followers; /* the settings that `input` brings along: "one, two" */
	const char
		*converted; /* one of them that is kept in units, whose code depends on the input */
	const char *spare; /* an address that the datasheet lacks and the simulator takes */
	const char *
		unforced; /* settings and registers where the simulator refuses what force allows */
	double least_percent; /* of the light while it is lit */
	double light_step; /* of the module's own driver */

	/* A module from a file. No register has more than four bytes. */
	const char *controller;
	const char *list; /* its [init], with a newline before each command or wait */
	const char *untouched; /* registers whose bits outside any setting act on the simulator */
	double otp_vcom; /* roughly, where the list writes none */
};

/* The panel as one model. The daemon keeps all of this apart for each. */
struct fitting {
	const struct module *module;
	const char *keys; /* the fixed lines of its section */
	bool is_strapped; /* its board has neither rails, reset nor video to switch */
	json_t *section; /* and those that get edited */
	json_t *model; /* as GET /v1/models/{model} has it */
	json_t *inputs; /* the registers of a fresh panel, by its input */

	json_t *set; /* by users; null where the outcome is open */
	json_t *forced; /* what a forced register says of a setting; an operator cannot reset it */
	json_t *loose; /* each register's bits outside its fields, where they are known */
	json_t *unsaved; /* the keys of these, and "level", that may not be in the database yet */
	double level, lit_level; /* NaN where the outcome is open */
	json_t *presets;
	json_t *swapped_in; /* the serial that overrules the configured one, or NULL */
	json_t *records; /* the current one of each serial */
};

struct run;

struct call {
	struct call *next;
	struct http_request *request;
	enum client client;
	json_t *body, *reply;
	unsigned int action, status;
	bool is_forced, database_was_away;
	/* Runs once it and all earlier calls are answered, unless the reply says nothing was done.
	 */
	void (*heed)(struct run *run, const struct call *call);
	json_t *note; /* for `heed` */
};

struct run {
	uint64_t seed, dice, now_us;
	char title[128];
	unsigned int action;
	char *history[HISTORY_LINES];
	size_t history_count;

	struct local *local;
	struct call *calls;
	char *directory, *state_dir;
	struct fitting *fittings, *home, *fitting;
	size_t fitting_count;

	const char *target;
	bool may_be_on_trial;
	bool database_is_away, database_was_away; /* the latter: since the last rest with it */
	bool started_blind; /* without the database, and has not come to rest with it */
	bool bus_was_slow, may_drop_writes, sensor_is_faulty; /* since the last `clear` */
	bool needs_waking; /* a fault has left a trace that only the list can remove */
	struct {
		bool active, misled;
	} search;
};

/* run.c */
_Noreturn void run_fail(struct run *run, const char *format, ...) _printf_(2, 3);
#define expect(run, condition, ...) ((condition) ? (void)0 : run_fail(run, __VA_ARGS__))
/* Adds a line to what a failure prints. */
void run_log(struct run *run, const char *format, ...) _printf_(2, 3);
uint32_t roll(struct run *run, uint32_t bound);
bool chance(struct run *run, uint32_t percent);
json_t *pick(struct run *run, const json_t *array);
#define PICK(run, table) ((table)[roll(run, ARRAY_SIZE(table))])
/* Takes over the body, which may be NULL. A string is sent as it is. The call lasts until a pause.
 */
struct call *run_send(struct run *run, enum client client, const char *method, const char *target,
		      json_t *body);
/* A new value, from a route that must answer 200 at once. */
json_t *run_get(struct run *run, const char *target);
void run_pause(struct run *run, uint64_t delay_us);
void run_await_replies(struct run *run);
/* Returns false if the configuration is refused. */
bool run_start(struct run *run);
void run_stop(struct run *run);
void run_move_database(struct run *run, bool away);
/* The registers of a new daemon that has only this input configured, as from registers_by_name().
 */
json_t *run_fresh_registers(struct run *run, const char *input);

/* The member at a path such as "power.state". */
json_t *at(const json_t *json, const char *path);
double number_at(const json_t *json, const char *path); /* NaN if it is none */
const char *text_at(const json_t *json, const char *path); /* "" if it is none */
bool text_is(const json_t *json, const char *path, const char *text);
/* For messages. It lasts for a few calls. */
const char *shown(const json_t *json);
/* Of "0x1234", or of {"bytes": "34 12"}: the first byte is the lowest. */
unsigned int hex_value(const json_t *value);
/* Those of {"bytes": ...}; 0 for anything else. */
size_t byte_count(const json_t *value);
/* What VCOM is under in records and the like: "vcom", or "vcom_code" where it has no volts. */
const char *vcom_key(const struct fitting *fitting);
/* A new object of names and numbers, from a reply with `registers`. */
json_t *registers_by_name(const json_t *reply);

/* actions.c */
void act(struct run *run);
void inject(struct run *run, const char *kind, unsigned int count);

/* search.c */
void search_begin(struct run *run);
/* Judges a search that has ended. With `tend`, gives one that has not its reading. */
void search_follow(struct run *run, bool tend);

/* expected.c */
void expected_init(struct fitting *fitting);
json_t *model_setting(const struct fitting *fitting, const char *name);
bool follows_input(const struct fitting *fitting, const char *name);
/* From now on, any value of that setting will do. */
void leave_open(struct fitting *fitting, const char *name);
void heed_power(struct run *run, const struct call *call);
void heed_level(struct run *run, const struct call *call);
void heed_settings(struct run *run, const struct call *call);
void heed_registers(struct run *run, const struct call *call);
void heed_preset_saved(struct run *run, const struct call *call);
void heed_preset_applied(struct run *run, const struct call *call);
void heed_restart(struct run *run);
void check_settings(struct run *run, const json_t *status);

/* records.c */
void heed_trial(struct run *run, const struct call *call);
void heed_revert(struct run *run, const struct call *call);
void heed_save(struct run *run, const struct call *call);
void heed_import(struct run *run, const struct call *call);
void heed_swap(struct run *run, const struct call *call);
void check_module(struct run *run, const json_t *status);

/* rest.c */
/* Ends the faults, waits until nothing moves, and judges. */
void come_to_rest(struct run *run);
