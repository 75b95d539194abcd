/* From each form's way of counting to the device tree's, with a remark for all that is assumed. */
#include "host-timing-private.h"

#include <math.h>

const char *const timing_names[RESULT_COUNT] = {
	"clock-frequency", "hactive",	"vactive",	   "hfront-porch", "vfront-porch",
	"hsync-len",	   "vsync-len", "hback-porch",	   "vback-porch",  "hsync-active",
	"vsync-active",	   "de-active", "pixelclk-active", "bus-width",	   "interlaced",
};

static bool has(const struct draft *draft, int figure)
{
	return draft->figures[figure].line != 0;
}

static double get(const struct draft *draft, int figure)
{
	return has(draft, figure) ? draft->figures[figure].value : NAN;
}

static void set(struct draft *draft, int figure, double value)
{
	draft->figures[figure].value = value;
	if (!has(draft, figure))
		draft->figures[figure].line = draft->line;
}

/* `defaults` are by figure, and -1 where there is none. */
static void fill(struct draft *draft, const double *defaults, int count, const char *whose,
		 json_t *remarks)
{
	struct error text = { 0 };
	bool is_used = false;

	error_format(&text, "the timing takes the defaults of %s for:", whose);
	for (int i = 0; i < count; i++) {
		_free_ char *item = xasprintf("%s = %.0f", timing_names[i], defaults[i]);

		if (has(draft, i) || defaults[i] < 0)
			continue;
		set(draft, i, defaults[i]);
		error_list(&text, item);
		is_used = true;
	}
	if (is_used)
		remark(remarks, "%s", text.text);
}

static void fill_defaults(struct draft *draft, json_t *remarks)
{
	static const double esphome[] = { 16e6, -1, -1, 20, 10, 10, 10, 10, 10, -1, -1, -1, 0 };
	static const double overlay[] = { 29.5e6, 800, 480, 24, 3, 72, 10, 96, 7, 1, 1 };
	static const double overlay_bus[] = {
		[DE_HIGH] = 1, [DRIVES_RISING] = 1, [BUS_WIDTH] = 18
	};

	if (draft->dialects & ESPHOME)
		fill(draft, esphome, ARRAY_SIZE(esphome), "ESPHome", remarks);
	if (!(draft->dialects & OVERLAY))
		return;
	if (!has(draft, H_HIGH) || !has(draft, V_HIGH))
		remark(remarks,
		       "in some versions of vc4-kms-dpi-generic, a sync is active low even without its -invert");
	fill(draft, overlay, ARRAY_SIZE(overlay), "vc4-kms-dpi-generic", remarks);
	/* For these, leaving the flag out is how one asks for the default. */
	for (int i = DE_HIGH; i <= BUS_WIDTH; i++)
		if (!has(draft, i))
			set(draft, i, overlay_bus[i]);
}

/* `v` is 1 for the vertical axis. */
static void convert_axis(struct draft *draft, int v, json_t *remarks)
{
	double active = get(draft, H_ACTIVE + v), total = get(draft, H_TOTAL + v);
	double start = get(draft, H_SYNC_START + v), end = get(draft, H_SYNC_END + v);
	double back = get(draft, H_BACK + v), sync = get(draft, H_SYNC + v);

	if (has(draft, H_SYNC_START + v) && !has(draft, H_FRONT + v)) {
		set(draft, H_FRONT + v, start - active);
		set(draft, H_SYNC + v, end - start);
		set(draft, H_BACK + v, total - end);
	} else if (draft->dialects & ALLWINNER && !has(draft, H_FRONT + v)) {
		if (v && total >= 2 * (active + back)) {
			total = floor(total / 2);
			remark(remarks,
			       "lcd_vt is taken to count half lines, as on the A10 and A20");
		}
		set(draft, H_FRONT + v, total - active - back);
		set(draft, H_BACK + v, back - sync);
	} else if (fabs(active + get(draft, H_FRONT + v) + sync + back - total) > 0) {
		remark(remarks,
		       "the timing's figures do not add up to its %ctotal, which is ignored",
		       "hv"[v]);
	} else if (!v && draft->dialects & VENDOR) {
		remark(remarks,
		       draft->dialects & SAMSUNG
			       ? "the porches and pulses are as written, though beside HOZVAL or LINEVAL each is usually one too small"
			       : "the back porches are taken to leave out the sync pulses, which the file does not say");
	}
}

static void convert_size_and_clock(struct draft *draft, json_t *remarks)
{
	double width = get(draft, H_ACTIVE), hz = get(draft, FRAME_RATE);
	double scanned = width + (has(draft, OVERSCAN) ? get(draft, OVERSCAN) : 0);

	scanned = ceil(scanned / 16) * 16;
	if (draft->dialects & CIRCUITPYTHON && !(draft->dialects & (ESPHOME | VENDOR)) &&
	    !isnan(width) && scanned != width) {
		set(draft, H_ACTIVE, scanned);
		remark(remarks,
		       "hactive is more than the glass's %.0f columns: CircuitPython adds overscan_left, and rounds up to a multiple of 16",
		       width);
	}
	for (int v = 0; v < 2; v++)
		hz *= get(draft, H_ACTIVE + v) + get(draft, H_FRONT + v) + get(draft, H_SYNC + v) +
		      get(draft, H_BACK + v);
	if (!has(draft, CLOCK) && !isnan(hz)) {
		set(draft, CLOCK, hz);
		remark(remarks, "the clock is worked out from the frame rate on line %u",
		       draft->figures[FRAME_RATE].line);
	}
	draft->figures[CLOCK].value = round(draft->figures[CLOCK].value);
}

/* Its bits invert a default that the firmware's manual does not state, but for the clock's. */
static void convert_output_format(struct draft *draft, double format, json_t *remarks)
{
	static const int widths[16] = { [2] = 16, 16, 16, 18, 18, 24 };
	bool is_known = format >= 0 && format <= UINT32_MAX;
	uint32_t bits = is_known ? (uint32_t)format : UINT32_MAX;

	if (is_known)
		set(draft, DRIVES_RISING, !(bits >> 9 & 1));
	if (widths[bits & 15])
		set(draft, BUS_WIDTH, widths[bits & 15]);
	if (is_known && (bits >> 4 & 15) > 1)
		remark(remarks, "dpi_output_format swaps the colours, which a timing cannot say");
	if (bits >> 16 & 7) {
		draft->figures[H_HIGH] = draft->figures[V_HIGH] = (struct written){ 0 };
		remark(remarks,
		       "the polarities of the syncs and DE are left out, since dpi_output_format changes them");
	}
}

static bool is_possible(int figure, double value)
{
	double min = figure == CLOCK ? 1e5 : figure <= V_ACTIVE || figure == BUS_WIDTH;
	double max = figure == CLOCK				    ? 1e9
		     : figure < NEEDED_COUNT || figure == BUS_WIDTH ? 65535
								    : 1;

	return value >= min && value <= max && value == trunc(value);
}

/* Without its porches it is no timing, but any other figure can be left for the user to add. */
static int check_figures(struct draft *draft, json_t *remarks, struct error *error)
{
	for (int i = 0; i < RESULT_COUNT; i++) {
		struct written *figure = &draft->figures[i];

		if (!figure->line || is_possible(i, figure->value))
			continue;
		if (figure->other_line)
			error_format(error, "lines %u and %u give different values for %s",
				     figure->line, figure->other_line, timing_names[i]);
		else
			error_format(error, "line %u gives no %s value for %s", figure->line,
				     isnan(figure->value) ? "readable" : "possible",
				     timing_names[i]);
		if (i >= H_FRONT && i <= V_BACK)
			return error_code(error, EBADMSG);
		remark(remarks, "%s, so it is left out", error->text);
		*figure = (struct written){ 0 };
	}
	return 0;
}

int draft_convert(struct draft *draft, const struct drafts *drafts, json_t *remarks,
		  struct error *error)
{
	fill_defaults(draft, remarks);
	convert_axis(draft, 0, remarks);
	convert_axis(draft, 1, remarks);
	convert_size_and_clock(draft, remarks);
	if (draft->dialects & FIRMWARE && has(&drafts->bus, OUTPUT_FORMAT))
		convert_output_format(draft, get(&drafts->bus, OUTPUT_FORMAT), remarks);
	for (int i = DE_HIGH; i <= DRIVES_RISING; i++)
		if (draft->dialects & LINUX && !has(draft, i))
			draft->figures[i] = drafts->bus.figures[i];
	if (get(draft, INTERLACED) == 0)
		draft->figures[INTERLACED] = (struct written){ 0 };
	if (check_figures(draft, remarks, error) < 0)
		return -EBADMSG;
	if (has(draft, DOUBLED) && get(draft, DOUBLED) != 0)
		return error_set(error, EBADMSG, "the timing on line %u repeats lines or pixels",
				 draft->line);
	return 0;
}
