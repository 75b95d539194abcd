/* The timings that go by position or by line: modelines, and the Raspberry Pi's config.txt. */
#include "host-timing-private.h"

#include <math.h>
#include <string.h>

#define UNUSED FIGURE_COUNT

static double take_number(const struct token **at)
{
	double value;

	if ((*at)->starts_line || !token_to_number(*at, &value))
		return NAN;
	(*at)++;
	return value;
}

/* A line that is cut short leaves its last figures unreadable. */
static void read_fields(const struct token **at, const int *fields, size_t count,
			struct draft *draft)
{
	for (size_t i = 0; i < count; i++) {
		double value = take_number(at);

		if (fields[i] != UNUSED)
			draft_put(draft, fields[i], value, draft->line);
	}
}

static void read_modeline(const struct token **at, struct draft *draft)
{
	static const int fields[] = { H_ACTIVE, H_SYNC_START, H_SYNC_END, H_TOTAL,
				      V_ACTIVE, V_SYNC_START, V_SYNC_END, V_TOTAL };

	draft_put(draft, CLOCK, take_number(at) * 1e6, draft->line);
	read_fields(at, fields, ARRAY_SIZE(fields), draft);
	for (const struct token *token = *at; !token->starts_line; token = ++*at) {
		bool is_signed = token_is(token - 1, "+") || token_is(token - 1, "-");

		if (is_signed && (token_is(token, "hsync") || token_is(token, "vsync")))
			draft_put(draft, H_HIGH + token_is(token, "vsync"),
				  token_is(token - 1, "+"), draft->line);
		else if (token_is(token, "interlace"))
			draft_put(draft, INTERLACED, 1, draft->line);
		else if (token_is(token, "doublescan"))
			draft_put(draft, DOUBLED, 1, draft->line);
	}
}

/* The rate is nominal, and so is left out. */
static void read_firmware_timings(const struct token **at, struct draft *draft)
{
	static const int fields[] = { H_ACTIVE, H_HIGH,	 H_FRONT,    H_SYNC, H_BACK, V_ACTIVE,
				      V_HIGH,	V_FRONT, V_SYNC,     V_BACK, UNUSED, UNUSED,
				      DOUBLED,	UNUSED,	 INTERLACED, CLOCK };

	draft->dialects = FIRMWARE;
	read_fields(at, fields, ARRAY_SIZE(fields), draft);
	/* With a field too few or too many, any of them may be in the wrong place. */
	if (isnan(take_number(at)) || !isnan(take_number(at)))
		draft->figures[H_FRONT].value = NAN;
}

/* A parameter that is given again replaces its value, unless a [filter] may leave one out. */
static void read_parameter(const struct token **at, bool is_filtered, struct draft *draft)
{
	static const struct {
		const char *name;
		int figure;
		double value; /* of a flag, or -1 */
	} parameters[] = {
		{ "clock_frequency", CLOCK, -1 },
		{ "hactive", H_ACTIVE, -1 },
		{ "hfp", H_FRONT, -1 },
		{ "hsync", H_SYNC, -1 },
		{ "hbp", H_BACK, -1 },
		{ "vactive", V_ACTIVE, -1 },
		{ "vfp", V_FRONT, -1 },
		{ "vsync", V_SYNC, -1 },
		{ "vbp", V_BACK, -1 },
		{ "hsync_invert", H_HIGH, 0 },
		{ "vsync_invert", V_HIGH, 0 },
		{ "de_invert", DE_HIGH, 0 },
		{ "pixclk_invert", DRIVES_RISING, 0 },
		{ "rgb565", BUS_WIDTH, 16 },
		{ "rgb565_padhi", BUS_WIDTH, 16 },
		{ "bgr666", BUS_WIDTH, 18 },
		{ "bgr666_padhi", BUS_WIDTH, 18 },
		{ "rgb666_padhi", BUS_WIDTH, 18 },
		{ "bgr888", BUS_WIDTH, 24 },
		{ "rgb888", BUS_WIDTH, 24 },
		{ "bus_format", BUS_WIDTH, NAN },
		{ 0 },
	};
	unsigned int line = (*at)->line;
	char word[WORD_SIZE];

	if (!timing_read_word(at, word)) {
		(*at)++;
		return;
	}
	FOR_EACH(row, parameters) {
		double value = row->value;

		if (strcmp(row->name, word) != 0)
			continue;
		if (value < 0)
			value = token_take(at, "=") ? take_number(at) : NAN;
		else if (token_take(at, "=") && !token_take(at, "on") && !token_take(at, "1"))
			value = NAN;
		if (!(*at)->starts_line && !token_is(*at, ","))
			value = NAN;
		if (!is_filtered)
			draft->figures[row->figure] = (struct written){ 0 };
		draft_put(draft, row->figure, value, line);
	}
}

/* Its parameters run on over dtparam lines, up to the next overlay. */
static void read_overlay(const struct token *at, struct draft *draft)
{
	bool is_parameter = true, is_filtered = false;

	draft->dialects = OVERLAY;
	while (at->kind != TOKEN_END && !token_is(at, "dtoverlay")) {
		if (at->starts_line)
			is_parameter = token_is(at, "dtparam");
		is_filtered |= at->starts_line && token_is(at, "[");
		if (is_parameter)
			read_parameter(&at, is_filtered, draft);
		else
			at++;
	}
}

bool timing_read_line(const struct token *token, struct drafts *drafts)
{
	const struct token *at = token + 1;
	struct draft draft;
	char word[WORD_SIZE];

	if (token->kind != TOKEN_NAME || !(token_is(at, "=") || at->kind == TOKEN_STRING))
		return false;
	draft = (struct draft){ .line = token->line };
	at++;
	if (token_is(token, "modeline") && token[1].kind == TOKEN_STRING) {
		read_modeline(&at, &draft);
	} else if ((token_is(token, "dpi_timings") || token_is(token, "hdmi_timings")) &&
		   at->kind == TOKEN_NUMBER) {
		read_firmware_timings(&at, &draft);
	} else if (token_is(token, "dtoverlay") && timing_read_word(&at, word) &&
		   strcmp(word, "vc4_kms_dpi_generic") == 0) {
		read_overlay(at, &draft);
	} else {
		if (token_is(token, "dpi_output_format") && at->kind == TOKEN_NUMBER)
			draft_put(&drafts->bus, OUTPUT_FORMAT, take_number(&at), token->line);
		return false;
	}
	drafts_add(drafts, &draft);
	return true;
}
