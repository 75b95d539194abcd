#include "base/json.h"
#include "base/text.h"
#include "model/timing.h"

#include <math.h>

#define NEEDED                                                                                     \
	"clock-frequency, hactive, hfront-porch, hsync-len, hback-porch, vactive, vfront-porch, "  \
	"vsync-len, vback-porch"
#define SIGNALS "hsync-active, vsync-active, de-active, pixelclk-active"
/* What video_mode_to_json() adds, so that its result can be sent back. */
#define OTHERS "interlaced, model, input, embedded-sync, bus-width, refresh-rate, note"

static void judge(json_t *violations, const char *name, double value, struct figure limit)
{
	bool low = value < limit.min - 1e-6, high = limit.max && value > limit.max + 1e-6;

	if (!low && !high)
		return;
	json_array_append_new(
		violations,
		json_pack("{s:s, s:o, s:o, s:o, s:o}", "figure", name, "value",
			  json_rounded(value, 3), "min",
			  json_rounded(limit.min ? limit.min : NAN, 3), "max",
			  json_rounded(limit.max ? limit.max : NAN, 3), "detail",
			  json_sprintf("%s is %.10g, %s of %.10g", name, round(value * 1000) / 1000,
				       low ? "below the minimum" : "above the maximum",
				       low ? limit.min : limit.max)));
}

static void add_breach(json_t *violations, const char *name, double value, json_t *detail)
{
	json_array_append_new(violations,
			      json_pack("{s:s, s:o, s:n, s:n, s:o}", "figure", name, "value",
					json_rounded(value, 3), "min", "max", "detail", detail));
}

static struct figure exactly(double value)
{
	return (struct figure){ value, value, value };
}

/* Lines are given for a frame, and limited for a field. */
static struct figure times(struct figure figure, double factor)
{
	return (struct figure){ figure.min * factor, figure.typ * factor, figure.max * factor };
}

static int read_axis(json_t *host, const char *const keys[4], struct video_axis *axis,
		     struct error *error)
{
	unsigned int *members[] = { &axis->active, &axis->front, &axis->sync, &axis->back };

	for (size_t i = 0; i < ARRAY_SIZE(members); i++) {
		double value;
		int r = json_get_number(host, keys[i], i == 0, 10000, &value, error);

		if (r < 0)
			return r;
		if (value != trunc(value))
			return error_set(error, EINVAL, "%s is not a whole number", keys[i]);
		*members[i] = (unsigned int)value;
	}
	return 0;
}

static void judge_horizontal(json_t *violations, const struct timing *table,
			     const struct video_axis *h)
{
	judge(violations, "hactive", h->active, exactly(table->hactive));
	judge(violations, "hfront-porch", h->front, table->hfront);
	judge(violations, "hsync-len", h->sync, table->hsync);
	judge(violations, "hback-porch", h->back, table->hback);
	judge(violations, "hsync-len + hback-porch", h->sync + h->back, table->hstart);
	judge(violations, "htotal", axis_total(h), table->htotal);
	if (table->htotal_multiple && axis_total(h) % table->htotal_multiple)
		add_breach(violations, "htotal", axis_total(h),
			   json_sprintf("htotal is %u, not a multiple of %u", axis_total(h),
					table->htotal_multiple));
}

static void judge_vertical(json_t *violations, const struct timing *table,
			   const struct video_axis *v, double fields)
{
	judge(violations, "vactive", v->active, exactly(table->vactive * fields));
	judge(violations, "vfront-porch", v->front, times(table->vfront, fields));
	judge(violations, "vsync-len", v->sync, times(table->vsync, fields));
	judge(violations, "vback-porch", v->back, times(table->vback, fields));
	judge(violations, "vsync-len + vback-porch", v->sync + v->back,
	      times(table->vstart, fields));
	judge(violations, "vtotal", axis_total(v), times(table->vtotal, fields));
}

/* `setting` tells the chip where the picture starts. A field of two may start a line off. */
static void judge_start(json_t *violations, const struct video_mode *mode, const char *setting,
			const struct video_axis *own, const struct video_axis *host)
{
	bool vertical = own == &mode->v;
	const char *sync = vertical ? "vsync-len" : "hsync-len";
	const char *both = vertical ? "vsync-len + vback-porch" : "hsync-len + hback-porch";
	int start = (int)(host->sync + host->back), wanted = (int)(own->sync + own->back);

	if (host->sync == 0 && !(vertical ? mode->table.vsync : mode->table.hsync).min)
		add_breach(violations, sync, 0,
			   json_sprintf("%s is 0, and the module counts from that pulse", sync));
	if (model_field(mode->model, setting) &&
	    abs(start - wanted) > (vertical && mode->table.interlaced))
		add_breach(
			violations, both, start,
			json_sprintf(
				"%s is %d, and the module is set up for %d; change it, or the setting %s",
				both, start, wanted, setting));
}

static int judge_signals(json_t *violations, const struct video_mode *mode, json_t *host,
			 struct error *error)
{
	_json_ json_t *expected = video_mode_to_json(mode);
	const char *name;
	json_t *value;

	json_object_foreach(host, name, value) {
		json_t *wanted = json_object_get(expected, name);
		json_int_t level = json_integer_value(value);

		if (!text_in_list(SIGNALS, name))
			continue;
		if (!json_is_integer(value) || level < 0 || level > 1)
			return error_set(error, EINVAL, "bad %s; allowed: 0, 1", name);
		if (wanted && !json_equal(value, wanted))
			add_breach(violations, name, (double)level,
				   json_sprintf("%s is %d, and the module is set up for %d", name,
						(int)level, !level));
	}
	return 0;
}

int video_mode_check(const struct video_mode *mode, json_t *host, json_t **violations,
		     struct error *error)
{
	static const char *const h_keys[] = { "hactive", "hfront-porch", "hsync-len",
					      "hback-porch" };
	static const char *const v_keys[] = { "vactive", "vfront-porch", "vsync-len",
					      "vback-porch" };
	const json_t *interlaced = json_object_get(host, "interlaced");
	double clock_hz, fields = json_is_true(interlaced) ? 2 : 1;
	_json_ json_t *found = json_array();
	struct video_axis h, v;

	if (json_check_keys(host, NEEDED ", " SIGNALS ", " OTHERS, error) < 0 ||
	    json_get_number(host, "clock-frequency", 1, 1e9, &clock_hz, error) < 0 ||
	    read_axis(host, h_keys, &h, error) < 0 || read_axis(host, v_keys, &v, error) < 0 ||
	    judge_signals(found, mode, host, error) < 0)
		return -EINVAL;
	if (interlaced && !json_is_boolean(interlaced))
		return error_set(error, EINVAL, "bad interlaced; allowed: true, false");

	judge(found, "clock-frequency", clock_hz, mode->table.clock_hz);
	judge_horizontal(found, &mode->table, &h);
	judge_vertical(found, &mode->table, &v, fields);
	if (mode->uses_syncs) {
		judge_start(found, mode, "h_back_porch", &mode->h, &h);
		judge_start(found, mode, "v_back_porch", &mode->v, &v);
	}
	judge(found, "line-rate", clock_hz / axis_total(&h), mode->table.line_hz);
	judge(found, "refresh-rate", clock_hz / axis_total(&h) / axis_total(&v) * fields,
	      mode->table.frame_hz);
	*violations = json_incref(found);
	return 0;
}
