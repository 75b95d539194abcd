#include "model/timing.h"

#include "base/json.h"
#include "model/field.h"

#include <math.h>
#include <string.h>

static const char *label_of(const struct model *model, const struct regs *regs, const char *name)
{
	const struct field *field = model_field(model, name);
	const struct span *span = field ? field_span(field, field_get(field, regs)) : NULL;

	return span ? span->label : NULL;
}

bool video_signal(const struct model *model, const struct regs *regs, enum signal signal)
{
	static const char *const settings[SIGNAL_COUNT][2] = {
		[SIGNAL_HSYNC_HIGH] = { "hsync_polarity", "positive" },
		[SIGNAL_VSYNC_HIGH] = { "vsync_polarity", "positive" },
		[SIGNAL_DE_LOW] = { "de_polarity", "negative" },
		[SIGNAL_FALLING_EDGE] = { "clock_edge", "falling" },
	};
	const char *current = label_of(model, regs, settings[signal][0]);

	if (!current || model->pinned_signals[signal])
		return model->signals[signal];
	return strcmp(current, settings[signal][1]) == 0;
}

/* The pulse gives way to an early start, and the total to a late one. */
static struct video_axis make_axis(double active, double total, double sync, double start,
				   bool is_placed)
{
	start = fmax(start, 1);
	sync = fmax(fmin(sync, start - is_placed), 1);
	return (struct video_axis){ .active = (unsigned int)active,
				    .front = (unsigned int)fmax(total - active - start, 0),
				    .sync = (unsigned int)sync,
				    .back = (unsigned int)(start - sync) };
}

void video_mode_for(const struct model *model, const struct regs *regs, struct video_mode *mode)
{
	struct timing table = *model_timing(model, regs);
	const char *input = label_of(model, regs, "input");
	double fields = table.interlaced ? 2 : 1;
	bool is_placed = model->place_picture != NULL;

	if (model->place_picture)
		model->place_picture(regs, &table);
	*mode = (struct video_mode){
		.model = model,
		.input = input ? input : "reserved",
		.table = table,
		.clock_hz = (unsigned int)lround(table.clock_hz.typ),
		.h = make_axis(table.hactive, table.htotal.typ, table.hsync.typ, table.hstart.typ,
			       is_placed),
		.v = make_axis(fields * table.vactive, fields * table.vtotal.typ,
			       fields * table.vsync.typ, fields * table.vstart.typ, is_placed),
		.de_high = !video_signal(model, regs, SIGNAL_DE_LOW),
		.samples_on_falling_edge = video_signal(model, regs, SIGNAL_FALLING_EDGE),
	};
	mode->uses_syncs =
		!table.embedded_sync &&
		(model->lacks_de || table.interlaced ||
		 (model_field(model, "de_only") && model_value(model, regs, "de_only") == 0));
	mode->h.sync_high = video_signal(model, regs, SIGNAL_HSYNC_HIGH);
	mode->v.sync_high = video_signal(model, regs, SIGNAL_VSYNC_HIGH);
}

/* The numeric properties of a panel-timing node. pixelclk-active names the edge that drives. */
static json_t *properties(const struct video_mode *mode)
{
	/* clang-format off */
	return json_pack("{s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:i, s:o*, s:i}",
		"clock-frequency", mode->clock_hz,
		"hactive", mode->h.active, "hfront-porch", mode->h.front,
		"hsync-len", mode->h.sync, "hback-porch", mode->h.back,
		"vactive", mode->v.active, "vfront-porch", mode->v.front,
		"vsync-len", mode->v.sync, "vback-porch", mode->v.back,
		"hsync-active", mode->h.sync_high, "vsync-active", mode->v.sync_high,
		"de-active", mode->model->lacks_de ? NULL : json_integer(mode->de_high),
		"pixelclk-active", mode->samples_on_falling_edge);
	/* clang-format on */
}

json_t *video_mode_to_json(const struct video_mode *mode)
{
	double frame_hz = (double)mode->clock_hz / axis_total(&mode->h) / axis_total(&mode->v);
	json_t *json = json_pack("{s:s, s:s}", "model", mode->model->name, "input", mode->input);

	json_object_update_new(json, properties(mode));
	json_object_update_new(
		json, json_pack("{s:b, s:b, s:i, s:o, s:s?}", "interlaced", mode->table.interlaced,
				"embedded-sync", mode->table.embedded_sync, "bus-width",
				mode->table.bus_bits, "refresh-rate",
				json_rounded(frame_hz * (mode->table.interlaced ? 2 : 1), 2),
				"note", mode->table.note));
	return json;
}

static void write_dts(FILE *file, const struct video_mode *mode)
{
	_json_ json_t *numbers = properties(mode);
	const char *name;
	json_t *value;

	fprintf(file, "/* %s, %s */\n", mode->model->name, mode->input);
	if (mode->table.bus_bits == 8)
		fputs("/* The figures count clocks of the 8-bit bus, not pixels. */\n", file);
	if (mode->table.note)
		fprintf(file, "/* %s */\n", mode->table.note);
	fputs("panel-timing {\n", file);
	json_object_foreach(numbers, name, value)
		fprintf(file, "\t%s = <%d>;\n", name, (int)json_integer_value(value));
	fprintf(file, "%s};\n", mode->table.interlaced ? "\tinterlaced;\n" : "");
}

/* The overlay starts from 18 bits, and each -invert parameter sets its -active property to 0. */
static void write_rpi(FILE *file, const struct video_mode *mode)
{
	const struct {
		bool applies;
		const char *name;
	} flags[] = {
		{ !mode->h.sync_high, "hsync-invert" },
		{ !mode->v.sync_high, "vsync-invert" },
		{ !mode->de_high, "de-invert" },
		{ !mode->samples_on_falling_edge, "pixclk-invert" },
		{ mode->table.bus_bits == 16, "rgb565" },
		{ mode->table.bus_bits == 24, "rgb888" },
	};

	fprintf(file, "# %s, %s\n", mode->model->name, mode->input);
	if (mode->table.bus_bits == 24)
		fputs("# rgb888 takes GPIO 0 to 27. Leave it out to wire 18 bits and free GPIO 22 to 27.\n",
		      file);
	fprintf(file,
		"dtoverlay=vc4-kms-dpi-generic\ndtparam=clock-frequency=%u\n"
		"dtparam=hactive=%u,hfp=%u,hsync=%u,hbp=%u\ndtparam=vactive=%u,vfp=%u,vsync=%u,vbp=%u\n",
		mode->clock_hz, mode->h.active, mode->h.front, mode->h.sync, mode->h.back,
		mode->v.active, mode->v.front, mode->v.sync, mode->v.back);
	for (size_t i = 0; i < ARRAY_SIZE(flags); i++)
		if (flags[i].applies)
			fprintf(file, "dtparam=%s\n", flags[i].name);
}

static void write_modeline(FILE *file, const struct video_mode *mode)
{
	const struct video_axis *axes[] = { &mode->h, &mode->v };

	fprintf(file, "Modeline \"%ux%u%s\" %.3f", mode->h.active, mode->v.active,
		mode->table.interlaced ? "i" : "", mode->clock_hz / 1e6);
	for (size_t i = 0; i < ARRAY_SIZE(axes); i++)
		fprintf(file, " %u %u %u %u", axes[i]->active, axes[i]->active + axes[i]->front,
			axis_total(axes[i]) - axes[i]->back, axis_total(axes[i]));
	fprintf(file, " %chsync %cvsync%s\n", mode->h.sync_high ? '+' : '-',
		mode->v.sync_high ? '+' : '-', mode->table.interlaced ? " Interlace" : "");
}

int video_mode_to_text(const struct video_mode *mode, const char *notation, char **text,
		       struct error *error)
{
	size_t size;
	FILE *file;

	if (mode->table.embedded_sync)
		return error_set(
			error, EINVAL,
			"%s carries its sync as codes in the data, which the %s notation cannot express; allowed: json",
			mode->input, notation);
	if (mode->table.bus_bits == 8 && strcmp(notation, "rpi") == 0)
		return error_set(
			error, EINVAL,
			"%s takes several clocks for a pixel, and vc4-kms-dpi-generic sends parallel RGB only; allowed: json, dts, modeline",
			mode->input);

	file = open_memstream(text, &size);
	if (!file)
		return error_set(error, ENOMEM, "out of memory");
	if (strcmp(notation, "dts") == 0)
		write_dts(file, mode);
	else if (strcmp(notation, "rpi") == 0)
		write_rpi(file, mode);
	else
		write_modeline(file, mode);
	fclose(file);
	return 0;
}
