/*
 * libpaneld: the client library of paneld, the daemon that drives a kiosk's TFT panels.
 *
 * Calls block until the daemon has answered. They return 0 or more on success, and a negative
 * errno on failure, after which paneld_get_error() has the reason in words:
 *
 *   -EINVAL        a name or value was refused
 *   -ENOENT        no such panel, register, preset or record
 *   -EBUSY         the wrong state, or a newer power request has won
 *   -EACCES        not allowed, by the daemon or by the socket's permissions
 *   -EFBIG         the request is too large
 *   -EOPNOTSUPP    the route does not take that method
 *   -EIO           the daemon has a hardware or database fault
 *   -ECONNREFUSED  there is no daemon; nothing was sent
 *   -EKEYREJECTED  TLS could not be set up; nothing was sent
 *   -ECONNRESET    the connection broke; the request may have been carried out
 *   -ETIMEDOUT     no answer in time; the request may have been carried out
 *   -EPROTO        the answer is not paneld's
 *   -ENOMEM        out of memory
 *
 * Calls that take a FILE write to it as the answer arrives, so after a failure it is incomplete.
 * They fail with -EIO also if it cannot be written.
 *
 * A context is for one thread at a time. The library has no global state, and never prints or
 * exits.
 *
 * Structs and lists that it returns are the caller's, to be given to paneld_release(). Later
 * versions add members at the end of a struct, so never allocate or copy one. A list is an array of
 * pointers that ends with NULL, and is released as a whole.
 */
#ifndef PANELD_H
#define PANELD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The context. */

struct paneld;

/*
 * `url` is "unix:PATH", "http://HOST:PORT" or "https://HOST:PORT". NULL takes $PANELD_URL, or else
 * the system's socket. Nothing is connected yet. Fails with -EINVAL for any other kind of URL.
 */
int paneld_new(struct paneld **ctx, const char *url);
void paneld_free(struct paneld *ctx);

/* The bearer token for TCP. NULL sends none. */
int paneld_set_token(struct paneld *ctx, const char *token);
/* Trusts the certificates in this PEM file instead of the system's. */
int paneld_set_ca_file(struct paneld *ctx, const char *path);
/*
 * How long a call may take in all: 30 s by default, and without limit for 0. For one that takes a
 * FILE, it is how long the daemon may be silent.
 */
void paneld_set_timeout_ms(struct paneld *ctx, unsigned int timeout_ms);

/* These are valid until the next call on the context. */
const char *paneld_get_url(const struct paneld *ctx);
/* Why the last call failed, in the daemon's words if it answered. "" after a success. */
const char *paneld_get_error(const struct paneld *ctx);
/* The HTTP status of the last answer, or 0 if there was none. */
int paneld_get_http_status(const struct paneld *ctx);

/* Frees a struct or a list. NULL is fine. */
void paneld_release(void *object);

/* Panels. */

enum paneld_power {
	PANELD_POWER_UNKNOWN = -1, /* one that is newer than this library */
	PANELD_POWER_OFF,
	PANELD_POWER_STANDBY,
	PANELD_POWER_BLANK,
	PANELD_POWER_ON,
	PANELD_POWER_FAULT
};

enum paneld_calibration {
	PANELD_CALIBRATION_UNKNOWN = -1,
	PANELD_CALIBRATION_NONE,
	PANELD_CALIBRATION_STORED,
	PANELD_CALIBRATION_TRIAL,
	PANELD_CALIBRATION_UNSUPPORTED
};

/* What calls that write return on success. */
enum paneld_written {
	PANELD_WRITTEN_PENDING, /* it goes out when the panel can take it */
	PANELD_WRITTEN_SENT,
	PANELD_WRITTEN_VERIFIED /* read back from the chip */
};

enum paneld_flags {
	PANELD_NO_WAIT = 1 << 0, /* return before the power state is reached */
	PANELD_FORCE = 1 << 1, /* allow reserved codes, fixed bits and unlisted registers */
	PANELD_FROM_PANEL = 1 << 2, /* read the chip itself */
	PANELD_DRY_RUN = 1 << 3, /* check and count, but store nothing */
	PANELD_ALLOW_OLDER = 1 << 4, /* let a row displace a record that was measured after it */
	PANELD_UNTIL_ACTIVITY = 1 << 5 /* the next activity ends a dark state */
};

/* In every struct, an absent string is NULL, an absent double NaN, and an absent int -1. */
struct paneld_status {
	const char *name;
	const char *model;
	bool simulated;
	enum paneld_power state;
	enum paneld_power target;
	double backlight_percent; /* as asked for */
	bool lit;
	bool dimmable;
	const char *serial;
	double backlight_hours;
	double backlight_life_hours;
	enum paneld_calibration calibration;
	double vcom; /* in volts; absent for OTP, and where VCOM is in codes */
	const char *preset;
	bool readback;
	int recoveries;
	const char *error; /* the first of the panel's problems */
	const char *const *warnings; /* never NULL; ends with NULL */
	bool suspended;
	double output_percent; /* the level in force: 0 while dark, 100 during a search */
	int trial_seconds_left;
	int vcom_code; /* during a trial, and where VCOM is in codes */
	const char *connector; /* such as "DPI-1", if the configuration names one */
	bool video_lost;
	double last_lit_percent; /* what paneld_restore_backlight() goes back to */
	/* "suspend", "heat", "calibration", "hold", "hours", "idle", "night", "ambient", "request"
	 */
	const char *control_by;
	const char *control_reason; /* for people: "Closed until Monday 07:00" */
	const char *control_until; /* as "2027-03-22T06:00:00Z", if an end is known */
	bool held; /* there is a hold to end, even if something stronger rules */
	double lux; /* absent without a fresh reading, as is the next */
	double celsius;
};

/* Returns how many there are. */
int paneld_list_panels(struct paneld *ctx, struct paneld_status ***panels);
int paneld_get_status(struct paneld *ctx, const char *panel, struct paneld_status **status);
/* "off", "standby", "blank", "on", "fault" or "unknown". */
const char *paneld_power_name(enum paneld_power state);

/* Takes PANELD_NO_WAIT. */
int paneld_set_power(struct paneld *ctx, const char *panel, enum paneld_power state,
		     unsigned int flags);
/* Returns as the fade begins. */
int paneld_set_backlight(struct paneld *ctx, const char *panel, double percent,
			 unsigned int fade_ms);
/* Adds -100 to 100 to the level, in one go in the daemon. The sum stops at 0 and 100. */
int paneld_step_backlight(struct paneld *ctx, const char *panel, double step, unsigned int fade_ms);
/* Goes back to the last lit level, after 0. */
int paneld_restore_backlight(struct paneld *ctx, const char *panel, unsigned int fade_ms);

/* The policy: opening hours, idling, ambient light and heat. */

struct paneld_point {
	double lux;
	double percent;
};

/* A key that is not set is absent, or PANELD_POWER_UNKNOWN, and its default is in force. */
struct paneld_policy {
	const char *hours; /* as "Mo-Fr 07:00-19:00; Sa 09:00-14:00" */
	enum paneld_power closed_state;
	const char *night_hours;
	double night_percent;
	double dim_after_s;
	double dim_percent;
	double sleep_after_s;
	enum paneld_power sleep_state;
	const struct paneld_point *const *ambient; /* never NULL; ends with NULL */
	double derate_celsius;
	double cutoff_celsius;
	bool trust_clock;
	const char *const *warnings; /* never NULL; ends with NULL */
};

int paneld_get_policy(struct paneld *ctx, const char *panel, struct paneld_policy **policy);
/*
 * Changes keys, all or nothing, as JSON: {"dim_after_s": 60, "hours": null}. null goes back to the
 * configuration. `policy` gets the outcome with its warnings, and may be NULL.
 */
int paneld_set_policy(struct paneld *ctx, const char *panel, const char *json,
		      struct paneld_policy **policy);
/* The same for one key. NULL and NaN go back to the configuration. */
int paneld_set_policy_text(struct paneld *ctx, const char *panel, const char *key, const char *text,
			   struct paneld_policy **policy);
int paneld_set_policy_number(struct paneld *ctx, const char *panel, const char *key, double number,
			     struct paneld_policy **policy);

/* By the daemon's wall clock, from "00:00" to "24:00". */
struct paneld_period {
	const char *start;
	const char *end;
};

/* The lists in a preview are never NULL, and end with NULL. */
struct paneld_day {
	const char *date; /* as "2027-03-22" */
	const struct paneld_period *const *open;
	const struct paneld_period *const *night;
};

struct paneld_change {
	const char *at; /* as "2027-03-22T06:00:00Z" */
	bool open;
};

struct paneld_preview {
	const char *from;
	const char *local_time; /* the wall clock then, on the first of the days */
	bool open; /* at that time */
	const struct paneld_change *const *changes;
	const struct paneld_day *const *days;
	const char *const *warnings;
};

/*
 * Looks ahead by 1 to 366 days. `from` is a time with "Z" or an offset, a date, or NULL for now.
 * `hours` are tried in place of the policy's, unless they are NULL; "" is none.
 */
int paneld_preview_policy(struct paneld *ctx, const char *panel, const char *from,
			  unsigned int days, const char *hours, struct paneld_preview **preview);

/* Counts as a touch. */
int paneld_report_activity(struct paneld *ctx, const char *panel);
/*
 * Keeps the screen from idling, for up to a day, but not from closing. A panel has one such lease.
 * 0 ends it, and so does a restart of the daemon.
 */
int paneld_keep_awake(struct paneld *ctx, const char *panel, unsigned int seconds);
/* Either may be NaN, to leave it out. -EBUSY if the panel has its own sensor for one. */
int paneld_report_environment(struct paneld *ctx, const char *panel, double lux, double celsius);

/*
 * After hold_s, the policy or the last plain request rules again. With 0 they hold as the plain
 * calls do: under a policy, until its next scheduled change. The first takes PANELD_NO_WAIT and
 * PANELD_UNTIL_ACTIVITY.
 */
int paneld_hold_power(struct paneld *ctx, const char *panel, enum paneld_power state,
		      unsigned int hold_s, unsigned int flags);
int paneld_hold_backlight(struct paneld *ctx, const char *panel, double percent,
			  unsigned int fade_ms, unsigned int hold_s);
int paneld_end_hold(struct paneld *ctx, const char *panel);

/*
 * Registers, which go by their datasheet name or by "0x" and their address. Those of a module from
 * a description file go by page and command, as "11:B1", and hold bytes.
 */

#define PANELD_REGISTER_SIZE_MAX 255

struct paneld_register {
	const char *name;
	const char *description;
	int address; /* absent on a chip with pages */
	int value; /* absent if it has several bytes */
	const char *bytes; /* as "43 01", where it holds bytes */
};

int paneld_list_registers(struct paneld *ctx, const char *panel,
			  struct paneld_register ***registers);
/* Returns the value, or -EINVAL for a register of several bytes. Takes PANELD_FROM_PANEL. */
int paneld_get_register(struct paneld *ctx, const char *panel, const char *name,
			unsigned int flags);
/* Takes PANELD_FORCE. A write that moves VCOM is a trial: see paneld_save_trial(). */
int paneld_set_register(struct paneld *ctx, const char *panel, const char *name, unsigned int value,
			unsigned int flags);
/*
 * Returns how many bytes it has, or -EINVAL if those are more than `size`. A number comes with its
 * high byte first. Takes PANELD_FROM_PANEL.
 */
int paneld_get_register_bytes(struct paneld *ctx, const char *panel, const char *name,
			      unsigned char *bytes, size_t size, unsigned int flags);
/* For a register that holds bytes. Takes PANELD_FORCE, which another length than its own needs. */
int paneld_set_register_bytes(struct paneld *ctx, const char *panel, const char *name,
			      const unsigned char *bytes, size_t size, unsigned int flags);
/* Writes the panel's live state, VCOM included, as a module file. -EBUSY for a built-in model. */
int paneld_write_description(struct paneld *ctx, const char *panel, FILE *file);

/* Settings. */

enum paneld_type {
	PANELD_TYPE_UNKNOWN, /* such as VCOM while the factory's value is in use */
	PANELD_TYPE_FLAG,
	PANELD_TYPE_NUMBER,
	PANELD_TYPE_CHOICE,
	PANELD_TYPE_CODE /* a reserved code, which is in `number` */
};

struct paneld_setting {
	const char *name;
	enum paneld_type type;
	bool flag;
	double number;
	const char *choice;
};

int paneld_list_settings(struct paneld *ctx, const char *panel, struct paneld_setting ***settings);
int paneld_get_setting(struct paneld *ctx, const char *panel, const char *name,
		       struct paneld_setting **setting);
int paneld_set_flag(struct paneld *ctx, const char *panel, const char *name, bool value);
/* The panel takes the nearest step. */
int paneld_set_number(struct paneld *ctx, const char *panel, const char *name, double value);
int paneld_set_choice(struct paneld *ctx, const char *panel, const char *name, const char *value);
/* Several, all or nothing, as JSON: {"flip_x": true, "flip_y": true}. Takes PANELD_FORCE. */
int paneld_set_settings(struct paneld *ctx, const char *panel, const char *json,
			unsigned int flags);

/* Presets, which belong to a model. */

struct paneld_preset {
	const char *name;
	bool builtin;
	double backlight_percent;
};

int paneld_list_presets(struct paneld *ctx, const char *model, struct paneld_preset ***presets);
/* Saves what that panel shows now. */
int paneld_save_preset(struct paneld *ctx, const char *model, const char *name, const char *panel);
int paneld_delete_preset(struct paneld *ctx, const char *model, const char *name);
int paneld_apply_preset(struct paneld *ctx, const char *panel, const char *name);

/* The fitted module and its calibration. */

struct paneld_record {
	const char *id;
	const char *model;
	const char *serial;
	int revision;
	const char *source; /* "register" or "otp" */
	double vcom; /* in volts; absent for OTP, and where VCOM is in codes */
	int vcom_code;
	int otp_code;
	double flicker_percent;
	const char *method;
	const char *lot;
	const char *operator_name;
	const char *note;
	const char *measured_at;
	const char *drive_inversion; /* the mode that it was measured under, or NULL if unknown */
	const char *warning; /* only after a save: why the stored value is not on the chip */
};

/* Names the module that is fitted now, and applies its record. Returns a paneld_written. */
int paneld_set_module(struct paneld *ctx, const char *panel, const char *serial);
int paneld_get_calibration(struct paneld *ctx, const char *panel, struct paneld_record **record);
/*
 * These append a record, and succeed once it is stored; if a fault keeps it from the chip, it
 * has a `warning`.
 * `note` and `record` may be NULL.
 */
int paneld_save_vcom(struct paneld *ctx, const char *panel, double volts, const char *note,
		     struct paneld_record **record);
int paneld_save_vcom_code(struct paneld *ctx, const char *panel, int code, const char *note,
			  struct paneld_record **record);
int paneld_save_otp(struct paneld *ctx, const char *panel, const char *note,
		    struct paneld_record **record);
/*
 * A trial begins when a setting or a register moves VCOM. Unless it is saved, it reverts after the
 * status's trial_seconds_left.
 */
int paneld_save_trial(struct paneld *ctx, const char *panel, const char *note,
		      struct paneld_record **record);
int paneld_revert_trial(struct paneld *ctx, const char *panel);
/* Moves VCOM by so many codes, as a trial that reverts after timeout_s, or the default for 0. */
int paneld_step_trial(struct paneld *ctx, const char *panel, int codes, unsigned int timeout_s);
/* Appends a copy of an earlier revision. */
int paneld_roll_back(struct paneld *ctx, const char *panel, int revision,
		     struct paneld_record **record);
/* All of a module's records, in the order in which the daemon got them. */
int paneld_list_records(struct paneld *ctx, const char *model, const char *serial,
			struct paneld_record ***records);

struct paneld_search {
	const char *state;
	double vcom;
	int vcom_code;
	double flicker_percent;
	double otp_flicker_percent;
	bool otp_good_enough;
};

/*
 * Reads the flicker on the glass. `vcom` is volts, or the code where VCOM is in codes, and NaN for
 * OTP. Returns 0 or a negative errno.
 */
typedef int paneld_meter(void *data, double vcom, double *flicker_percent);

/* Finds the best VCOM, with the panel's own sensor if `meter` is NULL, and leaves it on trial. */
int paneld_search_vcom(struct paneld *ctx, const char *panel, paneld_meter *meter, void *data,
		       struct paneld_search **result);
/*
 * Writes the flicker pattern as a PNG of the panel's size. `inversion` is "frame", "line",
 * "column", "dot", "2-dot" to "8-dot", or NULL for the panel's own.
 */
int paneld_write_pattern(struct paneld *ctx, const char *panel, const char *inversion, FILE *file);

/* Events. */

struct paneld_watch;

struct paneld_event {
	/*
	 * "power", "backlight", "settings", "calibration", "fault", "control", "environment" or
	 * "policy"; and "status", once for each panel whenever the stream has connected. Later
	 * versions may add others.
	 */
	const char *type;
	const char *panel;
	const char *json; /* all that the event says */
	const struct paneld_status *status; /* after it */
};

/* The watch has a connection of its own, and must be freed before its context. */
int paneld_watch_new(struct paneld *ctx, struct paneld_watch **watch);
void paneld_watch_free(struct paneld_watch *watch);
/* For poll(): readable when paneld_watch_next() has work. It never changes; do not close it. */
int paneld_watch_get_fd(const struct paneld_watch *watch);
/*
 * Never blocks. Returns 1 with an event for paneld_release(), or 0 if there is none now. An error
 * says that the stream has ended or could not be opened; the watch tries again by itself if kept.
 */
int paneld_watch_next(struct paneld_watch *watch, struct paneld_event **event);

/* Tokens. */

struct paneld_token {
	const char *name;
	const char *role; /* "viewer", "operator" or "technician" */
	const char *created_at;
	const char *secret; /* only from paneld_create_token() */
};

int paneld_create_token(struct paneld *ctx, const char *name, const char *role,
			struct paneld_token **token);
int paneld_list_tokens(struct paneld *ctx, struct paneld_token ***tokens);
int paneld_revoke_token(struct paneld *ctx, const char *name);

struct paneld_identity {
	const char *role;
	const char *token; /* its name, if one was used */
};

/* Who the daemon takes this context for. */
int paneld_get_identity(struct paneld *ctx, struct paneld_identity **identity);

/* Records as files. */

struct paneld_import {
	const char *format; /* "csv" or "json" */
	int rows;
	int added;
	int existing;
	const char *warning; /* what was assumed or left out */
	int older; /* rows that are left out, as a later measurement is stored */
	int changed; /* modules whose current value changes; paneld_request() gives the list */
};

struct paneld_bad_row {
	int row;
	const char *column;
	const char *detail;
};

/*
 * Imports the contents of a CSV or JSON file, all or nothing. Takes PANELD_DRY_RUN and
 * PANELD_ALLOW_OLDER. `model` (for rows without one), `charset` and `dates` ("dmy", "mdy" or "ymd")
 * settle what the file leaves open. These, `result` and `bad_rows` may be NULL. *bad_rows becomes a
 * list if the call fails because of such rows, and otherwise NULL.
 */
int paneld_import_records(struct paneld *ctx, const void *file, size_t size, const char *model,
			  const char *charset, const char *dates, unsigned int flags,
			  struct paneld_import **result, struct paneld_bad_row ***bad_rows);
/* Writes records as "csv" or "json". `model` and `serial` may be NULL, for any. */
int paneld_export_records(struct paneld *ctx, const char *model, const char *serial,
			  const char *format, FILE *file);

/* The daemon as a whole. */

/* Returns once every panel is off; or with false, lets each go back to its target. */
int paneld_set_suspended(struct paneld *ctx, bool suspended);
/* Writes a consistent copy of the database, which is an SQLite file. */
int paneld_back_up(struct paneld *ctx, FILE *file);
/* Writes the metrics, in Prometheus's text format. */
int paneld_write_metrics(struct paneld *ctx, FILE *file);
/* Writes the OpenAPI document of the daemon's routes. */
int paneld_write_openapi(struct paneld *ctx, FILE *file);

struct paneld_certificate {
	const char *source; /* "configured", "stored", "memory", or "none" if there is no TLS */
	const char *sha256; /* the fingerprint, as "AB:CD:..."; NULL for "none" */
	const char *pem; /* without the key, for paneld_set_ca_file(); NULL for "none" */
	const char *const *names; /* host names and IP addresses; ends with NULL */
};

/* The certificate that the daemon's TLS listeners show. */
int paneld_get_certificate(struct paneld *ctx, struct paneld_certificate **certificate);

/* Any route. */

/*
 * `path` starts with "/" and is percent-encoded. `body` may be NULL. Returns the HTTP status. If
 * `reply` is not NULL it gets the answer's body, also where that is a problem document, or else
 * NULL. The body has a NUL after its *reply_size bytes, and is freed with free().
 */
int paneld_request(struct paneld *ctx, const char *method, const char *path, const void *body,
		   size_t body_size, char **reply, size_t *reply_size);

#ifdef __cplusplus
}
#endif

#endif
