/* Puts the parts together, and runs them until a signal has taken every panel down. */
#pragma once

#include "config/config.h"

int daemon_run(const struct config *config, struct error *error);
