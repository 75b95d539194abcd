/*
 * One simulated panel under a daemon in this process, whose clock goes on over restarts. Any
 * violation or unexpected reply fails the test, which then prints what led to it.
 */
#pragma once

#include "../random/local.h"
#include "../support.h"
#include "base/json.h"

#define PANEL "/v1/panels/p"
#define MINUTES(m) SECONDS((m)*60)
#define HOURS(h) MINUTES((h)*60)
#define DAYS(d) HOURS((d)*24)
/* As a rule, since a build machine need not have the zone files. */
#define BERLIN "CET-1CEST,M3.5.0,M10.5.0/3"

struct kiosk {
	char title[80];
	char *directory, *state_dir;
	struct local *local; /* NULL while the daemon is stopped */
	struct virtual_clock stopped_clock;
	bool is_stopping;
	struct {
		struct http_request *request;
		unsigned int status;
	} calls[32];
	size_t call_count;
	char history[50][400];
	size_t history_count;
};

/* In Berlin, with a synchronised clock. */
void kiosk_init(struct kiosk *kiosk, const char *title);
void kiosk_finish(struct kiosk *kiosk);
_Noreturn void kiosk_fail(struct kiosk *kiosk, const char *format, ...) _printf_(2, 3);
#define expect(kiosk, condition, ...) ((condition) ? (void)0 : kiosk_fail(kiosk, __VA_ARGS__))
void kiosk_log(struct kiosk *kiosk, const char *format, ...) _printf_(2, 3);

/* `keys` are further lines of the panel's section. It has no periodic check. */
void kiosk_start(struct kiosk *kiosk, const char *model, const char *keys);
void kiosk_stop(struct kiosk *kiosk);
/* The same, but whatever the daemon saves as it stops is lost. */
void kiosk_cut_power(struct kiosk *kiosk);

struct virtual_clock *kiosk_clock(struct kiosk *kiosk);
void kiosk_pass(struct kiosk *kiosk, uint64_t delay_us);
void kiosk_step_clock(struct kiosk *kiosk, int64_t delta_us);
/* Steps it to a time such as "2027-03-22T06:00:00Z". */
void kiosk_set_clock(struct kiosk *kiosk, const char *time);
/* As a boot without a battery does, while the daemon is stopped. */
void kiosk_lose_time(struct kiosk *kiosk, uint64_t lost_us);
void kiosk_set_zone(struct kiosk *kiosk, const char *zone);

/* `route` reads "PUT /v1/suspend". No time passes; the reply must have that status when it comes.
 */
void kiosk_send(struct kiosk *kiosk, unsigned int status, const char *route, const char *body, ...)
	_printf_(4, 5);
/* A new value. */
json_t *kiosk_get(struct kiosk *kiosk, const char *target);
/* The member of one of a status's objects. */
json_t *member(const json_t *json, const char *object, const char *key);
/* The same as text, which is "null" if it is none. */
const char *member_text(const json_t *json, const char *object, const char *key);

/* Fills a file for `light` or `temperature`, in the kiosk's directory. NaN leaves it no number. */
void kiosk_write_sensor(struct kiosk *kiosk, const char *name, double value);
