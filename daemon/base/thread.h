/* The daemon's workers: a thread each, which reports to the event loop. */
#pragma once

#include "base/worker.h"

#include <pthread.h>
#include <systemd/sd-event.h>

/* With every signal blocked, since the loop takes them. Returns a positive errno on failure. */
int thread_start(pthread_t *thread, void *(*run)(void *data), void *data);
/* NULL if the system has no thread or descriptor to spare. */
struct worker *thread_worker_new(sd_event *event);
