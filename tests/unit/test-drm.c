/* The watch on a DRM connector, against a card whose every answer the test decides. */
#include "hw/video.h"
#include "support.h"

#include <fcntl.h>
#include <glob.h>
#include <sys/syscall.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#define FRAME_US 16667

static struct {
	bool master, keeps_master, frozen;
	uint64_t now_us;
} card = { .now_us = SECONDS(100) };

/* These replace the C library's and libdrm's. */
int glob(const char *pattern, int flags, int (*on_error)(const char *, int), glob_t *found)
{
	static char *paths[] = { "/sys/class/drm/card9-DPI-1", NULL };

	*found = (glob_t){ .gl_pathc = 1, .gl_pathv = paths };
	return 0;
}

void globfree(glob_t *found)
{
}

int open(const char *path, int flags, ...)
{
	return (int)syscall(SYS_openat, AT_FDCWD, strstr(path, "card9") ? "/dev/null" : path, flags,
			    0600);
}

int drmIsMaster(int fd)
{
	return card.master;
}

int drmDropMaster(int fd)
{
	errno = EACCES;
	card.master = card.keeps_master;
	return card.master ? -1 : 0;
}

drmModeRes *drmModeGetResources(int fd)
{
	drmModeRes resources = { .count_connectors = 1,
				 .connectors = xcalloc(1, sizeof(uint32_t)) };

	return xmemdup(&resources, sizeof(resources));
}

drmModeConnector *drmModeGetConnectorCurrent(int fd, uint32_t id)
{
	const drmModeConnector connector = { .connector_id = 1,
					     .encoder_id = 2,
					     .connector_type = DRM_MODE_CONNECTOR_DPI,
					     .connector_type_id = 1 };

	return xmemdup(&connector, sizeof(connector));
}

drmModeEncoder *drmModeGetEncoder(int fd, uint32_t id)
{
	return xmemdup(&(drmModeEncoder){ .crtc_id = 3 }, sizeof(drmModeEncoder));
}

int drmCrtcGetSequence(int fd, uint32_t crtc, uint64_t *sequence, uint64_t *ns)
{
	*sequence = card.frozen ? 4711 : card.now_us / FRAME_US;
	return 0;
}

static uint64_t now_us(struct clock *clock)
{
	return card.now_us;
}

static void pass_time(struct clock *clock, uint64_t delay_us)
{
	card.now_us += delay_us;
}

static struct clock card_clock = { .now_us = now_us, .sleep = pass_time };

START_TEST(only_a_counter_that_moves_is_a_running_signal)
{
	struct video *video;
	struct error error;

	card.frozen = _i;
	ck_assert_int_eq(video_drm_open("DPI-1", &card_clock, &video, &error), 0);
	ck_assert_int_eq(video->lost, card.frozen);
	ck_assert_int_eq(video->look(video, &error), !card.frozen);
	card.frozen = !card.frozen;
	for (int look = 0; look < 4; look++, card.now_us += MS(100))
		video->look(video, &error);
	ck_assert_int_eq(video->look(video, &error), !card.frozen);
	video->free(video);
}
END_TEST

START_TEST(the_card_is_never_kept_as_its_master)
{
	struct video *video;
	struct error error;

	card.master = true;
	card.keeps_master = _i;
	ck_assert_int_eq(video_drm_open("DPI-1", &card_clock, &video, &error), _i ? -EPERM : 0);
	if (_i) {
		assert_contains(error.text, "lock the compositor out");
		return;
	}
	ck_assert(!card.master);
	video->free(video);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, only_a_counter_that_moves_is_a_running_signal, 0, 2);
	tcase_add_loop_test(tests, the_card_is_never_kept_as_its_master, 0, 2);
}
