/* Short words for tests that play one scene on a kiosk. Each begins on a Monday at 10:00. */
#pragma once

#include "kiosk.h"

/* Enough for any change of this model's state, and for a fade. */
#define MODEL "pd035qx2"
#define SETTLE_US MS(900)

#define send(route, ...) kiosk_send(&kiosk, 200, route, __VA_ARGS__)
#define set_policy(keys) send("PATCH " PANEL "/policy", "{%s}", keys)
#define set_level(percent) send("PUT " PANEL "/backlight", "{'percent': %d}", percent)
#define touch() send("POST " PANEL "/activity", "{}")
#define pass(delay_us) kiosk_pass(&kiosk, delay_us)
#define assert_panel(state, percent, by) assert_panel_at(__LINE__, state, percent, by)

extern struct kiosk kiosk;

void scene_set_up(void);
void scene_tear_down(void);

/* These three wait for the panel to settle. */
void start(const char *keys);
/* `key` is `light` or `temperature`, and the file is named "sensor". */
void start_with_sensor(const char *key, double value);
void boot_at(const char *time);

/* What comes out of the simulated backlight, in percent. */
double light(void);
/* How often the light has been set to more than 0 since the last call, or since the start. */
int lightings(void);
void assert_panel_at(int line, const char *state, double percent, const char *by);
void assert_until(const char *time);
/* Whether the reply to a GET has that in it. */
bool mentions(const char *target, const char *word);
/* The database's writes so far, once all that is owed has been written. */
uint64_t writes_at_rest(void);
