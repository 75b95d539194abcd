#include "display.h"

#include "output.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

/* As many as the kernel allows a card. */
#define CONNECTORS_MAX 32

struct display {
	int fd;
	char name[64];
	drmModeConnector *connector;
	drmModeModeInfo mode;
	uint32_t framebuffer;
	bool shown;

	/* What was there. */
	drmModeCrtc *crtc;
	uint32_t fed[CONNECTORS_MAX]; /* the connectors of that CRTC */
	int fed_count;
};

struct search {
	const char *name;
	int width, height;
	int matches;
	char *seen; /* for a message: the outputs, and the cards that would not open */
};

static void note(struct search *search, char *text)
{
	char *longer = format_text("%s%s%s", search->seen ? search->seen : "",
				   search->seen ? ", " : "", text);

	free(text);
	free(search->seen);
	search->seen = longer;
}

static bool has_size(const drmModeModeInfo *mode, const struct search *search)
{
	return mode->hdisplay == search->width && mode->vdisplay == search->height;
}

/* The kernel lists the preferred mode first. */
static const drmModeModeInfo *mode_of_size(const drmModeConnector *connector,
					   const struct search *search)
{
	for (int i = 0; i < connector->count_modes; i++)
		if (has_size(&connector->modes[i], search))
			return &connector->modes[i];
	return NULL;
}

/* Keeps the first match in the display, with the card open. */
static void search_card(struct display *display, const char *path, struct search *search)
{
	int fd = open(path, O_RDWR | O_CLOEXEC);
	drmModeRes *resources;

	if (fd < 0) {
		note(search, format_text("%s (%s%s)", path, strerror(errno),
					 errno == EACCES ? "; join the group video" : ""));
		return;
	}
	resources = drmModeGetResources(fd);
	for (int i = 0; resources && i < resources->count_connectors; i++) {
		drmModeConnector *connector = drmModeGetConnector(fd, resources->connectors[i]);
		char name[sizeof(display->name)];
		const char *type;
		bool connected;

		if (!connector)
			continue;
		type = drmModeGetConnectorTypeName(connector->connector_type);
		snprintf(name, sizeof(name), "%s-%u", type ? type : "Unknown",
			 connector->connector_type_id);
		/* A parallel output often cannot tell. */
		connected =
			connector->connection != DRM_MODE_DISCONNECTED && connector->count_modes;
		note(search, connected ? format_text("%s (%ux%u)", name, connector->modes->hdisplay,
						     connector->modes->vdisplay)
				       : format_text("%s (not connected)", name));
		if (connected &&
		    (search->name ? !strcmp(search->name, name)
				  : !!mode_of_size(connector, search)) &&
		    search->matches++ == 0) {
			display->fd = fd;
			display->connector = connector;
			memcpy(display->name, name, sizeof(name));
		} else {
			drmModeFreeConnector(connector);
		}
	}
	drmModeFreeResources(resources);
	if (display->fd != fd)
		close(fd);
}

static int find_output(struct display *display, struct search *search, char **why)
{
	_free_ char *wanted =
		search->name ? format_text("is named %s", search->name)
			     : format_text("has a mode of %dx%d", search->width, search->height);
	glob_t cards = { 0 };

	glob(DRM_DIR_NAME "/card*", 0, NULL, &cards);
	for (size_t i = 0; i < cards.gl_pathc; i++)
		search_card(display, cards.gl_pathv[i], search);
	globfree(&cards);
	if (!search->seen)
		*why = format_text("%s has no video output; load the display driver", DRM_DIR_NAME);
	else if (search->matches != 1)
		*why = format_text("%s connected output %s; found %s%s",
				   search->matches ? "more than one" : "no", wanted, search->seen,
				   search->name ? "" : "; name one with --connector");
	free(search->seen);
	return search->matches == 1 ? 0 : -ENODEV;
}

/* 0 if it has none. */
static uint32_t crtc_of(int fd, uint32_t connector_id)
{
	drmModeConnector *connector = drmModeGetConnectorCurrent(fd, connector_id);
	drmModeEncoder *encoder = connector ? drmModeGetEncoder(fd, connector->encoder_id) : NULL;
	uint32_t id = encoder ? encoder->crtc_id : 0;

	drmModeFreeEncoder(encoder);
	drmModeFreeConnector(connector);
	return id;
}

static drmModeCrtc *find_idle_crtc(const struct display *display, const drmModeRes *resources)
{
	uint32_t possible = drmModeConnectorGetPossibleCrtcs(display->fd, display->connector);

	for (int i = 0; i < resources->count_crtcs; i++) {
		drmModeCrtc *crtc =
			possible >> i & 1 ? drmModeGetCrtc(display->fd, resources->crtcs[i]) : NULL;

		if (crtc && !crtc->mode_valid)
			return crtc;
		drmModeFreeCrtc(crtc);
	}
	return NULL;
}

/* The connector's own, or else one that no other output uses. */
static void take_crtc(struct display *display)
{
	uint32_t id = crtc_of(display->fd, display->connector->connector_id);
	drmModeRes *resources = drmModeGetResources(display->fd);

	if (!resources)
		return;
	display->crtc = id ? drmModeGetCrtc(display->fd, id) : find_idle_crtc(display, resources);
	for (int i = 0; id && i < resources->count_connectors && i < CONNECTORS_MAX; i++)
		if (crtc_of(display->fd, resources->connectors[i]) == id)
			display->fed[display->fed_count++] = resources->connectors[i];
	drmModeFreeResources(resources);
}

static int set_up(struct display *display, struct search *search, char **why)
{
	const drmModeModeInfo *running, *fitting;
	int r = find_output(display, search, why);

	if (r < 0)
		return r;
	/* Whoever opens a card that has no master becomes it. */
	if (!drmIsMaster(display->fd)) {
		*why = format_text(
			"a compositor or another program holds the display %s; stop it, or show the picture through it",
			display->name);
		return -EBUSY;
	}
	take_crtc(display);
	if (!display->crtc) {
		*why = format_text("other outputs use every CRTC that could drive %s",
				   display->name);
		return -EBUSY;
	}
	/* A change of mode stops the video for a moment, so one that will do is kept. */
	running = display->crtc->mode_valid ? &display->crtc->mode : NULL;
	fitting = mode_of_size(display->connector, search);
	if (running && (has_size(running, search) || !fitting))
		display->mode = *running;
	else
		display->mode = fitting ? *fitting : display->connector->modes[0];
	return 0;
}

int display_open(struct display **display, const char *name, int width, int height, char **why)
{
	struct search search = { name, width, height };
	int r;

	*display = calloc(1, sizeof(**display));
	if (!*display) {
		*why = format_text("%s", strerror(ENOMEM));
		return -ENOMEM;
	}
	(*display)->fd = -1;
	r = set_up(*display, &search, why);
	if (r < 0) {
		display_close(*display);
		*display = NULL;
	}
	return r;
}

const char *display_name(const struct display *display)
{
	return display->name;
}

struct picture display_new_picture(const struct display *display)
{
	return picture_new(display->mode.hdisplay, display->mode.vdisplay);
}

/* Returns false with errno set. The buffer goes when the card is closed. */
static bool make_framebuffer(struct display *display, const struct picture *picture)
{
	struct drm_mode_create_dumb dumb = { .width = (uint32_t)picture->width,
					     .height = (uint32_t)picture->height,
					     .bpp = 32 };
	struct drm_mode_map_dumb map = { 0 };
	uint32_t *memory;

	if (drmIoctl(display->fd, DRM_IOCTL_MODE_CREATE_DUMB, &dumb) < 0)
		return false;
	map.handle = dumb.handle;
	if (drmIoctl(display->fd, DRM_IOCTL_MODE_MAP_DUMB, &map) < 0)
		return false;
	memory = mmap(NULL, (size_t)dumb.size, PROT_READ | PROT_WRITE, MAP_SHARED, display->fd,
		      (off_t)map.offset);
	if (memory == MAP_FAILED)
		return false;
	for (size_t y = 0; y < dumb.height; y++)
		for (size_t x = 0; x < dumb.width; x++)
			memory[y * (dumb.pitch / 4) + x] =
				htole32(picture->pixels[y * dumb.width + x]);
	munmap(memory, (size_t)dumb.size);
	return drmModeAddFB(display->fd, dumb.width, dumb.height, 24, 32, dumb.pitch, dumb.handle,
			    &display->framebuffer) == 0;
}

int display_show(struct display *display, const struct picture *picture, char **why)
{
	int cause;

	display->shown =
		make_framebuffer(display, picture) &&
		drmModeSetCrtc(display->fd, display->crtc->crtc_id, display->framebuffer, 0, 0,
			       &display->connector->connector_id, 1, &display->mode) == 0;
	if (display->shown)
		return 0;
	cause = errno;
	*why = format_text("%s does not take a picture of %dx%d: %s", display->name, picture->width,
			   picture->height, strerror(cause));
	return -cause;
}

/* Setting a mode wakes an output that was asleep. */
static void restore_sleep(const struct display *display)
{
	const drmModeConnector *before = display->connector;

	for (int i = 0; i < before->count_props; i++) {
		drmModePropertyRes *property = drmModeGetProperty(display->fd, before->props[i]);

		if (property && strcmp(property->name, "DPMS") == 0)
			drmModeConnectorSetProperty(display->fd, before->connector_id,
						    property->prop_id, before->prop_values[i]);
		drmModeFreeProperty(property);
	}
}

static void restore(struct display *display)
{
	drmModeCrtc *crtc = display->crtc;
	/* An output can run without a picture, but not be set so. Ours goes when the card closes.
	 */
	uint32_t framebuffer = crtc->buffer_id ? crtc->buffer_id : display->framebuffer;

	if (crtc->mode_valid &&
	    drmModeSetCrtc(display->fd, crtc->crtc_id, framebuffer, crtc->x, crtc->y, display->fed,
			   display->fed_count, &crtc->mode) == 0)
		restore_sleep(display);
	else
		drmModeSetCrtc(display->fd, crtc->crtc_id, 0, 0, 0, NULL, 0, NULL);
}

void display_close(struct display *display)
{
	if (!display)
		return;
	if (display->shown)
		restore(display);
	drmModeFreeCrtc(display->crtc);
	drmModeFreeConnector(display->connector);
	if (display->fd >= 0)
		close(display->fd);
	free(display);
}
