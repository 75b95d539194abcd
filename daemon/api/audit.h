/* Finds out whether a request has changed anything. Only then does it go into the audit log. */
#pragma once

#include "api/request.h"

/* Before the handler runs. */
void audit_begin(struct request *request);
/* After it has returned, and again with the reply: a change can come at either time. */
void audit_check(struct request *request);
