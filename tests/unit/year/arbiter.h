/* What docs/policy.md says is due, written from that page alone. It shares nothing with paneld. */
#pragma once

#include "week.h"

#define NEVER INT64_MAX

enum state {
	OFF,
	STANDBY,
	BLANK,
	ON
};

struct rules {
	struct week hours, night_hours;
	enum state closed_state, sleep_state;
	int night_percent, dim_percent, dim_after_s, sleep_after_s;
	struct {
		int lux, percent;
	} ambient[4];
	size_t ambient_count;
	int derate_celsius, cutoff_celsius; /* 0 if not set */
	bool trust_clock;
};

struct due {
	enum state state;
	double light; /* that comes out, in percent */
	double asked, cap;
	const char *by;
	int64_t until_us; /* on the wall clock */
	bool held;
};

struct wish {
	bool is_held, is_timed, until_activity;
	double value;
	int64_t start_us; /* on the wall clock */
	int64_t end_us; /* the same, unless it is timed */
};

/* Plain data, so that a copy can look ahead. Times are monotonic unless they say otherwise. */
struct arbiter {
	/* Whoever changes these calls arbiter_reconsider(). */
	bool is_synchronized, is_suspended;
	int64_t trial_end_us;

	int64_t now_us, wall_offset_us;
	struct rules rules;
	struct due due;
	bool is_open, is_night;
	int64_t hours_change_us, night_change_us; /* on the wall clock */
	enum state state; /* as asked for, beneath any hold */
	double level, lit_level;
	struct wish power_hold, level_hold;
	bool is_counting; /* the time without activity */
	int64_t active_us, lease_end_us;

	double lux, last_lux; /* the one that counts, NaN for none; and the newest */
	int trend;
	int64_t trend_end_us, lux_stale_us;
	double temperatures[3], celsius, cap_celsius; /* the cap's lags behind a fall */
	size_t temperature_count;
	bool is_cut_off;
};

void arbiter_init(struct arbiter *arbiter);
/* The daemon starts, at that time. */
void arbiter_start(struct arbiter *arbiter, int64_t now_us, int64_t wall_offset_us,
		   bool is_synchronized);
void arbiter_set_clock(struct arbiter *arbiter, int64_t wall_offset_us, bool is_synchronized);
/* The next time at which something else may be due. */
int64_t arbiter_next_us(const struct arbiter *arbiter);
/* Moves on, to that time at the most. */
void arbiter_advance(struct arbiter *arbiter, int64_t now_us);
void arbiter_reconsider(struct arbiter *arbiter);
void arbiter_set_rules(struct arbiter *arbiter, const struct rules *rules);
bool arbiter_doubts_clock(const struct arbiter *arbiter);

/* A lease of -1 s is a plain touch, and a `hold_s` of 0 is none. */
void arbiter_touch(struct arbiter *arbiter, int lease_s);
/* Returns whether the request is overruled. */
bool arbiter_ask_power(struct arbiter *arbiter, enum state state, int hold_s, bool until_activity);
void arbiter_ask_level(struct arbiter *arbiter, double level, int hold_s);
void arbiter_release(struct arbiter *arbiter);
void arbiter_read_lux(struct arbiter *arbiter, double lux, int fresh_s);
void arbiter_read_celsius(struct arbiter *arbiter, double celsius);
