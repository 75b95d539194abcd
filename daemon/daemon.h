/* Puts the parts together, and runs them until a signal has taken every panel down. */
#pragma once

#include "config/config.h"

/* Reads the certificate, if one is configured. tls_unload() is due after either. */
int daemon_check_certificate(const struct config *config, struct error *error);
int daemon_run(const struct config *config, struct error *error);
