#include "store/store.h"

#include "base/log.h"
#include "base/thread.h"
#include "store/database.h"

#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>

#define PROBE_MIN_US SECONDS(1)
#define PROBE_MAX_US SECONDS(30)

struct job {
	struct job *next;
	store_action *action; /* or else: */
	store_task *task;
	json_t *args, *result;
	store_done *done;
	void *data;
	struct error error, problem;
	bool wrote;
};

struct store {
	pthread_t thread;
	int event_fd;
	struct database *database; /* the worker's */

	pthread_mutex_t mutex;
	pthread_cond_t wake;
	struct job *waiting, *finished;
	bool stopping;

	/* The caller's thread's. */
	size_t outstanding;
	uint64_t writes;
	struct error problem;
	struct timer probe_timer;
	uint64_t probe_us;
	void (*recovered)(void *data);
	void *data;
};

static void append(struct job **list, struct job *job)
{
	while (*list)
		list = &(*list)->next;
	job->next = NULL;
	*list = job;
}

static int run_job(struct database *database, void *data, struct error *error)
{
	struct job *job = data;

	return job->task ? job->task(database, job->data, error)
			 : job->action(database, job->args, &job->result, error);
}

/* Called with the mutex, which it lets go of meanwhile. */
static void run_next(struct store *store, struct job **link)
{
	struct job *job = *link;

	*link = job->next;
	pthread_mutex_unlock(&store->mutex);

	job->wrote = database_run(store->database, run_job, job, &job->error) > 0;
	job->problem = *database_problem(store->database);

	pthread_mutex_lock(&store->mutex);
	append(&store->finished, job);
	eventfd_write(store->event_fd, 1);
}

static struct job **first_action(struct store *store)
{
	struct job **link = &store->waiting;

	while (*link && (*link)->task)
		link = &(*link)->next;
	return link;
}

/* Only those that wait already, or a busy client would hold the task up for good. */
static bool run_waiting(void *data, bool run)
{
	struct store *store = data;
	struct job **link;
	size_t count = 0;

	pthread_mutex_lock(&store->mutex);
	for (const struct job *job = store->waiting; job; job = job->next)
		count += !job->task;
	for (size_t i = 0; run && i < count && *(link = first_action(store)); i++)
		run_next(store, link);
	pthread_mutex_unlock(&store->mutex);
	return count > 0;
}

static void *work(void *data)
{
	struct store *store = data;

	database_share(store->database, run_waiting, store);
	pthread_mutex_lock(&store->mutex);
	while (!store->stopping) {
		if (store->waiting)
			run_next(store, &store->waiting);
		else
			pthread_cond_wait(&store->wake, &store->mutex);
	}
	pthread_mutex_unlock(&store->mutex);
	return NULL;
}

int store_new(const char *path, struct store **out, struct error *error)
{
	struct store *store = xcalloc(1, sizeof(*store));
	int cause;

	/* jansson would otherwise seed itself on whichever thread comes first. */
	json_object_seed(0);
	pthread_mutex_init(&store->mutex, NULL);
	pthread_cond_init(&store->wake, NULL);
	store->database = database_new(path);
	/* Any other failure comes up again with the first action: panels must light without us. */
	if (database_lock_directory(store->database, error) == -EBUSY) {
		database_free(store->database);
		free(store);
		return -EBUSY;
	}
	store->event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	cause = store->event_fd < 0 ? errno : thread_start(&store->thread, work, store);
	if (cause) {
		close_pointer(&store->event_fd);
		database_free(store->database);
		free(store);
		return error_set(error, cause, "cannot start the store's thread: %s",
				 strerror(cause));
	}
	*out = store;
	return 0;
}

void store_free(struct store *store)
{
	if (!store)
		return;
	store_drain(store);
	if (store->recovered)
		timer_stop(&store->probe_timer);
	pthread_mutex_lock(&store->mutex);
	store->stopping = true;
	pthread_cond_signal(&store->wake);
	pthread_mutex_unlock(&store->mutex);
	pthread_join(store->thread, NULL);
	database_free(store->database);
	close(store->event_fd);
	free(store);
}

static void submit(struct store *store, const struct job *wanted)
{
	struct job *job = xcalloc(1, sizeof(*job));

	*job = *wanted;
	store->outstanding++;
	pthread_mutex_lock(&store->mutex);
	append(&store->waiting, job);
	pthread_cond_signal(&store->wake);
	pthread_mutex_unlock(&store->mutex);
}

void store_submit(struct store *store, store_action *action, json_t *args, store_done *done,
		  void *data)
{
	submit(store, &(struct job){ .action = action, .args = args, .done = done, .data = data });
}

void store_submit_task(struct store *store, store_task *task, store_done *done, void *data)
{
	submit(store, &(struct job){ .task = task, .done = done, .data = data });
}

int store_fd(const struct store *store)
{
	return store->event_fd;
}

/* Running any task opens the file anew, which is the test. */
static int do_nothing(struct database *database, void *data, struct error *error)
{
	return 0;
}

static void probe(void *data)
{
	struct store *store = data;

	store->probe_us = MIN(2 * store->probe_us, PROBE_MAX_US);
	store_submit_task(store, do_nothing, NULL, NULL);
}

void store_watch(struct store *store, struct clock *clock, void (*recovered)(void *data),
		 void *data)
{
	timer_init(&store->probe_timer, clock, probe, store);
	store->probe_us = PROBE_MIN_US;
	store->recovered = recovered;
	store->data = data;
}

static void note_health(struct store *store, const struct error *problem)
{
	bool is_over = store->problem.code && !problem->code;

	if (problem->code && strcmp(store->problem.text, problem->text) != 0)
		log_message(LOG_ERR, NULL, "%s", problem->text);
	if (is_over)
		log_message(LOG_NOTICE, NULL, "the database works again");
	store->problem = *problem;
	if (!store->recovered)
		return;
	if (problem->code && !timer_is_running(&store->probe_timer))
		timer_set_after(&store->probe_timer, store->probe_us);
	if (is_over) {
		timer_stop(&store->probe_timer);
		store->probe_us = PROBE_MIN_US;
		store->recovered(store->data);
	}
}

void store_dispatch(struct store *store)
{
	struct job *next;
	eventfd_t count;

	pthread_mutex_lock(&store->mutex);
	eventfd_read(store->event_fd, &count);
	next = store->finished;
	store->finished = NULL;
	pthread_mutex_unlock(&store->mutex);

	while (next) {
		struct job *job = next;

		next = job->next;
		store->outstanding--;
		store->writes += job->wrote;
		note_health(store, &job->problem);
		if (job->done)
			job->done(job->data, job->result, job->error.code ? &job->error : NULL);
		json_decref(job->args);
		json_decref(job->result);
		free(job);
	}
}

void store_drain(struct store *store)
{
	while (store->outstanding) {
		poll(&(struct pollfd){ .fd = store->event_fd, .events = POLLIN }, 1, -1);
		store_dispatch(store);
	}
}

uint64_t store_write_count(const struct store *store)
{
	return store->writes;
}

const char *store_problem(const struct store *store)
{
	return store->problem.code ? store->problem.text : NULL;
}
