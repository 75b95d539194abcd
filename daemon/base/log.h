/* The daemon's log. A message is one line, whatever users' text it quotes. */
#pragma once

#include "base/util.h"

#include <syslog.h>

/*
 * `panel` names the panel that the message is about, or is NULL. In the journal it is the field
 * PANEL, beside `field`, which reads "NAME=value" or is NULL.
 */
void log_with_field(int priority, const char *panel, const char *field, const char *format, ...)
	_printf_(4, 5);
#define log_message(priority, panel, ...) log_with_field(priority, panel, NULL, __VA_ARGS__)
/* Drops messages that matter less than this. */
void log_set_level(int priority);
