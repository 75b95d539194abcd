#include "panel/vcd.h"

#include <inttypes.h>
#include <string.h>

/* A signal's identifier is one letter; the module's pins take those from 'a' on. */
#define CS 'C'
#define SCK 'K'
#define DATA 'D'
#define LIGHT 'L'
#define VIDEO 'V'

static void write_header(FILE *file, const struct panel *panel)
{
	fprintf(file, "$timescale 1 us $end\n$scope module %s $end\n", panel->options.name);
	for (size_t i = 0; panel->model->pins[i].name; i++)
		fprintf(file, "$var wire 1 %c %s $end\n", (int)('a' + i),
			panel->model->pins[i].name);
	fprintf(file,
		"$var wire 1 %c video $end\n$var wire 1 %c backlight $end\n$var wire 1 %c cs $end\n"
		"$var wire 1 %c sck $end\n$var wire 1 %c data $end\n"
		"$upscope $end\n$enddefinitions $end\n#0\n1%c\n0%c\n0%c\n",
		VIDEO, LIGHT, CS, SCK, DATA, CS, SCK, DATA);
}

static int line_identifier(const struct panel *panel, const char *name)
{
	FOR_EACH(pin, panel->model->pins)
		if (strcmp(pin->name, name) == 0)
			return 'a' + (int)(pin - panel->model->pins);
	return VIDEO;
}

/* These return the time at which they end. */
static uint64_t write_bits(FILE *file, const struct frame *frame, uint64_t us)
{
	uint64_t bits = (uint64_t)frame->tx << (frame->dummy_bits + frame->rx_bits) | frame->rx;

	for (unsigned int i = frame_clocks(frame); i-- > 0; us += 2)
		fprintf(file, "%d%c\n#%" PRIu64 "\n1%c\n#%" PRIu64 "\n0%c\n", (int)(bits >> i & 1),
			DATA, us + 1, SCK, us + 2, SCK);
	return us;
}

static uint64_t write_frame(FILE *file, const struct trace_event *event, uint64_t us)
{
	fprintf(file, "0%c\n", CS);
	for (size_t i = 0; i < event->frame.count; i++)
		us = write_bits(file, &event->frame.parts[i], us);
	fprintf(file, "#%" PRIu64 "\n1%c\n", us + 1, CS);
	return us + 1;
}

void vcd_write(FILE *file, const struct panel *panel, uint64_t after_seq, bool with_refresh)
{
	const struct trace_event *event = trace_next(&panel->trace, after_seq, with_refresh);
	uint64_t previous_us = event ? event->us : 0, us = 0;

	write_header(file, panel);
	for (; event; event = trace_next(&panel->trace, event->seq, with_refresh)) {
		/* The gaps are kept, so that no wait looks shorter for the frames before it. */
		us += MAX(event->us - previous_us, 1);
		previous_us = event->us;
		fprintf(file, "#%" PRIu64 "\n", us);
		if (event->kind == TRACE_LINE)
			fprintf(file, "%d%c\n", event->line.level,
				line_identifier(panel, event->line.name));
		else if (event->kind == TRACE_BACKLIGHT)
			fprintf(file, "%d%c\n", event->value > 0, LIGHT);
		else if (event->kind == TRACE_FRAME)
			us = write_frame(file, event, us);
	}
	fprintf(file, "#%" PRIu64 "\n", us + 1);
}
