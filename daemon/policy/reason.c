/* A verdict in words, with its times in the kiosk's zone, which a client may not be in. */
#include "policy/arbiter.h"

#include <time.h>

#define WEEK_LESS_A_DAY_S ((int64_t)6 * 24 * 3600)

static const char *subject(const struct verdict *verdict, const struct situation *situation)
{
	static const char *const asked[] = { "Off", "In standby", "Blank", "On" };
	static const char *const held[] = { "Held off", "Held in standby", "Held blank",
					    "Held on" };
	bool is_on = verdict->state == POWER_ON, is_dark = is_on && verdict->percent == 0;

	switch (verdict->by) {
	case BY_AMBIENT:
		return "Following the ambient light";
	case BY_NIGHT:
		return "Dimmed for the night";
	case BY_IDLE:
		return is_on ? "Dimmed until it is used" : "Asleep until it is used";
	case BY_HOURS:
		if (!situation->now.is_certain)
			return "On until the clock is set";
		return verdict->is_closed ? "Closed" : is_dark ? "Dark on request" : "Open";
	case BY_HOLD:
		return is_dark					? "Held dark"
		       : situation->holds[HOLD_POWER].is_active ? held[verdict->state]
								: "Held at the level that was set";
	case BY_CALIBRATION:
		return "On for a calibration";
	case BY_HEAT:
		return is_on ? "Dimmed because it is hot" : "Asleep until it has cooled";
	case BY_SUSPEND:
		return "Off while the system is suspended";
	default:
		return is_dark ? "Dark on request" : asked[verdict->state];
	}
}

char *verdict_to_text(const struct verdict *verdict, const struct situation *situation,
		      int64_t now_s)
{
	time_t now = (time_t)now_s, until = (time_t)verdict->until_s;
	struct tm today, day;
	bool wakes = verdict->by == BY_HOLD && situation->holds[HOLD_POWER].until_activity;
	char when[64];

	if (verdict->until_s == OPENING_NEVER || until != verdict->until_s ||
	    !localtime_r(&now, &today) || !localtime_r(&until, &day))
		return xasprintf("%s%s", subject(verdict, situation),
				 wakes ? " until it is used" : "");
	if (verdict->until_s - now_s >= WEEK_LESS_A_DAY_S)
		strftime(when, sizeof(when), "%A %-d %B %Y, %H:%M", &day);
	else if (day.tm_yday != today.tm_yday)
		strftime(when, sizeof(when), "%A %H:%M", &day);
	else
		strftime(when, sizeof(when), "%H:%M", &day);
	return xasprintf("%s until %s%s", subject(verdict, situation),
			 wakes ? "it is used, or " : "", when);
}
