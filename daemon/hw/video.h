/* The Linux back ends of the video port. */
#pragma once

#include "base/clock.h"
#include "hw/ports.h"

/* A line that enables the signal's buffers. Takes it over. */
struct video *video_switched(struct line *line);
/* Watches a connector such as "DPI-1", without getting in the way of whoever drives it. */
int video_drm_open(const char *connector, struct clock *clock, struct video **video,
		   struct error *error);
