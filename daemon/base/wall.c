#include "base/wall.h"

#include "base/log.h"

#include <errno.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/timerfd.h>
#include <sys/timex.h>
#include <time.h>

/* What the kernel's estimate of the error starts at, and grows back to without a time source. */
#define UNSYNCHRONIZED_ERROR_US 16000000
#define ERROR_GROWTH_US 500 /* each second */
/* Up to NTPsec 1.2.4, ntpd starts by giving both errors as 16 s, but leaves out the factor. */
#define NTPD_FIRST_ERROR_US 16
/* Not LONG_MAX, which is 2038 where time_t has outgrown long. */
#define TIME_T_MAX ((time_t)(INT64_MAX >> (64 - 8 * sizeof(time_t))))

int64_t wall_now_us(struct clock *clock)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

/* Not STA_UNSYNC, which chrony leaves set to keep the kernel from writing the RTC. */
bool wall_is_synchronized(struct clock *clock)
{
	struct timex state = { 0 };

	if (adjtimex(&state) < 0 || state.maxerror >= UNSYNCHRONIZED_ERROR_US)
		return false;
	return state.esterror != NTPD_FIRST_ERROR_US ||
	       state.maxerror % ERROR_GROWTH_US != NTPD_FIRST_ERROR_US;
}

static void announce(struct clock *clock)
{
	/* localtime_r() need not look at the zone again by itself. */
	tzset();
	if (clock->wall_changed)
		clock->wall_changed(clock->wall_data);
}

/* It never fires, but a step cancels it. */
static int arm(int fd)
{
	const struct itimerspec never = { .it_value.tv_sec = TIME_T_MAX };
	int r = timerfd_settime(fd, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &never, NULL);

	return r < 0 && errno != ECANCELED ? -errno : 0;
}

static int on_step(sd_event_source *source, int fd, uint32_t events, void *clock)
{
	uint64_t ticks;
	int r = read(fd, &ticks, sizeof(ticks)) < 0 && errno == EAGAIN ? 0 : arm(fd);

	announce(clock);
	return r;
}

static int on_etc_changed(sd_event_source *source, const struct inotify_event *event, void *clock)
{
	if ((event->mask & IN_Q_OVERFLOW) || (event->len && strcmp(event->name, "localtime") == 0))
		announce(clock);
	return 0;
}

int wall_watch(struct loop *loop)
{
	_close_ int fd = timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK | TFD_CLOEXEC);
	int r = fd < 0 ? -errno : arm(fd);

	if (r >= 0)
		r = sd_event_add_io(loop->event, &loop->steps, fd, EPOLLIN, on_step, &loop->clock);
	if (r >= 0)
		r = sd_event_source_set_io_fd_own(loop->steps, true);
	if (r < 0)
		return r;
	fd = -1;
	tzset();
	r = sd_event_add_inotify(loop->event, NULL, "/etc",
				 IN_CREATE | IN_MOVED_TO | IN_CLOSE_WRITE | IN_DELETE,
				 on_etc_changed, &loop->clock);
	if (r < 0)
		log_message(LOG_WARNING, NULL,
			    "cannot watch /etc (%s), so a new time zone needs a restart",
			    strerror(-r));
	return 0;
}
