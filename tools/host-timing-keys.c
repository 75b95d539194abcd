/* The names under which the forms give a timing's figures, and the values that follow them. */
#include "base/text.h"
#include "host-timing-private.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum reading {
	PLAIN,
	INVERSE,
	KHZ,
	MHZ,
	ANY_UNIT, /* told by its size; a small whole number may be a pin's */
	NO_DEFINE, /* where it would be a pin's number */
	SIZE, /* 480x800 */
	FLAG_0, /* its presence gives that value */
	FLAG_1,
};

/* A '*' stands for any prefix that ends in '_', or none. */
static const struct key {
	const char *names;
	int figure;
	enum reading reading;
	unsigned int dialect;
} keys[] = {
	{ "clock_frequency pclk_frequency *pclk_hz *pixel_clock_hz *rgb_clk_hz", CLOCK },
	{ "pixelclock", CLOCK, PLAIN, LINUX },
	{ "frequency", CLOCK, PLAIN, CIRCUITPYTHON },
	{ "clock", CLOCK, KHZ },
	{ "lcd_dclk_freq", CLOCK, MHZ, ALLWINNER },
	{ "pclk dclk dotclk pixel_clock", CLOCK, ANY_UNIT },
	{ "frame_rate", FRAME_RATE },
	{ "resolution dimensions", H_ACTIVE, SIZE },
	{ "*hactive *hact *hdp *h_res hdisplay width lcd_x *lcd_width *board_width", H_ACTIVE },
	{ "*vactive *vact *vdp *v_res vdisplay height lcd_y *lcd_height *board_height", V_ACTIVE },
	{ "overscan_left", OVERSCAN },
	{ "hfront_porch *hsync_front_porch *hfp *hfpd", H_FRONT },
	{ "vfront_porch *vsync_front_porch *vfp *vfpd", V_FRONT },
	{ "hback_porch *hsync_back_porch *hbp *hbpd", H_BACK },
	{ "vback_porch *vsync_back_porch *vbp *vbpd", V_BACK },
	{ "hsync_len *hsync_pulse_width hslen *rgb_hpw", H_SYNC },
	{ "vsync_len *vsync_pulse_width vslen *rgb_vpw", V_SYNC },
	{ "*hspw *hpw *hsw *hsa", H_SYNC, PLAIN, VENDOR },
	{ "*vspw *vpw *vsw *vsa", V_SYNC, PLAIN, VENDOR },
	{ "hs", H_SYNC, NO_DEFINE, VENDOR },
	{ "vs", V_SYNC, NO_DEFINE, VENDOR },
	{ "hozval lineval", FIGURE_COUNT, PLAIN, SAMSUNG },
	{ "hsync_start", H_SYNC_START, PLAIN, LINUX },
	{ "vsync_start", V_SYNC_START, PLAIN, LINUX },
	{ "hsync_end", H_SYNC_END },
	{ "vsync_end", V_SYNC_END },
	{ "htotal", H_TOTAL },
	{ "vtotal", V_TOTAL },
	{ "lcd_ht", H_TOTAL, PLAIN, ALLWINNER },
	{ "lcd_vt", V_TOTAL, PLAIN, ALLWINNER },
	{ "bus_width", BUS_WIDTH },

	{ "hsync_active *hsync_idle_low", H_HIGH },
	{ "vsync_active *vsync_idle_low", V_HIGH },
	{ "de_active", DE_HIGH },
	{ "*de_idle_high", DE_HIGH, INVERSE },
	{ "pixelclk_active pclk_active_high", DRIVES_RISING },
	{ "*pclk_active_neg pclk_inverted", DRIVES_RISING, INVERSE },
	{ "*nhsync display_flags_hsync_low", H_HIGH, FLAG_0 },
	{ "*phsync display_flags_hsync_high", H_HIGH, FLAG_1 },
	{ "*nvsync display_flags_vsync_low", V_HIGH, FLAG_0 },
	{ "*pvsync display_flags_vsync_high", V_HIGH, FLAG_1 },
	{ "*de_low", DE_HIGH, FLAG_0 },
	{ "*de_high", DE_HIGH, FLAG_1 },
	{ "*pixdata_negedge *pixdata_drive_negedge *pixdata_sample_posedge", DRIVES_RISING,
	  FLAG_0 },
	{ "*pixdata_posedge *pixdata_drive_posedge *pixdata_sample_negedge", DRIVES_RISING,
	  FLAG_1 },
	{ "interlaced drm_mode_flag_interlace display_flags_interlaced", INTERLACED, FLAG_1 },
	{ "*doublescan *doubleclk *dblscan *dblclk", DOUBLED, FLAG_1 },
};

json_t *timing_keys_index(void)
{
	json_t *index = json_object();

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		for (const char *name = keys[i].names; *name; name += strspn(name, " ")) {
			bool is_suffix = *name == '*';
			size_t length = strcspn(name += is_suffix, " ");

			json_object_setn_new(index, name, length,
					     json_integer((json_int_t)i * 2 + is_suffix));
			name += length;
		}
	}
	return index;
}

static const struct key *find_key(const json_t *index, const char *word)
{
	for (const char *rest = word; *rest; rest += strcspn(rest, "_"), rest += *rest == '_') {
		const json_t *found = json_object_get(index, rest);

		if (found && (rest == word || json_integer_value(found) % 2))
			return &keys[json_integer_value(found) / 2];
	}
	return NULL;
}

static bool touches(const struct token *token)
{
	return token[1].kind != TOKEN_END && token[1].text == token->text + token->length;
}

bool timing_read_word(const struct token **at, char word[WORD_SIZE])
{
	const struct token *last = *at;
	const char *text = last->text;
	size_t quotes = last->kind == TOKEN_STRING, length;

	if (last->kind != TOKEN_NAME && last->kind != TOKEN_DEFINE && !quotes)
		return false;
	while (last->text - text < WORD_SIZE && touches(last) && token_is(last + 1, "-") &&
	       touches(last + 1) && last[2].kind == TOKEN_NAME)
		last += 2;
	length = (size_t)(last->text - text) + last->length - 2 * quotes;
	if (length >= WORD_SIZE)
		return false;
	for (size_t i = 0; i < length; i++)
		word[i] =
			(char)(text[quotes + i] == '-' ? '_'
						       : tolower((unsigned char)text[quotes + i]));
	word[length] = '\0';
	*at = last + 1;
	return true;
}

void draft_put(struct draft *draft, int figure, double value, unsigned int line)
{
	struct written *written = &draft->figures[figure];

	if (!written->line)
		*written = (struct written){ value, line };
	else if (written->value != value && !written->other_line)
		*written = (struct written){ NAN, written->line, line };
}

static bool is_sign_of(const struct token *token, const char *signs)
{
	return token->kind == TOKEN_SIGN && strchr(signs, *token->text);
}

/* "16MHz" or "16.5 MHz", in quotes or not. */
static double read_hertz(const struct token *token)
{
	static const char *const units[] = { "hz", "khz", "mhz" };
	const char *text = token->text + (token->kind == TOKEN_STRING);
	char *end;
	double value;

	if (!isdigit((unsigned char)*text))
		return NAN;
	value = strtod(text, &end);
	end += *end == ' ';
	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (strncasecmp(end, units[i], strlen(units[i])) == 0)
			return value * pow(1000, (double)i);
	return NAN;
}

/* One value, or the middle of three: minimum, typical and maximum. */
static double read_cells(const struct input *input, const struct token *at)
{
	double values[3];
	size_t count = 0;

	while (count < ARRAY_SIZE(values) && constant_read(input, &at, &values[count])) {
		count++;
		token_take(&at, ",");
	}
	if (!is_sign_of(at, ">}") || count % 2 == 0 ||
	    (token_is(at + 1, ",") && token_is(at + 2, "<")))
		return NAN;
	return values[count / 2];
}

static double read_value(const struct input *input, const struct token *at)
{
	char word[WORD_SIZE];
	double value;

	if (token_is(at, "true") || token_is(at, "false"))
		return token_is(at, "true");
	if (is_sign_of(at, "<{"))
		return read_cells(input, at + 1);
	if (at->kind == TOKEN_STRING)
		return timing_read_word(&at, word) && text_to_double(word, &value) ? value : NAN;
	/* In YAML, a hyphen on the next line subtracts nothing. */
	if (token_is(at - 1, ":") && token_to_number(at, &value) && at[1].starts_line)
		return value;
	if (!constant_read(input, &at, &value))
		return NAN;
	return at->starts_line || at->kind == TOKEN_NAME || is_sign_of(at, ",;})") ? value : NAN;
}

/* Linux drivers end theirs in "/ 1000", and a constant may leave no remainder unless it is real. */
static double read_kilohertz(const struct input *input, const struct token *at)
{
	struct token copy[64];
	size_t count = 1;

	for (copy[0] = at[-1]; count < ARRAY_SIZE(copy) - 1 && at->kind != TOKEN_END; at++) {
		copy[count++] = *at;
		if (token_is(at - 1, "/") && token_is(at, "1000") && is_sign_of(at + 1, ",;}")) {
			copy[count - 1].text = "1000.";
			copy[count - 1].length++;
			copy[count] = (struct token){ "", .starts_line = true };
			return floor(read_value(input, copy + 1));
		}
		if (is_sign_of(at, ",;}"))
			break;
	}
	return NAN;
}

static double read_clock(const struct input *input, const struct token *at, enum reading reading)
{
	double value = read_hertz(at);

	if (!isnan(value))
		return value;
	value = read_value(input, at);
	if (reading == KHZ && isnan(value))
		value = read_kilohertz(input, at);
	if (reading == ANY_UNIT && value < 1000 && value == trunc(value))
		return NAN;
	if (reading == MHZ || (reading == ANY_UNIT && value < 1000))
		return value * 1e6;
	return reading == KHZ || (reading == ANY_UNIT && value < 1e6) ? value * 1e3 : value;
}

static void read_size(const struct token *token, struct draft *draft)
{
	const char *text = token->text + (token->kind == TOKEN_STRING);
	unsigned long width;
	char *end;

	if (!isdigit((unsigned char)*text))
		return;
	width = strtoul(text, &end, 10);
	text = end + strspn(end, " (RGB)");
	if (!text_after(text, "\u00d7") && (!*text || !strchr("xX*", *text)))
		return;
	text += text_after(text, "\u00d7") ? 2 : 1;
	text += strspn(text, " ");
	if (!isdigit((unsigned char)*text))
		return;
	draft_put(draft, H_ACTIVE, (double)width, token->line);
	draft_put(draft, V_ACTIVE, (double)strtoul(text, NULL, 10), token->line);
}

static void read_flag(const struct input *input, const struct key *key, const struct token *at,
		      struct draft *draft)
{
	double is_set = is_sign_of(at, ":=") ? read_value(input, at + 1) : is_sign_of(at, "|,;})");

	if (is_set != 0)
		draft_put(draft, key->figure, isnan(is_set) ? NAN : key->reading == FLAG_1,
			  at[-1].line);
}

void timing_read_key(const struct input *input, const json_t *index, const struct token *token,
		     struct draft *draft, struct draft *bus)
{
	bool is_define = token->kind == TOKEN_DEFINE;
	const struct token *at = token;
	char word[WORD_SIZE];
	const struct key *key;
	double value;

	if (!timing_read_word(&at, word))
		return;
	if ((token_is(token, "frame") && token_take(&at, "rate")) ||
	    (token_is(token, "pixel") && token_take(&at, "clock")))
		key = find_key(index, *word == 'f' ? "frame_rate" : "pixel_clock");
	else
		key = find_key(index, word);
	if (!key || (is_define && (key->reading == NO_DEFINE || key->reading >= FLAG_0)))
		return;
	if (key->reading >= FLAG_0) {
		read_flag(input, key, at, text_after(word, "drm_bus_flag_") ? bus : draft);
		return;
	}
	if (is_define ? at->starts_line : !is_sign_of(at, ":=") || token_is(at + 1, "="))
		return;
	at += !is_define;
	/* LCD_HBP is anybody's name. */
	if (!is_define && strncmp(token->text, "lcd_hbp", 7) == 0)
		draft->dialects |= ALLWINNER;
	draft->dialects |= key->dialect;
	if (key->reading == SIZE)
		read_size(at, draft);
	if (key->reading == SIZE || key->figure == FIGURE_COUNT)
		return;
	value = key->figure == CLOCK || key->figure == FRAME_RATE
			? read_clock(input, at, key->reading)
			: read_value(input, at);
	if (!isnan(value) || key->reading != ANY_UNIT)
		draft_put(draft, key->figure, key->reading == INVERSE ? 1 - value : value,
			  token->line);
}
