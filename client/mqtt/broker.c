#include "broker.h"

#include "../panelctl/output.h"
#include "waiting.h"

#include <errno.h>
#include <mqtt_protocol.h>
#include <netdb.h>
#include <openssl/ssl.h>
#include <string.h>
#include <unistd.h>

#define KEEP_ALIVE_S 30
#define ACCEPT_S 10
#define NO_ANSWER "no answer in 10 s"
#define HANDSHAKE_STEP_MS 100
/* The library would take in 256 MiB. */
#define PACKET_SIZE_MAX (4 << 20)

struct broker {
	struct mosquitto *client;
	broker_listener *listener;
	void *data;
	int version;
	bool tls, accepted, refuses_version, denial_logged;
	int unanswered_subscriptions, unanswered_messages;
	char *failure;
};

/* For a signal handler, since the resolver does not return when it is interrupted. */
static struct {
	struct mosquitto *client;
	char line[400];
	volatile bool said; /* since a name was last resolved in time */
	volatile bool overdue;
} resolving;

static void name_slow_resolver(void)
{
	int saved = errno;

	/* The library has a socket as soon as it has an address. */
	if (mosquitto_socket(resolving.client) >= 0)
		return;
	resolving.overdue = true;
	if (!resolving.said)
		resolving.said = write(STDERR_FILENO, resolving.line, strlen(resolving.line)) > 0;
	errno = saved;
}

/* The first cause is the true one, and the rest follow from it. */
static void fail(struct broker *broker, const char *what, const char *why)
{
	if (!broker->failure)
		broker->failure = format_text("%s%s", what, why);
}

/* With TLS, the library reports that in several ways, by the moment at which it happens. */
static bool is_hang_up(int r)
{
	return r == MOSQ_ERR_CONN_LOST || r == MOSQ_ERR_TLS ||
	       (r == MOSQ_ERR_ERRNO && (errno == EPROTO || errno == EPIPE || errno == ECONNRESET));
}

static void check(struct broker *broker, int r)
{
	if (r == MOSQ_ERR_SUCCESS)
		return;
	if (r == MOSQ_ERR_EAI)
		fail(broker, "cannot resolve its name: ", gai_strerror(errno));
	else if (broker->accepted && (is_hang_up(r) || r == MOSQ_ERR_ERRNO ||
				      r == MOSQ_ERR_PROTOCOL || r == MOSQ_ERR_MALFORMED_PACKET))
		fail(broker, "the connection was lost", "");
	else if (is_hang_up(r))
		fail(broker, "it hangs up; ",
		     broker->tls ? "does that port speak TLS, or want a client certificate?"
				 : "is that port for mqtts?");
	else if (r == MOSQ_ERR_KEEPALIVE)
		fail(broker, "it has stopped answering", "");
	else if (r == MOSQ_ERR_ERRNO && errno == EINTR)
		fail(broker, NO_ANSWER, "");
	else if (r == MOSQ_ERR_PROTOCOL || r == MOSQ_ERR_MALFORMED_PACKET)
		fail(broker, "it does not answer in MQTT; is that port for mqtts?", "");
	else
		fail(broker, "", mosquitto_strerror(r));
}

/* The library tells only its log why TLS has failed, and not even that why a certificate has. */
static void on_log(struct mosquitto *client, void *data, int level, const char *text)
{
	const SSL *ssl = mosquitto_ssl_get(client);
	long verdict = ssl ? SSL_get_verify_result(ssl) : X509_V_OK;

	if (level != MOSQ_LOG_ERR || ((struct broker *)data)->accepted)
		return;
	if (verdict != X509_V_OK)
		fail(data,
		     "TLS: its certificate is refused: ", X509_verify_cert_error_string(verdict));
	else if (strstr(text, "unexpected eof"))
		check(data, MOSQ_ERR_CONN_LOST);
	else
		fail(data, "TLS: ", text);
}

static void on_connect(struct mosquitto *client, void *data, int code)
{
	struct broker *broker = data;

	broker->accepted = code == 0;
	broker->refuses_version = code == CONNACK_REFUSED_PROTOCOL_VERSION ||
				  code == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION;
	if (code)
		fail(broker, "it refuses the login: ",
		     code >= MQTT_RC_UNSPECIFIED ? mosquitto_reason_string(code)
						 : mosquitto_connack_string(code));
}

static void on_disconnect(struct mosquitto *client, void *data, int code)
{
	if (code == MQTT_RC_SESSION_TAKEN_OVER)
		fail(data, "another client has taken this --id", "");
	else if (code >= MQTT_RC_UNSPECIFIED)
		fail(data, "it has ended the connection: ", mosquitto_reason_string(code));
}

static void note_denial(struct broker *broker, const char *what, int code)
{
	if (code < MQTT_RC_UNSPECIFIED || broker->denial_logged)
		return;
	print_error("the broker refuses %s: %s; check its access rules", what,
		    mosquitto_reason_string(code));
	broker->denial_logged = true;
}

static void on_subscribe(struct mosquitto *client, void *data, int id, int count, const int *codes)
{
	((struct broker *)data)->unanswered_subscriptions--;
	note_denial(data, "a subscription", count ? codes[0] : 0);
}

static void on_publish(struct mosquitto *client, void *data, int id, int code,
		       const mosquitto_property *properties)
{
	((struct broker *)data)->unanswered_messages--;
	note_denial(data, "a message", code);
}

static void on_message(struct mosquitto *client, void *data,
		       const struct mosquitto_message *message)
{
	const struct broker *broker = data;

	broker->listener(broker->data, message);
}

/* Or OpenSSL would ask at the terminal. */
static int give_no_passphrase(char *buffer, int size, int writing, void *data)
{
	return 0;
}

static void set_up(struct broker *broker, const struct options *options, const char *status_topic)
{
	struct mosquitto *client = broker->client;

	mosquitto_log_callback_set(client, on_log);
	mosquitto_connect_callback_set(client, on_connect);
	mosquitto_disconnect_callback_set(client, on_disconnect);
	mosquitto_subscribe_callback_set(client, on_subscribe);
	mosquitto_publish_v5_callback_set(client, on_publish);
	mosquitto_message_callback_set(client, on_message);
	check(broker, mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION, broker->version));
	check(broker, mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1));
	check(broker,
	      mosquitto_will_set(client, status_topic, strlen("offline"), "offline", 1, true));
	if (options->user)
		check(broker,
		      mosquitto_username_pw_set(client, options->user,
						*options->password ? options->password : NULL));
	if (!options->tls)
		return;
	if (!options->ca_file)
		check(broker, mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1));
	/* It takes a client certificate only together with a file or a directory of CAs. */
	if (mosquitto_tls_set(client, options->ca_file,
			      options->ca_file ? NULL : X509_get_default_cert_dir(),
			      options->cert_file, options->cert_file ? options->key_file : NULL,
			      give_no_passphrase) != MOSQ_ERR_SUCCESS)
		fail(broker, "cannot read --ca-file, --cert-file or its key", "");
}

/*
 * Left to its own loop, the library spins here: 2.0.11 takes a reset for a TLS handshake that is
 * still going on, and 2.0.21 wants to write for as long as one is.
 */
static void await_acceptance(struct broker *broker)
{
	int64_t end_ms = waiting_now_ms() + (int64_t)ACCEPT_S * 1000;

	while (!broker->accepted && !broker->failure) {
		struct pollfd socket = { mosquitto_socket(broker->client), POLLIN };
		int r;

		poll(&socket, 1, HANDSHAKE_STEP_MS);
		r = mosquitto_loop_read(broker->client, 1);
		/* 2.0.11 cannot parse the refusal that a broker of MQTT 3 sends. */
		broker->refuses_version |= r == MOSQ_ERR_MALFORMED_PACKET;
		check(broker, r);
		if (!broker->failure)
			check(broker, mosquitto_loop_write(broker->client, 1));
		if (!broker->accepted && socket.revents & (POLLERR | POLLHUP))
			check(broker, MOSQ_ERR_CONN_LOST);
		if (!broker->accepted && waiting_now_ms() >= end_ms)
			fail(broker, NO_ANSWER, "");
	}
}

/* The blocking call, since the other tries only a name's first address. */
static void dial(struct broker *broker, const struct options *options, const char *status_topic)
{
	_free_ char *id = format_text("paneld_%s", options->id);
	mosquitto_property *properties = NULL;

	broker->client = mosquitto_new(id, true, broker);
	if (!broker->client) {
		fail(broker, "", strerror(errno));
		return;
	}
	set_up(broker, options, status_topic);
	if (broker->version == MQTT_PROTOCOL_V5)
		check(broker, mosquitto_property_add_int32(
				      &properties, MQTT_PROP_MAXIMUM_PACKET_SIZE, PACKET_SIZE_MAX));
	resolving.client = broker->client;
	resolving.overdue = false;
	snprintf(resolving.line, sizeof(resolving.line),
		 PROGRAM_NAME ": %s: " NO_ANSWER " from the resolver\n", options->broker);
	waiting_interrupt_every(ACCEPT_S, name_slow_resolver);
	if (!broker->failure)
		check(broker,
		      mosquitto_connect_bind_v5(broker->client, options->host, options->port,
						KEEP_ALIVE_S, NULL, properties));
	waiting_interrupt_every(0, NULL);
	resolving.said = resolving.overdue;
	mosquitto_property_free_all(&properties);
	await_acceptance(broker);
}

struct broker *broker_connect(const struct options *options, const char *status_topic,
			      broker_listener *listener, void *data)
{
	for (int version = MQTT_PROTOCOL_V5;; version = MQTT_PROTOCOL_V311) {
		struct broker *broker = malloc(sizeof(*broker));

		if (!broker) {
			print_error("out of memory");
			exit(EXIT_FAILURE);
		}
		*broker = (struct broker){
			.listener = listener, .data = data, .version = version, .tls = options->tls
		};
		dial(broker, options, status_topic);
		if (!broker->refuses_version || version == MQTT_PROTOCOL_V311)
			return broker;
		broker_free(broker);
	}
}

void broker_free(struct broker *broker)
{
	mosquitto_destroy(broker->client);
	free(broker->failure);
	free(broker);
}

const char *broker_get_failure(const struct broker *broker)
{
	return broker->failure;
}

void broker_subscribe(struct broker *broker, const char *pattern, bool for_commands)
{
	int flags = for_commands ? MQTT_SUB_OPT_RETAIN_AS_PUBLISHED : MQTT_SUB_OPT_NO_LOCAL;

	broker->unanswered_subscriptions++;
	/* At QoS 0, what is stored is not held back behind the answers to later subscriptions. */
	check(broker,
	      mosquitto_subscribe_v5(broker->client, NULL, pattern, for_commands ? 1 : 0,
				     broker->version == MQTT_PROTOCOL_V5 ? flags : 0, NULL));
}

bool broker_is_subscribed(const struct broker *broker)
{
	return broker->unanswered_subscriptions <= 0;
}

void broker_publish(struct broker *broker, const char *topic, const char *payload)
{
	broker->unanswered_messages++;
	check(broker, mosquitto_publish(broker->client, NULL, topic, (int)strlen(payload), payload,
					1, true));
}

struct pollfd broker_get_pollfd(const struct broker *broker)
{
	return (struct pollfd){ mosquitto_socket(broker->client),
				mosquitto_want_write(broker->client) ? POLLIN | POLLOUT : POLLIN };
}

void broker_work(struct broker *broker)
{
	if (!broker->failure)
		check(broker, mosquitto_loop_read(broker->client, 1));
	if (!broker->failure)
		check(broker, mosquitto_loop_write(broker->client, 1));
	if (!broker->failure)
		check(broker, mosquitto_loop_misc(broker->client));
}

void broker_leave(struct broker *broker)
{
	mosquitto_message_callback_set(broker->client, NULL);
	while (!broker->failure && broker->unanswered_messages > 0) {
		struct pollfd socket = broker_get_pollfd(broker);

		poll(&socket, 1, HANDSHAKE_STEP_MS);
		broker_work(broker);
	}
	if (!broker->failure)
		mosquitto_disconnect(broker->client);
}
