#include "hw/touch.h"

#include "base/loop.h"
#include "base/worker.h"
#include "hw/device.h"
#include "hw/touch-find.h"
#include "hw/touch-state.h"

#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/inotify.h>

#define STUCK_US SECONDS(5)
#define RETRY_US SECONDS(2)
/* How long udev may take to hand over a new node before that is a problem. */
#define UDEV_US SECONDS(5)
/* Behind a panel's steps, and before any client's request. */
#define PRIORITY (SD_EVENT_PRIORITY_IMPORTANT + 1)

enum gesture {
	GESTURE_NONE,
	GESTURE_LIVE,
	/* No activity: the finger that pressed "off" must not wake the screen as it lifts. */
	GESTURE_SPENT,
};

struct touch {
	const char *name;
	struct loop *loop;
	struct touch_listener listener;
	struct error problem;
	bool swallow;

	int inotify_fd;
	sd_event_source *plugs;
	uint64_t patient_until_us;
	struct timer again, stuck;

	/* While work.step is set, the device and the outcome are the worker's. */
	struct worker *worker;
	struct work work;
	struct error outcome;
	bool plugged_meanwhile;

	struct libevdev *device;
	sd_event_source *input;
	enum gesture gesture;
	bool touched; /* and the listener is yet to hear */
	struct touch_state *before_grab; /* NULL without the grab */
	bool swallowed; /* something, since that state was last in force */
};

static void set_problem(struct touch *touch, const struct error *problem)
{
	static const struct error none;

	if (!problem)
		problem = &none;
	if (strcmp(touch->problem.text, problem->text) == 0)
		return;
	touch->problem = *problem;
	touch->listener.changed(touch->listener.data);
}

static void submit(struct touch *touch, bool (*step)(struct work *), void (*done)(struct work *))
{
	timer_stop(&touch->again);
	timer_stop(&touch->stuck);
	if (touch->input)
		sd_event_source_set_enabled(touch->input, SD_EVENT_OFF);
	touch->outcome = (struct error){ 0 };
	touch->work = (struct work){ step, done };
	touch->worker->submit(touch->worker, &touch->work);
}

static void close_device(struct touch *touch)
{
	if (touch->device)
		close(libevdev_get_fd(touch->device));
	libevdev_free(touch->device);
	touch->device = NULL;
}

/* Opening and closing wait for a driver that powers its chip. */
static bool open_step(struct work *work)
{
	struct touch *touch = container_of(work, struct touch, work);
	_free_ char *node = NULL;
	int fd, r;

	close_device(touch);
	if (touch_find(touch->name, &node, &touch->outcome) < 0)
		return false;
	fd = open(node, O_RDWR | O_NONBLOCK | O_CLOEXEC);
	r = fd < 0 ? -errno : libevdev_new_from_fd(fd, &touch->device);
	if (r < 0) {
		close_pointer(&fd);
		(void)device_error(&touch->outcome, -r, node, "the touchscreen has no node there");
	}
	return false;
}

static int add_source(struct touch *touch, sd_event_source **source, int fd,
		      sd_event_io_handler_t handler)
{
	int r = sd_event_add_io(touch->loop->event, source, fd, EPOLLIN, handler, touch);

	return r < 0 ? r : sd_event_source_set_priority(*source, PRIORITY);
}

static int on_input(sd_event_source *source, int fd, uint32_t events, void *data);

static void open_done(struct work *work)
{
	struct touch *touch = container_of(work, struct touch, work);
	struct error *outcome = &touch->outcome;

	work->step = NULL;
	if (touch->device) {
		int r = add_source(touch, &touch->input, libevdev_get_fd(touch->device), on_input);

		if (r < 0)
			(void)device_error(outcome, -r, touch->name, NULL);
		touch->gesture = touch_state_is_down(touch->device) ? GESTURE_LIVE : GESTURE_NONE;
	}
	if (!outcome->code || touch->plugged_meanwhile)
		timer_set_soon(&touch->again);
	else if (outcome->code != ENODEV)
		timer_set_after(&touch->again, RETRY_US);
	if (outcome->code != EACCES || clock_now_us(&touch->loop->clock) >= touch->patient_until_us)
		set_problem(touch, outcome);
}

static void forget_grab(struct touch *touch)
{
	free(touch->before_grab);
	touch->before_grab = NULL;
	touch->swallowed = false;
}

static void reopen(struct touch *touch)
{
	touch->input = sd_event_source_disable_unref(touch->input);
	touch->gesture = GESTURE_NONE;
	touch->plugged_meanwhile = false;
	forget_grab(touch);
	submit(touch, open_step, open_done);
}

/* A release waits for the kernel's RCU, which can take longer than a panel's step may be late. */
static bool release_step(struct work *work)
{
	struct touch *touch = container_of(work, struct touch, work);
	struct pollfd input = { .fd = libevdev_get_fd(touch->device), .events = POLLIN };

	if (poll(&input, 1, 0) != 0)
		touch->outcome.code = EAGAIN; /* another finger has come first */
	else
		libevdev_grab(touch->device, LIBEVDEV_UNGRAB);
	return false;
}

static void release_done(struct work *work)
{
	struct touch *touch = container_of(work, struct touch, work);

	work->step = NULL;
	if (!touch->outcome.code)
		forget_grab(touch);
	sd_event_source_set_enabled(touch->input, SD_EVENT_ON);
	timer_set_soon(&touch->again);
}

static void note_report(struct touch *touch)
{
	bool down = touch_state_is_down(touch->device);

	if (down && touch->gesture == GESTURE_NONE)
		touch->gesture = GESTURE_LIVE;
	touch->touched |= touch->gesture == GESTURE_LIVE;
	touch->swallowed |= touch->before_grab != NULL;
	if (!down)
		touch->gesture = GESTURE_NONE;
}

/* Reads all that waits, which is whole reports. False if the device has gone. */
static bool drain(struct touch *touch, unsigned int flag)
{
	for (;;) {
		struct input_event event;
		int r = libevdev_next_event(touch->device, flag, &event);

		if (r == LIBEVDEV_READ_STATUS_SYNC) {
			/* Events were dropped. Only fingers make so many. */
			touch->touched |= flag == LIBEVDEV_READ_FLAG_NORMAL &&
					  touch->gesture != GESTURE_SPENT;
			flag = LIBEVDEV_READ_FLAG_SYNC;
		} else if (r == -EAGAIN && flag == LIBEVDEV_READ_FLAG_SYNC) {
			note_report(touch);
			flag = LIBEVDEV_READ_FLAG_NORMAL;
		} else if (r < 0) {
			return r == -EAGAIN;
		} else if (event.type == EV_SYN && event.code == SYN_REPORT) {
			note_report(touch);
		}
	}
}

static void grab(struct touch *touch)
{
	int r = libevdev_grab(touch->device, LIBEVDEV_GRAB);
	struct error error;

	if (r < 0) {
		(void)error_set(&error, -r, "the touchscreen \"%s\" cannot be grabbed: %s",
				touch->name,
				r == -EBUSY ? "another program keeps it to itself, so no touch is "
					      "seen; turn that program's grab off"
					    : strerror(-r));
		timer_set_after(&touch->again, RETRY_US);
		set_problem(touch, &error);
		return;
	}
	touch->before_grab = touch_state_save(touch->device);
	drain(touch, LIBEVDEV_READ_FLAG_NORMAL);
	if (touch->gesture != GESTURE_NONE) {
		/* The others may have seen it land. Not on the worker: they must not miss it lift.
		 */
		libevdev_grab(touch->device, LIBEVDEV_UNGRAB);
		forget_grab(touch);
	}
	set_problem(touch, NULL);
}

/* After each gesture and not just the last, for a reader that starts now and for a crash. */
static void undo_swallowed(struct touch *touch)
{
	touch_state_restore(touch->device, touch->before_grab);
	drain(touch, LIBEVDEV_READ_FLAG_NORMAL);
	touch->swallowed = touch->gesture != GESTURE_NONE;
}

static bool grab_is_as_wanted(const struct touch *touch)
{
	return touch->swallow == (touch->before_grab != NULL);
}

static void steer_grab(struct touch *touch)
{
	if (touch->gesture == GESTURE_NONE && touch->swallowed)
		undo_swallowed(touch);
	if (touch->gesture == GESTURE_NONE && !grab_is_as_wanted(touch)) {
		if (touch->swallow)
			grab(touch);
		else
			submit(touch, release_step, release_done);
	}
	if (touch->gesture == GESTURE_NONE || grab_is_as_wanted(touch))
		timer_stop(&touch->stuck);
	else if (!timer_is_running(&touch->stuck))
		timer_set_after(&touch->stuck, STUCK_US);
}

static void advance(void *data)
{
	struct touch *touch = data;

	if (touch->work.step)
		return;
	if (touch->input && drain(touch, LIBEVDEV_READ_FLAG_NORMAL))
		steer_grab(touch);
	else
		reopen(touch);
	if (touch->touched) {
		touch->touched = false;
		set_problem(touch, NULL);
		touch->listener.touched(touch->listener.data);
	}
}

static int on_input(sd_event_source *source, int fd, uint32_t events, void *data)
{
	advance(data);
	return 0;
}

static void on_stuck(void *data)
{
	struct touch *touch = data;

	touch->gesture = GESTURE_SPENT;
	touch_state_lift(touch->device);
	drain(touch, LIBEVDEV_READ_FLAG_NORMAL);
	/* The kernel knows of no such contact if another program's grab hid its end. */
	if (touch->gesture != GESTURE_NONE)
		drain(touch, LIBEVDEV_READ_FLAG_FORCE_SYNC);
	advance(touch);
}

/* /dev/input comes with the first device and goes with the last. Permissions come late. */
static int watch_nodes(struct touch *touch)
{
	if (inotify_add_watch(touch->inotify_fd, "/dev", IN_CREATE) < 0 ||
	    (inotify_add_watch(touch->inotify_fd, "/dev/input", IN_CREATE | IN_ATTRIB | IN_DELETE) <
		     0 &&
	     errno != ENOENT))
		return -errno;
	return 0;
}

static int on_plug(sd_event_source *source, int fd, uint32_t events, void *data)
{
	struct touch *touch = data;
	char ignored[4096];

	(void)!read(fd, ignored, sizeof(ignored));
	watch_nodes(touch);
	touch->patient_until_us = clock_now_us(&touch->loop->clock) + UDEV_US;
	touch->plugged_meanwhile = true;
	advance(touch);
	return 0;
}

struct touch *touch_new(const char *name, struct clock *clock, struct touch_listener listener)
{
	struct touch *touch = xcalloc(1, sizeof(*touch));
	int r;

	touch->name = name;
	touch->loop = container_of(clock, struct loop, clock);
	touch->listener = listener;
	timer_init(&touch->again, clock, advance, touch);
	timer_init(&touch->stuck, clock, on_stuck, touch);
	touch->inotify_fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	r = touch->inotify_fd < 0 ? -errno : watch_nodes(touch);
	if (r >= 0)
		r = add_source(touch, &touch->plugs, touch->inotify_fd, on_plug);
	if (r >= 0)
		touch->worker = clock->new_worker(clock);
	if (touch->worker) {
		reopen(touch);
		return touch;
	}
	touch->plugs = sd_event_source_disable_unref(touch->plugs);
	r = r < 0 ? -r : EAGAIN;
	(void)error_set(&touch->problem, r,
			"/dev/input cannot be watched: %s; raise the limits on inotify, files and "
			"threads, and restart paneld",
			strerror(r));
	return touch;
}

void touch_free(struct touch *touch)
{
	if (!touch)
		return;
	timer_stop(&touch->again);
	timer_stop(&touch->stuck);
	sd_event_source_disable_unref(touch->input);
	sd_event_source_disable_unref(touch->plugs);
	close_pointer(&touch->inotify_fd);
	if (touch->worker && !touch->worker->free(touch->worker))
		return;
	if (touch->swallowed) {
		touch_state_lift(touch->device);
		drain(touch, LIBEVDEV_READ_FLAG_NORMAL);
		undo_swallowed(touch);
	}
	forget_grab(touch);
	close_device(touch);
	free(touch);
}

void touch_swallow(struct touch *touch, bool swallow)
{
	if (swallow == touch->swallow)
		return;
	touch->swallow = swallow;
	if (touch->gesture != GESTURE_NONE && !touch->before_grab)
		touch->gesture = swallow ? GESTURE_SPENT : GESTURE_LIVE;
	/* Not from here, where the listener would re-enter its caller. */
	if (touch->input)
		timer_set_soon(&touch->again);
}

const char *touch_problem(const struct touch *touch)
{
	return touch->problem.code ? touch->problem.text : NULL;
}
