/* The daemon's log. A message is one line, whatever users' text it quotes. */
#pragma once

#include "base/util.h"

#include <syslog.h>

/* `panel` names the panel that the message is about, or is NULL. */
void log_message(int priority, const char *panel, const char *format, ...) _printf_(3, 4);
/* Drops messages that matter less than this. */
void log_set_level(int priority);
