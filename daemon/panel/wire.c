#include "panel/internal.h"

/* On the way down nothing can be left for later, so a failed access gets more tries. */
#define DESCENT_ATTEMPTS 3

static void record(struct panel *panel, struct trace_event event)
{
	event.us = panel_now_us(panel);
	event.refresh = panel->job.step && panel->job.is_check && event.kind != TRACE_BACKLIGHT;
	trace_add(&panel->trace, event);
}

static bool succeeded(struct panel *panel, int r, const struct error *error)
{
	panel->unplugged |= r == -ENODEV || r == -ESHUTDOWN || r == -ENOENT;
	if (r < 0)
		power_fail(panel, error);
	return r >= 0;
}

static int attempts_allowed(const struct panel *panel)
{
	return panel_is_descending(panel) ? DESCENT_ATTEMPTS : 1;
}

/* Returns false only if the port fails; a line that the board straps is left out. */
bool wire_set_level(struct panel *panel, size_t index, bool level)
{
	struct line *line = index == LEVEL_VIDEO ? NULL : panel->board->lines[index];
	struct video *video = index == LEVEL_VIDEO ? panel->board->video : NULL;
	const char *name = line ? panel->model->pins[index].name : "video";
	struct error error;
	int attempts = attempts_allowed(panel), r;

	if (panel->levels[index] == level || (!line && !(video && video->enable)))
		return true;
	do
		r = line ? line->set(line, level, &error) : video->enable(video, level, &error);
	while (!succeeded(panel, r, &error) && --attempts > 0);
	panel->levels[index] = (int8_t)(r < 0 ? -1 : level);
	if (r >= 0)
		record(panel, (struct trace_event){ .kind = TRACE_LINE, .line = { name, level } });
	return r >= 0;
}

bool wire_set_dac(struct panel *panel, double volts)
{
	struct dac *dac = panel->board->dac;
	struct error error;
	int attempts = attempts_allowed(panel);

	if (!dac)
		return true;
	while (!succeeded(panel, dac->set(dac, volts, &error), &error))
		if (--attempts == 0)
			return false;
	record(panel, (struct trace_event){ .kind = TRACE_DAC, .value = volts });
	return true;
}

bool wire_set_backlight(struct panel *panel, double percent)
{
	struct backlight *port = panel->board->backlight;
	struct error error;
	int attempts = attempts_allowed(panel);

	while (port && !succeeded(panel, port->set(port, percent, &error), &error))
		if (--attempts == 0)
			return false;
	if (percent != panel->backlight.output)
		record(panel, (struct trace_event){ .kind = TRACE_BACKLIGHT, .value = percent });
	return true;
}

static bool transfer(struct panel *panel, struct frame *frames, size_t count)
{
	struct spi *spi = panel->board->spi;
	struct error error;
	int attempts = attempts_allowed(panel);

	while (!succeeded(panel, spi->transfer(spi, frames, count, &error), &error))
		if (--attempts == 0)
			return false;
	for (size_t i = 0; i < count; i++)
		record(panel, (struct trace_event){ .kind = TRACE_FRAME, .frame = frames[i] });
	return true;
}

bool wire_write(struct panel *panel, unsigned int address, int value)
{
	struct frame frames[FRAMES_MAX];

	return transfer(panel, frames,
			panel->model->encode_write(panel->options.format, address, value, frames));
}

int wire_read(struct panel *panel, unsigned int address)
{
	const struct reg *reg = model_reg_at(panel->model, address);
	struct frame frames[FRAMES_MAX];
	size_t count =
		panel->model->encode_read(reg && reg->read_at ? reg->read_at : address, frames);

	return transfer(panel, frames, count) ? frames[count - 1].rx : -1;
}
