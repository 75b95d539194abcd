#include "http/access.h"

#include "base/address.h"
#include "base/json.h"
#include "store/actions.h"

#include <arpa/inet.h>
#include <gnutls/crypto.h>
#include <string.h>

#define SECRET_PREFIX "paneld_"
#define SECRET_BYTES 24
#define RETRY_US SECONDS(10)

static const char *const role_names[] = { "none", "viewer", "operator", "technician" };

const char *role_name(enum role role)
{
	return role_names[role];
}

int role_find(const char *name, struct error *error)
{
	for (int role = ROLE_VIEWER; name && role <= ROLE_TECHNICIAN; role++)
		if (strcmp(role_names[role], name) == 0)
			return role;
	return error_set(error, EINVAL, "bad role; allowed: viewer, operator, technician");
}

void access_use_tokens(struct access *access, json_t *tokens)
{
	json_decref(access->tokens);
	access->tokens = json_incref(tokens);
}

static void on_tokens_loaded(void *data, json_t *tokens, const struct error *error)
{
	struct access *access = data;

	if (error)
		timer_set_after(&access->retry_timer, RETRY_US);
	else
		access_use_tokens(access, tokens);
}

void access_reload(struct access *access)
{
	store_submit(access->store, store_list_tokens, NULL, on_tokens_loaded, access);
}

static void on_retry(void *access)
{
	access_reload(access);
}

void access_init(struct access *access, const struct access_options *options, struct store *store,
		 struct clock *clock)
{
	*access = (struct access){ .options = *options, .own_uid = geteuid(), .store = store };
	timer_init(&access->retry_timer, clock, on_retry, access);
	access_reload(access);
}

void access_finish(struct access *access)
{
	timer_stop(&access->retry_timer);
	json_decref(access->tokens);
}

static void to_hex(uint8_t *bytes, unsigned int count, char *text)
{
	size_t size = 2 * (size_t)count + 1;

	gnutls_hex_encode(&(gnutls_datum_t){ bytes, count }, text, &size);
}

/* A secret has 192 random bits, so a plain hash is enough: there is nothing to guess. */
static int hash_secret(const char *secret, char hash[TOKEN_HASH_SIZE])
{
	uint8_t digest[TOKEN_HASH_SIZE / 2] = { 0 };
	int r = gnutls_hash_fast(GNUTLS_DIG_SHA256, secret, strlen(secret), digest);

	to_hex(digest, sizeof(digest), hash);
	return r;
}

int access_make_token(char **secret, char hash[TOKEN_HASH_SIZE], struct error *error)
{
	uint8_t bytes[SECRET_BYTES];
	char hex[2 * SECRET_BYTES + 1];
	int r = gnutls_rnd(GNUTLS_RND_KEY, bytes, sizeof(bytes));

	if (r == 0) {
		to_hex(bytes, sizeof(bytes), hex);
		*secret = xasprintf(SECRET_PREFIX "%s", hex);
		r = hash_secret(*secret, hash);
	}
	return r < 0 ? error_set(error, EIO, "cannot make a token: %s", gnutls_strerror(r)) : 0;
}

/* Every token is compared, each in constant time. */
static const json_t *find_token(const struct access *access, const char hash[TOKEN_HASH_SIZE])
{
	const json_t *token, *found = NULL;
	size_t i;

	json_array_foreach(access->tokens, i, token) {
		const json_t *stored = json_object_get(token, "hash");

		if (json_string_length(stored) == TOKEN_HASH_SIZE - 1 &&
		    gnutls_memcmp(json_string_value(stored), hash, TOKEN_HASH_SIZE - 1) == 0)
			found = token;
	}
	return found;
}

static enum role role_without_token(const struct access *access, const struct peer *peer)
{
	if (peer->is_unix)
		return peer->uid == 0 || peer->uid == access->own_uid ? ROLE_TECHNICIAN
								      : ROLE_OPERATOR;
	return peer->is_loopback && access->options.all_simulated ? ROLE_TECHNICIAN : ROLE_ANYONE;
}

void access_identify(const struct access *access, const struct peer *peer,
		     const char *authorization, struct identity *identity)
{
	const json_t *token = NULL;
	struct error ignored;
	int role;

	*identity =
		(struct identity){ authorization ? ROLE_ANYONE : role_without_token(access, peer) };
	if (authorization && strncasecmp(authorization, "Bearer ", 7) == 0 &&
	    hash_secret(authorization + 7 + strspn(authorization + 7, " "), identity->hash) == 0)
		token = find_token(access, identity->hash);
	if (!token)
		return;
	role = role_find(json_text(token, "role"), &ignored);
	identity->role = role < 0 ? ROLE_ANYONE : role;
	snprintf(identity->token, sizeof(identity->token), "%s", json_text(token, "name"));
}

bool access_still_holds(const struct access *access, const struct identity *identity)
{
	return !*identity->token || find_token(access, identity->hash);
}

static bool is_listed(const json_t *list, const char *text)
{
	const json_t *item;
	size_t i;

	json_array_foreach(list, i, item)
		if (strcasecmp(json_string_value(item), text) == 0)
			return true;
	return false;
}

static bool is_machine_name(const char *name)
{
	struct host_names own;
	size_t length;

	address_get_host_names(&own);
	length = strlen(own.full);
	return strcasecmp(name, own.label) == 0 || strcasecmp(name, own.local) == 0 ||
	       (strncasecmp(name, own.full, length) == 0 &&
		(!name[length] || strcasecmp(name + length, ".local") == 0));
}

/* A name that someone else controls can be pointed at this machine; an address cannot. */
static bool is_own_host(const struct access *access, const char *host)
{
	bool is_ipv6 = *host == '[';
	size_t length = strcspn(host + is_ipv6, is_ipv6 ? "]" : ":");
	struct in6_addr address;
	char name[256];

	if (length >= sizeof(name))
		return false;
	memcpy(name, host + is_ipv6, length);
	name[length] = '\0';
	return inet_pton(is_ipv6 ? AF_INET6 : AF_INET, name, &address) == 1 ||
	       strcasecmp(name, "localhost") == 0 || is_listed(access->options.hosts, name) ||
	       is_machine_name(name);
}

int access_check_site(const struct access *access, const struct peer *peer, const char *host,
		      const char *origin, struct error *error)
{
	const char *site =
		origin ? text_after(origin, peer->is_tls ? "https://" : "http://") : NULL;

	/* No browser can open a Unix socket, and curl makes up a host for one. */
	if (host && !peer->is_unix && !is_own_host(access, host))
		return error_set(
			error, EPERM,
			"the host \"%.100s\" is foreign; allow_host in the configuration admits it",
			host);
	if (origin && !(site && host && strcasecmp(site, host) == 0) &&
	    !is_listed(access->options.origins, origin))
		return error_set(error, EPERM, "the origin \"%.100s\" is foreign; %s", origin,
				 strcmp(origin, "null") == 0
					 ? "serve the page over HTTP, not from a file"
					 : "allow_origin in the configuration admits it");
	return 0;
}
