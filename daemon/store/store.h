/*
 * The SQLite store. One worker thread owns the connection and runs actions in the order in which
 * they were submitted; their completions run on the caller's thread, from store_dispatch().
 */
#pragma once

#include "base/clock.h"
#include "base/error.h"

#define STORE_FILE "paneld.db" /* in the state directory */

struct store;
struct database;

/* Runs on the worker, in one transaction. May leave a new value in *result. */
typedef int store_action(struct database *database, json_t *args, json_t **result,
			 struct error *error);
/* The same for work that is not JSON in and out. It may call actions, and let others overtake it.
 */
typedef int store_task(struct database *database, void *data, struct error *error);
/* `error` is NULL on success, and then what was written is durable. `result` is borrowed. */
typedef void store_done(void *data, json_t *result, const struct error *error);

/*
 * With no path the store is in memory. The file is opened by the first action that can. Its
 * directory has one user at a time.
 */
int store_new(const char *path, struct store **store, struct error *error);
/* Has the store try again by itself while it has a problem, and tell when that is over. */
void store_watch(struct store *store, struct clock *clock, void (*recovered)(void *data),
		 void *data);
/* Completes what has been submitted first. */
void store_free(struct store *store);

/* Takes over `args`, which no one may change afterwards. `done` may be NULL. */
void store_submit(struct store *store, store_action *action, json_t *args, store_done *done,
		  void *data);
/* What `data` points to is the worker's until `done` is called, with no result. */
void store_submit_task(struct store *store, store_task *task, store_done *done, void *data);
/* Readable while there are completions to dispatch. */
int store_fd(const struct store *store);
void store_dispatch(struct store *store);
/* Blocks until nothing is left to run or dispatch. For start and stop. */
void store_drain(struct store *store);
/* How many actions have changed something. */
uint64_t store_write_count(const struct store *store);
/* Why the store does not work, or NULL. */
const char *store_problem(const struct store *store);
