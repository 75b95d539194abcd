#include "commands.h"

#include "../panelctl/output.h"
#include "base/visible.h"
#include "entities.h"

#include <errno.h>
#include <string.h>

#define PAYLOAD_MAX 256
#define TRANSITION_MAX_S 60
#define COMPLAINTS_MAX 1000

struct command {
	struct kiosk *kiosk;
	json_t *panel;
	const char *name; /* the panel's */
	const char *text;
	const char *flaw; /* why it is dropped */
	const char *refusal; /* in place of the daemon's words */
};

static int drop(struct command *command, const char *flaw)
{
	command->flaw = flaw;
	return -EINVAL;
}

/* The level goes first, so that the old one never shows. `percent` is 0 to keep it. */
static int turn_on(struct command *command, double percent, unsigned int fade_ms)
{
	struct paneld *daemon = command->kiosk->daemon;
	struct paneld_status *status;
	int r;

	if (percent > 0 && json_is_true(member(command->panel, "status.backlight.dimmable"))) {
		r = paneld_set_backlight(daemon, command->name, percent, fade_ms);
	} else {
		/* Afresh, as the event of a level of 0 may still be on its way. */
		r = paneld_get_status(daemon, command->name, &status);
		if (r < 0)
			return r;
		if (status->backlight_percent <= 0)
			r = paneld_restore_backlight(daemon, command->name, fade_ms);
		paneld_release(status);
	}
	return r < 0 ? r : paneld_set_power(daemon, command->name, PANELD_POWER_ON, PANELD_NO_WAIT);
}

static int set_light(struct command *command)
{
	json_auto_t *json = json_loads(command->text, JSON_REJECT_DUPLICATES, NULL);
	double percent = 0, seconds = 0;
	const char *state;

	if (!json)
		return drop(command, "it is not JSON");
	if (json_unpack(json, "{s:s, s?F, s?F !}", "state", &state, "brightness", &percent,
			"transition", &seconds) < 0)
		return drop(command, "a key is missing, unknown or of the wrong type; allowed: "
				     "state, and the numbers brightness and transition");
	if (member(json, "brightness") && (percent < 1 || percent > 100 || percent != (int)percent))
		return drop(command, "bad brightness; allowed: a whole number from 1 to 100");
	if (seconds < 0 || seconds > TRANSITION_MAX_S)
		return drop(command, "bad transition; allowed: 0 to 60 seconds");
	if (strcmp(state, "ON") == 0)
		return turn_on(command, percent, (unsigned int)(seconds * 1000 + 0.5));
	if (strcmp(state, "OFF") != 0)
		return drop(command, "bad state; allowed: ON, OFF");
	return paneld_hold_power(command->kiosk->daemon, command->name, PANELD_POWER_STANDBY, 0,
				 PANELD_NO_WAIT | PANELD_UNTIL_ACTIVITY);
}

/* For a technician, the same request would also reset the drive settings and forced registers. */
static int check_default(struct command *command)
{
	struct paneld_identity *identity;
	int r = paneld_get_identity(command->kiosk->daemon, &identity);

	if (r < 0)
		return r;
	if (!identity->role || strcmp(identity->role, "technician") == 0) {
		command->refusal =
			"a technician's default would reset the drive settings too; run " PROGRAM_NAME
			" as an operator";
		r = -EACCES;
	}
	paneld_release(identity);
	return r;
}

static int set_preset(struct command *command)
{
	bool is_none = strcasecmp(command->text, "none" NONE_SUFFIX) == 0;
	_free_ char *name = format_text("%.*s", is_none ? 4 : PAYLOAD_MAX, command->text);
	int r = 0;

	if (!kiosk_find_preset(command->kiosk, command->panel, name))
		return drop(command, "there is no such preset");
	if (strcmp(name, "default") == 0)
		r = check_default(command);
	if (r >= 0)
		r = paneld_apply_preset(command->kiosk->daemon, command->name, name);
	if (r == -ENOENT)
		command->kiosk->reading_ms = 0;
	return r;
}

static int set_idle_time(struct command *command, const char *key)
{
	json_auto_t *json = json_loads(command->text, JSON_DECODE_ANY, NULL);
	double seconds = json_number_value(json);

	if (!json_is_number(json) || seconds < 0 || seconds > IDLE_MAX_S)
		return drop(command, "bad number; allowed: 0 to 604800 seconds");
	return paneld_set_policy_number(command->kiosk->daemon, command->name, key, seconds, NULL);
}

static int press(struct command *command, int (*call)(struct paneld *, const char *))
{
	if (strcmp(command->text, "PRESS") != 0)
		return drop(command, "bad payload; allowed: PRESS");
	return call(command->kiosk->daemon, command->name);
}

static bool is_text(const struct mosquitto_message *message)
{
	/* The library ends a payload with a NUL. */
	const char *at = message->payload, *end = at + message->payloadlen;
	uint32_t point;

	for (size_t length; *at && (length = visible_decode(at, &point));)
		at += length;
	return at == end;
}

static int run(struct command *command, const char *key, const struct mosquitto_message *message)
{
	if (message->retain)
		return drop(command, "it is retained");
	if (message->payloadlen > PAYLOAD_MAX)
		return drop(command, "it is too long; allowed: 256 bytes");
	if (!is_text(message))
		return drop(command, "it is not text in UTF-8");
	if (!command->kiosk->panels)
		return drop(command, "the daemon is away");
	if (!command->panel)
		return drop(command, "there is no such panel");
	if (strcmp(key, "light") == 0)
		return set_light(command);
	if (strcmp(key, "preset") == 0)
		return set_preset(command);
	if (strcmp(key, "dim-after") == 0)
		return set_idle_time(command, "dim_after_s");
	if (strcmp(key, "sleep-after") == 0)
		return set_idle_time(command, "sleep_after_s");
	if (strcmp(key, "release") == 0)
		return press(command, paneld_end_hold);
	if (strcmp(key, "wake") == 0)
		return press(command, paneld_report_activity);
	return drop(command, "no such entity takes commands; allowed: light, preset, dim-after, "
			     "sleep-after, release, wake");
}

static void complain(json_t *complaints, const char *topic, const char *flaw, const char *text)
{
	json_t *flaws = json_object_get(complaints, topic);

	if (json_object_get(flaws, flaw))
		return;
	if (!flaws) {
		/* Senders can make up any number of topics. */
		if (json_object_size(complaints) >= COMPLAINTS_MAX)
			json_object_clear(complaints);
		json_object_set_new_nocheck(complaints, topic, json_object());
	}
	json_object_set_new(json_object_get(complaints, topic), flaw, json_true());
	print_error("%s: dropped \"%.60s\": %s", topic, text, flaw);
}

bool commands_obey(struct kiosk *kiosk, json_t *complaints, const char *panel, const char *key,
		   const struct mosquitto_message *message)
{
	struct command command = { kiosk, json_object_get(kiosk->panels, panel), panel,
				   message->payload };
	_free_ char *topic = format_text("%.200s", message->topic);
	int r;

	if (message->payloadlen == 0)
		return true;
	r = run(&command, key, message);
	if (command.flaw)
		complain(complaints, topic, command.flaw, command.text);
	else if (r < 0)
		print_error("%s: \"%s\" is refused: %s", topic, command.text,
			    command.refusal ? command.refusal : paneld_get_error(kiosk->daemon));
	else
		json_object_del(complaints, topic);
	return r >= 0 || command.flaw;
}
