/*
 * Preloaded before libfaketime, which shifts every timerfd by the wall clock's offset, also one
 * that runs on the monotonic clock.
 */
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

int timerfd_settime(int fd, int flags, const struct itimerspec *value, struct itimerspec *old)
{
	return (int)syscall(SYS_timerfd_settime, fd, flags, value, old);
}
