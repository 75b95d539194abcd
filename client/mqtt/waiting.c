#include "waiting.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static int stop_fd;
static volatile sig_atomic_t is_deferred, is_stopping;
static void (*volatile on_overdue)(void);

int64_t waiting_now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void on_stop(int number)
{
	const uint64_t one = 1;

	if (is_stopping)
		return;
	is_stopping = true;
	if (!is_deferred || write(stop_fd, &one, sizeof(one)) < 0)
		_exit(EXIT_SUCCESS);
	alarm(1);
}

/* If the daemon or the broker holds up a stop, the will says what is left to say. */
static void on_alarm(int number)
{
	if (is_stopping)
		_exit(EXIT_SUCCESS);
	if (on_overdue)
		on_overdue();
}

int waiting_catch_signals(void)
{
	stop_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (stop_fd < 0)
		return -errno;
	sigaction(SIGPIPE, &(struct sigaction){ .sa_handler = SIG_IGN }, NULL);
	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = on_alarm }, NULL);
	sigaction(SIGTERM, &(struct sigaction){ .sa_handler = on_stop }, NULL);
	sigaction(SIGINT, &(struct sigaction){ .sa_handler = on_stop }, NULL);
	return 0;
}

int waiting_defer_stop(void)
{
	is_deferred = true;
	return stop_fd;
}

void waiting_hasten_stop(void)
{
	is_deferred = false;
	if (is_stopping)
		_exit(EXIT_SUCCESS);
}

void waiting_interrupt_every(int seconds, void (*overdue)(void))
{
	on_overdue = overdue;
	setitimer(ITIMER_REAL, &(struct itimerval){ { seconds, 0 }, { seconds, 0 } }, NULL);
}
