/* Who is asking, and from which web page. */
#pragma once

#include "base/clock.h"
#include "base/text.h"
#include "store/store.h"

#include <sys/types.h>

enum role {
	ROLE_ANYONE,
	ROLE_VIEWER,
	ROLE_OPERATOR,
	ROLE_TECHNICIAN,
};

#define TOKEN_HASH_SIZE 65 /* SHA-256, in hex */

struct access_options {
	json_t *origins, *hosts; /* arrays of the strings that the configuration allows, or NULL */
	bool all_simulated;
};

struct access {
	struct access_options options;
	uid_t own_uid;
	struct store *store;
	json_t *tokens; /* the store's rows */
	struct timer retry_timer;
};

/* The other end of a connection. */
struct peer {
	bool is_unix, is_loopback, is_tls;
	uid_t uid; /* on a Unix socket */
	char address[48]; /* otherwise */
};

struct identity {
	enum role role;
	char token[NAME_LENGTH_MAX + 1]; /* its name, if one was shown */
	char hash[TOKEN_HASH_SIZE];
};

const char *role_name(enum role role);
/* Returns a role that a token can have, or a negative error. */
int role_find(const char *name, struct error *error);

/* The options' arrays must outlive it. */
void access_init(struct access *access, const struct access_options *options, struct store *store,
		 struct clock *clock);
void access_finish(struct access *access);
/* Reads the tokens from the store. Until that has worked, the old ones stand. */
void access_reload(struct access *access);
/* Takes an array of the store's rows. */
void access_use_tokens(struct access *access, json_t *tokens);

/* Makes a new secret, which the caller frees, and its hash. */
int access_make_token(char **secret, char hash[TOKEN_HASH_SIZE], struct error *error);
/* `authorization` is that header, or NULL. A token that is not valid gets no role at all. */
void access_identify(const struct access *access, const struct peer *peer,
		     const char *authorization, struct identity *identity);
/* Whether the token that it showed, if any, has not been revoked since. */
bool access_still_holds(const struct access *access, const struct identity *identity);
/* Refuses a request that a foreign web page may have caused. Either header may be NULL. */
int access_check_site(const struct access *access, const struct peer *peer, const char *host,
		      const char *origin, struct error *error);
