#include "hw/video.h"

struct switched {
	struct video video;
	struct line *line;
};

static int switched_enable(struct video *video, bool on, struct error *error)
{
	struct line *line = container_of(video, struct switched, video)->line;

	return line->set(line, on, error);
}

static int switched_is_enabled(struct video *video, struct error *error)
{
	struct line *line = container_of(video, struct switched, video)->line;

	return line->get(line, error);
}

static void switched_free(struct video *video)
{
	struct switched *switched = container_of(video, struct switched, video);

	switched->line->free(switched->line);
	free(switched);
}

struct video *video_switched(struct line *line)
{
	struct switched *switched = xcalloc(1, sizeof(*switched));

	*switched = (struct switched){
		.video = { .enable = switched_enable,
			   .is_enabled = switched_is_enabled,
			   .free = switched_free },
		.line = line,
	};
	return &switched->video;
}
