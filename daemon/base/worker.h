/* Runs calls that may block away from the loop, one piece of work at a time. */
#pragma once

#include "base/clock.h"

struct work {
	/* On the worker, until it returns false. */
	bool (*step)(struct work *work);
	/* On the loop, afterwards. It may free the worker. */
	void (*done)(struct work *work);
};

/* A clock makes them: see clock->new_worker(). */
struct worker {
	/* The work before must be done. */
	void (*submit)(struct worker *worker, struct work *work);
	/*
	 * Never waits for a step, and done() is not called after it. Returns false if a step has
	 * yet to return: nothing that the work uses may then be freed.
	 */
	bool (*free)(struct worker *worker);
};
