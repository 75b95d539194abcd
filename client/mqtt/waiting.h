/* Time, and the signals that cut a wait short. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

int64_t waiting_now_ms(void);

/*
 * From here on, SIGTERM and SIGINT end the program at once, with status 0: nothing else would get
 * it out of the resolver. Returns a negative errno on failure.
 */
int waiting_catch_signals(void);
/*
 * From here on, they make the returned descriptor readable instead, and leave a second for a last
 * word. waiting_hasten_stop() goes back.
 */
int waiting_defer_stop(void);
void waiting_hasten_stop(void);

/*
 * Makes a blocking system call fail with EINTR every so many seconds; never for 0. `overdue` is
 * then called in the signal handler.
 */
void waiting_interrupt_every(int seconds, void (*overdue)(void));
