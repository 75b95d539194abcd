/* Where the TLS listeners' certificate comes from: the configuration, or else the daemon itself. */
#pragma once

#include "base/address.h"

struct certificate_options {
	const char *certificate_path, *key_path; /* both NULL for the daemon's own */
	const char *state_dir; /* or NULL */
	/* What its own is to name, beside this machine. */
	const json_t *hosts;
	const struct address *addresses;
	size_t address_count;
};

/*
 * Reads the certificate, and puts it to use. The daemon's own is made only if its file does not
 * exist. After a failure the one in use stays. tls_unload() is due afterwards.
 */
int certificate_load(const struct certificate_options *options, struct error *error);
/* Appends a text for each thing about the daemon's own that clients will trip over. */
void certificate_add_warnings(const struct certificate_options *options, json_t *warnings);
