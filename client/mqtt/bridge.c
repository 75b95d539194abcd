#include "bridge.h"

#include "../panelctl/output.h"
#include "broker.h"
#include "commands.h"
#include "entities.h"
#include "waiting.h"

#include <string.h>
#include <sys/random.h>

#define KEEP_ALIVE_STEP_MS 5000
/* So that a whole fleet does not answer Home Assistant's birth at once. */
#define BIRTH_DELAY_MAX_MS 500

struct bridge {
	const struct options *options;
	struct paneld *daemon;
	struct broker *broker;
	struct kiosk kiosk;
	char *own_root, *discovery_root, *status_topic, *birth_topic;
	json_t *published; /* payloads by topic */
	struct memory memory;
	int64_t repeat_ms;
};

static void publish(struct bridge *bridge, const char *topic, const char *payload)
{
	const char *last = json_string_value(json_object_get(bridge->published, topic));

	if (last && strcmp(last, payload) == 0)
		return;
	broker_publish(bridge->broker, topic, payload);
	json_object_set_new(bridge->published, topic, json_string(payload));
}

static void publish_discovery(struct bridge *bridge, const char *panel, const json_t *discovery)
{
	_free_ char *topic = format_text("%s%s/config", bridge->discovery_root, panel);
	_free_ char *payload = discovery ? value_text(discovery) : NULL;

	publish(bridge, topic, payload ? payload : "");
}

/* The topics are made afresh, since anyone may have written a stored discovery. */
static void clear_states(struct bridge *bridge, const char *panel, json_t *components)
{
	const char *key;
	json_t *component;

	json_object_foreach(components, key, component) {
		_free_ char *state = format_text("%s%s/%s", bridge->own_root, panel, key);
		_free_ char *attributes = format_text("%s/attributes", state);

		if (member(component, "state_topic"))
			publish(bridge, state, "");
		if (member(component, "json_attributes_topic"))
			publish(bridge, attributes, "");
	}
}

/* Home Assistant removes an entity only when it is announced with nothing but its platform. */
static void announce(struct bridge *bridge, const char *panel, json_t *discovery)
{
	json_auto_t *gone = json_object(), *farewell = NULL;
	json_t *components = member(discovery, "components"), *component;
	const char *key;

	json_object_foreach(json_object_get(bridge->memory.announced, panel), key, component) {
		if (json_object_get(components, key))
			continue;
		if (!farewell)
			farewell = json_deep_copy(discovery);
		json_object_set(gone, key, component);
		json_object_set_new(member(farewell, "components"), key,
				    json_pack("{s:O}", "platform", member(component, "platform")));
	}
	if (farewell)
		publish_discovery(bridge, panel, farewell);
	publish_discovery(bridge, panel, discovery);
	clear_states(bridge, panel, gone);
	json_object_set(bridge->memory.announced, panel, components);
}

/* Availability goes last, so that a stale state is never shown as a live one. */
static void publish_all(struct bridge *bridge)
{
	json_t *panels = bridge->kiosk.panels, *value;
	json_auto_t *states = json_object();
	const char *key;
	void *next;

	if (!panels) {
		if (bridge->kiosk.failure)
			publish(bridge, bridge->status_topic, "offline");
		return;
	}
	json_object_foreach_safe(bridge->memory.announced, next, key, value)
	{
		if (json_object_get(panels, key))
			continue;
		publish_discovery(bridge, key, NULL);
		clear_states(bridge, key, value);
		json_object_del(bridge->memory.announced, key);
	}
	json_object_foreach(panels, key, value) {
		json_auto_t *discovery = entities_describe(bridge->options->id, value, states);

		announce(bridge, key, discovery);
	}
	json_object_foreach(states, key, value)
		publish(bridge, key, json_string_value(value));
	publish(bridge, bridge->status_topic, "online");
}

/* What an earlier run has announced. */
static void remember(struct bridge *bridge, const char *panel,
		     const struct mosquitto_message *message)
{
	json_auto_t *discovery = json_loadb(message->payload, (size_t)message->payloadlen, 0, NULL);
	json_t *components = json_object(), *component;
	const char *key;

	json_object_foreach(member(discovery, "components"), key, component)
		if (*key && strlen(key) < 64 && !key[strspn(key, LETTERS_AND_DIGITS "-_")] &&
		    json_is_string(member(component, "platform")))
			json_object_set(components, key, component);
	json_object_update(components, json_object_get(bridge->memory.announced, panel));
	json_object_set_new(bridge->memory.announced, panel, components);
}

/* The level of the topic that follows `root`, or NULL. */
static char *level_after(const char *topic, const char *root)
{
	if (strncmp(topic, root, strlen(root)) != 0)
		return NULL;
	topic += strlen(root);
	return format_text("%.*s", (int)strcspn(topic, "/"), topic);
}

static bool matches(const char *topic, const char *root, const char *rest)
{
	_free_ char *pattern = format_text("%s%s", root, rest);
	bool result = false;

	return mosquitto_topic_matches_sub(pattern, topic, &result) == MOSQ_ERR_SUCCESS && result;
}

static void take_command(struct bridge *bridge, const struct mosquitto_message *message)
{
	_free_ char *panel = level_after(message->topic, bridge->own_root);
	_free_ char *root = format_text("%s%s/", bridge->own_root, panel);
	_free_ char *key = level_after(message->topic, root);
	_free_ char *state_topic = format_text("%s%s", root, key);

	/* Home Assistant's control has moved, and only a message puts it back. */
	if (!commands_obey(&bridge->kiosk, bridge->memory.complaints, panel, key, message))
		json_object_del(bridge->published, state_topic);
}

static void on_message(void *data, const struct mosquitto_message *message)
{
	struct bridge *bridge = data;
	uint16_t chance = 0;

	if (matches(message->topic, bridge->own_root, "+/+/set")) {
		take_command(bridge, message);
	} else if (matches(message->topic, bridge->discovery_root, "+/config")) {
		_free_ char *panel = level_after(message->topic, bridge->discovery_root);

		if (message->retain && message->payloadlen)
			remember(bridge, panel, message);
	} else if (!message->retain && message->payloadlen &&
		   strcmp(message->payload, "online") == 0 && bridge->repeat_ms == INT64_MAX) {
		if (getrandom(&chance, sizeof(chance), GRND_NONBLOCK) < 0)
			chance = 0;
		bridge->repeat_ms = waiting_now_ms() + chance % BIRTH_DELAY_MAX_MS;
	}
}

struct bridge *bridge_connect(const struct options *options, struct paneld *daemon,
			      const struct memory *memory)
{
	struct bridge *bridge = malloc(sizeof(*bridge));

	if (!bridge) {
		print_error("out of memory");
		exit(EXIT_FAILURE);
	}
	*bridge = (struct bridge){
		.options = options,
		.daemon = daemon,
		.own_root = format_text("paneld/%s/", options->id),
		.discovery_root = format_text("%s/device/paneld_%s/", options->prefix, options->id),
		.status_topic = format_text("paneld/%s/status", options->id),
		.birth_topic = format_text("%s/status", options->prefix),
		.published = json_object(),
		.memory = *memory,
		.repeat_ms = INT64_MAX,
	};
	bridge->broker = broker_connect(options, bridge->status_topic, on_message, bridge);
	return bridge;
}

void bridge_free(struct bridge *bridge)
{
	broker_free(bridge->broker);
	kiosk_close(&bridge->kiosk);
	json_decref(bridge->published);
	free(bridge->birth_topic);
	free(bridge->status_topic);
	free(bridge->discovery_root);
	free(bridge->own_root);
	free(bridge);
}

const char *bridge_get_failure(const struct bridge *bridge)
{
	return broker_get_failure(bridge->broker);
}

/* The stored discovery is asked for first, and so is here when the last answer is. */
static void subscribe(struct bridge *bridge)
{
	_free_ char *discovery = format_text("%s+/config", bridge->discovery_root);
	_free_ char *commands = format_text("%s+/+/set", bridge->own_root);

	broker_subscribe(bridge->broker, discovery, false);
	/* Home Assistant's birth topic is a setting of its own, which need not follow the prefix.
	 */
	broker_subscribe(bridge->broker, "homeassistant/status", false);
	if (strcmp(bridge->birth_topic, "homeassistant/status") != 0)
		broker_subscribe(bridge->broker, bridge->birth_topic, false);
	broker_subscribe(bridge->broker, commands, true);
}

static int time_to_wait_ms(const struct bridge *bridge)
{
	int64_t reading_ms = bridge->kiosk.reading_ms;
	int64_t ms = (reading_ms < bridge->repeat_ms ? reading_ms : bridge->repeat_ms) -
		     waiting_now_ms();

	return ms < 0 ? 0 : ms < KEEP_ALIVE_STEP_MS ? (int)ms : KEEP_ALIVE_STEP_MS;
}

bool bridge_run(struct bridge *bridge, int stop_fd)
{
	if (kiosk_open(&bridge->kiosk, bridge->daemon) < 0) {
		print_error("%s", paneld_get_error(bridge->daemon));
		exit(EXIT_FAILURE);
	}
	subscribe(bridge);
	while (!bridge_get_failure(bridge)) {
		struct pollfd fds[] = {
			{ stop_fd, POLLIN },
			{ paneld_watch_get_fd(bridge->kiosk.watch), POLLIN },
			broker_get_pollfd(bridge->broker),
		};

		poll(fds, sizeof(fds) / sizeof(fds[0]), time_to_wait_ms(bridge));
		if (fds[0].revents) {
			publish(bridge, bridge->status_topic, "offline");
			broker_leave(bridge->broker);
			return true;
		}
		broker_work(bridge->broker);
		kiosk_work(&bridge->kiosk);
		if (waiting_now_ms() >= bridge->repeat_ms) {
			json_object_clear(bridge->published);
			bridge->repeat_ms = INT64_MAX;
		}
		if (broker_is_subscribed(bridge->broker))
			publish_all(bridge);
	}
	return false;
}
