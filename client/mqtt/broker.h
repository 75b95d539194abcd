/* One connection to the MQTT broker. It is never reconnected, so nothing outlives it in a queue. */
#pragma once

#include "options.h"

#include <mosquitto.h>
#include <poll.h>

struct broker;

typedef void broker_listener(void *data, const struct mosquitto_message *message);

/*
 * Blocks until the broker has accepted, or broker_get_failure() says why not. `status_topic` gets
 * "offline" as the will.
 */
struct broker *broker_connect(const struct options *options, const char *status_topic,
			      broker_listener *listener, void *data);
void broker_free(struct broker *broker);
/* Why the connection is of no more use, or NULL. */
const char *broker_get_failure(const struct broker *broker);

/*
 * For commands, it shows `retain` as the sender set it, where the broker can. Otherwise only what
 * the broker had stored has it.
 */
void broker_subscribe(struct broker *broker, const char *pattern, bool for_commands);
bool broker_is_subscribed(const struct broker *broker);
/* Retained, so "" clears the topic. */
void broker_publish(struct broker *broker, const char *topic, const char *payload);

struct pollfd broker_get_pollfd(const struct broker *broker);
/* Never blocks. It needs a call every few seconds, for the keep-alive. */
void broker_work(struct broker *broker);
/* Waits until all that was published has arrived, and then withdraws the will. */
void broker_leave(struct broker *broker);
