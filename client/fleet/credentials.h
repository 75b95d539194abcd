/* Secrets that systemd hands to the service. */
#pragma once

/* Points libpq at those in $CREDENTIALS_DIRECTORY, if there are any. Prints a failure. */
int credentials_load(void);
