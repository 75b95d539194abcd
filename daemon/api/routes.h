/* The API as a service for the HTTP server. */
#pragma once

#include "http/service.h"

/* table.c. Ends with a zeroed row. */
extern const struct route routes[];
extern const struct service_ops api_service_ops;
