#include "api/handlers.h"
#include "panel/vcd.h"

#include <string.h>

static json_t *dc_to_json(const struct trace_event *event)
{
	_free_ char *levels = xcalloc(event->frame.count + 1, 1);

	for (size_t i = 0; i < event->frame.count; i++)
		levels[i] = event->frame.parts[i].is_data ? '1' : '0';
	return json_string(levels);
}

static json_t *frame_to_json(const struct trace_event *event, bool has_dc)
{
	const struct frame *last = &event->frame.parts[event->frame.count - 1];
	_free_ char *tx = trace_frame_to_hex(event);

	return json_pack("{s:i, s:s, s:o*, s:o*}", "bits", (int)trace_frame_clocks(event), "tx", tx,
			 "rx",
			 last->rx_bits ? json_sprintf("%0*x", last->rx_bits / 4, last->rx) : NULL,
			 "dc", has_dc ? dc_to_json(event) : NULL);
}

static json_t *event_to_json(const struct trace_event *event, bool has_dc)
{
	json_t *json =
		json_pack("{s:I, s:I}", "seq", (json_int_t)event->seq, "us", (json_int_t)event->us);

	if (event->kind == TRACE_LINE)
		json_object_update_new(json, json_pack("{s:s, s:i}", "line", event->line.name,
						       "level", event->line.level));
	else if (event->kind == TRACE_FRAME)
		json_object_update_new(json, frame_to_json(event, has_dc));
	else
		json_object_set_new(json, event->kind == TRACE_DAC ? "dac" : "backlight",
				    json_rounded(event->value, 3));
	if (event->sequence)
		json_object_set_new(json, "sequence", json_string(event->sequence));
	if (event->refresh)
		json_object_set_new(json, "refresh", json_true());
	return json;
}

/* The number of the event before the last `count`. */
static uint64_t skip_to_last(const struct trace *trace, uint64_t after, bool refresh,
			     uint64_t count)
{
	uint64_t total = 0;

	for (const struct trace_event *event = trace_next(trace, after, refresh); event;
	     event = trace_next(trace, event->seq, refresh))
		total++;
	for (; total > count; total--)
		after = trace_next(trace, after, refresh)->seq;
	return after;
}

static int reply_vcd(struct request *request, uint64_t after, bool refresh)
{
	char *text;
	size_t size;
	FILE *file = open_memstream(&text, &size);

	if (!file)
		return error_set(&request->error, ENOMEM, "out of memory");
	vcd_write(file, request->slot->panel, after, refresh);
	fclose(file);
	return request_reply_data(request, 200, "text/plain; charset=utf-8", text, size);
}

int api_get_trace(struct request *request)
{
	const struct trace *trace = &request->slot->panel->trace;
	const char *format = "json";
	uint64_t after = 0, last = UINT32_MAX;
	bool refresh = true;
	json_t *events;

	if (request_get_unsigned(request, "after", INT64_MAX, &after) < 0 ||
	    request_get_unsigned(request, "last", UINT32_MAX, &last) < 0 ||
	    request_get_flag(request, "refresh", &refresh) < 0 ||
	    request_get_choice(request, "format", "json, vcd", &format) < 0)
		return -request->error.code;
	after = skip_to_last(trace, after, refresh, last);
	if (strcmp(format, "vcd") == 0)
		return reply_vcd(request, after, refresh);

	events = json_array();
	for (const struct trace_event *event = trace_next(trace, after, refresh); event;
	     event = trace_next(trace, event->seq, refresh))
		json_array_append_new(
			events, event_to_json(event, request->slot->panel->options.format->has_dc));
	return request_reply(request, 200, json_pack("{s:o}", "events", events));
}
