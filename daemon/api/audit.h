/* The log of who changed what. A request that changes nothing leaves no line. */
#pragma once

#include "api/request.h"

/* Before the handler runs. */
void audit_begin(struct request *request);
/* After it has returned, and again with the reply: a change can come at either time. */
void audit_check(struct request *request);
