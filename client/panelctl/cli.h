/* What panelctl's commands share: their table, their options and the way to the daemon. */
#pragma once

#include "output.h"
#include "paneld.h"

enum exit_code {
	EXIT_REFUSED = 1,
	EXIT_USAGE = 2,
	EXIT_NO_DAEMON = 3,
	EXIT_FAULT = 4,
};

#define OPTIONS_MAX 48

struct cli {
	const struct command *command;
	char **args; /* after the command's name; ends with NULL */
	int count;
	const char *options[OPTIONS_MAX]; /* by their place in the table; "" for a flag */
	bool json;
	struct paneld *ctx;
};

struct command {
	const char *name; /* one word or two */
	/* Such as "PANEL [SETTING...]". It gives the number of arguments, and how to complete them.
	 */
	const char *arguments;
	const char *options; /* those that it takes beside the common ones: "force fade" */
	const char *summary;
	const char *examples;
	/* Returns the exit code, having reported any error. */
	int (*run)(struct cli *cli);
};

struct cli_option {
	const char *name, *value, *help;
};

/* Both end with a zeroed row. */
extern const struct command commands[];
extern const struct cli_option cli_options[];

/* options.c */
/* The value, "" for a flag, or NULL if it was not given. */
const char *cli_option(const struct cli *cli, const char *name);
bool command_takes(const struct command *command, const char *option);
/* The command that these words begin with, or NULL. *used is how many its name has. */
const struct command *command_find(char *const *words, int count, int *used);
/* Copies the word that stands for the argument at that place, such as "PANEL". False past the last.
 */
bool command_argument(const struct command *command, int index, char *word, size_t size,
		      bool *optional);

/* help.c */
void help_overview(FILE *file, const char *group);
void help_command(const struct command *command);
int cli_usage(const struct cli *cli, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* complete.c: prints what may come after the words. */
int complete(struct cli *cli, char **words, int count);

/* request.c */
int cli_connect(struct cli *cli);
/* Reports the library's last error, and returns the exit code for it. */
int cli_fail(const struct cli *cli, int r);
/*
 * A new path under /v1. Each %s stands for a name, which is escaped. A query parameter whose %s is
 * NULL is left out.
 */
char *cli_path(const char *route, ...);
/* These take over the path and the body, which may be NULL. They return an exit code. */
int cli_call(struct cli *cli, const char *method, char *path, json_t *body, json_t **reply);
/* Prints the reply: as it is with --json, and otherwise through `print`. */
int cli_show(struct cli *cli, const char *method, char *path, json_t *body,
	     void (*print)(const struct cli *cli, json_t *reply));
/* Copies a reply that is not JSON to standard output. */
int cli_show_text(struct cli *cli, char *path);
/* "true" if that flag was given, else NULL: for a query parameter. */
const char *cli_flag(const struct cli *cli, const char *name);
/* A number, true, false or {"code": N} as JSON has it, and anything else as a string. */
json_t *cli_value(const char *text);
/* Adds a number, which may name its unit, to the object. NULL adds none. Returns an exit code. */
int cli_put_quantity(const char *text, const char *unit, json_t *object, const char *key);
/* The same for a time, in seconds. */
int cli_put_seconds(const char *text, json_t *object, const char *key);
/* Makes an object of the NAME=VALUE arguments from `first` on. */
int cli_assignments(const struct cli *cli, int first, json_t *(*parse)(const char *text),
		    json_t **object);
/* Reads a file, or standard input for "-". The caller frees *data. */
int cli_read_file(const char *path, char **data, size_t *size);
/* The model of the panel of that name, or else the name itself. The caller frees *model. */
int cli_model_of(struct cli *cli, const char *name, char **model);
/* The same, and a new string with the panel's serial: "" if it has none, NULL for a model. */
int cli_module_of(struct cli *cli, const char *name, char **model, char **serial);

/* policy-text.c */
/* 90, 90s, 5m, 2h, 1d or 1h30m. */
bool seconds_from_text(const char *text, double *seconds);
/* Adds what the text stands for under that key of a policy. Returns an exit code. */
int policy_put_value(const char *text, json_t *object, const char *key);
/* A new string that policy_put_value() takes, or "-" for null. */
char *policy_value_text(const char *key, const json_t *value);

/* outcome.c */
/*
 * A new string for an object's vcom and vcom_code: "1.55 V", or "code 75" where there are no volts.
 * With `padded` the volts have three decimals. NULL for the factory's value.
 */
char *vcom_text(const json_t *object, bool padded);
/* How far a write of settings or registers has got, and the trial that it is part of. */
void print_written(const struct cli *cli, const json_t *reply);
/* That a change is stored, and whether the chip has it, from the status in its reply. */
void print_stored(const json_t *status);
/* The command that saves the trial, as this user has to type it. */
void print_how_to_keep(const struct cli *cli);
/* The same for the factory's value. */
void print_how_to_take_otp(const struct cli *cli);

/* The commands. */
typedef int command_fn(struct cli *cli);

command_fn run_status, run_health, run_power, run_backlight, run_module, run_suspend, run_resume;
command_fn run_metrics, run_openapi;
command_fn run_policy, run_policy_preview, run_release, run_activity, run_environment;
command_fn run_get, run_set, run_reg;
command_fn run_preset_list, run_preset_show, run_preset_save, run_preset_apply, run_preset_delete;
command_fn run_calibration_show, run_calibration_save, run_calibration_revert;
command_fn run_calibration_history;
command_fn run_calibrate, run_calibration_pattern, run_calibration_rollback;
command_fn run_watch, run_token_create, run_token_list, run_token_revoke, run_whoami;
command_fn run_calibration_import, run_calibration_export, run_backup;
command_fn run_certificate_show, run_certificate_export;
command_fn run_describe, run_models, run_timing;
command_fn run_show, run_trace, run_diagnostics, run_gamma, run_sim;

struct display;

/*
 * Draws the flicker pattern if the panel's output is free, and else leaves *display NULL, which is
 * an error only with --connector. Returns an exit code. The caller closes *display.
 */
int show_pattern_if_possible(struct cli *cli, struct display **display);
/* A new string, such as "30% (output 100%)". */
char *backlight_text(const json_t *status);
/* A new string, such as "120 lx, 41 °C", which is empty if the panel has no readings. */
char *environment_text(const json_t *status);
/* Why the screen is as it is, or NULL if it simply is as was asked. */
const char *control_reason(const json_t *status);
/* Prints that, if a request may not do what was expected: there is a hold, or it stays dark. */
void print_policy_effect(const struct cli *cli, json_t *status);
/* Saves a record with these values, which it takes over, and the options' details. */
int calibration_save(struct cli *cli, json_t *values);
