/*
 * The evidence of a running signal is a frame counter that advances. The connector's "enabled" in
 * sysfs is none: it stays true while the output is blanked.
 */
#include "hw/device.h"
#include "hw/video.h"

#include <fcntl.h>
#include <glob.h>
#include <string.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

/* Longer than three frames at the slowest rate that a panel can be given. */
#define STALL_US MS(300)
#define FIRST_LOOK_US MS(2)

struct drm {
	struct video video;
	struct clock *clock;
	int fd;
	uint32_t connector_id;
	uint64_t sequence;
	uint64_t running_until_us; /* by the last time that the counter moved */
};

/* False if the connector has no running CRTC. */
static bool read_sequence(const struct drm *drm, uint64_t *sequence)
{
	drmModeConnector *connector = drmModeGetConnectorCurrent(drm->fd, drm->connector_id);
	drmModeEncoder *encoder = connector && connector->encoder_id
					  ? drmModeGetEncoder(drm->fd, connector->encoder_id)
					  : NULL;
	bool running = encoder && encoder->crtc_id &&
		       drmCrtcGetSequence(drm->fd, encoder->crtc_id, sequence, NULL) == 0;

	drmModeFreeEncoder(encoder);
	drmModeFreeConnector(connector);
	return running;
}

static int drm_look(struct video *video, struct error *error)
{
	struct drm *drm = container_of(video, struct drm, video);
	uint64_t sequence = drm->sequence;

	if (!read_sequence(drm, &sequence))
		drm->running_until_us = 0;
	else if (sequence != drm->sequence)
		drm->running_until_us = clock_now_us(drm->clock) + STALL_US;
	drm->sequence = sequence;
	return clock_now_us(drm->clock) < drm->running_until_us;
}

/* One reading of the counter is no evidence: it has to be seen to move. */
static bool is_running(struct drm *drm, struct error *error)
{
	uint64_t end_us = clock_now_us(drm->clock) + STALL_US;

	if (!read_sequence(drm, &drm->sequence))
		return false;
	while (clock_now_us(drm->clock) < end_us) {
		drm->clock->sleep(drm->clock, FIRST_LOOK_US);
		if (drm_look(&drm->video, error))
			return true;
	}
	return false;
}

static void drm_free(struct video *video)
{
	struct drm *drm = container_of(video, struct drm, video);

	close_pointer(&drm->fd);
	free(drm);
}

/* By sysfs, so that no other card has to be opened. Its entries read "card1-DPI-1". */
static int find_card(const char *name, char **path, struct error *error)
{
	struct error present = { .text = ":" };
	glob_t entries = { 0 };
	size_t matches = 0;

	glob("/sys/class/drm/card*-*", 0, NULL, &entries);
	for (size_t i = 0; i < entries.gl_pathc; i++) {
		const char *card = strrchr(entries.gl_pathv[i], '/') + 1;
		int length = (int)strcspn(card, "-");

		error_list(&present, card + length + 1);
		if (strcmp(card + length + 1, name) == 0 && matches++ == 0)
			*path = xasprintf("/dev/dri/%.*s", length, card);
	}
	globfree(&entries);
	if (matches == 1)
		return 0;
	return error_set(error, ENODEV, "/sys/class/drm has %s connector %s; it has%s",
			 matches ? "more than one" : "no", name,
			 present.text[1] ? present.text : " none: load the display driver");
}

static uint32_t find_connector(int fd, const char *name)
{
	drmModeRes *resources = drmModeGetResources(fd);
	uint32_t id = 0;

	for (int i = 0; resources && i < resources->count_connectors; i++) {
		drmModeConnector *connector =
			drmModeGetConnectorCurrent(fd, resources->connectors[i]);
		const char *type =
			connector ? drmModeGetConnectorTypeName(connector->connector_type) : NULL;
		_free_ char *own =
			type ? xasprintf("%s-%u", type, connector->connector_type_id) : NULL;

		if (own && strcmp(own, name) == 0)
			id = connector->connector_id;
		drmModeFreeConnector(connector);
	}
	drmModeFreeResources(resources);
	return id;
}

static int set_up(struct drm *drm, const char *name, struct error *error)
{
	_free_ char *path = NULL;
	int r = find_card(name, &path, error);

	if (r < 0)
		return r;
	drm->fd = open(path, O_RDWR | O_CLOEXEC);
	if (drm->fd < 0)
		return device_error(error, errno, path, "load the display driver");
	/* Whoever opens a card that has no master becomes it, and locks the compositor out. */
	if (drmIsMaster(drm->fd) && drmDropMaster(drm->fd) < 0)
		return error_set(
			error, EPERM,
			"%s: cannot stop being its master, which would lock the compositor out: %s; before Linux 5.8 that takes root, so start the compositor first, or set video = assumed",
			path, strerror(errno));
	drm->connector_id = find_connector(drm->fd, name);
	if (!drm->connector_id)
		return error_set(error, ENODEV, "%s does not list the connector %s", path, name);
	return 0;
}

int video_drm_open(const char *connector, struct clock *clock, struct video **video,
		   struct error *error)
{
	struct drm *drm = xcalloc(1, sizeof(*drm));
	int r;

	*drm = (struct drm){ .video = { .look = drm_look, .free = drm_free },
			     .clock = clock,
			     .fd = -1 };
	r = set_up(drm, connector, error);
	if (r < 0) {
		drm_free(&drm->video);
		return r;
	}
	drm->video.lost = !is_running(drm, error);
	*video = &drm->video;
	return 0;
}
