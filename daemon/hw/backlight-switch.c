#include "hw/backlight.h"

struct switched {
	struct backlight backlight;
	struct line *line;
	struct backlight *dimmer;
};

/* The level is set while the light is off, and the light goes off even if the dimmer fails. */
static int switched_set(struct backlight *backlight, double percent, struct error *error)
{
	struct switched *switched = container_of(backlight, struct switched, backlight);
	int r = percent > 0 ? 0 : switched->line->set(switched->line, false, error);

	if (switched->dimmer) {
		int dimmed = switched->dimmer->set(switched->dimmer, percent, error);

		r = dimmed < 0 ? dimmed : r;
	}
	if (r == 0 && percent > 0)
		r = switched->line->set(switched->line, true, error);
	return r;
}

static int switched_is_lit(struct backlight *backlight, struct error *error)
{
	struct switched *switched = container_of(backlight, struct switched, backlight);

	return switched->line->get(switched->line, error);
}

static void switched_free(struct backlight *backlight)
{
	struct switched *switched = container_of(backlight, struct switched, backlight);

	switched->line->free(switched->line);
	if (switched->dimmer)
		switched->dimmer->free(switched->dimmer);
	free(switched);
}

struct backlight *backlight_switched(struct line *line, struct backlight *dimmer)
{
	struct switched *switched = xcalloc(1, sizeof(*switched));

	*switched = (struct switched){
		.backlight = { switched_set, switched_is_lit, switched_free, dimmer != NULL,
			       dimmer && dimmer->is_perceptual },
		.line = line,
		.dimmer = dimmer,
	};
	return &switched->backlight;
}
