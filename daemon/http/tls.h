/* The certificate of the TLS listeners, which can be replaced while they run. */
#pragma once

#include "base/error.h"

#include <gnutls/abstract.h>

#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"

enum tls_source {
	TLS_NONE,
	TLS_CONFIGURED,
	TLS_STORED, /* the daemon's own, in the state directory */
	TLS_MEMORY, /* its own, until the stop */
};

/* From PEM texts, or files. After a failure the certificate that was in use stays in use. */
int tls_use(char *certificate, char *key, enum tls_source source, struct error *error);
int tls_load(const char *certificate_path, const char *key_path, enum tls_source source,
	     struct error *error);
enum tls_source tls_get_source(void);
/* Valid until the next is put to use. */
const char *tls_certificate_text(void);
const char *tls_key_text(void);
/* A new object with source, sha256, names and pem. It holds no secret. */
json_t *tls_describe(void);
void tls_unload(void);
/* For libmicrohttpd, whose callback has no argument of ours: there is one certificate a process. */
gnutls_certificate_retrieve_function3 tls_retrieve;

static inline bool tls_is_loaded(void)
{
	return tls_get_source() != TLS_NONE;
}
