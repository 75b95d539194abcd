#include "base/thread.h"

#include <signal.h>
#include <sys/eventfd.h>

struct thread {
	struct worker worker;
	pthread_t id;
	int event_fd;
	sd_event_source *source;

	pthread_mutex_t mutex;
	pthread_cond_t wake;
	struct work *waiting, *running, *finished;
	bool ending;
};

int thread_start(pthread_t *thread, void *(*run)(void *data), void *data)
{
	sigset_t all, before;
	int cause;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	cause = pthread_create(thread, NULL, run, data);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return cause;
}

static void *serve(void *data)
{
	struct thread *thread = data;

	pthread_mutex_lock(&thread->mutex);
	while (!thread->ending) {
		struct work *work = thread->waiting;

		if (!work) {
			pthread_cond_wait(&thread->wake, &thread->mutex);
			continue;
		}
		thread->waiting = NULL;
		thread->running = work;
		pthread_mutex_unlock(&thread->mutex);
		while (work->step(work))
			continue;
		pthread_mutex_lock(&thread->mutex);
		thread->running = NULL;
		thread->finished = work;
		pthread_mutex_unlock(&thread->mutex);
		eventfd_write(thread->event_fd, 1);
		pthread_mutex_lock(&thread->mutex);
	}
	pthread_mutex_unlock(&thread->mutex);
	return NULL;
}

static int on_finished(sd_event_source *source, int fd, uint32_t events, void *data)
{
	struct thread *thread = data;
	struct work *work;
	eventfd_t count;

	eventfd_read(fd, &count);
	pthread_mutex_lock(&thread->mutex);
	work = thread->finished;
	thread->finished = NULL;
	pthread_mutex_unlock(&thread->mutex);
	if (work)
		work->done(work);
	return 0;
}

static void thread_submit(struct worker *worker, struct work *work)
{
	struct thread *thread = container_of(worker, struct thread, worker);

	pthread_mutex_lock(&thread->mutex);
	thread->waiting = work;
	pthread_mutex_unlock(&thread->mutex);
	pthread_cond_signal(&thread->wake);
}

static void release(struct thread *thread)
{
	sd_event_source_disable_unref(thread->source);
	close_pointer(&thread->event_fd);
	free(thread);
}

static bool thread_free(struct worker *worker)
{
	struct thread *thread = container_of(worker, struct thread, worker);
	bool stuck;

	pthread_mutex_lock(&thread->mutex);
	thread->ending = true;
	stuck = thread->running != NULL;
	pthread_mutex_unlock(&thread->mutex);
	if (stuck) {
		thread->source = sd_event_source_disable_unref(thread->source);
		pthread_detach(thread->id);
		return false;
	}
	pthread_cond_signal(&thread->wake);
	pthread_join(thread->id, NULL);
	release(thread);
	return true;
}

struct worker *thread_worker_new(sd_event *event)
{
	struct thread *thread = xcalloc(1, sizeof(*thread));

	*thread = (struct thread){ .worker = { thread_submit, thread_free },
				   .event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
				   .mutex = PTHREAD_MUTEX_INITIALIZER,
				   .wake = PTHREAD_COND_INITIALIZER };
	/* A panel's next step goes before any client's request. */
	if (thread->event_fd >= 0 &&
	    sd_event_add_io(event, &thread->source, thread->event_fd, EPOLLIN, on_finished,
			    thread) >= 0 &&
	    sd_event_source_set_priority(thread->source, SD_EVENT_PRIORITY_IMPORTANT) >= 0 &&
	    thread_start(&thread->id, serve, thread) == 0)
		return &thread->worker;
	release(thread);
	return NULL;
}
