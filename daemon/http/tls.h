/* The certificate of the TLS listeners, which can be replaced while they run. */
#pragma once

#include "base/error.h"

#include <gnutls/abstract.h>

#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"

/* From PEM files. After a failure the certificate that was in use stays in use. */
int tls_load(const char *certificate_path, const char *key_path, struct error *error);
void tls_unload(void);
/* For libmicrohttpd, whose callback has no argument of ours: there is one certificate a process. */
gnutls_certificate_retrieve_function3 tls_retrieve;
