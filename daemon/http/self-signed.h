/* Makes a certificate that signs itself. */
#pragma once

#include "base/error.h"

/* `names` is an array of host names and IP addresses. The caller frees both PEM texts. */
int self_signed_make(const json_t *names, char **certificate, char **key, struct error *error);
